// Package lpc fits autoregressive models to audio and solves the equations that
// come with them. The fits are those of Makhoul's "Linear prediction: a
// tutorial review" (1975), and Burg's.
//
// A model of order p is its prediction-error filter a, of length p+1 with
// a[0] = 1. Its forward residual is Σ a[k]·x[t−k], its backward residual
// Σ a[k]·x[t+k]. Everything is float64, since the spectrum of a recording can
// span 100 dB and the equations square that.
package lpc

import (
	"math"
	"slices"

	"burnish/dsp"
)

// Floor is the white noise that every fit assumes, as a share of the signal's
// power. It keeps the equations solvable for a pure tone.
const Floor = 1e-11

// A Fitter holds the memory that fits and fills need. The zero value is ready,
// and serves one goroutine.
type Fitter struct {
	// Noise is the autocorrelation, from lag 0, of noise that Autocorrelation and
	// Covariance assume in every sample besides the signal.
	Noise []float64

	lags, mirror, forward, backward, sums []float64
	all                                   []float64 // the lagSums of the last Covariance
	gaps                                  []dsp.Span
	products, normal                      Matrix
}

func identity(a []float64) {
	clear(a)
	a[0] = 1
}

// Autocorrelation fits a stable model to x, which the caller has tapered.
// It costs len(x)·p + p² multiplications.
func (f *Fitter) Autocorrelation(a, x []float64) {
	p := len(a) - 1
	f.forward = Sized(f.forward, len(x)+p)
	clear(f.forward[copy(f.forward, x):])
	f.lags = Sized(f.lags, p+1)
	f.lags[0] = Dot(x, x) * (1 + Floor)
	Correlate(f.lags[1:], f.forward[1:], x)
	for k, v := range f.Noise[:min(len(f.Noise), p+1)] {
		f.lags[k] += v * float64(len(x))
	}
	f.Levinson(a, f.lags)
}

// Levinson sets a to the model with the autocorrelation lags, and returns the
// power of its residual.
func (f *Fitter) Levinson(a, lags []float64) float64 {
	p, power := len(a)-1, lags[0]
	mirror := f.begin(a)
	var miss float64 // of the model so far, at the next lag
	if p > 0 {
		miss = lags[1]
	}
	for m := 1; m <= p && power > 0; m++ {
		k := -miss / power
		if !(math.Abs(k) < 1) {
			break // rounding has used up the precision
		}
		if m < p {
			miss = latticeDot(a[:m+1], mirror[p-m:], lags[1:], k)
		} else {
			lattice(a, mirror, k)
		}
		power *= 1 - k*k
	}
	return power
}

// begin sets a to the model of order 0 and returns its mirror image, so that
// one lattice step raises the order of both.
func (f *Fitter) begin(a []float64) []float64 {
	identity(a)
	f.mirror = append(f.mirror[:0], a...)
	slices.Reverse(f.mirror)
	return f.mirror
}

// Burg fits a stable model to the given stretches of x. It needs no taper, and
// resolves tones well enough to carry them across a long gap. It costs 5·p
// multiplications a sample.
func (f *Fitter) Burg(a, x []float64, stretches []dsp.Span) {
	p := len(a) - 1
	mirror := f.begin(a)
	f.forward, f.backward = append(f.forward[:0], x...), append(f.backward[:0], x...)
	var floor float64
	for m := 1; m <= p; m++ {
		var cross, power float64
		for _, s := range stretches {
			if s.Len() > m {
				fw, bw := f.forward[s.Start+m:s.End], f.backward[s.Start:s.End-m]
				cross += Dot(fw, bw)
				power += Dot(fw, fw) + Dot(bw, bw)
			}
		}
		if m == 1 {
			floor = power * Floor
		}
		if power <= floor {
			return
		}
		k := -2 * cross / (power + floor)
		for _, s := range stretches {
			if s.Len() > m {
				lattice(f.forward[s.Start+m:s.End], f.backward[s.Start:], k)
			}
		}
		lattice(a[:m+1], mirror[p-m:], k)
	}
}
