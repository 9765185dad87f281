package simd

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// registers describes what a processor has.
type registers struct {
	general  []string
	floating int
	moves    [2]string // formats, by class
}

type regSet map[reg]bool

// liveAfter returns, for each instruction, the registers that something may read later.
func (c *code) liveAfter() []regSet {
	labels, after, before := map[string]int{}, make([]regSet, len(c.list)), make([]regSet, len(c.list)+1)
	for i, in := range c.list {
		labels[in.label] = i
	}
	for grew := true; grew; {
		grew = false
		for i, in := range slices.Backward(c.list) {
			after[i] = regSet{}
			if in.fallsThrough {
				maps.Copy(after[i], before[i+1])
			}
			if in.jumpsTo != "" {
				maps.Copy(after[i], before[labels[in.jumpsTo]])
			}
			live := maps.Clone(after[i])
			if in.needed(live) {
				for _, r := range in.writes {
					delete(live, r)
				}
				for _, r := range in.reads {
					live[r] = true
				}
			}
			grew = grew || len(live) > len(before[i])
			before[i] = live
		}
	}
	return after
}

func (in *instruction) needed(live regSet) bool {
	return len(in.writes) == 0 || in.setsFlags || slices.ContainsFunc(in.writes, func(r reg) bool { return live[r] })
}

// settle drops what is not needed, and expands what waited to know that.
func (c *code) settle() {
	list, after := c.list, c.liveAfter()
	c.list = nil
	for i, in := range list {
		switch {
		case !in.needed(after[i]):
		case in.expand != nil:
			in.expand(func(r reg) bool { return !after[i][r] })
		default:
			c.list = append(c.list, in)
		}
	}
}

// clashes returns, for each register, those that hold another value at the same time.
func (c *code) clashes() []regSet {
	clashes := make([]regSet, len(c.classes))
	for r := range clashes {
		clashes[r] = regSet{}
	}
	for i, live := range c.liveAfter() {
		in := c.list[i]
		for _, w := range in.writes {
			for _, r := range slices.AppendSeq(slices.Clone(in.writes), maps.Keys(live)) {
				if r != w && c.classes[r] == c.classes[w] && (!in.isMove || r != in.reads[0]) {
					clashes[w][r], clashes[r][w] = true, true
				}
			}
		}
	}
	return clashes
}

// allocate numbers the registers of each class from 0, by Chaitin's method: the
// two ends of a move are merged unless they clash, and the rest is coloured greedily.
func (c *code) allocate(available [2]int) (number func(reg) int, err error) {
	clashes, mergedInto := c.clashes(), map[reg]reg{}
	find := func(r reg) reg {
		for {
			into, merged := mergedInto[r]
			if !merged {
				return r
			}
			r = into
		}
	}
	for _, in := range slices.Backward(c.list) { // loops come after their set-up, and count for more
		if !in.isMove {
			continue
		}
		if a, b := find(in.reads[0]), find(in.writes[0]); a != b && !clashes[a][b] {
			mergedInto[b] = a
			for r := range clashes[b] {
				clashes[a][r], clashes[r][a] = true, true
			}
		}
	}
	numbers := map[reg]int{}
	for _, in := range c.list {
		for _, r := range in.writes {
			r = find(r)
			if _, done := numbers[r]; done {
				continue
			}
			taken := make([]bool, available[c.classes[r]])
			for other := range clashes[r] {
				if n, done := numbers[find(other)]; done {
					taken[n] = true
				}
			}
			if numbers[r] = slices.Index(taken, false); numbers[r] < 0 {
				return nil, errors.New("too many values at once for the registers")
			}
		}
	}
	return func(r reg) int { return numbers[find(r)] }, nil
}

// assemble returns the code as lines of Go assembly.
func (c *code) assemble(have registers) (string, error) {
	c.settle()
	number, err := c.allocate([2]int{general: len(have.general), floating: have.floating})
	if err != nil {
		return "", err
	}
	var name func(operand) operand
	name = func(o operand) operand {
		switch o := o.(type) {
		case written:
			return name(reg(o))
		case updated:
			return name(reg(o))
		case reg:
			if c.classes[o] == general {
				return have.general[number(o)]
			}
			return number(o)
		case Mem:
			text := strings.TrimPrefix(fmt.Sprintf("%d(%s)", o.bytes, name(o.base)), "0")
			if o.scale != 0 {
				text += fmt.Sprintf("(%s*%d)", name(o.index), o.scale)
			}
			return text
		}
		return o
	}
	var b strings.Builder
	for _, in := range c.list {
		var named []operand
		for _, o := range in.operands {
			named = append(named, name(o))
		}
		switch {
		case in.label != "":
			fmt.Fprintf(&b, "\n%s\n", in.text(named...))
		case !in.isMove:
			fmt.Fprintf(&b, "\t%s\n", in.text(named...))
		case named[0] != named[1]:
			fmt.Fprintf(&b, "\t"+have.moves[c.classes[in.reads[0]]]+"\n", named...)
		}
	}
	return b.String(), nil
}
