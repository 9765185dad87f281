package main

import (
	"math"

	"burnish/internal/tools/asmgen/simd"
)

// A block is a complex point for each lane. In memory it is whole cache lines,
// the real parts and then the imaginary, so the power-of-two strides of a pass
// never need a line twice.
type block struct{ re, im simd.Vec }

func blockBytes(k *simd.Kernel) int { return 2 * k.VecBytes() }

// paired returns the point that loadPairs puts in each lane.
func paired(k *simd.Kernel) (points []int) {
	for i := 0; i < k.Lanes()/2; i += 2 {
		points = append(points, i, i+1, k.Lanes()/2+i, k.Lanes()/2+i+1)
	}
	return points
}

func loadBlock(m simd.Mem) block { return block{m.Load(), m.Vectors(1).Load()} }

func (a block) store(m simd.Mem) {
	m.Store(a.re)
	m.Vectors(1).Store(a.im)
}

// loadPairs reads (re, im) pairs in the order that needs no shuffle across a vector's pieces.
func loadPairs(m simd.Mem) block {
	low, high := m.Load(), m.Vectors(1).Load()
	return block{low.Evens(high), low.Odds(high)}
}

// storePairs undoes loadPairs.
func (a block) storePairs(m simd.Mem) {
	m.Store(a.re.ZipLow(a.im))
	m.Vectors(1).Store(a.re.ZipHigh(a.im))
}

func (a block) permute(order func(simd.Vec) simd.Vec) block { return block{order(a.re), order(a.im)} }

// butterfly returns a+b and a−b.
func butterfly(a, b block) (sum, diff block) {
	sum.re, diff.re = a.re.Add(b.re), a.re.Sub(b.re)
	sum.im, diff.im = a.im.Add(b.im), a.im.Sub(b.im)
	return sum, diff
}

// quarterButterfly returns a−ib and a+ib.
func quarterButterfly(a, b block) (minus, plus block) {
	minus.re, plus.re = a.re.Add(b.im), a.re.Sub(b.im)
	minus.im, plus.im = a.im.Sub(b.re), a.im.Add(b.re)
	return minus, plus
}

func (a block) times(w block) block {
	re, im := a.re.Mul(w.re), a.re.Mul(w.im)
	return block{re.MinusProduct(a.im, w.im), im.PlusProduct(a.im, w.re)}
}

// A dft transforms in(0) onward, and hands each result to out.
type dft func(in func(int) block, out func(int, block))

func dft4(in func(int) block, out func(int, block)) {
	sum02, diff02 := butterfly(in(0), in(2))
	sum13, diff13 := butterfly(in(1), in(3))
	y0, y2 := butterfly(sum02, sum13)
	out(0, y0)
	out(2, y2)
	y1, y3 := quarterButterfly(diff02, diff13)
	out(1, y1)
	out(3, y3)
}

// dft8 returns the dft of eight points. They would fill every register, so the
// transform of the even ones waits on the stack.
func dft8(k *simd.Kernel) dft {
	evens, sqrtHalf := k.Stack(4*blockBytes(k)), k.Fixed(math.Sqrt2/2)
	return func(in func(int) block, out func(int, block)) {
		dft4(func(i int) block { return in(2 * i) }, func(bin int, y block) { y.store(evens.Vectors(2 * bin)) })
		dft4(func(i int) block { return in(2*i + 1) }, func(bin int, odd block) {
			if bin%2 == 1 { // an eighth of a turn
				odd = block{odd.re.Add(odd.im).Mul(sqrtHalf), odd.im.Sub(odd.re).Mul(sqrtHalf)}
			}
			combine := butterfly
			if bin >= 2 {
				combine = quarterButterfly
			}
			low, high := combine(loadBlock(evens.Vectors(2*bin)), odd)
			out(bin, low)
			out(bin+4, high)
		})
	}
}

// dft16 returns the dft of sixteen points, as four of four and then four more. It needs 32 registers.
func dft16(k *simd.Kernel) dft {
	between := k.Stack(16 * blockBytes(k))
	cos, sin, sqrtHalf := k.Fixed(float32(math.Cos(math.Pi/8))), k.Fixed(float32(math.Sin(math.Pi/8))), k.Fixed(math.Sqrt2/2)
	zero := k.Fixed(0)
	minusCos, minusSin, minusSqrtHalf := zero.Sub(cos), zero.Sub(sin), zero.Sub(sqrtHalf)
	turn := func(y block, sixteenths int) block {
		switch sixteenths {
		case 0:
			return y
		case 4:
			return block{y.im, zero.Sub(y.re)}
		}
		return y.times(map[int]block{
			1: {cos, minusSin}, 2: {sqrtHalf, minusSqrtHalf}, 3: {sin, minusCos}, 6: {minusSqrtHalf, minusSqrtHalf}, 9: {minusCos, sin},
		}[sixteenths])
	}
	return func(in func(int) block, out func(int, block)) {
		for j := range 4 {
			dft4(func(i int) block { return in(4*i + j) }, func(bin int, y block) { turn(y, j*bin).store(between.Vectors(2 * (4*bin + j))) })
		}
		for low := range 4 {
			dft4(func(j int) block { return loadBlock(between.Vectors(2 * (4*low + j))) }, func(high int, y block) { out(4*high+low, y) })
		}
	}
}

// dftOf returns the dft of 4, 8 or 16 points.
func dftOf(k *simd.Kernel, radix int) dft {
	switch radix {
	case 16:
		return dft16(k)
	case 8:
		return dft8(k)
	}
	return dft4
}

// mirror is the step between the complex points k and m−k and the real signal's
// bins k and m−k, which has the same form both ways. With e = scale·(a + b̄) and
// o = w·(a − b̄), it returns e + o and the conjugate of e − o.
func mirror(a, b, w block, scale simd.Vec) (low, high block) {
	even := block{a.re.Add(b.re), a.im.Sub(b.im)}
	odd := block{a.re.Sub(b.re), a.im.Add(b.im)}.times(w)
	even = block{even.re.Mul(scale), even.im.Mul(scale)}
	return block{even.re.Add(odd.re), even.im.Add(odd.im)}, block{even.re.Sub(odd.re), odd.im.Sub(even.im)}
}
