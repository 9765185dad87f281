// Package dsptest holds what the tests of processors share: signals, measures
// and the contract test.
package dsptest

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"burnish/dsp"
)

// Sine returns a tone that starts at phase 0.
func Sine(rateHz, frames int, hz, peak float64) []float32 {
	x := make([]float32, frames)
	for i := range x {
		x[i] = float32(peak * math.Sin(2*math.Pi*hz*float64(i)/float64(rateHz)))
	}
	return x
}

// Noise returns white Gaussian noise.
func Noise(seed uint64, frames int, rms float64) []float32 {
	rng := rand.New(rand.NewPCG(seed, 1))
	x := make([]float32, frames)
	for i := range x {
		x[i] = float32(rms * rng.NormFloat64())
	}
	return x
}

// Music returns overlapping notes with soft attacks, four a second, peaking at 0.5.
func Music(seed uint64, rateHz, channels, frames int) dsp.Buffer {
	rng := rand.New(rand.NewPCG(seed, 2))
	b := dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(channels, frames)}
	note := make([]float32, rateHz)
	for start := -rateHz / 8; start < frames; start += rateHz / 4 {
		step := 2 * math.Pi * 131 * math.Exp2(float64(rng.IntN(30))/12) / float64(rateHz)
		for i := range note {
			t, phase := float64(i)/float64(rateHz), step*float64(i)
			tone := math.Sin(phase) + 0.4*math.Sin(2*phase+1) + 0.2*math.Sin(3*phase+2)
			note[i] = float32(tone * math.Pow(min(t/0.02, 1)*(1-t), 3))
		}
		for _, x := range b.Samples {
			pan := 0.5 + rng.Float32()/2
			for i := max(start, 0); i < min(start+len(note), frames); i++ {
				x[i] += pan * note[i-start]
			}
		}
	}
	if peak := Peak(b.Samples); peak > 0 {
		return Map(b, func(v float32) float32 { return v * 0.5 / peak })
	}
	return b
}

// Map returns a copy of b with f applied to every sample.
func Map(b dsp.Buffer, f func(float32) float32) dsp.Buffer {
	out := dsp.Buffer{RateHz: b.RateHz, Samples: dsp.Planes(b.Channels(), b.Frames())}
	for c, x := range b.Samples {
		for i, v := range x {
			out.Samples[c][i] = f(v)
		}
	}
	return out
}

// Peak returns the largest magnitude in planes.
func Peak(planes [][]float32) float32 {
	var peak float32
	for _, x := range planes {
		for _, v := range x {
			peak = max(peak, v, -v)
		}
	}
	return peak
}

// Equal reports whether a and b hold the very same samples.
func Equal(a, b [][]float32) bool { return slices.EqualFunc(a, b, slices.Equal) }

// SDR returns the signal-to-distortion ratio of other against clean, in dB.
func SDR(clean, other [][]float32) float64 {
	var signal, distortion float64
	for c, x := range clean {
		for i, v := range x {
			d := float64(v) - float64(other[c][i])
			signal += float64(v) * float64(v)
			distortion += d * d
		}
	}
	return 10 * math.Log10(signal/distortion)
}

// Corpus returns the path of a file or folder in the corpus of outside
// recordings, and skips the test where there is none. The corpus is
// $BURNISH_CORPUS, or shared/corpus beside the checkout.
func Corpus(t testing.TB, name string) string {
	t.Helper()
	root := os.Getenv("BURNISH_CORPUS")
	for up := "."; root == "" && len(up) < 30; up = filepath.Join(up, "..") {
		if _, err := os.Stat(filepath.Join(up, "go.mod")); err == nil {
			root = filepath.Join(up, "..", "shared", "corpus")
		}
	}
	path := filepath.Join(root, name)
	if _, err := os.Stat(path); err != nil {
		t.Skipf("needs the corpus of outside recordings (set BURNISH_CORPUS): %v", err)
	}
	return path
}
