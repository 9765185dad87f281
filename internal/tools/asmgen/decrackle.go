package main

import (
	"math"

	"burnish/internal/tools/asmgen/simd"
)

func decrackle(f *simd.File) {
	f.WideKernel("invertVarianceSIMD(weight, before, now, after, floor []float32, side, least float32)", func(k *simd.Kernel) {
		weight, before, now, after, floor := k.Slice("weight"), k.Slice("before"), k.Slice("now"), k.Slice("after"), k.Slice("floor")
		side, least, one, two := k.Broadcast("side"), k.Broadcast("least"), k.Fixed(1), k.Fixed(2)
		k.Each("weight", func(s simd.Step) {
			v := s.Load(now)
			bend := s.Load(before).Add(s.Load(after)).MinusProduct(v, two)
			s.Store(weight, one.Div(v.PlusProduct(bend, side).PlusProduct(s.Load(floor), least)))
		})
	})

	f.WideKernel("limitToSIMD(weight, live []float32, most float32)", func(k *simd.Kernel) {
		weight, live, most := k.Slice("weight"), k.Slice("live"), k.Broadcast("most")
		k.Each("weight", func(s simd.Step) { s.Store(weight, s.Load(live).Mul(most).Min(s.Load(weight))) })
	})

	f.WideKernel("alonePowerSIMD(power, pull, precision, estimate []float32)", func(k *simd.Kernel) {
		power, pull, precision, estimate := k.Slice("power"), k.Slice("pull"), k.Slice("precision"), k.Slice("estimate")
		k.Each("power", func(s simd.Step) {
			alone := s.Load(pull).Div(s.Load(precision)).Add(s.Load(estimate))
			s.Store(power, alone.Mul(alone))
		})
	})

	f.WideKernel("shrinkSIMD(spread, share, precision []float32, threshold, rise, loud float32)", func(k *simd.Kernel) {
		spread, share, precision := k.Slice("spread"), k.Slice("share"), k.Slice("precision")
		threshold, loud, zero, one := k.Broadcast("threshold"), k.Broadcast("loud"), k.Fixed(0), k.Fixed(1)
		most := k.Broadcast("rise").Mul(loud)
		k.Each("spread", func(s simd.Step) {
			p, power := s.Load(precision), s.Load(spread).Mul(s.Load(share)).Sqrt()
			ratio := power.TimesMinus(p, threshold).Sub(most.Div(one.PlusProduct(p, loud))).Max(zero)
			part := one.Div(ratio.Add(one))
			s.Store(share, part)
			s.Store(spread, ratio.Mul(part).Div(p))
		})
	})

	f.WideKernel("restartSIMD(estimate, step, residual, pull, precision, spread, share []float32)", func(k *simd.Kernel) {
		estimate, step, residual, pull := k.Slice("estimate"), k.Slice("step"), k.Slice("residual"), k.Slice("pull")
		precision, spread, share := k.Slice("precision"), k.Slice("spread"), k.Slice("share")
		k.Each("estimate", func(s simd.Step) {
			old, rest := s.Load(estimate), s.Load(pull)
			alone := rest.PlusProduct(s.Load(precision), old)
			v := s.Load(spread).Mul(alone)
			s.Store(estimate, v)
			s.Store(step, old.Sub(v))
			s.Store(residual, rest.MinusProduct(s.Load(share), alone))
		})
	})

	f.WideKernel("redirectSIMD(direction, scaled, image, residual, share []float32, keep float32)", func(k *simd.Kernel) {
		direction, scaled, image := k.Slice("direction"), k.Slice("scaled"), k.Slice("image")
		residual, share, keep := k.Slice("residual"), k.Slice("share"), k.Broadcast("keep")
		k.Each("direction", func(s simd.Step) {
			d, r := s.Load(image), s.Load(residual)
			s.Store(direction, d.PlusProduct(s.Load(direction), keep))
			v := r.Mul(s.Load(share)).PlusProduct(s.Load(scaled), keep)
			s.Store(scaled, v)
			s.Store(image, v)
		})
	})

	f.WideKernel("turnSIMD(a, b []float32)", func(k *simd.Kernel) {
		a, b, root := k.Slice("a"), k.Slice("b"), k.Fixed(math.Sqrt2/2)
		k.Each("a", func(s simd.Step) {
			x, y := s.Load(a), s.Load(b)
			s.Store(a, x.Add(y).Mul(root))
			s.Store(b, x.Sub(y).Mul(root))
		})
	})
}
