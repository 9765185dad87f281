package main

import "burnish/internal/tools/asmgen/simd"

func lpc(f *simd.File) {
	f.Kernel("accumulateSIMD(dst, rows []float64, stride int, weights []float64)", func(k *simd.Kernel) {
		dst, rows, weights := k.Slice("dst"), k.Slice("rows"), k.Slice("weights")
		stride, count := k.Int("stride"), k.Len("weights")
		k.Groups("dst", 8, func(steps []simd.Step) {
			var sums []simd.Var
			for _, s := range steps {
				sums = append(sums, s.Load(dst).Var())
			}
			row, weight, left := rows.Copy(), weights.Copy(), count.Copy()
			if len(steps) == 8 {
				k.If(stride.Is(1), func() {
					k.While(func() simd.Condition { return left.AtLeast(16) }, func() {
						slide(sums, steps[0].At(row).Address().At(0), weight.At(0))
						row.Add(16 * 8)
						weight.Add(16 * 8)
						left.Add(-16)
					})
				})
			}
			k.If(left.AtLeast(1), func() {
				k.Repeat(func() simd.Condition {
					w := weight.At(0).Spread()
					for i, s := range steps {
						sums[i].Set(sums[i].PlusProduct(s.Load(row), w))
					}
					row.Point(row.Index(stride, 8))
					weight.Add(8)
					return left.CountDown(1)
				})
			})
			for i, s := range steps {
				s.Store(dst, sums[i].Vec)
			}
		})
	})

	f.Kernel("dotSIMD(a, b []float64) float64", func(k *simd.Kernel) {
		a, b, sums := k.Slice("a"), k.Slice("b"), k.Zeros(simd.Unroll)
		k.Each("a", func(s simd.Step) { sums[s.Copy].Set(sums[s.Copy].PlusProduct(s.Load(a), s.Load(b))) })
		k.Return(sums[0].Add(sums[1].Vec).Add(sums[2].Add(sums[3].Vec)).Fold(simd.Vec.Add))
	})

	f.Kernel("latticeSIMD(a, b []float64, k float64)", func(k *simd.Kernel) {
		a, b, reflection := k.Slice("a"), k.Slice("b"), k.Broadcast("k")
		k.Each("a", func(s simd.Step) {
			u, v := s.Load(a), s.Load(b)
			u, v = u.PlusProduct(v, reflection), v.PlusProduct(u, reflection)
			s.Store(a, u)
			s.Store(b, v)
		})
	})
}

// slide takes 16 weights, for a stride of 1. Rows four apart then overlap in
// whole vectors, so that one load serves up to four multiplications.
func slide(sums []simd.Var, row, weights simd.Mem) {
	const shared = 4
	for phase := range 4 {
		var weight [shared]simd.Vec
		for j := range weight {
			weight[j] = weights.Offset(8*phase + simd.VecBytes*j).Spread()
		}
		for i := range len(sums) + shared - 1 {
			v := row.Offset(8*phase + simd.VecBytes*i).Load()
			for j := max(0, i-len(sums)+1); j <= min(i, shared-1); j++ {
				sums[i-j].Set(sums[i-j].PlusProduct(v, weight[j]))
			}
		}
	}
}
