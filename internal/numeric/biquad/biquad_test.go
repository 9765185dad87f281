package biquad

import (
	"math"
	"testing"

	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

func TestFilterHasTheGainItReports(t *testing.T) {
	c := Series(LowPass(8000, 1000), Peak(8000, 500, 2, 6), HighShelf(8000, 2000, -4))
	for _, hz := range []float64{50, 500, 1000, 3000} {
		x := dsptest.Sine(8000, 16000, hz, 1)
		c.Filter(x)
		if got, want := tonetest.Amplitude(x[8000:], 8000, hz), c.Gain(8000, hz); math.Abs(got/want-1) > 1e-5 {
			t.Errorf("%g Hz: measured %g, reported %g", hz, got, want)
		}
	}
	if got := LowPass(8000, 1000).Gain(8000, 1000); math.Abs(got-math.Sqrt(0.5)) > 1e-9 {
		t.Errorf("the low-pass has the gain %g at its corner", got)
	}
}

func TestImpulseSettlesAndEndsInZeros(t *testing.T) {
	c := Series(LowShelf(48000, 60, 13))
	x := make([]float32, 48000)
	x[0] = 1
	c.Filter(x)
	settled := c.Settling(120)
	if early, late := dsptest.Peak([][]float32{x[settled/4:]}), dsptest.Peak([][]float32{x[settled:]}); early < 1e-6 || late > 1e-6 {
		t.Errorf("the tail is %g after a quarter of %d frames, and %g after all", early, settled, late)
	}
	for i, v := range x {
		if v != 0 && math.Abs(float64(v)) < 1.2e-38 {
			t.Fatalf("frame %d is denormal", i)
		}
	}
}
