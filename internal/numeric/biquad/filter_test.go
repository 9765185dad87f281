package biquad

import (
	"math"
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// resonance has its poles at an angle, and that close to the unit circle.
func resonance(radians, gap float64) Section {
	return Section{1, -2, 1, -2 * (1 - gap) * math.Cos(radians), (1 - gap) * (1 - gap)}
}

func TestFilterMatchesItsTwin(t *testing.T) {
	for _, c := range []Cascade{Series(), Series(resonance(1, 0.1)), Series(resonance(2, 0.3), resonance(1e-3, 1e-4), resonance(1e-4, 1e-4))} {
		for _, n := range []int{1, 15, 16, 129, 20003} {
			got := dsptest.Noise(1, n+8, 1)
			want := slices.Clone(got)
			c.Filter(got[:n])
			c.filterGo(want[:n])
			if sdr := dsptest.SDR([][]float32{want}, [][]float32{got}); !(sdr > 140) {
				t.Errorf("%d samples through %v: the twins agree to %.1f dB", n, c, sdr)
			}
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	c := Series(resonance(2, 0.3), resonance(1, 0.1), resonance(0.1, 0.01))
	b.Run("filter", func(b *testing.B) {
		dsptest.BenchmarkKernel(b, [][]float32{dsptest.Noise(1, 1<<14, 1)}, func(s [][]float32) { c.Filter(s[0]) })
	})
}
