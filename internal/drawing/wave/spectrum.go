package wave

import (
	"context"
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// An analyzer takes power spectra through a Blackman window, whose low side
// lobes keep a loud note from hiding the noise beside it.
type analyzer struct {
	plan             *fft.Plan
	window, windowed []float32
	re, im, power    []float32
}

func newAnalyzer(size int) *analyzer {
	bins := dsp.Planes(3, size/2+1)
	a := &analyzer{fft.New(size), make([]float32, size), make([]float32, size), bins[0], bins[1], bins[2]}
	for i := range a.window {
		phase := 2 * math.Pi * float64(i) / float64(size)
		// Scaled so that a full-scale sine has a power of 1 in its bin.
		a.window[i] = float32((0.42 - 0.5*math.Cos(phase) + 0.08*math.Cos(2*phase)) / (0.21 * float64(size)))
	}
	return a
}

// analyze returns the power in each bin, in memory that the next call reuses.
func (a *analyzer) analyze(x []float32) []float32 {
	vec.Mul(a.windowed, x, a.window)
	a.plan.Forward(a.re, a.im, a.windowed)
	vec.Power(a.power, a.re, a.im)
	return a.power
}

// sizeFor returns the power of two nearest to a window of size frames at 44.1 kHz.
func sizeFor(size, rateHz int) int { return max(stft.Size(size, rateHz), 64) }

// A Spectrum is a one-sided power spectral density, in dB re full scale² per Hz.
type Spectrum struct {
	BinHz float64
	DB    []float32
}

// MeanSpectrum averages the channels of up to 200 evenly spread excerpts, each
// long enough to part the harmonics of mains hum.
func MeanSpectrum(ctx context.Context, s dsp.Signal) (Spectrum, error) {
	size := sizeFor(16384, s.Rate())
	a, block, sum := newAnalyzer(size), dsp.Planes(s.Channels(), size), make([]float32, size/2+1)
	count := min(max(2*s.Frames()/size, 1), 200)
	for i := range count {
		if err := ctx.Err(); err != nil {
			return Spectrum{}, err
		}
		if err := s.Read(block, (2*i+1)*(s.Frames()-size)/(2*count)); err != nil {
			return Spectrum{}, err
		}
		for _, x := range block {
			vec.AddScaled(sum, a.analyze(x), 1)
		}
	}
	scale := 2 / (float64(vec.Dot(a.window, a.window)) * float64(s.Rate()*count*s.Channels()))
	for k, power := range sum {
		sum[k] = float32(10 * math.Log10(float64(power)*scale+1e-20))
	}
	return Spectrum{float64(s.Rate()) / float64(size), sum}, nil
}
