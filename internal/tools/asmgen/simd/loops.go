package simd

import "fmt"

func (k *Kernel) newLabel(kind string) string {
	k.labels++
	return fmt.Sprint(map[int]string{wideBytes: "wide_"}[k.vecBytes], kind, k.labels)
}

// If runs body if the condition holds.
func (k *Kernel) If(condition Condition, body func()) {
	done := k.newLabel("done")
	k.target.jump(condition.not(), done)
	body()
	k.label(done)
}

// Repeat runs body once, and again while the condition that it returns holds.
func (k *Kernel) Repeat(body func() Condition) {
	again := k.newLabel("loop")
	k.label(again)
	k.target.jump(body(), again)
}

// While runs body while the condition holds.
func (k *Kernel) While(condition func() Condition, body func()) {
	test := k.newLabel("test")
	k.target.jump(always, test)
	k.Repeat(func() Condition {
		body()
		k.label(test)
		return condition()
	})
}

// A Step is a place in a loop over slices: a whole vector, or part of one in the tail.
type Step struct {
	Copy   int // which of the unrolled copies
	index  Int
	single bool
	mask   *vector
}

// Whole reports whether every lane is in range.
func (s Step) Whole() bool { return !s.single && s.mask == nil }

// At returns the step's place in a slice.
func (s Step) At(slice Int) Mem {
	return slice.Index(s.index, slice.k.laneBytes).Vectors(s.Copy)
}

// Load reads the step's elements. Lanes out of range are 0.
func (s Step) Load(slice Int) Vec {
	switch k := slice.k; {
	case s.single:
		return Vec{k, k.target.loadOne(s.At(slice))}
	case s.mask != nil:
		return Vec{k, k.target.(masker).loadMasked(s.At(slice), *s.mask)}
	}
	return s.At(slice).Load()
}

// Store writes the step's elements.
func (s Step) Store(slice Int, v Vec) {
	switch k := slice.k; {
	case s.single:
		k.target.storeOne(s.At(slice), v.regs)
	case s.mask != nil:
		k.target.(masker).storeMasked(s.At(slice), v.regs, *s.mask)
	default:
		s.At(slice).Store(v)
	}
}

// AddTo adds the step's elements times weight to sum, in one instruction where it can.
func (s Step) AddTo(sum Var, slice Int, weight Vec) {
	if s.Whole() {
		sum.k.target.addLoaded(sum.regs, s.At(slice), weight.regs)
	} else {
		sum.Set(sum.PlusProduct(s.Load(slice), weight))
	}
}

// Unroll is how many vectors one turn of [Kernel.Each] takes.
const Unroll = 4

// Each runs body over the length of a slice argument.
func (k *Kernel) Each(name string, body func(Step)) { k.each(name, Unroll, body) }

// EachOnce is Each without unrolling, for bodies that are long already.
func (k *Kernel) EachOnce(name string, body func(Step)) { k.each(name, 1, body) }

func (k *Kernel) each(name string, vectors int, body func(Step)) {
	k.Groups(name, vectors, func(steps []Step) {
		for _, s := range steps {
			body(s)
		}
	})
}

// Groups covers the length of a slice argument with groups of that many
// vectors, and then with smaller ones.
func (k *Kernel) Groups(name string, vectors int, body func([]Step)) {
	left, index := k.Len(name), k.Number(0)
	loop := func(least, elements int, steps func() []Step) {
		k.While(func() Condition { return left.AtLeast(least) }, func() {
			body(steps())
			index.Add(elements)
			left.Add(-elements)
		})
	}
	group := func(vectors int) []Step {
		steps := make([]Step, vectors)
		for i := range steps {
			steps[i] = Step{Copy: i, index: index}
		}
		return steps
	}
	lanes := k.Lanes()
	whole := func(vectors int) { loop(lanes*vectors, lanes*vectors, func() []Step { return group(vectors) }) }

	whole(vectors)
	if m, ok := k.target.(masker); ok && m.masksPay() {
		tail := min(vectors, Unroll)
		if tail < vectors && k.vecBytes == wideBytes {
			whole(tail)
		}
		loop(1, lanes*tail, func() []Step {
			steps := group(tail)
			for i, mask := range m.masks(tail, left.reg) {
				steps[i].mask = &mask
			}
			return steps
		})
		return
	}
	for _, fewer := range []int{Unroll, 1} {
		if fewer < vectors {
			whole(fewer)
		}
	}
	loop(1, 1, func() []Step { return []Step{{index: index, single: true}} })
}
