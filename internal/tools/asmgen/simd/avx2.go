package simd

import (
	"slices"
	"strings"
)

// avx2 is the target for amd64.
type avx2 struct {
	*Kernel
	precision string // ends the name of an instruction on floats
}

func newAVX2(k *Kernel) target { return avx2{k, map[int]string{4: "S", 8: "D"}[k.laneBytes]} }

func (avx2) registers() registers {
	return registers{
		general:  strings.Fields("AX CX DX BX SI DI R8 R9 R10 R11 R12 R13 R14 R15"),
		floating: 16,
		moves:    [2]string{general: "MOVQ %s, %s", floating: "VMOVAPS Y%d, Y%d"},
	}
}

// emit is given formats that name Y registers, and widens those for [avx512].
func (t avx2) emit(format string, operands ...operand) *instruction {
	if t.vecBytes == wideBytes {
		format = strings.ReplaceAll(format, "Y%", "Z%")
	}
	return t.code.emit(format, operands...)
}

func (t avx2) leave() {
	t.emit("VZEROUPPER")
	t.emit("RET")
}

func (t avx2) setInt(dst reg, operand string) {
	if strings.HasPrefix(operand, "$") && strings.HasSuffix(operand, ")") {
		t.emit("LEAQ %s, %s", operand[1:], written(dst))
	} else {
		t.emit("MOVQ %s, %s", operand, written(dst))
	}
}

func (t avx2) offset(dst reg, m Mem)        { t.emit("LEAQ %s, %s", m, written(dst)) }
func (t avx2) addInt(dst reg, n int)        { t.emit("ADDQ $%d, %s", n, updated(dst)) }
func (t avx2) halve(dst reg)                { t.emit("SHRQ $1, %s", updated(dst)) }
func (t avx2) alignDown(dst reg, bytes int) { t.emit("ANDQ $%d, %s", -bytes, updated(dst)) }
func (t avx2) compare(a, b reg)             { t.emit("CMPQ %s, %s", a, b) }
func (t avx2) compareTo(a reg, n int)       { t.emit("CMPQ %s, $%d", a, n) }
func (t avx2) countDown(a reg, n int)       { t.emit("SUBQ $%d, %s", n, updated(a)).setsFlags = true }

func (t avx2) jump(when Condition, label string) {
	t.branch([...]string{always: "JMP", less: "JLT", atLeast: "JGE", greater: "JGT", atMost: "JLE", equal: "JEQ", unequal: "JNE"}[when], when, label)
}

func (t avx2) newVector() vector { return twice(t.newReg(floating)) }

// ymm appends an instruction whose last operand is a new vector.
func (t avx2) ymm(format string, operands ...operand) vector {
	v := t.newVector()
	t.emit(format, append(operands, written(v[0]))...)
	return v
}

func (t avx2) load(m Mem) vector        { return t.ymm("VMOVUPS %s, Y%d", m) }
func (t avx2) store(m Mem, v vector)    { t.emit("VMOVUPS Y%d, %s", v[0], m) }
func (t avx2) loadOne(m Mem) vector     { return t.ymm("VMOVS%s %s, X%d", t.precision, m) }
func (t avx2) storeOne(m Mem, v vector) { t.emit("VMOVS%s X%d, %s", t.precision, v[0], m) }
func (t avx2) spread(m Mem) vector      { return t.ymm("VBROADCASTS%s %s, Y%d", t.precision, m) }
func (t avx2) result(to slot, v vector) { t.emit("VMOVS%s X%d, %s", t.precision, v[0], to) }

func (t avx2) loadWidened(m Mem) vector { return t.ymm("VCVTPS2PD %s, Y%d", m) }

func (t avx2) storeNarrowed(m Mem, v vector) {
	t.emit("VMOVUPS X%d, %s", t.value("VCVTPD2PSY Y%d, X%d", v[0]), m)
}

func (t avx2) loadPieces(from []Mem) vector {
	return t.ymm("VINSERTF128 $1, %s, Y%d, Y%d", from[1], t.value("VBROADCASTF128 %s, Y%d", from[0]))
}

func (t avx2) broadcast(argument slot) vector {
	return t.ymm("VBROADCASTS%s %s, Y%d", t.precision, argument)
}

func (t avx2) bits(word uint32) vector {
	if word == 0 {
		return t.ymm("VXORPS Y%[1]d, Y%[1]d, Y%[1]d")
	}
	return t.ymm("VBROADCASTSS %s, Y%d", t.file.table(word))
}

// avx2Names holds each operation's instruction, with ? for the precision.
var avx2Names = map[operation]string{
	add: "VADDP?", sub: "VSUBP?", mul: "VMULP?", div: "VDIVP?", minimum: "VMINP?", maximum: "VMAXP?", sqrt: "VSQRTP?",
	and: "VANDPS", xor: "VXORPS", notEqual: "VCMPP? $4,", subInts: "VPSUBD", toFloat: "VCVTDQ2PS",
	evens: "VSHUFPS $0x88,", odds: "VSHUFPS $0xdd,", zipLow: "VUNPCKLPS", zipHigh: "VUNPCKHPS",
	lowPairs: "VSHUFPS $0x44,", highPairs: "VSHUFPS $0xee,", pickBytes: "VPSHUFB",
}

func (t avx2) apply(op operation, operands ...vector) vector {
	name := strings.Replace(avx2Names[op], "?", t.precision, 1)
	if len(operands) == 1 {
		return t.ymm("%s Y%d, Y%d", name, operands[0][0])
	}
	return t.ymm("%s Y%d, Y%d, Y%d", name, operands[1][0], operands[0][0])
}

// fuse picks the form of the instruction that overwrites an operand whose life ends there.
func (t avx2) fuse(op fusion, a, b, c vector) vector {
	name, dst := [...]string{plusProduct: "VFMADD", minusProduct: "VFNMADD", productMinus: "VFMSUB"}[op], t.newVector()
	t.emit("", a[0], b[0], c[0], written(dst[0])).expand = func(dies func(reg) bool) {
		if dies(b[0]) {
			a, b = b, a
		}
		if dies(a[0]) && !dies(c[0]) {
			t.move(dst[0], a[0])
			t.emit("%s213P%s Y%d, Y%d, Y%d", name, t.precision, c[0], b[0], updated(dst[0]))
		} else {
			t.move(dst[0], c[0])
			t.emit("%s231P%s Y%d, Y%d, Y%d", name, t.precision, a[0], b[0], updated(dst[0]))
		}
	}
	return dst
}

func (t avx2) addLoaded(sum vector, m Mem, weight vector) {
	t.emit("VFMADD231P%s %s, Y%d, Y%d", t.precision, m, weight[0], updated(sum[0]))
}

func (t avx2) shift(v vector, left int) vector {
	if left < 0 {
		return t.ymm("VPSRLD $%d, Y%d, Y%d", -left, v[0])
	}
	return t.ymm("VPSLLD $%d, Y%d, Y%d", left, v[0])
}

func (t avx2) permutation(from []int) func(vector) vector {
	var words []uint32
	for _, lane := range from {
		words = append(words, uint32(lane))
	}
	order := t.ymm("VMOVUPS %s, Y%d", t.file.table(words...))[0]
	return func(v vector) vector { return t.ymm("VPERMPS Y%d, Y%d, Y%d", v[0], order) }
}

func (t avx2) lower(v vector, bytes int) vector {
	return t.ymm(map[int]string{16: "VEXTRACTF128 $1, Y%d, X%d", 8: "VMOVHLPS X%[1]d, X%[1]d, X%[2]d", 4: "VMOVSHDUP X%d, X%d"}[bytes], v[0])
}

// masksPay holds for slices of float64, which are a model's order long: the tail is much of the work.
func (t avx2) masksPay() bool { return t.laneBytes == 8 }

// masks reads them from a table of set lanes followed by as many clear ones.
func (t avx2) masks(vectors int, lanes reg) (masks []vector) {
	words := vectors * narrowBytes / 4
	table := t.Table(append(slices.Repeat([]uint32{1<<32 - 1}, words), make([]uint32, words)...)...)
	zero, skip := t.Number(0), t.Number(vectors*narrowBytes/t.laneBytes)
	t.emit("SUBQ %s, %s", lanes, updated(skip.reg))
	t.emit("CMOVQLT %s, %s", zero.reg, updated(skip.reg))
	table.index, table.scale = skip.reg, t.laneBytes
	for i := range vectors {
		masks = append(masks, t.load(table.Offset(narrowBytes*i)))
	}
	return masks
}

func (t avx2) loadMasked(m Mem, mask vector) vector {
	return t.ymm("VMASKMOVP%s %s, Y%d, Y%d", t.precision, m, mask[0])
}

func (t avx2) storeMasked(m Mem, v, mask vector) {
	t.emit("VMASKMOVP%s Y%d, Y%d, %s", t.precision, v[0], mask[0], m)
}
