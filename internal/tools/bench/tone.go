package main

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// fullEQ uses every filter, and the narrowest notch, whose chunks need the longest run-up.
const fullEQ = `boom=-10 warmth=10 brightness=10 curve=columbia-78 preamp=riaa
	low_cut_hz=30 low_cut_slope=48 high_cut_hz=12000 high_cut_slope=48
	band1_shape=notch band1_hz=50 band1_q=50 band2_db=-4 band3_db=3 band4_db=-6`

// measureTone times the EQ and wow, and shows that memory does not grow with the length.
// The hum is steady, so wow follows it in vain before it finds the disc: its slowest way.
func measureTone(ctx context.Context, b bench) (rows []row, err error) {
	eq := []string{"--modules", "eq"}
	for _, assignment := range strings.Fields(fullEQ) {
		eq = append(eq, "--set", "eq."+assignment)
	}
	cases := [...]struct {
		what    string
		flags   []string
		least   float64
		shortMB float64
	}{{what: "EQ with every filter", flags: eq, least: 200}, {what: "wow", flags: []string{"--modules", "wow"}, least: 50}}
	for i, length := range []time.Duration{6 * time.Minute, 36 * time.Minute} {
		if length, err = b.record(ctx, length, wow|hum); err != nil {
			return rows, err
		}
		for n, c := range cases {
			used, err := b.usageOf(ctx, b.repair(c.flags))
			if err != nil {
				return rows, err
			}
			if i == 0 {
				cases[n].shortMB = used.peakMB
				continue
			}
			r := row{what: fmt.Sprintf("%s, %v", c.what, length), ours: fmt.Sprintf("%s, %.0f MB", seconds(used.took), used.peakMB)}
			rows = append(rows, r.atLeast(ratio(length, used.took), c.least, "× real time"),
				row{what: c.what + ", six times the length: peak memory"}.atMost(used.peakMB/c.shortMB, 1.5, "× as much"))
		}
	}
	return rows, nil
}
