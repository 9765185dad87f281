package simd

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
)

// neon is the target for arm64.
type neon struct {
	*Kernel
	lanes, precision string // S4 and S, or D2 and D
	// addresses holds the instructions that computed places which a load cannot name.
	addresses map[Mem]*instruction
}

func newNEON(k *Kernel) target {
	lanes := map[int]string{4: "S4", 8: "D2"}[k.laneBytes]
	return neon{k, lanes, lanes[:1], map[Mem]*instruction{}}
}

func (neon) registers() registers {
	return registers{
		// The linker, the platform and Go's runtime have R16 to R18 and those from R27 up.
		general:  strings.Fields("R0 R1 R2 R3 R4 R5 R6 R7 R8 R9 R10 R11 R12 R13 R14 R15 R19 R20 R21 R22 R23 R24 R25 R26"),
		floating: 32,
		moves:    [2]string{general: "MOVD %s, %s", floating: "VMOV V%d.B16, V%d.B16"},
	}
}

func (t neon) leave()                         { t.emit("RET") }
func (t neon) setInt(dst reg, operand string) { t.emit("MOVD %s, %s", operand, written(dst)) }
func (t neon) addInt(dst reg, n int)          { t.emit("ADD $%d, %s", n, updated(dst)) }
func (t neon) halve(dst reg)                  { t.emit("LSR $1, %s", updated(dst)) }
func (t neon) alignDown(dst reg, bytes int)   { t.emit("AND $%d, %s", -bytes, updated(dst)) }
func (t neon) compare(a, b reg)               { t.emit("CMP %s, %s", b, a) }
func (t neon) compareTo(a reg, n int)         { t.emit("CMP $%d, %s", n, a) }
func (t neon) countDown(a reg, n int)         { t.emit("SUBS $%d, %s", n, updated(a)).setsFlags = true }

func (t neon) offset(dst reg, m Mem) {
	if m.scale != 0 {
		t.emit("ADD %s<<%d, %s, %s", m.index, bits.TrailingZeros(uint(m.scale)), m.base, written(dst))
		if m.base = dst; m.bytes == 0 {
			return
		}
	}
	t.emit("ADD $%d, %s, %s", m.bytes, m.base, written(dst))
}

func (t neon) jump(when Condition, label string) {
	t.branch([...]string{always: "B", less: "BLT", atLeast: "BGE", greater: "BGT", atMost: "BLE", equal: "BEQ", unequal: "BNE"}[when], when, label)
}

// reach returns m as one register and an offset that is a multiple of unit, or
// no offset if unit is 0. Neighbouring places share the register.
func (t neon) reach(m Mem, unit int) Mem {
	offset := 0
	if unit > 0 {
		offset = m.bytes &^ (unit - 1)
	}
	start := m.Offset(-offset)
	if start.scale == 0 && start.bytes == 0 {
		return m
	}
	parts := []reg{m.base}
	if m.scale != 0 {
		parts = append(parts, m.index)
	}
	if !t.unchangedSince(t.addresses[start], parts...) {
		start.Address()
		t.addresses[start] = t.list[len(t.list)-1]
	}
	return Mem{base: t.addresses[start].writes[0], bytes: offset}
}

func (t neon) newVector() vector { return vector{t.newReg(floating), t.newReg(floating)} }

func (t neon) load(m Mem) vector {
	v := t.newVector()
	t.emit("FLDPQ %s, (F%d, F%d)", t.reach(m, 16), written(v[0]), written(v[1]))
	return v
}

func (t neon) store(m Mem, v vector) { t.emit("FSTPQ (F%d, F%d), %s", v[0], v[1], t.reach(m, 16)) }

func (t neon) loadOne(m Mem) vector {
	return vector{t.value("FMOV%s %s, F%d", t.precision, t.reach(m, 1)), t.bits(0)[0]}
}

func (t neon) storeOne(m Mem, v vector) { t.emit("FMOV%s F%d, %s", t.precision, v[0], t.reach(m, 1)) }
func (t neon) result(to slot, v vector) { t.emit("FMOV%s F%d, %s", t.precision, v[0], to) }

func (t neon) loadWidened(m Mem) vector {
	four := t.value("FMOVQ %s, F%d", t.reach(m, 1))
	return vector{t.encode(widenLow, four), t.encode(widenHigh, four)}
}

func (t neon) storeNarrowed(m Mem, v vector) {
	four := t.value(neonFormats[lowPairs], t.encode(narrow, v[1]), t.encode(narrow, v[0]))
	t.emit("FMOVQ F%d, %s", four, t.reach(m, 1))
}

func (t neon) loadPieces(from []Mem) vector {
	low, high := from[0], from[1]
	return vector{t.value("FMOVQ %s, F%d", t.reach(low, 1)), t.value("FMOVQ %s, F%d", t.reach(high, 1))}
}

func (t neon) spread(m Mem) vector {
	return twice(t.value("VLD1R %s, [V%d."+t.lanes+"]", t.reach(m, 0)))
}

func (t neon) broadcast(argument slot) vector {
	return twice(t.value("VDUP V%d."+t.precision+"[0], V%d."+t.lanes, t.value("FMOV%s %s, F%d", t.precision, argument)))
}

func (t neon) bits(word uint32) vector {
	if word == 0 {
		return twice(t.value("VMOVI $0, V%d.B16"))
	}
	return twice(t.value("VDUP %s, V%d.S4", t.Number(int(word)).reg))
}

// byHalves applies f to the operands' low halves and then to their high ones, unless those are the same.
func byHalves(operands []vector, f func(...reg) reg) vector {
	var low, high []reg
	for _, v := range operands {
		low, high = append(low, v[0]), append(high, v[1])
	}
	if slices.Equal(low, high) {
		return twice(f(low...))
	}
	return vector{f(low...), f(high...)}
}

// neonFormats holds the operations that Go's assembler knows, with operands in the order second, first, result.
var neonFormats = map[operation]string{
	and:       "VAND V%d.B16, V%d.B16, V%d.B16",
	xor:       "VEOR V%d.B16, V%d.B16, V%d.B16",
	subInts:   "VSUB V%d.S4, V%d.S4, V%d.S4",
	evens:     "VUZP1 V%d.S4, V%d.S4, V%d.S4",
	odds:      "VUZP2 V%d.S4, V%d.S4, V%d.S4",
	zipLow:    "VZIP1 V%d.S4, V%d.S4, V%d.S4",
	zipHigh:   "VZIP2 V%d.S4, V%d.S4, V%d.S4",
	lowPairs:  "VZIP1 V%d.D2, V%d.D2, V%d.D2",
	highPairs: "VZIP2 V%d.D2, V%d.D2, V%d.D2",
	pickBytes: "VTBL V%d.B16, [V%d.B16], V%d.B16",
}

// An encoding is an instruction that Go's assembler lacks: its A64 word for four
// float32 lanes, with every register field 0.
type encoding struct {
	name string
	word uint32
}

var (
	neonEncodings = map[operation]encoding{
		add: {"FADD", 0x4e20d400}, sub: {"FSUB", 0x4ea0d400}, mul: {"FMUL", 0x6e20dc00}, div: {"FDIV", 0x6e20fc00},
		minimum: {"FMINNM", 0x4ea0c400}, maximum: {"FMAXNM", 0x4e20c400}, sqrt: {"FSQRT", 0x6ea1f800}, toFloat: {"SCVTF", 0x4e21d800},
	}
	compareEqual = encoding{"FCMEQ", 0x4e20e400}
	widenLow     = encoding{"FCVTL", 0x0e217800}
	widenHigh    = encoding{"FCVTL2", 0x4e217800}
	narrow       = encoding{"FCVTN", 0x0e216800}
	negate       = encoding{"FNEG", 0x6ea0f800}
)

// encode appends a WORD. The result goes in bits 0 to 4, and the sources from bits 5 and 16.
func (t neon) encode(e encoding, sources ...reg) reg {
	dst := t.newReg(floating)
	operands := []operand{written(dst)}
	for _, r := range sources {
		operands = append(operands, r)
	}
	t.emit("", operands...).text = func(numbers ...operand) string {
		word, names := e.word|uint32(t.laneBytes/8)<<22, []string{}
		for i, n := range numbers {
			word |= uint32(n.(int)) << []int{0, 5, 16}[i]
			names = slices.Insert(names, 0, fmt.Sprintf("V%d.%s", n, t.lanes))
		}
		return fmt.Sprintf("WORD $%#08x // %s %s", word, e.name, strings.Join(names, ", "))
	}
	return dst
}

func (t neon) apply(op operation, operands ...vector) vector {
	return byHalves(operands, func(r ...reg) reg {
		if e, ok := neonEncodings[op]; ok {
			return t.encode(e, r...)
		}
		if op == notEqual {
			return t.value("VCMEQ V%d.S4, V%d.S4, V%d.S4", t.bits(0)[0], t.encode(compareEqual, r...))
		}
		return t.value(neonFormats[op], r[1], r[0])
	})
}

func (t neon) multiplyInto(name string, sum, a, b reg) {
	t.emit("%s V%[2]d.%[5]s, V%[3]d.%[5]s, V%[4]d.%[5]s", name, a, b, updated(sum), t.lanes)
}

func (t neon) fuse(op fusion, a, b, c vector) vector {
	return byHalves([]vector{a, b, c}, func(r ...reg) reg {
		name, sum := "VFMLA", t.newReg(floating)
		switch op {
		case minusProduct:
			name = "VFMLS"
		case productMinus:
			r[2] = t.encode(negate, r[2])
		}
		t.move(sum, r[2])
		t.multiplyInto(name, sum, r[0], r[1])
		return sum
	})
}

func (t neon) addLoaded(sum vector, m Mem, weight vector) {
	for half, r := range t.load(m) {
		t.multiplyInto("VFMLA", sum[half], r, weight[half])
	}
}

func (t neon) shift(v vector, left int) vector {
	return byHalves([]vector{v}, func(r ...reg) reg {
		if left < 0 {
			return t.value("VUSHR $%d, V%d.S4, V%d.S4", -left, r[0])
		}
		return t.value("VSHL $%d, V%d.S4, V%d.S4", left, r[0])
	})
}

const (
	neonStraddle  = "VEXT $8, V%d.B16, V%d.B16, V%d.B16" // the first's high pair, then the second's low one
	neonSwapPairs = "VREV64 V%d.S4, V%d.S4"
)

// permutation fetches two pairs of lanes for each half, and then swaps within the pairs if need be.
func (t neon) permutation(from []int) func(vector) vector {
	return func(v vector) (out vector) {
		for half := range out {
			lanes := from[4*half:]
			format, ok := map[[2]int]string{{0, 0}: neonFormats[lowPairs], {2, 2}: neonFormats[highPairs], {2, 0}: neonStraddle}[[2]int{lanes[0] & 2, lanes[2] & 2}]
			if !ok || lanes[1] != lanes[0]^1 || lanes[3] != lanes[2]^1 || lanes[0]%2 != lanes[2]%2 {
				panic(fmt.Sprint("no NEON code for the permutation ", from))
			}
			out[half] = t.value(format, v[lanes[2]/4], v[lanes[0]/4])
			if lanes[0]%2 == 1 {
				out[half] = t.value(neonSwapPairs, out[half])
			}
		}
		return out
	}
}

func (t neon) lower(v vector, bytes int) vector {
	switch bytes {
	case 16:
		return twice(v[1])
	case 8:
		return twice(t.value(neonStraddle, v[0], v[0]))
	}
	return twice(t.value(neonSwapPairs, v[0]))
}
