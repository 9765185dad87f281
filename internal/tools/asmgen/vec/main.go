// Command vec writes the kernels of internal/numeric/vec.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"burnish/internal/tools/asmgen/lanes"
)

func main() {
	lanes.Begin("mulAVX2", "func(dst, a, b []float32)")
	dst, a, b := lanes.Slice("dst"), lanes.Slice("a"), lanes.Slice("b")
	lanes.Each("dst", func(s lanes.Step) {
		v := s.Load(a)
		VMULPS(s.Load(b), v, v)
		s.Store(v, dst)
	})
	lanes.End()

	lanes.Begin("mulAddAVX2", "func(dst, a, b []float32)")
	dst, a, b = lanes.Slice("dst"), lanes.Slice("a"), lanes.Slice("b")
	lanes.Each("dst", func(s lanes.Step) {
		v := s.Load(dst)
		VFMADD231PS(s.Load(a), s.Load(b), v)
		s.Store(v, dst)
	})
	lanes.End()

	lanes.Begin("scaleAVX2", "func(dst, a []float32, k float32)")
	dst, a, k := lanes.Slice("dst"), lanes.Slice("a"), lanes.Broadcast("k")
	lanes.Each("dst", func(s lanes.Step) {
		v := s.Load(a)
		VMULPS(k, v, v)
		s.Store(v, dst)
	})
	lanes.End()

	lanes.Begin("addScaledAVX2", "func(dst, a []float32, k float32)")
	dst, a, k = lanes.Slice("dst"), lanes.Slice("a"), lanes.Broadcast("k")
	lanes.Each("dst", func(s lanes.Step) {
		v := s.Load(dst)
		VFMADD231PS(s.Load(a), k, v)
		s.Store(v, dst)
	})
	lanes.End()

	lanes.Begin("powerAVX2", "func(dst, re, im []float32)")
	dst, a, b = lanes.Slice("dst"), lanes.Slice("re"), lanes.Slice("im")
	lanes.Each("dst", func(s lanes.Step) {
		re, im := s.Load(a), s.Load(b)
		VMULPS(re, re, re)
		VFMADD231PS(im, im, re)
		s.Store(re, dst)
	})
	lanes.End()

	dot()
	sum()
	minMax()
	fir()
	Generate()
}

func dot() {
	lanes.Begin("dotAVX2", "func(a, b []float32) float32")
	a, b, sums := lanes.Slice("a"), lanes.Slice("b"), zeros(lanes.Unroll)
	lanes.Each("a", func(s lanes.Step) { VFMADD231PS(s.Load(a), s.Load(b), sums[s.Copy]) })
	Store(fold(sums, VADDPS), ReturnIndex(0))
	lanes.End()
}

func sum() {
	lanes.Begin("sumAVX2", "func(x []float32) float32")
	x, sums := lanes.Slice("x"), zeros(lanes.Unroll)
	lanes.Each("x", func(s lanes.Step) { VADDPS(s.Load(x), sums[s.Copy], sums[s.Copy]) })
	Store(fold(sums, VADDPS), ReturnIndex(0))
	lanes.End()
}

func minMax() {
	lanes.Begin("minMaxAVX2", "func(x []float32) (lo, hi float32)")
	x := lanes.Slice("x")
	var lo, hi []VecVirtual
	for i := range lanes.Unroll {
		lo, hi = append(lo, YMM()), append(hi, YMM())
		VBROADCASTSS(Mem{Base: x}, lo[i])
		VMOVAPS(lo[i], hi[i])
	}
	lanes.Each("x", func(s lanes.Step) {
		v := s.Load(x)
		if s.Scalar {
			VBROADCASTSS(v.AsX(), v)
		}
		VMINPS(v, lo[s.Copy], lo[s.Copy])
		VMAXPS(v, hi[s.Copy], hi[s.Copy])
	})
	least, greatest := fold(lo, VMINPS), fold(hi, VMAXPS)
	Store(least, Return("lo"))
	Store(greatest, Return("hi"))
	lanes.End()
}

// fir keeps eight sums in flight, which is what two FMA units of latency four need.
func fir() {
	lanes.Begin("firAVX2", "func(dst, x, taps []float32)")
	dst, x, taps := lanes.Slice("dst"), lanes.Slice("x"), lanes.Slice("taps")
	count := Load(Param("taps").Len(), GP64())
	lanes.Groups("dst", []int{8, 4, 1}, func(label string, steps []lanes.Step) {
		sums, at, k := zeros(len(steps)), GP64(), GP64()
		MOVQ(x, at)
		XORQ(k, k)
		Label(label + "_tap")
		tap := YMM()
		VBROADCASTSS(Mem{Base: taps, Index: k, Scale: 4}, tap)
		for i, s := range steps {
			if s.Scalar {
				VFMADD231PS(s.Load(at), tap, sums[i])
			} else {
				VFMADD231PS(s.At(at), tap, sums[i])
			}
		}
		ADDQ(Imm(4), at)
		INCQ(k)
		CMPQ(k, count)
		JLT(LabelRef(label + "_tap"))
		for i, s := range steps {
			s.Store(sums[i], dst)
		}
	})
	lanes.End()
}

func zeros(n int) []VecVirtual {
	regs := make([]VecVirtual, n)
	for i := range regs {
		regs[i] = YMM()
		VXORPS(regs[i], regs[i], regs[i])
	}
	return regs
}

// fold combines every lane of regs with op.
func fold(regs []VecVirtual, op func(...Op)) Register {
	for _, r := range regs[1:] {
		op(r, regs[0], regs[0])
	}
	all, other := regs[0].AsX(), XMM()
	VEXTRACTF128(Imm(1), regs[0], other)
	op(other, all, all)
	VMOVHLPS(all, all, other)
	op(other, all, all)
	VMOVSHDUP(all, other)
	op(other, all, all)
	return all
}
