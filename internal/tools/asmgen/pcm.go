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
					outs[i].Add(simd.VecBytes)
				}
				in.Add(bytes)
				return count.CountDown(8)
			})
		})
	}

	stereo("stereo16SIMD", 32, func(*simd.Kernel) splitter {
		return func(in simd.Mem) (left, right simd.Vec) {
			both := in.Load()
			return both.ShiftLeft(16), both.ShiftRight(16).ShiftLeft(16)
		}
	})

	stereo("stereo24SIMD", 48, func(k *simd.Kernel) splitter {
		table := k.Table(0x02010080, 0x08070680, 0x05040380, 0x0b0a0980) // two frames to left, left, right, right
		order := table.LoadHalves(table)
		return func(in simd.Mem) (left, right simd.Vec) {
			a := in.LoadHalves(in.Offset(24)).PickBytes(order)
			b := in.Offset(12).LoadHalves(in.Offset(36)).PickBytes(order) // reads 4 bytes past the frames
			return a.LowPairs(b), a.HighPairs(b)
		}
	})
}
