package dsptest

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/sinc"
)

// Wavering returns b as played at a speed that departs from 1 by a function of the time in seconds.
func Wavering(b dsp.Buffer, deviation func(seconds float64) float64) dsp.Buffer {
	const reach, phases = 12, 1024
	var taps [phases][]float32
	for i := range taps {
		taps[i] = sinc.Phase(reach, float64(i)/phases, 7)
	}
	out, at := dsp.Buffer{RateHz: b.RateHz, Samples: dsp.Planes(b.Channels(), b.Frames())}, 0.0
	for i := range b.Frames() {
		whole, part := math.Modf(at)
		for c, x := range b.Samples {
			for k, tap := range taps[int(part*phases)] { // not by vec, whose tests import this package
				out.Samples[c][i] += tap * x[min(max(int(whole)-reach+1+k, 0), len(x)-1)]
			}
		}
		at += 1 + deviation(float64(i)/float64(b.RateHz))
	}
	return out
}

// Swing returns the deviation that something makes by turning hz times a second.
func Swing(hz, peak float64) func(seconds float64) float64 {
	return func(seconds float64) float64 { return peak * math.Cos(2*math.Pi*hz*seconds) }
}
