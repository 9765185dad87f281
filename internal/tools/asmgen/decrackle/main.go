// Command decrackle writes the kernels of dsp/decrackle. Their twins in
// dsp/decrackle/portable.go state what they compute.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"

	"burnish/internal/tools/asmgen/lanes"
)

func main() {
	invertVariance()
	limitTo()
	alonePower()
	shrink()
	restart()
	redirect()
	turn()
	Generate()
}

func invertVariance() {
	lanes.Begin("invertVarianceAVX2", "func(weight, before, now, after, floor []float32, side, least float32)")
	weight, before, now, after, floor := lanes.Slice("weight"), lanes.Slice("before"), lanes.Slice("now"), lanes.Slice("after"), lanes.Slice("floor")
	side, least, one, two := lanes.Broadcast("side"), lanes.Broadcast("least"), lanes.Fixed(1), lanes.Fixed(2)
	lanes.Each("weight", func(s lanes.Step) {
		v, bend := s.Load(now), s.Load(before)
		VADDPS(s.Load(after), bend, bend)
		VFNMADD231PS(v, two, bend)
		VFMADD231PS(bend, side, v)
		VFMADD231PS(s.Load(floor), least, v)
		VDIVPS(v, one, v)
		s.Store(v, weight)
	})
	lanes.End()
}

func limitTo() {
	lanes.Begin("limitToAVX2", "func(weight, live []float32, most float32)")
	weight, live, most := lanes.Slice("weight"), lanes.Slice("live"), lanes.Broadcast("most")
	lanes.Each("weight", func(s lanes.Step) {
		v := s.Load(live)
		VMULPS(most, v, v)
		VMINPS(s.Load(weight), v, v)
		s.Store(v, weight)
	})
	lanes.End()
}

func alonePower() {
	lanes.Begin("alonePowerAVX2", "func(power, pull, precision, estimate []float32)")
	power, pull, precision, estimate := lanes.Slice("power"), lanes.Slice("pull"), lanes.Slice("precision"), lanes.Slice("estimate")
	lanes.Each("power", func(s lanes.Step) {
		v := s.Load(pull)
		VDIVPS(s.Load(precision), v, v)
		VADDPS(s.Load(estimate), v, v)
		VMULPS(v, v, v)
		s.Store(v, power)
	})
	lanes.End()
}

func shrink() {
	lanes.Begin("shrinkAVX2", "func(spread, share, precision []float32, threshold, rise, loud float32)")
	spread, share, precision := lanes.Slice("spread"), lanes.Slice("share"), lanes.Slice("precision")
	threshold, most, loud := lanes.Broadcast("threshold"), lanes.Broadcast("rise"), lanes.Broadcast("loud")
	zero, one := lanes.Fixed(0), lanes.Fixed(1)
	VMULPS(loud, most, most)
	lanes.Each("spread", func(s lanes.Step) {
		p, ratio, v := s.Load(precision), s.Load(spread), YMM()
		VMULPS(s.Load(share), ratio, ratio)
		VSQRTPS(ratio, ratio)
		VFMSUB213PS(threshold, p, ratio)
		VMOVAPS(one, v)
		VFMADD231PS(p, loud, v)
		VDIVPS(v, most, v)
		VSUBPS(v, ratio, ratio)
		VMAXPS(zero, ratio, ratio)
		VADDPS(one, ratio, v)
		VDIVPS(v, one, v)
		s.Store(v, share)
		VMULPS(v, ratio, ratio)
		VDIVPS(p, ratio, ratio)
		s.Store(ratio, spread)
	})
	lanes.End()
}

func restart() {
	lanes.Begin("restartAVX2", "func(estimate, step, residual, pull, precision, spread, share []float32)")
	estimate, step, residual, pull := lanes.Slice("estimate"), lanes.Slice("step"), lanes.Slice("residual"), lanes.Slice("pull")
	precision, spread, share := lanes.Slice("precision"), lanes.Slice("spread"), lanes.Slice("share")
	lanes.Each("estimate", func(s lanes.Step) {
		old, alone, v, rest := s.Load(estimate), s.Load(precision), s.Load(spread), s.Load(pull)
		VFMADD213PS(rest, old, alone)
		VMULPS(alone, v, v)
		s.Store(v, estimate)
		VSUBPS(v, old, old)
		s.Store(old, step)
		VFNMADD231PS(s.Load(share), alone, rest)
		s.Store(rest, residual)
	})
	lanes.End()
}

func redirect() {
	lanes.Begin("redirectAVX2", "func(direction, scaled, image, residual, share []float32, keep float32)")
	direction, scaled, image := lanes.Slice("direction"), lanes.Slice("scaled"), lanes.Slice("image")
	residual, share, keep := lanes.Slice("residual"), lanes.Slice("share"), lanes.Broadcast("keep")
	lanes.Each("direction", func(s lanes.Step) {
		d, v := s.Load(image), s.Load(residual)
		VFMADD231PS(s.Load(direction), keep, d)
		s.Store(d, direction)
		VMULPS(s.Load(share), v, v)
		VFMADD231PS(s.Load(scaled), keep, v)
		s.Store(v, scaled)
		s.Store(v, image)
	})
	lanes.End()
}

func turn() {
	lanes.Begin("turnAVX2", "func(a, b []float32)")
	a, b, root := lanes.Slice("a"), lanes.Slice("b"), lanes.Fixed(math.Sqrt2/2)
	lanes.Each("a", func(s lanes.Step) {
		x, y, v := s.Load(a), s.Load(b), YMM()
		VADDPS(y, x, v)
		VMULPS(root, v, v)
		s.Store(v, a)
		VSUBPS(y, x, v)
		VMULPS(root, v, v)
		s.Store(v, b)
	})
	lanes.End()
}
