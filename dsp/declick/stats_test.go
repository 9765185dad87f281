package declick

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestQuantileAgreesWithSorting(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for n := 1; n < 200; n++ {
		values, share := make([]float64, n), rng.Float64()
		for i := range values {
			values[i] = float64(rng.IntN(1 + n%7*n/3)) // from all equal to few that are
		}
		want := slices.Sorted(slices.Values(values))[int(share*float64(n-1))]
		if got := quantile(values, share); got != want {
			t.Errorf("%g of %d values: got %g, want %g", share, n, got, want)
		}
	}
}

func TestRoughLogAndExp(t *testing.T) {
	for v := 1e-70; v < 1e10; v *= 1.013 {
		if off := roughLog(v) - 1023 - math.Log2(v); !(math.Abs(off) < 0.008) {
			t.Fatalf("the logarithm of %g is off by %g", v, off)
		}
		if back := roughExp(roughLog(v)); !(math.Abs(back/v-1) < 0.01) {
			t.Fatalf("%g came back as %g", v, back)
		}
	}
}
