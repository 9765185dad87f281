package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// measureWindow runs the benchmarks named BenchmarkWindow…, on Fyne's test
// driver and then in a real window, and lists the metrics that they report.
func measureWindow(ctx context.Context, _ bench) (rows []row, err error) {
	for _, suite := range []struct{ tag, path string }{{"ci", "./ui"}, {"e2e", "./internal/testrig/e2e"}} {
		printed, _, failure := execute(ctx, []string{
			"go", "test", "-tags", suite.tag, "-run", "^$", "-bench", "Window", "-benchtime", "1x", "-timeout", "0", suite.path,
		})
		measured := parseBenchmarks(printed)
		if failure == nil && len(measured) == 0 {
			failure = fmt.Errorf("%s reported no metric:\n%s", suite.path, printed)
		}
		rows, err = append(rows, measured...), errors.Join(err, failure)
	}
	return rows, err
}

var (
	benchmarkName = regexp.MustCompile(`^BenchmarkWindow(\S*?)(?:-\d+)?\s`)
	// What a benchmark prints can push its result onto a later line than its name.
	benchmarkResult = regexp.MustCompile(`(?:^|\t) *\d+\t(.*)`)
)

// parseBenchmarks returns a row for each metric in the output of go test, other
// than the time of a whole benchmark.
func parseBenchmarks(printed string) (rows []row) {
	var name string
	for line := range strings.Lines(printed) {
		if m := benchmarkName.FindStringSubmatch(line); m != nil {
			name = strings.TrimLeft(m[1], "/_")
		}
		m := benchmarkResult.FindStringSubmatch(line)
		if m == nil {
			continue
		}
		for metric := range strings.SplitSeq(m[1], "\t") {
			text, unit, _ := strings.Cut(strings.TrimSpace(metric), " ")
			if value, err := strconv.ParseFloat(text, 64); err == nil && unit != "ns/op" {
				rows = append(rows, windowRow(name, value, unit))
			}
		}
	}
	return rows
}

// windowAims holds the most that a metric may be. The first that matches its benchmark and unit counts.
var windowAims = []struct {
	metric *regexp.Regexp
	most   float64
}{
	{regexp.MustCompile(`^Preview/seven-modules ms-after-declip`), 350},
	{regexp.MustCompile(`^Preview/every-module ms-after-(eq|clipper|speed|loudness)`), 100},
	{regexp.MustCompile(`^Preview/every-module ms-after-(rumble|declick|decrackle|dehum|denoise|retouch|channels|wow)`), 250},
	{regexp.MustCompile(`^Preview/\S+ ms-at-most-until-exact`), 1000},
	{regexp.MustCompile(`ms-to-hear-and-draw`), 150},
	{regexp.MustCompile(`ms-to-draw-waveform`), 8},
}

func windowRow(name string, value float64, unit string) row {
	r := row{what: "window: " + name, figure: number(value) + " " + unit}
	for _, aim := range windowAims {
		if aim.metric.MatchString(name + " " + unit) {
			return r.atMost(value, aim.most, unit)
		}
	}
	return r
}
