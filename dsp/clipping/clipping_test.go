package clipping

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

type damage struct {
	name         string
	x            []float32
	lower, upper float32 // the levels at which the clean signal was cut
	kind         Kind
	leastF       float64
}

func damages(clean []float32) []damage {
	cut := clipped(clean, -0.2, 0.2)
	stepped := func(i int) float32 { return 1 - 0.5*float32(i/(5*rateHz)) }
	return []damage{
		{"exact", cut, -0.2, 0.2, Hard, 1},
		{"a few peaks", clipped(clean, -0.45, 0.45), -0.45, 0.45, Hard, 1},
		{"nearly all", clipped(clean, -0.01, 0.01), -0.01, 0.01, Hard, 1},
		{"one side", clipped(clean, -1, 0.18), -1, 0.18, Hard, 1},
		{"unequal sides", clipped(clean, -0.3, 0.15), -0.3, 0.15, Hard, 1},
		{"dithered", quantized(cut, 16, 1), -0.2, 0.2, Hard, 0.99},
		{"turned down", quantized(scaled(cut, by(0.05)), 16, 1), -0.2, 0.2, Hard, 0.97},
		{"stepped down", quantized(scaled(cut, stepped), 16, 1), -0.2, 0.2, Hard, 0.99},
		{"faded", scaled(cut, func(i int) float32 { return 1 - 0.08*float32(i)/rateHz }), -0.2, 0.2, Hard, 0.95},
		{"roughened", roughened(cut, 0.01), -0.2, 0.2, Blurred, 0.93},
		{"roughened and clamped", clipped(roughened(cut, 0.01), -0.2, 0.2), -0.2, 0.2, Blurred, 0.93},
		{"roughened and stepped down", roughened(scaled(cut, stepped), 0.01), -0.2, 0.2, Blurred, 0.88},
	}
}

func TestFindsClipping(t *testing.T) {
	clean := music()
	for _, d := range damages(clean) {
		t.Run(d.name, func(t *testing.T) {
			r := surveyed(t, mono(d.x))
			if r.Kind != d.kind || !r.Advised() {
				t.Errorf("kind %s, advised %t; want %s", r.Kind, r.Advised(), d.kind)
			}
			lost := func(x []float32) (n int) {
				for _, v := range x {
					if v >= d.upper || v <= d.lower {
						n++
					}
				}
				return n
			}
			spans, right, found := marks(t, r, mono(d.x), len(d.x)), 0, 0
			for _, s := range spans {
				right, found = right+lost(clean[s.Start:s.End]), found+s.Len()
			}
			if f := 2 * float64(right) / float64(found+lost(clean)); f < d.leastF {
				t.Errorf("F = %.3f, want %g", f, d.leastF)
			}
			if share := float64(found) / float64(len(clean)); r.Share != share {
				t.Errorf("share %g, but the intervals cover %g", r.Share, share)
			}
			if chunked := marks(t, r, mono(d.x), 1000); !slices.Equal(chunked, spans) {
				t.Errorf("%d intervals in chunks differ from the %d of the whole", len(chunked), len(spans))
			}
		})
	}
}

func TestLeavesSoundRecordingsAlone(t *testing.T) {
	sine := func(turn float64) float64 { return math.Sin(2 * math.Pi * turn) }
	for name, x := range map[string][]float32{
		"music":               music(),
		"limited master":      limited(music()[:4*rateHz], 0.2),
		"silence":             make([]float32, rateHz),
		"offset":              mapped(make([]float32, rateHz), func(int, float32) float32 { return 0.3 }),
		"noise":               dsptest.Noise(1, 3*rateHz, 0.1),
		"20 Hz sine":          dsptest.Sine(rateHz, 2*rateHz, 20, 0.99),
		"441 Hz sine":         dsptest.Sine(rateHz, 2*rateHz, 441, 0.99),
		"997 Hz sine":         dsptest.Sine(rateHz, 2*rateHz, 997, 0.99),
		"square wave":         mapped(make([]float32, rateHz), func(i int, _ float32) float32 { return float32(i/50%2) - 0.5 }),
		"sine bass":           bassLine(sine),
		"square bass":         bassLine(square),
		"filtered square":     lowPassed(bassLine(square), 0.1),
		"filtered sawtooth":   lowPassed(bassLine(func(turn float64) float64 { return 2*turn - 1 }), 0.05),
		"waveshaped bass":     bassLine(func(turn float64) float64 { return math.Tanh(4 * sine(turn)) }),
		"band-limited square": bassLine(func(t float64) float64 { return sine(t) + sine(3*t)/3 + sine(5*t)/5 + sine(7*t)/7 }),
	} {
		for format, y := range map[string][]float32{"float": x, "16 bits": quantized(x, 16, 0), "dithered": quantized(x, 16, 1), "8 bits": quantized(x, 8, 0)} {
			if r := surveyed(t, mono(y)); r.Kind != None || r.Runs != 0 || r.Advised() {
				t.Errorf("%s, %s: %s clipping in %d runs", name, format, r.Kind, r.Runs)
			}
		}
	}
}

func TestLevelsBelongToChannelAndSide(t *testing.T) {
	x := music()
	r := surveyed(t, dsp.Buffer{RateHz: rateHz, Samples: [][]float32{clipped(x, -0.15, 0.22), x, clipped(x, -0.25, 1)}})
	for c, want := range [][2]float32{{0.22, -0.15}, {0, 0}, {0, -0.25}} {
		if ch := r.Channels[c]; abs(ch.Upper-want[0]) > 1e-5 || abs(ch.Lower-want[1]) > 1e-5 {
			t.Errorf("channel %d: levels %g and %g, want %v", c, ch.Upper, ch.Lower, want)
		}
	}
}

func TestClicksPastTheCeilingDoNotHideIt(t *testing.T) {
	x := clipped(music(), -0.2, 0.2)
	for i := 5000; i < len(x); i += 20000 {
		x[i] = 0.4 + float32(i)*1e-6
	}
	r := surveyed(t, mono(x))
	if level := r.Channels[0].Upper; abs(level-0.2) > 1e-5 {
		t.Errorf("upper level %g, want 0.2", level)
	}
	if slices.ContainsFunc(marks(t, r, mono(x), 4096), func(s dsp.Span) bool { return s.Contains(5000) }) {
		t.Error("a click was marked as clipped")
	}
}

func TestStraightensSaturation(t *testing.T) {
	clean := music()
	x := quantized(saturated(clean, 0.3), 16, 1)
	r := surveyed(t, mono(x))
	before := dsptest.SDR([][]float32{clean}, [][]float32{x})
	r.Straighten(x)
	if gain := dsptest.SDR([][]float32{clean}, [][]float32{x}) - before; r.Kind != Soft || gain < 20 {
		t.Errorf("kind %s, gained %.1f dB", r.Kind, gain)
	}
}

func TestHistogramShowsTheBumps(t *testing.T) {
	x := roughened(clipped(music(), -0.2, 0.15), 0.01)
	h := surveyed(t, mono(x)).Channels[0].Histogram
	if total := sum(h.Counts) / float32(len(x)); abs(total-1) > 0.01 {
		t.Errorf("the counts hold %g of the samples", total)
	}
	for _, level := range []float32{-0.2, 0.15} {
		if !slices.ContainsFunc(h.Bumps, func(b Bump) bool { return b.From < level && level < b.To && b.To-b.From < 0.03 }) {
			t.Errorf("no bump at %g among %v", level, h.Bumps)
		}
		if i := h.bin(level); h.Counts[i] < 1.3*h.Baseline[i] {
			t.Errorf("at %g the count is %g over a baseline of %g", level, h.Counts[i], h.Baseline[i])
		}
	}
}

func TestWithLevels(t *testing.T) {
	x := mono(clipped(music(), -0.2, 1))
	found := surveyed(t, x)
	set := found.WithLevels(0.15, 0)
	if ch := set.Channels[0]; ch.Upper != 0.15 || ch.Lower != found.Channels[0].Lower {
		t.Errorf("levels %g and %g", ch.Upper, ch.Lower)
	}
	marked := 0
	for _, s := range marks(t, set, x, 4096) {
		marked += s.Len()
	}
	want := len(slices.DeleteFunc(slices.Clone(x.Samples[0]), func(v float32) bool { return v > -0.2 && v < 0.15 }))
	if estimate := set.Share * float64(x.Frames()); marked != want || math.Abs(estimate/float64(want)-1) > 0.01 {
		t.Errorf("%d samples marked and %.0f estimated, want %d", marked, estimate, want)
	}
	if !reflect.DeepEqual(found, surveyed(t, x)) {
		t.Error("the original report changed")
	}
}

func TestSameAtAnyLevelAndThreadCount(t *testing.T) {
	for _, d := range damages(music()) {
		want := surveyed(t, mono(d.x))
		threads := runtime.GOMAXPROCS(1)
		alone := surveyed(t, mono(d.x))
		runtime.GOMAXPROCS(threads)
		if !reflect.DeepEqual(alone, want) {
			t.Errorf("%s: one thread finds something else", d.name)
		}
		if quiet := surveyed(t, mono(scaled(d.x, by(0.0037)))); math.Abs(quiet.Share/want.Share-1) > 0.01 {
			t.Errorf("%s: share %g when quiet, %g when loud", d.name, quiet.Share, want.Share)
		}
	}
}

func TestAnyRateAndLength(t *testing.T) {
	for _, rate := range []int{4000, 8000, 96000, 768000} {
		x := dsptest.Map(dsptest.Music(1, rate, 1, rate), func(v float32) float32 { return min(v, 0.15) })
		if r := surveyed(t, x); abs(r.Channels[0].Upper-0.15) > 1e-4 || r.Channels[0].Lower != 0 {
			t.Errorf("%d Hz: levels %g and %g", rate, r.Channels[0].Upper, r.Channels[0].Lower)
		}
	}
	for frames := range 6 {
		if r := surveyed(t, mono(dsptest.Noise(1, frames, 0.3))); r.Kind != None || r.Share != 0 {
			t.Errorf("%d frames: %s, share %g", frames, r.Kind, r.Share)
		}
	}
}

func TestSurveyStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Survey(ctx, mono(music())); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkSurvey(b *testing.B) {
	clean := dsptest.Music(1, rateHz, 1, 60*rateHz).Samples[0]
	for name, x := range map[string][]float32{"clean": clean, "hard": clipped(clean, -0.2, 0.2), "blurred": roughened(clipped(clean, -0.2, 0.2), 0.01)} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				surveyed(b, mono(x))
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(x)), "ns/sample")
		})
	}
}
