package main

import (
	"math"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestFivePercentAreClipped(t *testing.T) {
	r := newRecording(60*rateHz, everyDamage)
	samples := dsp.Planes(r.Channels(), r.Frames())
	if err := r.Read(samples, 0); err != nil {
		t.Fatal(err)
	}
	var percent float64
	peak := dsptest.Peak(samples)
	for _, v := range slices.Concat(samples...) {
		if max(v, -v) == peak {
			percent += 100 / float64(r.Channels()*r.Frames())
		}
	}
	if math.Abs(percent-5) > 0.1 {
		t.Errorf("%.2f %% are clipped", percent)
	}
}

func TestParseBenchmarks(t *testing.T) {
	got := parseBenchmarks("goos: linux\n" +
		"BenchmarkWindowOpen/an-hour-2   \t       1\t5000000000 ns/op\t         0.2500 s-first\t      1234 MB\n" +
		"BenchmarkWindowDraw \ta line of log\n" +
		"       1\t         3.000 ms\n" +
		"ok  \tburnish/ui\t9.1s\n")
	want := []row{
		{what: "window: Open/an-hour", figure: "0.25 s-first"},
		{what: "window: Open/an-hour", figure: "1234 MB"},
		{what: "window: Draw", figure: "3 ms"},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestTableJudges(t *testing.T) {
	got := table([]row{row{what: "a"}.atLeast(4.9, 5, "×"), row{what: "b"}.atMost(399.6, 400, "MB")})
	const want = `| What | Burnish | ffmpeg | Figure | Target | Verdict |
| ---  | ---     | ---    | ---    | ---    | ---     |
| a    |         |        | 4.9 ×  | ≥ 5    | SHORT   |
| b    |         |        | 400 MB | ≤ 400  | holds   |
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}
