package main

import "burnish/internal/tools/asmgen/simd"

func biquad(f *simd.File) {
	// A row of leap is two lines of outputs and one of delays. The length of x is a multiple of 16, and not 0.
	f.WideKernel("leapSIMD(delays, leap []float64, x []float32)", func(k *simd.Kernel) {
		const samples, delayCount, rowBytes = 16, 6, 3 * lineBytes
		x, delays, leap, left := k.Slice("x"), k.Slice("delays"), k.Slice("leap"), k.Len("x")
		inputs, outputs := k.Stack(8*samples), samples/k.Lanes()
		k.Repeat(func() simd.Condition {
			for i := range outputs {
				inputs.Vectors(i).Store(x.At(4 * k.Lanes() * i).LoadWidened())
			}
			sums := k.Zeros(rowBytes / k.VecBytes())
			for row := range samples + delayCount { // the delays come last, since each turn waits for them
				from, first := inputs.Offset(8*row), row/k.Lanes() // no output hears a later input
				if row >= samples {
					from, first = delays.At(8*(row-samples)), 0
				}
				weight := from.Spread()
				for i := first; i < len(sums); i++ {
					sums[i].Set(sums[i].PlusProduct(leap.At(rowBytes*row).Vectors(i).Load(), weight))
				}
			}
			for i, sum := range sums {
				if i < outputs {
					x.At(4 * k.Lanes() * i).StoreNarrowed(sum.Vec)
				} else {
					delays.At(0).Vectors(i - outputs).Store(sum.Vec)
				}
			}
			x.Add(4 * samples)
			return left.CountDown(samples)
		})
	})
}
