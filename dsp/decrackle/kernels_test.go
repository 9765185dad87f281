package decrackle

import (
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// kernels pairs each kernel with its portable twin.
var kernels = map[string][2]func(x [][]float32){
	"invertVariance": {
		func(x [][]float32) { invertVariance(x[0], x[1], x[2], x[3], x[4], 0.2, 0.3) },
		func(x [][]float32) { invertVarianceGo(x[0], x[1], x[2], x[3], x[4], 0.2, 0.3) },
	},
	"limitTo":    {func(x [][]float32) { limitTo(x[0], x[1], 2) }, func(x [][]float32) { limitToGo(x[0], x[1], 2) }},
	"alonePower": {func(x [][]float32) { alonePower(x[0], x[1], x[2], x[3]) }, func(x [][]float32) { alonePowerGo(x[0], x[1], x[2], x[3]) }},
	"shrink":     {func(x [][]float32) { shrink(x[0], x[1], x[2], 0.5, 0.1, 9) }, func(x [][]float32) { shrinkGo(x[0], x[1], x[2], 0.5, 0.1, 9) }},
	"restart": {
		func(x [][]float32) { restart(x[0], x[1], x[2], x[3], x[4], x[5], x[6]) },
		func(x [][]float32) { restartGo(x[0], x[1], x[2], x[3], x[4], x[5], x[6]) },
	},
	"redirect": {
		func(x [][]float32) { redirect(x[0], x[1], x[2], x[3], x[4], 0.7) },
		func(x [][]float32) { redirectGo(x[0], x[1], x[2], x[3], x[4], 0.7) },
	},
	"turn": {func(x [][]float32) { turn(x[0], x[1]) }, func(x [][]float32) { turnGo(x[0], x[1]) }},
}

// powers returns enough slices of positive noise for any kernel.
func powers(length int) [][]float32 {
	x := dsptest.Noise(1, 7*length, 1)
	for i, v := range x {
		x[i] = v*v + 0.1
	}
	return slices.Collect(slices.Chunk(x, length))
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	for name, twins := range kernels {
		got, want := powers(107), powers(107) // enters the unrolled loop, the plain one and the tail
		twins[0](got)
		twins[1](want)
		if sdr := dsptest.SDR(want, got); !(sdr > 120) {
			t.Errorf("%s: the twins agree to %.1f dB", name, sdr)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	for name, twins := range kernels {
		b.Run(name, func(b *testing.B) { dsptest.BenchmarkKernel(b, powers(1025), twins[0]) })
	}
}
