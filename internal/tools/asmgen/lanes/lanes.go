// Package lanes writes loops over float32 slices of any length, eight lanes at a time.
package lanes

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

// Unroll is how many vectors one turn of [Each] takes.
const Unroll = 4

// Begin opens a kernel that keeps none of its arguments.
func Begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

// End closes a kernel.
func End() {
	VZEROUPPER()
	RET()
}

// Slice returns the address of a slice parameter.
func Slice(param string) Register { return Load(Param(param).Base(), GP64()) }

// Broadcast returns a float32 parameter in every lane.
func Broadcast(param string) VecVirtual {
	v := YMM()
	VBROADCASTSS(Load(Param(param), XMM()), v)
	return v
}

var constants int

// Fixed returns a value in every lane.
func Fixed(value float32) VecVirtual {
	constants++
	v := YMM()
	VBROADCASTSS(ConstData(fmt.Sprint("constant", constants), F32(value)), v)
	return v
}

// A Step is a place in the loop: eight elements, or one in the tail.
type Step struct {
	Copy   int // which of the unrolled copies
	Scalar bool
	index  Register
}

// At returns the step's address in a slice.
func (s Step) At(slice Register) Mem {
	return Mem{Base: slice, Index: s.index, Scale: 4, Disp: 32 * s.Copy}
}

// Load reads the step's elements. In the tail the other lanes are 0.
func (s Step) Load(slice Register) VecVirtual {
	v := YMM()
	if s.Scalar {
		VXORPS(v, v, v) // tells avo that the upper half is not live before here
		VMOVSS(s.At(slice), v.AsX())
	} else {
		VMOVUPS(s.At(slice), v)
	}
	return v
}

// Store writes the step's elements.
func (s Step) Store(v VecVirtual, slice Register) {
	if s.Scalar {
		VMOVSS(v.AsX(), s.At(slice))
	} else {
		VMOVUPS(v, s.At(slice))
	}
}

// Each runs body over the length of a slice parameter.
func Each(param string, body func(Step)) {
	Groups(param, []int{Unroll, 1}, func(_ string, steps []Step) {
		for _, s := range steps {
			body(s)
		}
	})
}

// Groups covers the length of a slice parameter with one loop for each count of
// vectors, in falling order, and then one for single elements.
func Groups(param string, vectors []int, body func(label string, steps []Step)) {
	left, index := Load(Param(param).Len(), GP64()), GP64()
	XORQ(index, index)
	loop := func(width int, steps []Step) {
		label := fmt.Sprintf("by%d", width)
		JMP(LabelRef(label + "_test"))
		Label(label)
		body(label, steps)
		ADDQ(U32(width), index)
		SUBQ(U32(width), left)
		Label(label + "_test")
		CMPQ(left, U32(width))
		JGE(LabelRef(label))
	}
	for _, count := range vectors {
		steps := make([]Step, count)
		for i := range steps {
			steps[i] = Step{Copy: i, index: index}
		}
		loop(8*count, steps)
	}
	loop(1, []Step{{Scalar: true, index: index}})
}
