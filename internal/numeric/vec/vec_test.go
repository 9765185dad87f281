package vec

import (
	"math"
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// kernels pairs each function with its portable twin. Results that are not slices go to dst.
var kernels = map[string][2]func(dst, a, b []float32){
	"Mul":       {Mul, mulGo},
	"MulAdd":    {MulAdd, mulAddGo},
	"Power":     {Power, powerGo},
	"Scale":     {func(d, a, _ []float32) { Scale(d, a, 3) }, func(d, a, _ []float32) { scaleGo(d, a, 3) }},
	"AddScaled": {func(d, a, _ []float32) { AddScaled(d, a, 3) }, func(d, a, _ []float32) { addScaledGo(d, a, 3) }},
	"Raise":     {func(d, a, _ []float32) { Raise(d, a, -1.5) }, func(d, a, _ []float32) { raiseGo(d, a, -1.5) }},
	"AddDifference": {
		func(d, a, b []float32) { AddDifference(d, a, b, 3) },
		func(d, a, b []float32) { addDifferenceGo(d, a, b, 3) },
	},
	"FIR": {func(d, a, b []float32) { FIR(d, a, b[:13]) }, func(d, a, b []float32) { firGo(d, a, b[:13]) }},
	"Dot": {
		func(d, a, b []float32) { d[0] = Dot(a[:len(d)], b) },
		func(d, a, b []float32) { d[0] = dotGo(a[:len(d)], b) },
	},
	"Sum": {
		func(d, a, _ []float32) { d[0] = Sum(a[:len(d)]) },
		func(d, a, _ []float32) { d[0] = sumGo(a[:len(d)]) },
	},
	"MinMax": {
		func(d, a, _ []float32) { d[len(d)-1], d[0] = MinMax(a[:len(d)]) },
		func(d, a, _ []float32) { d[len(d)-1], d[0] = minMaxGo(a[:len(d)]) },
	},
}

func TestTwinsAgreeAtEveryLength(t *testing.T) {
	for name, twins := range kernels {
		for n := 1; n < 200; n++ {
			a, b := dsptest.Noise(uint64(n), n+20, 1)[1:], dsptest.Noise(1000, n+20, 1)[3:]
			got, want := dsptest.Noise(1001, n+8, 1), dsptest.Noise(1001, n+8, 1)
			twins[0](got[:n], a, b)
			twins[1](want[:n], a, b)
			if !slices.EqualFunc(got, want, func(g, w float32) bool { return math.Abs(float64(g-w)) < 2e-5 }) {
				t.Fatalf("%s on %d elements:\n got %v\nwant %v", name, n, got, want)
			}
		}
	}
}

func TestKnownValues(t *testing.T) {
	for name, want := range map[string][]float32{
		"Mul": {8, 15}, "MulAdd": {9, 16}, "Power": {20, 34}, "Scale": {6, 9}, "AddScaled": {7, 10},
		"FIR": {23, 12}, "Dot": {23, 1}, "Sum": {5, 1}, "MinMax": {3, 2}, "Raise": {1, 1.5}, "AddDifference": {-5, -5},
	} {
		got := []float32{1, 1}
		kernels[name][0](got, []float32{2, 3, 13: 0}, []float32{4, 5, 13: 0})
		if !slices.Equal(got, want) {
			t.Errorf("%s gave %v, want %v", name, got, want)
		}
	}
}

func TestEmpty(t *testing.T) {
	Mul(nil, nil, nil)
	dst := []float32{1}
	FIR(dst, nil, nil)
	if lo, hi := MinMax(nil); lo != 0 || hi != 0 || Dot(nil, nil) != 0 || dst[0] != 0 {
		t.Error("nothing did not add up to 0")
	}
}

func BenchmarkKernels(b *testing.B) {
	const n = 1025
	dst, x, y := make([]float32, n), dsptest.Noise(1, 2*n, 1), dsptest.Noise(2, n, 1)
	for name, twins := range kernels {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				twins[0](dst, x, y)
			}
		})
	}
}
