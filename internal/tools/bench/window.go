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
				rows = append(rows, row{what: "window: " + name, figure: number(value) + " " + unit})
			}
		}
	}
	return rows
}
