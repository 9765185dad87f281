package main

import (
	"context"
	"fmt"
	"time"
)

// A job measures one or more rows.
type job struct {
	name    string
	measure func(context.Context, bench) ([]row, error)
}

var jobs = []job{
	against("declip", clipping, "adeclip", 5, "--modules", "declip"),
	against("declick", clicks, "adeclick", 2, "--modules", "declick"),
	against("denoise", hiss, "afftdn", 1, "--modules", "denoise"),
	against("loudness", 0, "loudnorm=I=-23", 10, "--modules", "none", "--set", "loudness.target=-23"),
	against("decrackle", crackle|hiss, "adeclick,afftdn=tn=1", 1, "--modules", "auto"),
	{"real", measureOnRecordings},
	{"all", measureAll},
	{"analyze", measureAnalysis},
	{"check", measureCheck},
	{"retouch", measureRetouch},
	{"edit", measureEdits},
	{"tracks", measureTracks},
	{"deliver", measureDelivery},
	{"tone", measureTone},
	{"long", measureLong},
	{"window", measureWindow},
}

// against compares one repair with an ffmpeg filter, which it must beat by a factor.
func against(name string, d damage, filter string, factor float64, flags ...string) job {
	return job{name, func(ctx context.Context, b bench) ([]row, error) {
		length, err := b.record(ctx, time.Minute, d)
		if err != nil {
			return nil, err
		}
		ours, err := b.fastest(ctx, b.repair(flags))
		if err != nil {
			return nil, err
		}
		theirs, err := b.fastest(ctx, b.ffmpeg(filter, "-ar", fmt.Sprint(rateHz), b.output()))
		if err != nil {
			return nil, err
		}
		r := row{what: fmt.Sprintf("%s against %s, %v", name, filter, length), ours: seconds(ours), theirs: seconds(theirs)}
		return []row{r.atLeast(ratio(theirs, ours), factor, "× as fast")}, nil
	}}
}

// measureAnalysis shows how long the findings take, and that their memory does not grow with the length.
func measureAnalysis(ctx context.Context, b bench) (rows []row, err error) {
	var used [2]usage
	for i, length := range []time.Duration{10 * time.Minute, time.Hour} {
		if length, err = b.record(ctx, length, everyDamage); err != nil {
			return rows, err
		}
		if used[i], err = b.usageOf(ctx, []string{b.binary, "analyze", b.input()}); err != nil {
			return rows, err
		}
		r := row{what: fmt.Sprintf("analyze, %v", length), ours: fmt.Sprintf("%s, %.0f MB", seconds(used[i].took), used[i].peakMB)}
		rows = append(rows, r.atLeast(ratio(length, used[i].took), 360, "× real time"))
	}
	return append(rows, row{what: "analyze, six times the length: peak memory"}.atMost(used[1].peakMB/used[0].peakMB, 1.2, "× as much")), nil
}

// measureCheck uses a clean recording, since a clipped one is abandoned early.
func measureCheck(ctx context.Context, b bench) ([]row, error) {
	length, err := b.record(ctx, 30*time.Minute, 0)
	if err != nil {
		return nil, err
	}
	ours, err := b.fastest(ctx, []string{b.binary, "check", b.input()})
	if err != nil {
		return nil, err
	}
	theirs, err := b.fastest(ctx, b.ffmpeg("astats", "-f", "null", "-"))
	if err != nil {
		return nil, err
	}
	alone := row{what: fmt.Sprintf("check, %v", length), ours: seconds(ours)}
	beside := row{what: fmt.Sprintf("check against astats, %v", length), ours: seconds(ours), theirs: seconds(theirs)}
	return []row{alone.atLeast(ratio(length, ours), 1000, "× real time"), beside.atLeast(ratio(theirs, ours), 1, "× as fast")}, nil
}

func ratio(a, b time.Duration) float64 { return a.Seconds() / b.Seconds() }

func seconds(d time.Duration) string { return number(d.Seconds()) + " s" }
