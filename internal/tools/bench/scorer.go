package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"strconv"
)

var speedFigure = regexp.MustCompile(`(?m)^speed\.(\w+)\s+([\d.]+)`)

// measureOnRecordings takes the median of the scorer's speed suite, which times real recordings against ffmpeg.
func measureOnRecordings(ctx context.Context, b bench) (rows []row, err error) {
	if _, err := os.Stat(b.scorer); err != nil {
		log.Printf("no scorer at %s, so the rows on real recordings are left out", b.scorer)
		return nil, nil
	}
	figures := map[string][]float64{}
	for range b.runs {
		printed, _, failure := execute(ctx, []string{b.scorer, b.binary, "speed"})
		found := speedFigure.FindAllStringSubmatch(printed, -1)
		if len(found) == 0 { // it also fails for a figure under its bar
			return nil, fmt.Errorf("the scorer gave no figure: %w", failure)
		}
		for _, m := range found {
			if value, err := strconv.ParseFloat(m[2], 64); err == nil {
				figures[m[1]] = append(figures[m[1]], value)
			}
		}
	}
	for _, aim := range []struct {
		name  string
		least float64
	}{{"declip", 25}, {"declick", 6}, {"denoise", 3.3}, {"loudness", 30}, {"disc", 1}} {
		if values := slices.Sorted(slices.Values(figures[aim.name])); len(values) > 0 {
			rows = append(rows, row{what: aim.name + " against ffmpeg, real recordings"}.atLeast(values[len(values)/2], aim.least, "× as fast"))
		}
	}
	return rows, nil
}
