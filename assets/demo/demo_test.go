package demo

import (
	"math"
	"math/cmplx"
	"testing"

	"burnish/internal/testrig/dsptest"
)

const leadInFrames = leadInSeconds * rateHz

func decibels(level float64) float64 { return 20 * math.Log10(level) }

func TestCleanBeginsAndEndsInSilence(t *testing.T) {
	b := Clean()
	if peak := decibels(float64(dsptest.Peak(b.Samples))); math.Abs(peak+1) > 0.01 {
		t.Errorf("peaks at %.2f dBFS, want −1", peak)
	}
	for _, x := range b.Samples {
		if peak := dsptest.Peak([][]float32{x[:leadInFrames], x[len(x)-rateHz/100:]}); peak > 1e-4 {
			t.Errorf("the ends peak at %g", peak)
		}
	}
}

func TestDamagedIsRepeatable(t *testing.T) {
	if !dsptest.Equal(Damaged().Samples, Damaged().Samples) {
		t.Error("two calls differ")
	}
}

func TestEachDamageIsThere(t *testing.T) {
	b := Damaged()
	x, peak := b.Samples[0], dsptest.Peak(b.Samples)
	var clipped float64
	for _, v := range x {
		if max(v, -v) == peak {
			clipped += 100.0 / frames
		}
	}
	if clipped < 2 || clipped > 5 {
		t.Errorf("%.1f %% is clipped, want 2 to 5", clipped)
	}

	// In the lead-in a step between samples is hiss if small and a click if large.
	var hum complex128
	var hiss float64
	clicks, lastClick := 0, -rateHz
	for i := 1; i < leadInFrames; i++ {
		hum += cmplx.Rect(2*float64(x[i])/leadInFrames, 2*math.Pi*50*float64(i)/rateHz)
		if step := math.Abs(float64(x[i] - x[i-1])); step < 0.025 {
			hiss += step * step / leadInFrames
		} else if i > lastClick+100 {
			clicks, lastClick = clicks+1, i
		}
	}
	if humDB, hissDB := decibels(cmplx.Abs(hum)), decibels(math.Sqrt(hiss)); humDB < -42 || hissDB < -52 || clicks < 2 {
		t.Errorf("the lead-in has hum at %.0f dBFS, hiss at %.0f dBFS and %d clicks", humDB, hissDB, clicks)
	}
}

func BenchmarkDamaged(b *testing.B) {
	for b.Loop() {
		Damaged()
	}
}
