package main

import "burnish/internal/tools/asmgen/simd"

func denoise(f *simd.File) {
	f.WideKernel("sumAndDifferenceSIMD(sum, diff, a, b []float32)", func(k *simd.Kernel) {
		sum, diff, a, b := k.Slice("sum"), k.Slice("diff"), k.Slice("a"), k.Slice("b")
		k.Each("sum", func(s simd.Step) {
			x, y := s.Load(a), s.Load(b)
			s.Store(sum, x.Add(y))
			s.Store(diff, x.Sub(y))
		})
	})

	f.WideKernel("steadyMeanSIMD(mean, a, b, c, d, e []float32)", func(k *simd.Kernel) {
		mean, a, b, c, d, e := k.Slice("mean"), k.Slice("a"), k.Slice("b"), k.Slice("c"), k.Slice("d"), k.Slice("e")
		half, fifth := k.Fixed(0.5), k.Fixed(0.2)
		k.Each("mean", func(s simd.Step) {
			before, now, after := s.Load(a).Add(s.Load(b)), s.Load(c), s.Load(d).Add(s.Load(e))
			all := after.Add(before).Add(now).Mul(fifth)
			s.Store(mean, after.Min(before).Add(now).Mul(half).Min(all))
		})
	})

	f.WideKernel("wienerCutSIMD(cut, cost, snr, mean []float32, margin, most float32)", func(k *simd.Kernel) {
		cut, cost, snr, mean := k.Slice("cut"), k.Slice("cost"), k.Slice("snr"), k.Slice("mean")
		margin, most, one, free, perOctave := k.Broadcast("margin"), k.Broadcast("most"), k.Fixed(1), k.Fixed(0.9), k.Fixed(1.0/(1<<23))
		k.Each("cut", func(s simd.Step) {
			first := one.Sub(margin.Div(s.Load(mean).Max(margin)))
			share := one.Div(one.PlusProduct(first.Mul(first), s.Load(snr)))
			s.Store(cost, s.Load(cost).PlusProduct(free.SubInts(share.Min(free)).ToFloat(), perOctave))
			s.Store(cut, share.Min(most))
		})
	})

	f.WideKernel("midSideShareSIMD(share, left, right, mid, side, noiseRatio []float32)", func(k *simd.Kernel) {
		share, left, right := k.Slice("share"), k.Slice("left"), k.Slice("right")
		mid, side, ratio, one := k.Slice("mid"), k.Slice("side"), k.Slice("noiseRatio"), k.Fixed(1)
		k.Each("share", func(s simd.Step) {
			product := func(a, b simd.Int) simd.Vec { return s.Load(a).Max(one).Mul(s.Load(b).Max(one)) }
			lr, ms := product(left, right), product(mid, side)
			s.Store(share, lr.Div(lr.PlusProduct(ms, s.Load(ratio))).Min(one))
		})
	})

	f.WideKernel("blendSIMD(dst, cut, mid, side, share []float32, sign float32)", func(k *simd.Kernel) {
		dst, cut, mid, side, share := k.Slice("dst"), k.Slice("cut"), k.Slice("mid"), k.Slice("side"), k.Slice("share")
		sign, half := k.Broadcast("sign"), k.Fixed(0.5)
		k.Each("dst", func(s simd.Step) {
			own := s.Load(dst).Mul(s.Load(cut))
			way := s.Load(mid).PlusProduct(s.Load(side), sign).TimesMinus(half, own)
			s.Store(dst, own.PlusProduct(s.Load(share), way))
		})
	})

	f.WideKernel("roughLogsSIMD(logs, x []float32)", func(k *simd.Kernel) {
		logs, x, one, perOctave, bias := k.Slice("logs"), k.Slice("x"), k.Fixed(1), k.Fixed(1.0/(1<<23)), k.Fixed(0.057)
		k.Each("logs", func(s simd.Step) { s.Store(logs, bias.PlusProduct(s.Load(x).SubInts(one).ToFloat(), perOctave)) })
	})
}
