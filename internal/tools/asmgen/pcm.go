package main

import "burnish/internal/tools/asmgen/simd"

// A splitter loads eight stereo frames, as integers in the top of each lane.
type splitter func(in simd.Mem) (left, right simd.Vec)

// pcm's kernels take a length that is a multiple of 8, and not 0.
func pcm(f *simd.File) {
	stereo := func(name string, bytes int, prepare func(*simd.Kernel) splitter) {
		f.Kernel(name+"(left, right []float32, in []byte)", func(k *simd.Kernel) {
			outs, in, count := []simd.Int{k.Slice("left"), k.Slice("right")}, k.Slice("in"), k.Len("left")
			scale, split := k.Fixed(0x1p-31), prepare(k)
			k.Repeat(func() simd.Condition {
				left, right := split(in.At(0))
				for i, v := range []simd.Vec{left, right} {
					outs[i].At(0).Store(v.ToFloat().Mul(scale))
					outs[i].Add(k.VecBytes())
				}
				in.Add(bytes)
				return count.CountDown(8)
			})
		})
	}

	// Both return 0 if every sample is finite, and else NaN.
	f.Kernel("splitFloatsSIMD(left, right []float32, in []byte) float32", func(k *simd.Kernel) {
		in := k.Slice("in")
		eachFloatPair(k, in, func(left, right simd.Mem) (a, b simd.Vec) {
			a, b = k.LoadPieces(func(i int) simd.Mem { return in.At(32 * i) }), k.LoadPieces(func(i int) simd.Mem { return in.At(32*i + 16) })
			left.Store(a.Evens(b))
			right.Store(a.Odds(b))
			return a, b
		})
	})

	f.Kernel("joinFloatsSIMD(left, right []float32, out []byte) float32", func(k *simd.Kernel) {
		out, order := k.Slice("out"), k.Permutation(func(i int) int { return paired(k)[i] })
		eachFloatPair(k, out, func(left, right simd.Mem) (a, b simd.Vec) {
			both := block{left.Load(), right.Load()}
			both.permute(order).storePairs(out.At(0))
			return both.re, both.im
		})
	})

	stereo("stereo16SIMD", 32, func(*simd.Kernel) splitter {
		return func(in simd.Mem) (left, right simd.Vec) {
			both := in.Load()
			return both.ShiftLeft(16), both.ShiftRight(16).ShiftLeft(16)
		}
	})

	stereo("stereo24SIMD", 48, func(k *simd.Kernel) splitter {
		table := k.Table(0x02010080, 0x08070680, 0x05040380, 0x0b0a0980) // two frames to left, left, right, right
		order := k.LoadPieces(func(int) simd.Mem { return table })
		return func(in simd.Mem) (left, right simd.Vec) {
			a := k.LoadPieces(func(i int) simd.Mem { return in.Offset(24 * i) }).PickBytes(order)
			b := k.LoadPieces(func(i int) simd.Mem { return in.Offset(24*i + 12) }).PickBytes(order) // reads 4 bytes past the frames
			return a.LowPairs(b), a.HighPairs(b)
		}
	})
}

// eachFloatPair runs move on a vector of each channel at a time, and checks the samples that it returns.
func eachFloatPair(k *simd.Kernel, frames simd.Int, move func(left, right simd.Mem) (a, b simd.Vec)) {
	left, right, count, check := k.Slice("left"), k.Slice("right"), k.Len("left"), k.Fixed(0).Var()
	k.Repeat(func() simd.Condition {
		a, b := move(left.At(0), right.At(0))
		check.Set(check.Add(a.Sub(a).Add(b.Sub(b))))
		left.Add(k.VecBytes())
		right.Add(k.VecBytes())
		frames.Add(2 * k.VecBytes())
		return count.CountDown(k.Lanes())
	})
	k.Return(check.Fold(simd.Vec.Add))
}
