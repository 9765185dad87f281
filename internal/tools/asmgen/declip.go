package main

import "burnish/internal/tools/asmgen/simd"

func declip(f *simd.File) {
	rotate := func(name string, put func(s simd.Step, dst simd.Int, v, taper simd.Vec)) {
		f.WideKernel(name+"(x, y, window, a, b []float32, cos, sin float32)", func(k *simd.Kernel) {
			x, y, window := k.Slice("x"), k.Slice("y"), k.Slice("window")
			a, b, cos, sin := k.Slice("a"), k.Slice("b"), k.Broadcast("cos"), k.Broadcast("sin")
			k.EachOnce("x", func(s simd.Step) {
				first, second, taper := s.Load(a), s.Load(b), s.Load(window)
				along, across := first.Mul(cos).PlusProduct(second, sin), second.TimesMinus(cos, first.Mul(sin))
				put(s, x, along, taper)
				put(s, y, across, taper)
			})
		})
	}
	rotate("rotateSIMD", func(s simd.Step, dst simd.Int, v, taper simd.Vec) { s.Store(dst, v.Mul(taper)) })
	rotate("rotateAddSIMD", func(s simd.Step, dst simd.Int, v, taper simd.Vec) { s.Store(dst, s.Load(dst).PlusProduct(v, taper)) })

	f.WideKernel("shrinkSIMD(re, im, before, now, after []float32, inTime, inFrequency, floor float32) float32", func(k *simd.Kernel) {
		re, im, below := k.Slice("re"), k.Slice("im"), k.Slice("now")
		before, after := k.Slice("before").At(4).Address(), k.Slice("after").At(4).Address()
		now, above := below.At(4).Address(), below.At(8).Address()
		inTime, inFrequency, floor := k.Broadcast("inTime"), k.Broadcast("inFrequency"), k.Broadcast("floor")
		one, kept := k.Fixed(1), k.Fixed(0).Var()
		k.EachOnce("re", func(s simd.Step) {
			frames, bins := s.Load(before).Add(s.Load(after)), s.Load(below).Add(s.Load(above))
			energy := s.Load(now).PlusProduct(frames, inTime).PlusProduct(bins, inFrequency)
			gain := one.Sub(floor.Div(energy.Max(floor)))
			kept.Set(kept.Add(gain))
			s.Store(re, s.Load(re).Mul(gain))
			s.Store(im, s.Load(im).Mul(gain))
		})
		k.Return(kept.Evens(kept.Vec).LowPairs(kept.Odds(kept.Vec)).Fold(simd.Vec.Add)) // adds neighbouring lanes first
	})

	f.WideKernel("projectSIMD(next, estimate, dual, model, bound, side []float32, push, momentum, dualStep float32)", func(k *simd.Kernel) {
		next, estimate, dual := k.Slice("next"), k.Slice("estimate"), k.Slice("dual")
		model, bound, side := k.Slice("model"), k.Slice("bound"), k.Slice("side")
		push, momentum, dualStep := k.Broadcast("push"), k.Broadcast("momentum"), k.Broadcast("dualStep")
		signBit, half, zero := k.Bits(1<<31), k.Fixed(0.5), k.Fixed(0)
		k.EachOnce("next", func(s simd.Step) {
			v, u, x, weight := s.Load(model), s.Load(dual), s.Load(bound), s.Load(side)
			sign, clipped := weight.And(signBit), weight.NotEqual(zero)
			past := v.Sub(u).Sub(x)
			root := weight.Xor(sign).Mul(push).PlusProduct(past, past).Sqrt()
			x = x.PlusProduct(past.Add(root.Xor(sign)).And(clipped), half)

			u = u.PlusProduct(x.Sub(v), dualStep)
			s.Store(dual, u)
			moved := x.Sub(s.Load(estimate))
			s.Store(estimate, x)
			s.Store(next, x.Add(u).PlusProduct(moved, momentum))
		})
	})
}
