// Command denoise writes the kernels of dsp/denoise. Their twins in
// dsp/denoise/portable.go state what they compute.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/reg"

	"burnish/internal/tools/asmgen/lanes"
)

func main() {
	sumAndDifference()
	steadyMean()
	wienerCut()
	midSideShare()
	blend()
	roughLogs()
	Generate()
}

func sumAndDifference() {
	lanes.Begin("sumAndDifferenceAVX2", "func(sum, diff, a, b []float32)")
	sum, diff, a, b := lanes.Slice("sum"), lanes.Slice("diff"), lanes.Slice("a"), lanes.Slice("b")
	lanes.Each("sum", func(s lanes.Step) {
		x, y, v := s.Load(a), s.Load(b), YMM()
		VADDPS(y, x, v)
		s.Store(v, sum)
		VSUBPS(y, x, v)
		s.Store(v, diff)
	})
	lanes.End()
}

func steadyMean() {
	lanes.Begin("steadyMeanAVX2", "func(mean, a, b, c, d, e []float32)")
	mean, a, b := lanes.Slice("mean"), lanes.Slice("a"), lanes.Slice("b")
	c, d, e := lanes.Slice("c"), lanes.Slice("d"), lanes.Slice("e")
	half, fifth := lanes.Fixed(0.5), lanes.Fixed(0.2)
	lanes.Each("mean", func(s lanes.Step) {
		before, now, after, all := s.Load(a), s.Load(c), s.Load(d), YMM()
		VADDPS(s.Load(b), before, before)
		VADDPS(s.Load(e), after, after)
		VADDPS(before, after, all)
		VADDPS(now, all, all)
		VMULPS(fifth, all, all)
		VMINPS(before, after, after)
		VADDPS(now, after, after)
		VMULPS(half, after, after)
		VMINPS(all, after, after)
		s.Store(after, mean)
	})
	lanes.End()
}

func wienerCut() {
	lanes.Begin("wienerCutAVX2", "func(cut, cost, snr, mean []float32, margin, most float32)")
	cut, cost, snr, mean := lanes.Slice("cut"), lanes.Slice("cost"), lanes.Slice("snr"), lanes.Slice("mean")
	margin, most, one, free, perOctave := lanes.Broadcast("margin"), lanes.Broadcast("most"), lanes.Fixed(1), lanes.Fixed(0.9), lanes.Fixed(1.0/(1<<23))
	lanes.Each("cut", func(s lanes.Step) {
		v, octaves, sum := s.Load(mean), YMM(), s.Load(cost)
		VMAXPS(margin, v, v)
		VDIVPS(v, margin, v)
		VSUBPS(v, one, v)
		VMULPS(v, v, v)
		VFMADD213PS(one, s.Load(snr), v)
		VDIVPS(v, one, v)
		VMINPS(free, v, octaves)
		VPSUBD(octaves, free, octaves)
		VCVTDQ2PS(octaves, octaves)
		VFMADD231PS(octaves, perOctave, sum)
		s.Store(sum, cost)
		VMINPS(most, v, v)
		s.Store(v, cut)
	})
	lanes.End()
}

func midSideShare() {
	lanes.Begin("midSideShareAVX2", "func(share, left, right, mid, side, noiseRatio []float32)")
	share, left, right := lanes.Slice("share"), lanes.Slice("left"), lanes.Slice("right")
	mid, side, ratio, one := lanes.Slice("mid"), lanes.Slice("side"), lanes.Slice("noiseRatio"), lanes.Fixed(1)
	lanes.Each("share", func(s lanes.Step) {
		product := func(a, b Register) VecVirtual {
			x, y := s.Load(a), s.Load(b)
			VMAXPS(one, x, x)
			VMAXPS(one, y, y)
			VMULPS(y, x, x)
			return x
		}
		lr, ms := product(left, right), product(mid, side)
		VFMADD213PS(lr, s.Load(ratio), ms)
		VDIVPS(ms, lr, lr)
		VMINPS(one, lr, lr) // the second source comes out of a NaN
		s.Store(lr, share)
	})
	lanes.End()
}

func blend() {
	lanes.Begin("blendAVX2", "func(dst, cut, mid, side, share []float32, sign float32)")
	dst, cut, mid, side, share := lanes.Slice("dst"), lanes.Slice("cut"), lanes.Slice("mid"), lanes.Slice("side"), lanes.Slice("share")
	sign, half := lanes.Broadcast("sign"), lanes.Fixed(0.5)
	lanes.Each("dst", func(s lanes.Step) {
		own, other := s.Load(dst), s.Load(mid)
		VMULPS(s.Load(cut), own, own)
		VFMADD231PS(s.Load(side), sign, other)
		VFMSUB213PS(own, half, other)
		VFMADD231PS(s.Load(share), other, own)
		s.Store(own, dst)
	})
	lanes.End()
}

func roughLogs() {
	lanes.Begin("roughLogsAVX2", "func(logs, x []float32)")
	logs, x, one, perOctave, bias := lanes.Slice("logs"), lanes.Slice("x"), lanes.Fixed(1), lanes.Fixed(1.0/(1<<23)), lanes.Fixed(0.057)
	lanes.Each("logs", func(s lanes.Step) {
		v := s.Load(x)
		VPSUBD(one, v, v)
		VCVTDQ2PS(v, v)
		VFMADD213PS(bias, perOctave, v)
		s.Store(v, logs)
	})
	lanes.End()
}
