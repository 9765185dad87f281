package denoise

import (
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// kernels pairs each kernel with its portable twin.
var kernels = map[string][2]func(x [][]float32){
	"sumAndDifference": {
		func(x [][]float32) { sumAndDifference(x[0], x[1], x[2], x[3]) },
		func(x [][]float32) { sumAndDifferenceGo(x[0], x[1], x[2], x[3]) },
	},
	"steadyMean": {
		func(x [][]float32) { steadyMean(x[0], x[1], x[2], x[3], x[4], x[5]) },
		func(x [][]float32) { steadyMeanGo(x[0], x[1], x[2], x[3], x[4], x[5]) },
	},
	"wienerCut": {
		func(x [][]float32) { wienerCut(x[0], x[1], x[2], x[3], 2, 0.9) },
		func(x [][]float32) { wienerCutGo(x[0], x[1], x[2], x[3], 2, 0.9) },
	},
	"midSideShare": {
		func(x [][]float32) { midSideShare(x[0], x[1], x[2], x[3], x[4], x[5]) },
		func(x [][]float32) { midSideShareGo(x[0], x[1], x[2], x[3], x[4], x[5]) },
	},
	"roughLogs": {
		func(x [][]float32) { roughLogs(x[0], x[1]) },
		func(x [][]float32) { roughLogsGo(x[0], x[1]) },
	},
	"blend": {
		func(x [][]float32) { blend(x[0], x[1], x[2], x[3], x[4], -1) },
		func(x [][]float32) { blendGo(x[0], x[1], x[2], x[3], x[4], -1) },
	},
}

// powers returns enough slices of positive noise for any kernel.
func powers(length int) [][]float32 {
	x := dsptest.Noise(1, 7*length, 2)
	for i, v := range x {
		x[i] = v * v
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
