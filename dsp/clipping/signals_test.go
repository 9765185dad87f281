package clipping

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

const rateHz = 44100

func mono(x []float32) dsp.Buffer { return dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x}} }

// music returns nine seconds, three blocks, that peak at 0.5.
func music() []float32 { return dsptest.Music(3, rateHz, 1, 9*rateHz).Samples[0] }

func mapped(x []float32, f func(i int, v float32) float32) []float32 {
	y := make([]float32, len(x))
	for i, v := range x {
		y[i] = f(i, v)
	}
	return y
}

func clipped(x []float32, lower, upper float32) []float32 {
	return mapped(x, func(_ int, v float32) float32 { return min(max(v, lower), upper) })
}

func scaled(x []float32, gain func(i int) float32) []float32 {
	return mapped(x, func(i int, v float32) float32 { return v * gain(i) })
}

func by(gain float32) func(int) float32 { return func(int) float32 { return gain } }

// quantized rounds x to a depth, with triangular dither of the given steps.
func quantized(x []float32, bits int, dither float64) []float32 {
	rng, steps := rand.New(rand.NewPCG(1, 1)), math.Exp2(float64(bits-1))
	return mapped(x, func(_ int, v float32) float32 {
		return float32(math.Round(float64(v)*steps+dither*(rng.Float64()-rng.Float64())) / steps)
	})
}

// roughened adds noise at a share of the signal's level, as a codec does.
func roughened(x []float32, share float64) []float32 {
	noise := dsptest.Noise(2, len(x), share)
	return mapped(x, func(i int, v float32) float32 { return v + noise[i]*abs(v) })
}

func saturated(x []float32, limit float64) []float32 {
	return mapped(x, func(_ int, v float32) float32 { return float32(limit * math.Tanh(float64(v)/limit)) })
}

func lowPassed(x []float32, coefficient float32) []float32 {
	var state float32
	return mapped(x, func(_ int, v float32) float32 {
		state += coefficient * (v - state)
		return state
	})
}

// limited holds x under a ceiling with a gain that looks 2 ms ahead.
func limited(x []float32, ceiling float32) []float32 {
	const reach = 88
	near := func(v []float32, i, reach int) []float32 { return v[max(i-reach, 0):min(i+reach+1, len(v))] }
	needed := mapped(x, func(_ int, v float32) float32 { return ceiling / max(abs(v), ceiling) })
	held := mapped(x, func(i int, _ float32) float32 { return slices.Min(near(needed, i, reach)) })
	return scaled(x, func(i int) float32 { return sum(near(held, i, reach/2)) / float32(len(near(held, i, reach/2))) })
}

// bassLine plays a waveform, given over a turn from 0 to 1, at four notes a second.
func bassLine(waveform func(turn float64) float64) []float32 {
	var turn float64
	return mapped(make([]float32, 4*rateHz), func(i int, _ float32) float32 {
		note, age := i/(rateHz/4), i%(rateHz/4)
		_, turn = math.Modf(turn + 55*math.Exp2(float64(note*7%12)/12)/rateHz)
		return float32(0.8 * waveform(turn) * min(1, float64(min(age, rateHz/4-age))/300))
	})
}

func square(turn float64) float64 { return math.Copysign(1, 0.5-turn) }

func surveyed(t testing.TB, s dsp.Signal) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// marks returns the intervals of s, read in chunks and joined again.
func marks(t testing.TB, r *Report, s dsp.Signal, chunk int) []dsp.Span {
	t.Helper()
	var spans []dsp.Span
	grid := dsp.Grid{Chunk: chunk}
	for i := range grid.Count(s.Frames()) {
		var b dsp.Block
		if err := b.Load(s, grid.Core(i, s.Frames()), Margin); err != nil {
			t.Fatal(err)
		}
		for _, run := range r.Intervals(b) {
			spans = append(spans, run.Span)
		}
	}
	return dsp.Merge(spans)
}
