package main

import (
	"context"
	"fmt"
	"slices"
	"time"
)

// finishing gives the last modules work to do: a flat EQ would cost nothing.
var finishing = []string{
	"--set", "eq.boom=-10", "--set", "eq.warmth=10", "--set", "eq.brightness=10", "--set", "clipper.preset=glue",
	"--set", "loudness.target=-14", "--set", "loudness.limiter=lookahead",
}

var (
	sevenModules = slices.Concat([]string{"--modules", "declip,declick,dehum,denoise,eq,clipper"}, finishing)
	everyModule  = slices.Concat([]string{
		"--modules", "declip,rumble,declick,decrackle,dehum,denoise,retouch,channels,wow,eq,clipper,edit,speed",
		"--set", "decrackle.where=everywhere", "--set", "retouch.attenuate=0.01-0.04@500-4000", "--set", "channels.delay_us=30",
		"--set", "edit.cut=0.02-0.03", "--set", "edit.fade_in=0-0.05", "--set", "speed.ratio=1.01",
	}, finishing)
)

// wornOut gives every repair work to do.
const wornOut = everyDamage | crackle | wow

func measureAll(ctx context.Context, b bench) (rows []row, err error) {
	for _, c := range []struct {
		what   string
		damage damage
		flags  []string
		least  float64
	}{{"seven modules", everyDamage, sevenModules, 25}, {"every module", wornOut, everyModule, 12}} {
		length, err := b.record(ctx, time.Minute, c.damage)
		if err != nil {
			return rows, err
		}
		took, err := b.fastest(ctx, b.repair(c.flags))
		if err != nil {
			return rows, err
		}
		r := row{what: fmt.Sprintf("%s, 5 %% clipped, %v", c.what, length), ours: seconds(took)}
		rows = append(rows, r.atLeast(ratio(length, took), c.least, "× real time"))
	}
	return rows, nil
}

// measureLong shows how memory and time grow with a recording's length.
func measureLong(ctx context.Context, b bench) (rows []row, err error) {
	var used [2]usage
	for i, length := range []time.Duration{18 * time.Minute, 3 * time.Hour} {
		if length, err = b.record(ctx, length, wornOut); err != nil {
			return rows, err
		}
		if used[i], err = b.usageOf(ctx, b.repair(everyModule)); err != nil {
			return rows, err
		}
		r := row{what: fmt.Sprintf("every module, %v: peak memory", length), ours: seconds(used[i].took)}
		rows = append(rows, r.atMost(used[i].peakMB, 400, "MB"))
	}
	return append(rows,
		row{what: "ten times the length: peak memory"}.atMost(used[1].peakMB/used[0].peakMB, 1.2, "× as much"),
		row{what: "ten times the length: time"}.atMost(ratio(used[1].took, used[0].took), 11, "× as long"),
	), nil
}
