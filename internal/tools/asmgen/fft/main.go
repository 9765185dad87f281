// Command fft writes the kernels of internal/numeric/fft.
//
// A complex transform of m points is one first pass of radix 8, middle passes of
// radix 4, and a last pass of radix 4 or 8. It reads and writes (re, im) pairs
// and keeps blocks in between. Each pass reads evenly spaced rows of src.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"burnish/internal/tools/asmgen/lanes"
)

func main() {
	first()
	middle()
	last(4, dft4)
	last(8, dft8)
	untangle()
	tangle()
	Generate()
}

// rows addresses up to eight rows that lie stride bytes apart.
type rows struct{ low, high, stride, stride3 Register }

func newRows(base, stride Register) rows {
	r := rows{base, GP64(), stride, GP64()}
	LEAQ(Mem{Base: stride, Index: stride, Scale: 2}, r.stride3)
	LEAQ(Mem{Base: base, Index: stride, Scale: 4}, r.high)
	return r
}

func (r rows) at(row int) Mem {
	base := []Register{r.low, r.high}[row/4]
	return []Mem{
		{Base: base},
		{Base: base, Index: r.stride, Scale: 1},
		{Base: base, Index: r.stride, Scale: 2},
		{Base: base, Index: r.stride3, Scale: 1},
	}[row%4]
}

func (r rows) advance(radix int) {
	ADDQ(Imm(64), r.low)
	if radix > 4 {
		ADDQ(Imm(64), r.high)
	}
}

// rowBytes returns the size of one of radix equal parts of src.
func rowBytes(radix int) Register {
	n := Load(Param("src").Len(), GP64())
	if radix == 8 {
		SHRQ(Imm(1), n)
	}
	return n
}

// repeat runs body once for every step bytes of total.
func repeat(label string, total Register, step uint64, body func()) {
	left := GP64()
	MOVQ(total, left)
	Label(label)
	body()
	SUBQ(Imm(step), left)
	JGT(LabelRef(label))
}

// first works on eight butterflies at once and transposes their results, after
// which every later pass finds whole blocks that share a twiddle.
func first() {
	TEXT("firstPass", 0, "func(dst, src, twiddles []float32)")
	Pragma("noescape")
	dst, twiddles := Mem{Base: lanes.Slice("dst")}, Mem{Base: lanes.Slice("twiddles")}
	src, results := newRows(lanes.Slice("src"), rowBytes(8)), alignedStack(8*64)
	repeat("butterflies", src.stride, 64, func() {
		dft8(func(i int) block { return loadPairs(src.at(i)) }, func(k int, y block) {
			if k > 0 {
				y = y.times(loadBlock(twiddles.Offset(64 * (k - 1))))
			}
			y.store(results.Offset(64 * k))
		})
		// Blocks keep the paired order, so that the last pass can use storePairs.
		for column := 0; column < 16; column += 4 {
			var v [4]VecVirtual
			for i := range v {
				v[i] = halves(results.Offset(64*paired[i]+4*column), results.Offset(64*paired[i+4]+4*column))
			}
			for i, unpack := range []func(...Op){VUNPCKLPS, VUNPCKHPS} {
				a, b := apply(unpack, v[0], v[1]), apply(unpack, v[2], v[3])
				for j, pattern := range []uint64{0x44, 0xee} {
					VMOVUPS(shuffle(a, b, pattern), dst.Offset(64*paired[column%8+2*i+j]+32*(column/8)))
				}
			}
		}
		src.advance(8)
		ADDQ(U32(8*64), dst.Base)
		ADDQ(U32(7*64), twiddles.Base)
	})
	lanes.End()
}

// middle takes runs of runBytes that share three twiddles.
func middle() {
	lanes.Begin("middlePass", "func(dst, src, twiddles []float32, runBytes int)")
	twiddles := Mem{Base: lanes.Slice("twiddles")}
	src, dst := newRows(lanes.Slice("src"), rowBytes(4)), newRows(lanes.Slice("dst"), Load(Param("runBytes"), GP64()))
	end := GP64()
	LEAQ(src.at(1), end)
	Label("runs")
	var w [4]block
	for k := 1; k < 4; k++ {
		w[k] = block{broadcast(twiddles.Offset(8*k - 8)), broadcast(twiddles.Offset(8*k - 4))}
	}
	repeat("run", dst.stride, 64, func() {
		dft4(func(i int) block { return loadBlock(src.at(i)) }, func(k int, y block) {
			if k > 0 {
				y = y.times(w[k])
			}
			y.store(dst.at(k))
		})
		src.advance(4)
		dst.advance(4)
	})
	ADDQ(dst.stride3, dst.low)
	ADDQ(Imm(24), twiddles.Base)
	CMPQ(src.low, end)
	JCS(LabelRef("runs"))
	lanes.End()
}

// last needs no twiddles, and dst may be src.
func last(radix int, dft func(func(int) block, func(int, block))) {
	lanes.Begin(fmt.Sprintf("lastPass%d", radix), "func(dst, src []float32)")
	stride := rowBytes(radix)
	src, dst := newRows(lanes.Slice("src"), stride), newRows(lanes.Slice("dst"), stride)
	repeat("butterflies", stride, 64, func() {
		dft(func(i int) block { return loadBlock(src.at(i)) }, func(k int, y block) { y.storePairs(dst.at(k)) })
		src.advance(radix)
		dst.advance(radix)
	})
	lanes.End()
}

// mirror is the step between the complex points k and m−k and the real signal's
// bins k and m−k, which has the same form both ways. With e = scale·(a + b̄) and
// o = w·(a − b̄), it returns e + o and the conjugate of e − o.
func mirror(a, b, w block, scale VecVirtual) (low, high block) {
	even := block{add(a.re, b.re), sub(a.im, b.im)}
	odd := block{sub(a.re, b.re), add(a.im, b.im)}.times(w)
	even = block{mul(even.re, scale), mul(even.im, scale)}
	return block{add(even.re, odd.re), add(even.im, odd.im)}, block{sub(even.re, odd.re), sub(odd.im, even.im)}
}

// walk steps through k = first, first+8, … for m/2 points, and gives body the
// indices of the eight from k up and of the eight from m−k down.
func walk(first uint64, body func(up, down Register, twiddle Mem)) {
	up, down, twiddles := GP64(), Load(Param("re").Len(), GP64()), Mem{Base: lanes.Slice("twiddles")}
	MOVQ(U32(first), up)
	SUBQ(Imm(8+first), down)
	Label("bins")
	body(up, down, twiddles)
	ADDQ(Imm(64), twiddles.Base)
	ADDQ(Imm(8), up)
	SUBQ(Imm(8), down)
	CMPQ(up, down)
	JLT(LabelRef("bins"))
}

func element(base, index Register, bytes uint8) Mem {
	return Mem{Base: base, Index: index, Scale: bytes}
}

// untangle reads m+1 points, the last a copy of the first, and writes every bin but m/2.
func untangle() {
	lanes.Begin("untangle", "func(re, im, z, twiddles []float32, scale float32)")
	re, im, z, scale := lanes.Slice("re"), lanes.Slice("im"), lanes.Slice("z"), lanes.Broadcast("scale")
	rising, falling := order(func(i int) int { return paired[i] }), order(func(i int) int { return paired[7-i] })
	reverse := order(func(i int) int { return 7 - i })
	walk(0, func(up, down Register, twiddle Mem) {
		a, b := loadPairs(element(z, up, 8)).permute(rising), loadPairs(element(z, down, 8)).permute(falling)
		low, high := mirror(a, b, loadBlock(twiddle), scale)
		high = high.permute(reverse)
		VMOVUPS(low.re, element(re, up, 4))
		VMOVUPS(low.im, element(im, up, 4))
		VMOVUPS(high.re, element(re, down, 4))
		VMOVUPS(high.im, element(im, down, 4))
	})
	lanes.End()
}

// tangle writes every point but 0, and backwards, which makes the forward transform an inverse.
func tangle() {
	lanes.Begin("tangle", "func(z, re, im, twiddles []float32, scale float32)")
	re, im, z, scale := lanes.Slice("re"), lanes.Slice("im"), lanes.Slice("z"), lanes.Broadcast("scale")
	rising, falling := order(func(i int) int { return paired[i] }), order(func(i int) int { return 7 - paired[i] })
	reverse := order(func(i int) int { return 7 - i })
	walk(1, func(up, down Register, twiddle Mem) {
		a := block{load(element(re, up, 4)), load(element(im, up, 4))}
		b := block{permute(element(re, down, 4), reverse), permute(element(im, down, 4), reverse)}
		low, high := mirror(a, b, loadBlock(twiddle), scale)
		low.permute(falling).storePairs(element(z, down, 8))
		high.permute(rising).storePairs(element(z, up, 8))
	})
	lanes.End()
}
