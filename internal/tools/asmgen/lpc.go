package main

import "burnish/internal/tools/asmgen/simd"

func lpc(f *simd.File) {
	f.WideKernel("accumulateSIMD(dst, rows []float64, stride int, weights []float64)", func(k *simd.Kernel) {
		weighRows(k, k.Int("stride"), simd.Step.Load)
	})
	f.WideKernel("correlateSIMD(dst, rows, weights []float64)", func(k *simd.Kernel) {
		weighRows(k, k.Number(1), func(simd.Step, simd.Int) simd.Vec { return k.Bits(0) })
	})

	f.WideKernel("dotSIMD(a, b []float64) float64", func(k *simd.Kernel) {
		a, b, sums := k.Slice("a"), k.Slice("b"), k.Zeros(simd.Unroll)
		k.Each("a", func(s simd.Step) { sums[s.Copy].Set(sums[s.Copy].PlusProduct(s.Load(a), s.Load(b))) })
		k.Return(sums[0].Add(sums[1].Vec).Add(sums[2].Add(sums[3].Vec)).Fold(simd.Vec.Add))
	})

	f.WideKernel("latticeSIMD(a, b []float64, k float64)", func(k *simd.Kernel) {
		a, b, reflection := k.Slice("a"), k.Slice("b"), k.Broadcast("k")
		k.Each("a", func(s simd.Step) {
			u, v := s.Load(a), s.Load(b)
			u, v = u.PlusProduct(v, reflection), v.PlusProduct(u, reflection)
			s.Store(a, u)
			s.Store(b, v)
		})
	})

	f.WideKernel("latticeDotSIMD(a, b, c []float64, k float64) float64", func(k *simd.Kernel) {
		a, b, c, reflection, sums := k.Slice("a"), k.Slice("b"), k.Slice("c"), k.Broadcast("k"), k.Zeros(2)
		k.Groups("a", len(sums), func(steps []simd.Step) {
			for i, s := range steps {
				u, v := s.Load(a), s.Load(b)
				u, v = u.PlusProduct(v, reflection), v.PlusProduct(u, reflection)
				sums[i].Set(sums[i].PlusProduct(v, s.Load(c)))
				s.Store(a, u)
				s.Store(b, v)
			}
		})
		k.Return(fold(sums, simd.Vec.Add))
	})

	f.Kernel("cellPowersSIMD(dst, x []float64, cell int, scale float64)", func(k *simd.Kernel) {
		dst, x, cell, scale, cells := k.Slice("dst"), k.Slice("x"), k.Int("cell"), k.Broadcast("scale"), k.Len("dst")
		k.Repeat(func() simd.Condition {
			sums, left := k.Zeros(2), cell.Copy()
			k.Repeat(func() simd.Condition {
				for i, sum := range sums {
					v := x.At(0).Vectors(i).Load()
					sum.Set(sum.PlusProduct(v, v))
				}
				x.Add(lineBytes)
				return left.CountDown(lineBytes / 8)
			})
			dst.At(0).StoreFirst(fold(sums, simd.Vec.Add).Mul(scale))
			dst.Add(8)
			return cells.CountDown(1)
		})
	})

	f.WideKernel("eliminateSIMD(panel, rows, weights []float64, stride, count int)", eliminate)
	f.WideKernel("combineSIMD(panel []float64, stride int, shares []float64)", combine)
	f.WideKernel("neighboursSIMD(sums, rows []float64, stride, count int)", neighbours)
}

// weighRows sets dst to its start plus the weighted sum of the rows.
func weighRows(k *simd.Kernel, stride simd.Int, start func(s simd.Step, dst simd.Int) simd.Vec) {
	dst, rows, weights := k.Slice("dst"), k.Slice("rows"), k.Slice("weights")
	count := k.Len("weights")
	const inFlight = 8 // sums: what two FMA units of latency four need
	group := func(steps []simd.Step) {
		var sums []simd.Var
		for _, s := range steps {
			sums = append(sums, start(s, dst).Var())
		}
		row, weight, left := rows.Copy(), weights.Copy(), count.Copy()
		if taps := slideRows * k.Lanes(); len(steps)*k.Lanes() >= 32 && steps[0].Whole() {
			k.If(stride.Is(1), func() {
				spare := k.Zeros(inFlight - len(sums))
				k.While(func() simd.Condition { return left.AtLeast(taps) }, func() {
					slide(k, append(sums, spare...), len(sums), steps[0].At(row).Address().At(0), weight.At(0))
					row.Add(taps * 8)
					weight.Add(taps * 8)
					left.Add(-taps)
				})
				for i, s := range spare {
					sums[i].Set(sums[i].Add(s.Vec))
				}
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
	}
	k.Groups("dst", inFlight, group)
}

// slideRows is how many multiplications one load of slide serves.
const slideRows = 4

// slide takes slideRows weights for each lane, for a stride of 1: rows that lie a
// vector apart overlap in whole vectors. Sets of width sums take turns.
func slide(k *simd.Kernel, all []simd.Var, width int, row, weights simd.Mem) {
	for phase := range k.Lanes() {
		sums := all[phase*width%len(all):][:width]
		var weight [slideRows]simd.Vec
		for j := range weight {
			weight[j] = weights.Offset(8 * phase).Vectors(j).Spread()
		}
		for i := range width + slideRows - 1 {
			v := row.Offset(8 * phase).Vectors(i).Load()
			for j := max(0, i-width+1); j <= min(i, slideRows-1); j++ {
				sums[i-j].Set(sums[i-j].PlusProduct(v, weight[j]))
			}
		}
	}
}

// A matrix's rows are whole cache lines, and are taken panelRows at a time.
const lineBytes, panelRows = 64, 4

// eachLines covers the columns of a panel with groups of most lines, and then of fewer.
// body is given the group's size in vectors.
func eachLines(k *simd.Kernel, columns simd.Int, most int, moving []simd.Int, body func(vectors int)) {
	for lines := most; lines > 0; lines-- {
		k.While(func() simd.Condition { return columns.AtLeast(lines * lineBytes / 8) }, func() {
			body(lines * lineBytes / k.VecBytes())
			for _, p := range moving {
				p.Add(lines * lineBytes)
			}
			columns.Add(-lines * lineBytes / 8)
		})
	}
}

// panelOf returns the addresses of a panel's rows.
func panelOf(first, stride simd.Int) []simd.Int {
	rows := []simd.Int{first}
	for i := range panelRows - 1 {
		rows = append(rows, rows[i].Index(stride, 8).Address())
	}
	return rows
}

func eliminate(k *simd.Kernel) {
	rows, weights, stride, count := k.Slice("rows"), k.Slice("weights"), k.Int("stride"), k.Int("count")
	panel := panelOf(k.Slice("panel"), stride)
	most := map[int]int{4: 1, 8: 4}[k.Lanes()] // the sums take half of the registers
	eachLines(k, k.Len("panel"), most, append(panel, rows), func(vectors int) {
		var sums [panelRows][]simd.Var
		for r := range sums {
			for i := range vectors {
				sums[r] = append(sums[r], panel[r].At(0).Vectors(i).Load().Var())
			}
		}
		row, weight, left := rows.Copy(), weights.Copy(), count.Copy()
		k.Repeat(func() simd.Condition {
			var v []simd.Vec
			for i := range vectors {
				v = append(v, row.At(0).Vectors(i).Load())
			}
			for r := range sums {
				w := weight.At(8 * r).Spread()
				for i, sum := range sums[r] {
					sum.Set(sum.MinusProduct(v[i], w))
				}
			}
			row.Point(row.Index(stride, 8))
			weight.Point(weight.Index(stride, 8))
			return left.CountDown(1)
		})
		for r := range sums {
			for i, sum := range sums[r] {
				panel[r].At(0).Vectors(i).Store(sum.Vec)
			}
		}
	})
}

func combine(k *simd.Kernel) {
	panel, shares := panelOf(k.Slice("panel"), k.Int("stride")), k.Slice("shares")
	var share [panelRows][panelRows]simd.Vec
	for r := range panelRows {
		for j := range r + 1 {
			share[r][j] = shares.At(8 * (panelRows*r + j)).Spread()
		}
	}
	eachLines(k, k.Len("panel"), 1, panel, func(vectors int) {
		for i := range vectors {
			var done [panelRows]simd.Vec
			for r := range done {
				v := panel[r].At(0).Vectors(i).Load()
				for j := range r {
					v = v.MinusProduct(done[j], share[r][j])
				}
				done[r] = v
				panel[r].At(0).Vectors(i).Store(v.Mul(share[r][r]))
			}
		}
	})
}

func neighbours(k *simd.Kernel) {
	rows, stride, count := k.Slice("rows"), k.Int("stride"), k.Int("count")
	out := panelOf(k.Slice("sums"), stride)[:3]
	eachLines(k, k.Len("sums"), 1, append(out, rows), func(vectors int) {
		sums, row, left := k.Zeros(len(out)*vectors), rows.Copy(), count.Copy()
		k.Repeat(func() simd.Condition {
			for i := range vectors {
				v := row.At(0).Vectors(i).Load()
				for lag := range out {
					sum, other := sums[lag*vectors+i], v
					if lag > 0 {
						other = row.At(8 * lag).Vectors(i).Load()
					}
					sum.Set(sum.PlusProduct(v, other))
				}
			}
			row.Point(row.Index(stride, 8))
			return left.CountDown(1)
		})
		for i, sum := range sums {
			out[i/vectors].At(0).Vectors(i % vectors).Store(sum.Vec)
		}
	})
}
