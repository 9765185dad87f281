package truepeak

import (
	"math"
	"math/rand/v2"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
)

func TestFindsTheCrestOfAnyToneInThePassBand(t *testing.T) {
	var m Meter
	x := make([]float32, 200)
	for cycles := 0.02; cycles < 0.42; cycles += 0.01 {
		for offset := 0.0; offset < 1; offset += 1.0 / 16 {
			for i := range x {
				x[i] = float32(math.Cos(2 * math.Pi * cycles * (float64(i-100) - offset)))
			}
			if db := level.ToDB(float64(m.Max(x, dsp.Span{Start: 99, End: 102}, 0))); math.Abs(db) > 0.04 {
				t.Fatalf("%.2f cycles a frame with its crest at +%g reads %.3f dB", cycles, offset, db)
			}
		}
	}
}

func TestSkippingNeverHidesAPeak(t *testing.T) {
	var m Meter
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(600) {
		x := dsptest.Noise(seed, 1+rng.IntN(700), 1)
		keep := []float32{0, 0.9, 0.999, -0.9}[seed%4] // white, dull, duller, shrill
		for i := 1; i < len(x); i++ {
			x[i] += keep * x[i-1]
		}
		all := dsp.Span{End: len(x)}
		var want float32
		m.Over(x, all, 0, func(_ int, peak float32) { want = max(want, peak) })
		if got := m.Max(x, all, want*0.9999); got != want || want < SamplePeak(x) {
			t.Fatalf("seed %d: %g from just under the peak, %g from 0, sample peak %g", seed, got, want, SamplePeak(x))
		}
	}
}
