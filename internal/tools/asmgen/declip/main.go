// Command declip writes the kernels of dsp/declip. Their portable twins there
// say what each one computes.
package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"burnish/internal/tools/asmgen/lanes"
)

func main() {
	rotate("rotateAVX2", false)
	rotate("rotateAddAVX2", true)
	shrink()
	project()
	Generate()
}

// constant returns bits in every lane.
func constant(bits uint32) VecVirtual {
	word, v := GP32(), YMM()
	MOVL(U32(bits), word)
	VXORPS(v, v, v)
	VMOVD(word, v.AsX())
	VBROADCASTSS(v.AsX(), v)
	return v
}

// each is lanes.Each without unrolling, for bodies that are long already.
func each(param string, body func(lanes.Step)) {
	lanes.Groups(param, []int{1}, func(_ string, steps []lanes.Step) { body(steps[0]) })
}

func rotate(name string, add bool) {
	lanes.Begin(name, "func(x, y, window, a, b []float32, cos, sin float32)")
	x, y, window := lanes.Slice("x"), lanes.Slice("y"), lanes.Slice("window")
	a, b, cos, sin := lanes.Slice("a"), lanes.Slice("b"), lanes.Broadcast("cos"), lanes.Broadcast("sin")
	each("x", func(s lanes.Step) {
		first, second, taper := s.Load(a), s.Load(b), s.Load(window)
		along, across := YMM(), YMM()
		VMULPS(cos, first, along)
		VFMADD231PS(second, sin, along)
		VMULPS(sin, first, across)
		VFMSUB231PS(second, cos, across)
		if add {
			VFMADD213PS(s.Load(x), taper, along)
			VFMADD213PS(s.Load(y), taper, across)
		} else {
			VMULPS(taper, along, along)
			VMULPS(taper, across, across)
		}
		s.Store(along, x)
		s.Store(across, y)
	})
	lanes.End()
}

func shrink() {
	lanes.Begin("shrinkAVX2", "func(re, im, before, now, after []float32, inTime, inFrequency, floor float32) float32")
	re, im := lanes.Slice("re"), lanes.Slice("im")
	before, now, after := lanes.Slice("before"), lanes.Slice("now"), lanes.Slice("after")
	inTime, inFrequency, floor := lanes.Broadcast("inTime"), lanes.Broadcast("inFrequency"), lanes.Broadcast("floor")
	below, above := GP64(), GP64()
	MOVQ(now, below)
	LEAQ(Mem{Base: now, Disp: 8}, above)
	for _, power := range []Register{before, now, after} {
		ADDQ(Imm(4), power)
	}
	one, kept := constant(math.Float32bits(1)), constant(0)
	each("re", func(s lanes.Step) {
		energy, frames, bins := s.Load(now), s.Load(before), s.Load(below)
		VADDPS(s.Load(after), frames, frames)
		VADDPS(s.Load(above), bins, bins)
		VFMADD231PS(frames, inTime, energy)
		VFMADD231PS(bins, inFrequency, energy)
		gain := YMM()
		VMAXPS(floor, energy, gain)
		VDIVPS(gain, floor, gain)
		VSUBPS(gain, one, gain)
		VADDPS(gain, kept, kept)
		for _, part := range []Register{re, im} {
			v := s.Load(part)
			VMULPS(gain, v, v)
			s.Store(v, part)
		}
	})
	sum, upper := kept.AsX(), XMM()
	VEXTRACTF128(Imm(1), kept, upper)
	VADDPS(upper, sum, sum)
	VHADDPS(sum, sum, sum)
	VHADDPS(sum, sum, sum)
	Store(sum, ReturnIndex(0))
	lanes.End()
}

func project() {
	lanes.Begin("projectAVX2", "func(next, estimate, dual, model, bound, side []float32, push, momentum, dualStep float32)")
	next, estimate, dual := lanes.Slice("next"), lanes.Slice("estimate"), lanes.Slice("dual")
	model, bound, side := lanes.Slice("model"), lanes.Slice("bound"), lanes.Slice("side")
	push, momentum, dualStep := lanes.Broadcast("push"), lanes.Broadcast("momentum"), lanes.Broadcast("dualStep")
	signBit, half, zero := constant(1<<31), constant(math.Float32bits(0.5)), constant(0)
	each("next", func(s lanes.Step) {
		v, u, y, weight := s.Load(model), s.Load(dual), s.Load(bound), s.Load(side)
		sign, clipped, past := YMM(), YMM(), YMM()
		VANDPS(signBit, weight, sign)
		VCMPPS(Imm(4), zero, weight, clipped) // not equal
		VXORPS(sign, weight, weight)
		VSUBPS(u, v, past)
		VSUBPS(y, past, past)
		VMULPS(push, weight, weight)
		VFMADD231PS(past, past, weight)
		VSQRTPS(weight, weight)
		VXORPS(sign, weight, weight)
		VADDPS(weight, past, past)
		VANDPS(clipped, past, past)
		VFMADD231PS(past, half, y)

		VSUBPS(v, y, v)
		VFMADD231PS(v, dualStep, u)
		s.Store(u, dual)
		moved := s.Load(estimate)
		VSUBPS(moved, y, moved)
		s.Store(y, estimate)
		VADDPS(u, y, y)
		VFMADD231PS(moved, momentum, y)
		s.Store(y, next)
	})
	lanes.End()
}
