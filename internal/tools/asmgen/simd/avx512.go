package simd

import (
	"fmt"
	"slices"
)

// avx512 is the wide target for amd64. It needs the sets F, DQ, BW and VL, and BMI2.
type avx512 struct{ avx2 }

func newAVX512(k *Kernel) target { return avx512{newAVX2(k).(avx2)} }

// jumpIfWide returns the first lines of a [File.WideKernel].
func jumpIfWide(arguments []slot) string {
	flag := "burnish∕internal∕numeric∕vec·Wide(SB)"
	if i := slices.IndexFunc(arguments, func(s slot) bool { return s.name == "wide" }); i >= 0 {
		flag = arguments[i].String()
	}
	return fmt.Sprintf("\tCMPB %s, $0\n\tJNE wide\n", flag)
}

func (t avx512) registers() registers {
	r := t.avx2.registers()
	r.floating, r.moves[floating] = 32, "VMOVAPS Z%d, Z%d"
	return r
}

func (t avx512) loadPieces(from []Mem) vector {
	v := t.ymm("VBROADCASTF32X4 %s, Z%d", from[0])
	for i := 1; i < len(from); i++ {
		v = t.ymm("VINSERTF32X4 $%d, %s, Z%d, Z%d", i, from[i], v[0])
	}
	return v
}

func (t avx512) storeNarrowed(m Mem, v vector) {
	t.code.emit("VMOVUPS Y%d, %s", t.value("VCVTPD2PS Z%d, Y%d", v[0]), m)
}

func (t avx512) apply(op operation, operands ...vector) vector {
	if op != notEqual {
		return t.avx2.apply(op, operands...)
	}
	t.emit("VCMPP%s $4, Z%d, Z%d, K7", t.precision, operands[1][0], operands[0][0])
	return t.ymm("VPMOVM2%s K7, Z%d", map[int]string{4: "D", 8: "Q"}[t.laneBytes])
}

func (t avx512) lower(v vector, bytes int) vector {
	switch bytes {
	case 32:
		return twice(t.value("VEXTRACTF64X4 $1, Z%d, Y%d", v[0]))
	case 16:
		return twice(t.value("VEXTRACTF32X4 $1, Y%d, X%d", v[0]))
	}
	return t.avx2.lower(v, bytes)
}

func (avx512) masksPay() bool { return true }

// masks sets K1 and up, and returns their numbers. lanes must be under 256.
func (t avx512) masks(vectors int, lanes reg) (masks []vector) {
	set := t.Number(-1)
	t.emit("BZHIQ %s, %s, %s", lanes, set.reg, written(set.reg))
	t.emit("KMOVQ %s, K1", set.reg)
	for i := range vectors {
		if i > 0 {
			t.emit("KSHIFTRQ $%d, K1, K%d", i*t.Lanes(), i+1)
		}
		masks = append(masks, twice(reg(i+1)))
	}
	return masks
}

func (t avx512) loadMasked(m Mem, mask vector) vector {
	return t.ymm("VMOVUP%s.Z %s, K%d, Z%d", t.precision, m, int(mask[0]))
}

func (t avx512) storeMasked(m Mem, v, mask vector) {
	t.emit("VMOVUP%s Z%d, K%d, %s", t.precision, v[0], int(mask[0]), m)
}
