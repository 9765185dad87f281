// Package tonetest measures what the finishing stages do to tones, and at the
// seams of their chunks.
package tonetest

import (
	"math"
	"math/cmplx"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// Mono returns x as a signal.
func Mono(rateHz int, x []float32) dsp.Buffer {
	return dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x}}
}

// Amplitude returns the peak level of the tone at hz in x. It is exact where x
// holds whole periods of every tone, as one second does of whole hertz.
func Amplitude(x []float32, rateHz int, hz float64) float64 {
	var sum complex128
	turn, step := complex(1, 0), cmplx.Rect(1, -2*math.Pi*hz/float64(rateHz))
	for _, v := range x {
		sum += complex(float64(v), 0) * turn
		turn *= step
	}
	return 2 * cmplx.Abs(sum) / float64(len(x))
}

// RestDB returns the power of all in x but the tones at hz, in dB against theirs.
func RestDB(x []float32, rateHz int, hz ...float64) float64 {
	var total, tones float64
	for _, v := range x {
		total += float64(v) * float64(v) / float64(len(x))
	}
	for _, f := range hz {
		tones += math.Pow(Amplitude(x, rateHz, f), 2) / 2
	}
	return 10 * math.Log10(max(total/tones-1, 1e-12))
}

// Seamless fails the test unless rendering in chunk by chunk gives what one
// chunk for all of it gives, within tolerance at every sample.
func Seamless(t testing.TB, p dsp.Processor, in dsp.Buffer, tolerance float64) {
	t.Helper()
	if p.Grid().Count(in.Frames()) < 3 {
		t.Fatalf("%d frames make too few seams", in.Frames())
	}
	chunked, whole := dsptest.Render(t, p, in), dsptest.Render(t, oneChunk{p, in.Frames()}, in)
	for c, x := range whole.Samples {
		for i, want := range x {
			if got := chunked.Samples[c][i]; !(math.Abs(float64(got-want)) <= tolerance) {
				t.Fatalf("frame %d, %d into its chunk, is %g; in one chunk it is %g", i, i%p.Grid().Chunk, got, want)
			}
		}
	}
}

type oneChunk struct {
	dsp.Processor
	frames int
}

func (o oneChunk) Grid() dsp.Grid { return dsp.Grid{Chunk: o.frames} }

// Benchmark renders in over and over, and reports how many times real time that is.
func Benchmark(b *testing.B, p dsp.Processor, in dsp.Buffer) {
	for b.Loop() {
		dsptest.Render(b, p, in)
	}
	ReportSpeed(b, in)
}

// ReportSpeed reports the times real time of a benchmark that went through in once a round.
func ReportSpeed(b *testing.B, in dsp.Signal) {
	b.ReportMetric(float64(b.N*in.Frames())/float64(in.Rate())/b.Elapsed().Seconds(), "x-real-time")
}
