package main

import "burnish/internal/tools/asmgen/simd"

// fft's complex transform of m points is one first pass of radix 8, middle passes
// of radix 4, and a last pass of radix 4 or 8. It reads and writes (re, im) pairs
// and keeps blocks in between. Each pass reads evenly spaced rows of src.
func fft(f *simd.File) {
	f.Kernel("firstPass(dst, src, twiddles []float32)", firstPass)
	f.Kernel("middlePass(dst, src, twiddles []float32, runBytes int)", middlePass)
	f.Kernel("lastPass4(dst, src []float32)", func(k *simd.Kernel) { lastPass(k, 4, dft4) })
	f.Kernel("lastPass8(dst, src []float32)", func(k *simd.Kernel) { lastPass(k, 8, dft8(k)) })
	f.Kernel("untangle(re, im, z, twiddles []float32, scale float32)", untangle)
	f.Kernel("tangle(z, re, im, twiddles []float32, scale float32)", tangle)
}

// rows addresses up to eight rows that lie stride bytes apart.
type rows struct{ low, high, stride, stride3 simd.Int }

func newRows(base, stride simd.Int) rows {
	return rows{base, base.Index(stride, 4).Address(), stride, stride.Index(stride, 2).Address()}
}

func (r rows) at(row int) simd.Mem {
	base := []simd.Int{r.low, r.high}[row/4]
	return []simd.Mem{base.At(0), base.Index(r.stride, 1), base.Index(r.stride, 2), base.Index(r.stride3, 1)}[row%4]
}

func (r rows) advance() {
	r.low.Add(blockBytes)
	r.high.Add(blockBytes)
}

// rowBytes returns the size of one of radix equal parts of src.
func rowBytes(k *simd.Kernel, radix int) simd.Int {
	n := k.Len("src")
	if radix == 8 {
		n.Halve()
	}
	return n
}

// eachBlock runs body once for every block in that many bytes.
func eachBlock(k *simd.Kernel, bytes simd.Int, body func()) {
	left := bytes.Copy()
	k.Repeat(func() simd.Condition {
		body()
		return left.CountDown(blockBytes)
	})
}

// firstPass works on eight butterflies at once and transposes their results,
// after which every later pass finds whole blocks that share a twiddle.
func firstPass(k *simd.Kernel) {
	dst, twiddles := k.Slice("dst"), k.Slice("twiddles")
	src, results, transform := newRows(k.Slice("src"), rowBytes(k, 8)), k.Stack(8*blockBytes), dft8(k)
	eachBlock(k, src.stride, func() {
		transform(func(i int) block { return loadPairs(src.at(i)) }, func(bin int, y block) {
			if bin > 0 {
				y = y.times(loadBlock(twiddles.At(blockBytes * (bin - 1))))
			}
			y.store(results.Offset(blockBytes * bin))
		})
		// Blocks keep the paired order, so that the last pass can use storePairs.
		for column := 0; column < 16; column += 4 {
			var v [4]simd.Vec
			for i := range v {
				v[i] = results.Offset(blockBytes*paired[i] + 4*column).LoadHalves(results.Offset(blockBytes*paired[i+4] + 4*column))
			}
			for i, zip := range []func(a, b simd.Vec) simd.Vec{simd.Vec.ZipLow, simd.Vec.ZipHigh} {
				a, b := zip(v[0], v[1]), zip(v[2], v[3])
				for j, pairs := range []func(simd.Vec) simd.Vec{a.LowPairs, a.HighPairs} {
					dst.At(blockBytes*paired[column%8+2*i+j] + simd.VecBytes*(column/8)).Store(pairs(b))
				}
			}
		}
		src.advance()
		dst.Add(8 * blockBytes)
		twiddles.Add(7 * blockBytes)
	})
}

// middlePass takes runs of runBytes that share three twiddles.
func middlePass(k *simd.Kernel) {
	twiddles, src, dst := k.Slice("twiddles"), newRows(k.Slice("src"), rowBytes(k, 4)), newRows(k.Slice("dst"), k.Int("runBytes"))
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
		dst.low.Point(dst.at(3))
		twiddles.Add(24)
		return src.low.Less(end)
	})
}

// lastPass needs no twiddles, and dst may be src.
func lastPass(k *simd.Kernel, radix int, transform dft) {
	stride := rowBytes(k, radix)
	src, dst := newRows(k.Slice("src"), stride), newRows(k.Slice("dst"), stride)
	eachBlock(k, stride, func() {
		transform(func(i int) block { return loadBlock(src.at(i)) }, func(bin int, y block) { y.storePairs(dst.at(bin)) })
		src.advance()
		dst.advance()
	})
}

// walk steps through k = first, first+8, … for m/2 points, and gives body the
// indices of the eight from k up and of the eight from m−k down.
func walk(k *simd.Kernel, first int, body func(up, down simd.Int, twiddle simd.Mem)) {
	up, down, twiddles := k.Number(first), k.Len("re"), k.Slice("twiddles")
	down.Add(-8 - first)
	k.Repeat(func() simd.Condition {
		body(up, down, twiddles.At(0))
		twiddles.Add(blockBytes)
		up.Add(8)
		down.Add(-8)
		return up.Less(down)
	})
}

// orders returns the permutations between paired lanes and rising or falling ones, and the reversal.
func orders(k *simd.Kernel) (rising, falling, reverse func(simd.Vec) simd.Vec) {
	return k.Permutation(func(i int) int { return paired[i] }),
		k.Permutation(func(i int) int { return paired[7-i] }),
		k.Permutation(func(i int) int { return 7 - i })
}

// untangle reads m+1 points, the last a copy of the first, and writes every bin but m/2.
func untangle(k *simd.Kernel) {
	re, im, z, scale := k.Slice("re"), k.Slice("im"), k.Slice("z"), k.Broadcast("scale")
	rising, falling, reverse := orders(k)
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
	rising, falling, reverse := orders(k)
	walk(k, 1, func(up, down simd.Int, twiddle simd.Mem) {
		a := block{re.Index(up, 4).Load(), im.Index(up, 4).Load()}
		b := block{re.Index(down, 4).Load(), im.Index(down, 4).Load()}.permute(reverse)
		low, high := mirror(a, b, loadBlock(twiddle), scale)
		low.permute(falling).storePairs(z.Index(down, 8))
		high.permute(rising).storePairs(z.Index(up, 8))
	})
}
