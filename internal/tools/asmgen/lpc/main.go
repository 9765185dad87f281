// Command lpc writes the float64 kernels of internal/numeric/lpc.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"burnish/internal/tools/asmgen/lanes"
)

// masks holds 16 lanes set and then 16 clear, so that any mask for the first
// lanes of four vectors can be read from it.
var masks Mem

func main() {
	masks = GLOBL("masks", RODATA|NOPTR)
	for i := range 16 {
		DATA(8*i, I64(-1))
	}
	for i := range 16 {
		DATA(8*(16+i), I64(0))
	}
	accumulate()
	dot()
	lattice()
	Generate()
}

// A group is a run of vectors that one turn of a loop takes.
type group struct {
	label   string
	vectors int
	masks   []VecVirtual // nil where every lane is in range
}

func (g group) load(base Register, i int) VecVirtual {
	v := YMM()
	if g.masks == nil {
		VMOVUPD(Mem{Base: base, Disp: 32 * i}, v)
	} else {
		VMASKMOVPD(Mem{Base: base, Disp: 32 * i}, g.masks[i], v)
	}
	return v
}

func (g group) store(v VecVirtual, base Register, i int) {
	if g.masks == nil {
		VMOVUPD(v, Mem{Base: base, Disp: 32 * i})
	} else {
		VMASKMOVPD(v, g.masks[i], Mem{Base: base, Disp: 32 * i})
	}
}

// each covers the length of a slice parameter with whole groups of vectors and
// then with masked groups of four, and moves the pointers along.
func each(param string, vectors int, pointers []Register, body func(group)) {
	left := Load(Param(param).Len(), GP64())
	loop := func(g group, atLeast int, prepare func(*group)) {
		Label(g.label)
		CMPQ(left, U32(atLeast))
		JL(LabelRef(g.label + "_done"))
		prepare(&g)
		body(g)
		for _, p := range pointers {
			ADDQ(U32(32*g.vectors), p)
		}
		SUBQ(U32(4*g.vectors), left)
		JMP(LabelRef(g.label))
		Label(g.label + "_done")
	}
	loop(group{label: "whole", vectors: vectors}, 4*vectors, func(*group) {})
	loop(group{label: "masked", vectors: 4}, 1, func(g *group) {
		table, skip := GP64(), GP64()
		MOVQ(U32(16), skip)
		XORQ(table, table)
		SUBQ(left, skip)
		CMOVQLT(table, skip)
		LEAQ(masks, table)
		for i := range g.vectors {
			g.masks = append(g.masks, YMM())
			VMOVUPD(Mem{Base: table, Index: skip, Scale: 8, Disp: 32 * i}, g.masks[i])
		}
	})
}

func accumulate() {
	lanes.Begin("accumulateAVX2", "func(dst, rows []float64, stride int, weights []float64)")
	dst, rows, weights := lanes.Slice("dst"), lanes.Slice("rows"), lanes.Slice("weights")
	stride, count := Load(Param("stride"), GP64()), Load(Param("weights").Len(), GP64())
	each("dst", 8, []Register{dst, rows}, func(g group) {
		sums := make([]VecVirtual, g.vectors)
		for i := range sums {
			sums[i] = g.load(dst, i)
		}
		row, k, weight := GP64(), GP64(), YMM()
		MOVQ(rows, row)
		XORQ(k, k)
		if g.masks == nil {
			CMPQ(stride, U8(1))
			JNE(LabelRef(g.label + "_row"))
			slide(sums, row, weights, k, count)
			CMPQ(k, count)
			JGE(LabelRef(g.label + "_store"))
		}
		Label(g.label + "_row")
		VBROADCASTSD(Mem{Base: weights, Index: k, Scale: 8}, weight)
		for i, sum := range sums {
			VFMADD231PD(g.load(row, i), weight, sum)
		}
		LEAQ(Mem{Base: row, Index: stride, Scale: 8}, row)
		INCQ(k)
		CMPQ(k, count)
		JL(LabelRef(g.label + "_row"))
		Label(g.label + "_store")
		for i, sum := range sums {
			g.store(sum, dst, i)
		}
	})
	lanes.End()
}

// slide takes 16 weights a turn, for a stride of 1. Rows four apart then overlap
// in whole vectors, so that one load serves up to four multiplications.
func slide(sums []VecVirtual, row, weights, k, count Register) {
	const shared = 4
	Label("slide")
	next := GP64()
	LEAQ(Mem{Base: k, Disp: 4 * shared}, next)
	CMPQ(next, count)
	JG(LabelRef("slide_done"))
	for phase := range 4 {
		var weight [shared]VecVirtual
		for j := range weight {
			weight[j] = YMM()
			VBROADCASTSD(Mem{Base: weights, Index: k, Scale: 8, Disp: 8*phase + 32*j}, weight[j])
		}
		for i := range len(sums) + shared - 1 {
			v := YMM()
			VMOVUPD(Mem{Base: row, Disp: 8*phase + 32*i}, v)
			for j := max(0, i-len(sums)+1); j <= min(i, shared-1); j++ {
				VFMADD231PD(v, weight[j], sums[i-j])
			}
		}
	}
	ADDQ(U32(32*shared), row)
	MOVQ(next, k)
	JMP(LabelRef("slide"))
	Label("slide_done")
}

func dot() {
	lanes.Begin("dotAVX2", "func(a, b []float64) float64")
	a, b := lanes.Slice("a"), lanes.Slice("b")
	sums := []VecVirtual{YMM(), YMM(), YMM(), YMM()}
	for _, sum := range sums {
		VXORPD(sum, sum, sum)
	}
	each("a", len(sums), []Register{a, b}, func(g group) {
		for i, sum := range sums {
			VFMADD231PD(g.load(a, i), g.load(b, i), sum)
		}
	})
	VADDPD(sums[1], sums[0], sums[0])
	VADDPD(sums[3], sums[2], sums[2])
	VADDPD(sums[2], sums[0], sums[0])
	total := XMM()
	VEXTRACTF128(U8(1), sums[0], total)
	VADDPD(sums[0].AsX(), total, total)
	VHADDPD(total, total, total)
	Store(total, ReturnIndex(0))
	lanes.End()
}

func lattice() {
	lanes.Begin("latticeAVX2", "func(a, b []float64, k float64)")
	a, b, k := lanes.Slice("a"), lanes.Slice("b"), YMM()
	VBROADCASTSD(Load(Param("k"), XMM()), k)
	each("a", 4, []Register{a, b}, func(g group) {
		for i := range g.vectors {
			u, v, old := g.load(a, i), g.load(b, i), YMM()
			VMOVAPD(u, old)
			VFMADD231PD(v, k, u)
			VFMADD231PD(old, k, v)
			g.store(u, a, i)
			g.store(v, b, i)
		}
	})
	lanes.End()
}
