package main

import (
	"context"
	"fmt"
	"strings"
	"time"
)

// measureEdits times what changes a recording's length or channels, and shows that memory does not grow with the length.
func measureEdits(ctx context.Context, b bench) (rows []row, err error) {
	const cases = 4
	var shortMB [cases]float64
	for _, long := range []bool{false, true} {
		length := 6 * time.Minute
		if long {
			length *= 6
		}
		if length, err = b.record(ctx, length, 0); err != nil {
			return rows, err
		}
		for i, c := range [cases]struct {
			what  string
			flags []string
		}{
			{"a cut, a fade and a gain each 10 s", editFlags(length)},
			{"fold to mono", []string{"--modules", "channels", "--set", "channels.output=mono"}},
			{"speed by 31 cents", []string{"--modules", "speed", "--set", "speed.ratio=31 cents"}},
			{"half speed", []string{"--modules", "speed", "--set", "speed.ratio=0.5"}},
		} {
			used, err := b.usageOf(ctx, b.repair(c.flags))
			if err != nil {
				return rows, err
			}
			if !long {
				shortMB[i] = used.peakMB
				continue
			}
			r := row{what: fmt.Sprintf("%s, %v", c.what, length), ours: fmt.Sprintf("%s, %.0f MB", seconds(used.took), used.peakMB)}
			rows = append(rows, r.atLeast(ratio(length, used.took), 200, "× real time"),
				row{what: c.what + ", six times the length: peak memory"}.atMost(used.peakMB/shortMB[i], 1.5, "× as much"))
		}
	}
	return rows, nil
}

func editFlags(length time.Duration) []string {
	flags := []string{"--modules", "edit"}
	for _, list := range []struct {
		key, suffix string
		from, to    int // seconds of each ten
	}{{"cut", "", 1, 2}, {"fade_in", "", 2, 5}, {"gain", "=-3", 6, 9}} {
		var regions []string
		for s := 0; s < int(length.Seconds()); s += 10 {
			regions = append(regions, fmt.Sprintf("%d-%d%s", s+list.from, s+list.to, list.suffix))
		}
		flags = append(flags, "--set", "edit."+list.key+"="+strings.Join(regions, ","))
	}
	return flags
}
