package simd

import (
	"fmt"
	"slices"
)

// A reg is a virtual register. As an operand it is read; [written] and
// [updated] mark the other uses.
type reg int

type (
	written reg
	updated reg
)

type class int

const (
	general class = iota
	floating
)

// An operand is a reg, a written, an updated, a Mem, or anything that fmt prints.
type operand = any

type instruction struct {
	operands []operand
	// text is given a general register's name, a floating one's number, and a Mem as text.
	text          func(operands ...operand) string
	reads, writes []reg
	label         string // that this line defines
	jumpsTo       string
	fallsThrough  bool
	isMove        bool
	setsFlags     bool // so it is needed even if what it writes is not
	// expand, if set, writes the real instructions once it is known which operands die here.
	expand func(dies func(reg) bool)
}

// code is a list of instructions on virtual registers.
type code struct {
	list    []*instruction
	classes []class // by reg
}

func (c *code) newReg(of class) reg {
	c.classes = append(c.classes, of)
	return reg(len(c.classes) - 1)
}

// emit appends an instruction. One that writes only registers that nothing reads is dropped later.
func (c *code) emit(format string, operands ...operand) *instruction {
	in := &instruction{operands: operands, fallsThrough: true, text: func(o ...operand) string { return fmt.Sprintf(format, o...) }}
	for _, o := range operands {
		switch o := o.(type) {
		case reg:
			in.reads = append(in.reads, o)
		case written:
			in.writes = append(in.writes, reg(o))
		case updated:
			in.reads, in.writes = append(in.reads, reg(o)), append(in.writes, reg(o))
		case Mem:
			in.reads = append(in.reads, o.base)
			if o.scale != 0 {
				in.reads = append(in.reads, o.index)
			}
		}
	}
	c.list = append(c.list, in)
	return in
}

// value appends an instruction whose last operand is a new floating register.
func (c *code) value(format string, operands ...operand) reg {
	r := c.newReg(floating)
	c.emit(format, append(operands, written(r))...)
	return r
}

func (c *code) move(dst, src reg) { c.emit("", src, written(dst)).isMove = true }

func (c *code) label(name string) { c.emit("%s:", name).label = name }

func (c *code) branch(mnemonic string, when Condition, label string) {
	in := c.emit("%s %s", mnemonic, label)
	in.jumpsTo, in.fallsThrough = label, when != always
}

// unchangedSince reports whether regs still hold what they did after an instruction, on every path.
func (c *code) unchangedSince(in *instruction, regs ...reg) bool {
	for _, later := range slices.Backward(c.list) {
		if later == in {
			return true
		}
		if later.label != "" || slices.ContainsFunc(later.writes, func(r reg) bool { return slices.Contains(regs, r) }) {
			break
		}
	}
	return false
}
