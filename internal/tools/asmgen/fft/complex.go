package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// A block is eight complex points in two registers. In memory it is one cache
// line, eight real parts and then eight imaginary, so the power-of-two strides
// of a pass never need a line twice.
type block struct{ re, im VecVirtual }

func apply(op func(...Op), a, b Op) VecVirtual {
	v := YMM()
	op(b, a, v)
	return v
}

func add(a, b Op) VecVirtual { return apply(VADDPS, a, b) }
func sub(a, b Op) VecVirtual { return apply(VSUBPS, a, b) }
func mul(a, b Op) VecVirtual { return apply(VMULPS, a, b) }

func load(m Mem) VecVirtual {
	v := YMM()
	VMOVUPS(m, v)
	return v
}

func broadcast(m Op) VecVirtual {
	v := YMM()
	VBROADCASTSS(m, v)
	return v
}

func shuffle(a, b Op, pattern uint64) VecVirtual {
	v := YMM()
	VSHUFPS(Imm(pattern), b, a, v)
	return v
}

func permute(v Op, order VecVirtual) VecVirtual {
	out := YMM()
	VPERMPS(v, order, out)
	return out
}

// halves loads four floats from each of two places.
func halves(low, high Mem) VecVirtual {
	v := YMM()
	VBROADCASTF128(low, v)
	VINSERTF128(Imm(1), high, v, v)
	return v
}

func loadBlock(m Mem) block { return block{load(m), load(m.Offset(32))} }

func (a block) store(m Mem) {
	VMOVUPS(a.re, m)
	VMOVUPS(a.im, m.Offset(32))
}

// loadPairs reads eight (re, im) pairs into the lanes 0 1 4 5 2 3 6 7, the
// order that needs no shuffle across the register's halves.
func loadPairs(m Mem) block {
	low, high := load(m), load(m.Offset(32))
	return block{shuffle(low, high, 0x88), shuffle(low, high, 0xdd)}
}

// storePairs undoes loadPairs.
func (a block) storePairs(m Mem) {
	VMOVUPS(apply(VUNPCKLPS, a.re, a.im), m)
	VMOVUPS(apply(VUNPCKHPS, a.re, a.im), m.Offset(32))
}

func (a block) permute(order VecVirtual) block {
	return block{permute(a.re, order), permute(a.im, order)}
}

// butterfly returns a+b and a−b.
func butterfly(a, b block) (sum, diff block) {
	sum.re, diff.re = add(a.re, b.re), sub(a.re, b.re)
	sum.im, diff.im = add(a.im, b.im), sub(a.im, b.im)
	return sum, diff
}

// quarterButterfly returns a−ib and a+ib.
func quarterButterfly(a, b block) (minus, plus block) {
	minus.re, plus.re = add(a.re, b.im), sub(a.re, b.im)
	minus.im, plus.im = sub(a.im, b.re), add(a.im, b.re)
	return minus, plus
}

func (a block) times(w block) block {
	out := block{mul(a.re, w.re), mul(a.re, w.im)}
	VFNMADD231PS(a.im, w.im, out.re)
	VFMADD231PS(a.im, w.re, out.im)
	return out
}

// dft4 transforms in(0) to in(3), and hands each result to out.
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

// dft8 is dft4 for eight points. They would fill every register, so the
// transform of the even ones waits on the stack.
func dft8(in func(int) block, out func(int, block)) {
	evens := alignedStack(4 * 64)
	dft4(func(i int) block { return in(2 * i) }, func(k int, y block) { y.store(evens.Offset(64 * k)) })
	dft4(func(i int) block { return in(2*i + 1) }, func(k int, odd block) {
		if k%2 == 1 { // an eighth of a turn
			c := broadcast(sqrtHalf)
			odd = block{mul(add(odd.re, odd.im), c), mul(sub(odd.im, odd.re), c)}
		}
		combine := butterfly
		if k >= 2 {
			combine = quarterButterfly
		}
		low, high := combine(loadBlock(evens.Offset(64*k)), odd)
		out(k, low)
		out(k+4, high)
	})
}

func alignedStack(bytes int) Mem {
	p := GP64()
	LEAQ(AllocLocal(bytes+64).Offset(63), p)
	ANDQ(I8(-64), p)
	return Mem{Base: p}
}

var (
	sqrtHalf = ConstData("sqrtHalf", F32(math.Sqrt2/2))
	// paired is the lane order of loadPairs, and its own inverse.
	paired = [8]int{0, 1, 4, 5, 2, 3, 6, 7}
	orders int
)

// order returns the operand of a permutation that gives lane i the lane from(i).
func order(from func(i int) int) VecVirtual {
	orders++
	table := GLOBL(fmt.Sprintf("order%d", orders), RODATA|NOPTR)
	for i := range 8 {
		DATA(4*i, U32(from(i)))
	}
	return load(table)
}
