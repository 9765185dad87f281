// Command pcm writes the kernels of audio/internal/pcm. Each takes eight stereo
// frames at a time, and decodeStereo16 and decode24 there state what it computes.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"

	"burnish/internal/tools/asmgen/lanes"
)

func main() {
	stereo("stereo16AVX2", 32, func() splitter {
		return func(in Register) (left, right VecVirtual) {
			left, right = YMM(), YMM()
			VMOVDQU(Mem{Base: in}, right)
			VPSLLD(Imm(16), right, left)
			VPSRLD(Imm(16), right, right)
			VPSLLD(Imm(16), right, right)
			return left, right
		}
	})
	stereo("stereo24AVX2", 48, func() splitter {
		// Two frames to left, left, right, right. A byte of 0x80 clears.
		order := GLOBL("order24", RODATA|NOPTR)
		for i, bytes := range []U32{0x02010080, 0x08070680, 0x05040380, 0x0b0a0980} {
			DATA(4*i, bytes)
		}
		mask := YMM()
		VBROADCASTI128(order, mask)
		return func(in Register) (left, right VecVirtual) {
			var halves [2]VecVirtual
			for i := range halves {
				halves[i] = YMM()
				VBROADCASTI128(Mem{Base: in, Disp: 12 * i}, halves[i])
				VINSERTI128(Imm(1), Mem{Base: in, Disp: 24 + 12*i}, halves[i], halves[i]) // reads 4 bytes past the frames
				VPSHUFB(mask, halves[i], halves[i])
			}
			left, right = YMM(), YMM()
			VSHUFPS(Imm(0x44), halves[1], halves[0], left)
			VSHUFPS(Imm(0xEE), halves[1], halves[0], right)
			return left, right
		}
	})
	Generate()
}

// A splitter loads eight frames, as integers in the top of each lane.
type splitter func(in Register) (left, right VecVirtual)

// stereo writes a kernel for a length that is a multiple of 8, and not 0.
func stereo(name string, bytes uint8, prepare func() splitter) {
	lanes.Begin(name, "func(left, right []float32, in []byte)")
	outs, in, count := []Register{lanes.Slice("left"), lanes.Slice("right")}, lanes.Slice("in"), Load(Param("left").Len(), GP64())
	scale, split := lanes.Fixed(0x1p-31), prepare()
	Label("frames")
	left, right := split(in)
	for i, v := range []VecVirtual{left, right} {
		VCVTDQ2PS(v, v)
		VMULPS(scale, v, v)
		VMOVUPS(v, Mem{Base: outs[i]})
		ADDQ(Imm(32), outs[i])
	}
	ADDQ(U8(bytes), in)
	SUBQ(Imm(8), count)
	JG(LabelRef("frames"))
	lanes.End()
}
