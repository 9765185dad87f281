package main

import (
	"slices"

	"burnish/internal/tools/asmgen/simd"
)

// fft's complex transform of m points is a first pass whose radix is the number
// of lanes, middle passes of radix 4, and a last pass of radix 4 or 8. It reads and
// writes (re, im) pairs and keeps blocks in between. Each pass reads evenly spaced rows of src.
func fft(f *simd.File) {
	f.WideKernel("firstPass(dst, src, twiddles []float32, wide bool)", firstPass)
	f.WideKernel("middlePass(dst, src, twiddles []float32, runBytes int, wide bool)", middlePass)
	f.WideKernel("lastPass4(dst, src []float32, wide bool)", func(k *simd.Kernel) { lastPass(k, 4) })
	f.WideKernel("lastPass8(dst, src []float32, wide bool)", func(k *simd.Kernel) { lastPass(k, 8) })
	f.WideKernel("untangle(re, im, z, twiddles []float32, scale float32, wide bool)", untangle)
	f.WideKernel("tangle(z, re, im, twiddles []float32, scale float32, wide bool)", tangle)
}

// rows addresses rows that lie stride bytes apart.
type rows struct {
	k               *simd.Kernel
	fourths         []simd.Int // the address of every fourth row
	stride, stride3 simd.Int
}

func newRows(k *simd.Kernel, count int, base, stride simd.Int) rows {
	r := rows{k, []simd.Int{base}, stride, stride.Index(stride, 2).Address()}
	for i := range count/4 - 1 {
		r.fourths = append(r.fourths, r.fourths[i].Index(stride, 4).Address())
	}
	return r
}

func (r rows) at(row int) simd.Mem {
	base := r.fourths[row/4]
	return []simd.Mem{base.At(0), base.Index(r.stride, 1), base.Index(r.stride, 2), base.Index(r.stride3, 1)}[row%4]
}

func (r rows) advance() {
	for _, base := range r.fourths {
		base.Add(blockBytes(r.k))
	}
}

// rowBytes returns the size of one of radix equal parts of src.
func rowBytes(k *simd.Kernel, radix int) simd.Int {
	n := k.Len("src")
	for ; radix > 4; radix /= 2 {
		n.Halve()
	}
	return n
}

// eachBlock runs body once for every block in that many bytes.
func eachBlock(k *simd.Kernel, bytes simd.Int, body func()) {
	left := bytes.Copy()
	k.Repeat(func() simd.Condition {
		body()
		return left.CountDown(blockBytes(k))
	})
}

// firstPass works on a butterfly in each lane and transposes their results,
// after which every later pass finds whole blocks that share a twiddle.
func firstPass(k *simd.Kernel) {
	dst, twiddles, radix, order := k.Slice("dst"), k.Slice("twiddles"), k.Lanes(), paired(k)
	src, results, transform := newRows(k, radix, k.Slice("src"), rowBytes(k, radix)), k.Stack(radix*blockBytes(k)), dftOf(k, radix)
	eachBlock(k, src.stride, func() {
		transform(func(i int) block { return loadPairs(src.at(i)) }, func(bin int, y block) {
			if bin > 0 {
				y = y.times(loadBlock(twiddles.At(0).Vectors(2 * (bin - 1))))
			}
			y.store(results.Vectors(2 * bin))
		})
		// Blocks keep the paired order, so that the last pass can use storePairs.
		for column := 0; column < 2*radix; column += 4 {
			var v [4]simd.Vec
			for i := range v {
				v[i] = k.LoadPieces(func(piece int) simd.Mem { return results.Vectors(2 * order[4*piece+i]).Offset(4 * column) })
			}
			for i, zip := range []func(a, b simd.Vec) simd.Vec{simd.Vec.ZipLow, simd.Vec.ZipHigh} {
				a, b := zip(v[0], v[1]), zip(v[2], v[3])
				for j, pairs := range []func(simd.Vec) simd.Vec{a.LowPairs, a.HighPairs} {
					dst.At(0).Vectors(2*order[column%radix+2*i+j] + column/radix).Store(pairs(b))
				}
			}
		}
		src.advance()
		dst.Add(radix * blockBytes(k))
		twiddles.Add((radix - 1) * blockBytes(k))
	})
}

// middlePass takes runs of runBytes that share three twiddles. Radix 8 is no quicker.
func middlePass(k *simd.Kernel) {
	twiddles, src, dst := k.Slice("twiddles"), newRows(k, 4, k.Slice("src"), rowBytes(k, 4)), newRows(k, 4, k.Slice("dst"), k.Int("runBytes"))
	end := src.at(1).Address()
	k.Repeat(func() simd.Condition {
		var w [4]block
		for bin := 1; bin < 4; bin++ {
			w[bin] = block{twiddles.At(8*bin - 8).Spread(), twiddles.At(8*bin - 4).Spread()}
		}
		eachBlock(k, dst.stride, func() {
			dft4(func(i int) block { return loadBlock(src.at(i)) }, func(bin int, y block) {
				if bin > 0 {
					y = y.times(w[bin])
				}
				y.store(dst.at(bin))
			})
			src.advance()
			dst.advance()
		})
		dst.fourths[0].Point(dst.at(3))
		twiddles.Add(24)
		return src.fourths[0].Less(end)
	})
}

// lastPass needs no twiddles, and dst may be src.
func lastPass(k *simd.Kernel, radix int) {
	stride, transform := rowBytes(k, radix), dftOf(k, radix)
	src, dst := newRows(k, radix, k.Slice("src"), stride), newRows(k, radix, k.Slice("dst"), stride)
	eachBlock(k, stride, func() {
		transform(func(i int) block { return loadBlock(src.at(i)) }, func(bin int, y block) { y.storePairs(dst.at(bin)) })
		src.advance()
		dst.advance()
	})
}

// walk steps through m/2 points from k = first, a block at a time, and gives body
// the indices of the block from k up and of the one from m−k down.
func walk(k *simd.Kernel, first int, body func(up, down simd.Int, twiddle simd.Mem)) {
	up, down, twiddles := k.Number(first), k.Len("re"), k.Slice("twiddles")
	down.Add(-k.Lanes() - first)
	k.Repeat(func() simd.Condition {
		body(up, down, twiddles.At(0))
		twiddles.Add(blockBytes(k))
		up.Add(k.Lanes())
		down.Add(-k.Lanes())
		return up.Less(down)
	})
}

// untangle reads m+1 points, the last a copy of the first, and writes every bin but m/2.
func untangle(k *simd.Kernel) {
	re, im, z, scale := k.Slice("re"), k.Slice("im"), k.Slice("z"), k.Broadcast("scale")
	order, last := paired(k), k.Lanes()-1
	rising := k.Permutation(func(i int) int { return slices.Index(order, i) })
	falling := k.Permutation(func(i int) int { return slices.Index(order, last-i) })
	reverse := k.Permutation(func(i int) int { return last - i })
	walk(k, 0, func(up, down simd.Int, twiddle simd.Mem) {
		a, b := loadPairs(z.Index(up, 8)).permute(rising), loadPairs(z.Index(down, 8)).permute(falling)
		low, high := mirror(a, b, loadBlock(twiddle), scale)
		high = high.permute(reverse)
		re.Index(up, 4).Store(low.re)
		im.Index(up, 4).Store(low.im)
		re.Index(down, 4).Store(high.re)
		im.Index(down, 4).Store(high.im)
	})
}

// tangle writes every point but 0, and backwards, which makes the forward transform an inverse.
func tangle(k *simd.Kernel) {
	re, im, z, scale := k.Slice("re"), k.Slice("im"), k.Slice("z"), k.Broadcast("scale")
	order, last := paired(k), k.Lanes()-1
	rising := k.Permutation(func(i int) int { return order[i] })
	falling := k.Permutation(func(i int) int { return last - order[i] })
	reverse := k.Permutation(func(i int) int { return last - i })
	walk(k, 1, func(up, down simd.Int, twiddle simd.Mem) {
		a := block{re.Index(up, 4).Load(), im.Index(up, 4).Load()}
		b := block{re.Index(down, 4).Load(), im.Index(down, 4).Load()}.permute(reverse)
		low, high := mirror(a, b, loadBlock(twiddle), scale)
		low.permute(falling).storePairs(z.Index(down, 8))
		high.permute(rising).storePairs(z.Index(up, 8))
	})
}
