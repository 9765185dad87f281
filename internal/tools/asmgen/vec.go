package main

import "burnish/internal/tools/asmgen/simd"

func vec(f *simd.File) {
	f.WideKernel("mulSIMD(dst, a, b []float32)", func(k *simd.Kernel) {
		dst, a, b := k.Slice("dst"), k.Slice("a"), k.Slice("b")
		k.Each("dst", func(s simd.Step) { s.Store(dst, s.Load(a).Mul(s.Load(b))) })
	})

	f.WideKernel("mulAddSIMD(dst, a, b []float32)", func(k *simd.Kernel) {
		dst, a, b := k.Slice("dst"), k.Slice("a"), k.Slice("b")
		k.Each("dst", func(s simd.Step) { s.Store(dst, s.Load(dst).PlusProduct(s.Load(a), s.Load(b))) })
	})

	f.WideKernel("scaleSIMD(dst, a []float32, k float32)", func(k *simd.Kernel) {
		dst, a, factor := k.Slice("dst"), k.Slice("a"), k.Broadcast("k")
		k.Each("dst", func(s simd.Step) { s.Store(dst, s.Load(a).Mul(factor)) })
	})

	f.WideKernel("addScaledSIMD(dst, a []float32, k float32)", func(k *simd.Kernel) {
		dst, a, factor := k.Slice("dst"), k.Slice("a"), k.Broadcast("k")
		k.Each("dst", func(s simd.Step) { s.Store(dst, s.Load(dst).PlusProduct(s.Load(a), factor)) })
	})

	f.WideKernel("addDifferenceSIMD(dst, a, b []float32, k float32)", func(k *simd.Kernel) {
		dst, a, b, factor := k.Slice("dst"), k.Slice("a"), k.Slice("b"), k.Broadcast("k")
		k.Each("dst", func(s simd.Step) { s.Store(dst, s.Load(dst).PlusProduct(s.Load(a).Sub(s.Load(b)), factor)) })
	})

	f.WideKernel("raiseSIMD(dst, a []float32, k float32)", func(k *simd.Kernel) {
		dst, a, offset := k.Slice("dst"), k.Slice("a"), k.Broadcast("k")
		k.Each("dst", func(s simd.Step) { s.Store(dst, s.Load(a).Add(offset).Max(s.Load(dst))) })
	})

	f.WideKernel("powerSIMD(dst, re, im []float32)", func(k *simd.Kernel) {
		dst, re, im := k.Slice("dst"), k.Slice("re"), k.Slice("im")
		k.Each("dst", func(s simd.Step) {
			x, y := s.Load(re), s.Load(im)
			s.Store(dst, x.Mul(x).PlusProduct(y, y))
		})
	})

	f.WideKernel("dotSIMD(a, b []float32) float32", func(k *simd.Kernel) {
		a, b, sums := k.Slice("a"), k.Slice("b"), k.Zeros(simd.Unroll)
		k.Each("a", func(s simd.Step) { sums[s.Copy].Set(sums[s.Copy].PlusProduct(s.Load(a), s.Load(b))) })
		k.Return(fold(sums, simd.Vec.Add))
	})

	f.WideKernel("sumSIMD(x []float32) float32", func(k *simd.Kernel) {
		x, sums := k.Slice("x"), k.Zeros(simd.Unroll)
		k.Each("x", func(s simd.Step) { sums[s.Copy].Set(sums[s.Copy].Add(s.Load(x))) })
		k.Return(fold(sums, simd.Vec.Add))
	})

	f.Kernel("minMaxSIMD(x []float32) (lo, hi float32)", func(k *simd.Kernel) {
		x := k.Slice("x")
		first := x.At(0).Spread()
		var lo, hi []simd.Var
		for range simd.Unroll {
			lo, hi = append(lo, first.Var()), append(hi, first.Var())
		}
		k.Each("x", func(s simd.Step) {
			read := simd.Mem.Load
			if !s.Whole() {
				read = simd.Mem.Spread
			}
			v := read(s.At(x))
			lo[s.Copy].Set(lo[s.Copy].Min(v))
			hi[s.Copy].Set(hi[s.Copy].Max(v))
		})
		k.Return(fold(lo, simd.Vec.Min), fold(hi, simd.Vec.Max))
	})

	// Eight sums are in flight, which is what two FMA units of latency four need.
	f.WideKernel("firSIMD(dst, x, taps []float32)", func(k *simd.Kernel) {
		dst, x, taps, count := k.Slice("dst"), k.Slice("x"), k.Slice("taps"), k.Len("taps")
		k.Groups("dst", 8, func(steps []simd.Step) {
			sums, at, tap, left := k.Zeros(len(steps)), x.Copy(), taps.Copy(), count.Copy()
			k.Repeat(func() simd.Condition {
				weight := tap.At(0).Spread()
				for i, s := range steps {
					s.AddTo(sums[i], at, weight)
				}
				at.Add(4)
				tap.Add(4)
				return left.CountDown(1)
			})
			for i, s := range steps {
				s.Store(dst, sums[i].Vec)
			}
		})
	})
}

// fold combines every lane of vars with op.
func fold(vars []simd.Var, op func(a, b simd.Vec) simd.Vec) simd.Vec {
	all := vars[0].Vec
	for _, v := range vars[1:] {
		all = op(all, v.Vec)
	}
	return all.Fold(op)
}
