package simd

import (
	"fmt"
	"math"
	"slices"
)

// The sizes of a [Vec].
const narrowBytes, wideBytes = 32, 64

// A Kernel is a function being written. Each call appends its instructions, so
// the order of the calls is the order of the code.
type Kernel struct {
	code
	file               *File
	target             target
	arguments, results []slot
	laneBytes          int // 4 or 8
	vecBytes           int
	argumentBytes      int
	stackBytes         int
	labels             int
}

// VecBytes returns the size of a [Vec].
func (k *Kernel) VecBytes() int { return k.vecBytes }

// Lanes returns how many elements a [Vec] holds.
func (k *Kernel) Lanes() int { return k.vecBytes / k.laneBytes }

// A target writes each operation for one processor. The exported method of the
// same name says what it does.
type target interface {
	registers() registers
	leave()

	// setInt takes an operand of Go's assembler: a slot, $number or $address.
	setInt(dst reg, operand string)
	offset(dst reg, m Mem)
	addInt(dst reg, n int)
	halve(dst reg)
	alignDown(dst reg, bytes int)
	compare(a, b reg)
	compareTo(a reg, n int)
	countDown(a reg, n int)
	jump(when Condition, label string)

	load(m Mem) vector
	store(m Mem, v vector)
	loadWidened(m Mem) vector
	storeNarrowed(m Mem, v vector)
	loadOne(m Mem) vector
	storeOne(m Mem, v vector)
	loadPieces(from []Mem) vector
	spread(m Mem) vector
	broadcast(argument slot) vector
	bits(word uint32) vector
	result(to slot, v vector)
	newVector() vector

	apply(op operation, operands ...vector) vector
	fuse(op fusion, a, b, c vector) vector
	addLoaded(sum vector, m Mem, weight vector)
	shift(v vector, left int) vector
	permutation(from []int) func(vector) vector
	// lower moves the upper half of the lowest 2·bytes to the bottom.
	lower(v vector, bytes int) vector
}

// A masker is a target that can load and store some lanes and leave the rest.
type masker interface {
	// masks returns the masks of that many vectors, with the first lanes set.
	masks(vectors int, lanes reg) []vector
	// masksPay reports whether a masked tail is quicker than one element at a time.
	masksPay() bool
	loadMasked(m Mem, mask vector) vector
	storeMasked(m Mem, v, mask vector)
}

func (k *Kernel) argument(name string) slot {
	i := slices.IndexFunc(k.arguments, func(s slot) bool { return s.name == name })
	if i < 0 {
		panic("no argument " + name)
	}
	return k.arguments[i]
}

func (k *Kernel) newInt(operand string) Int {
	n := Int{k, k.newReg(general)}
	k.target.setInt(n.reg, operand)
	return n
}

// Slice returns the address of a slice argument's first element.
func (k *Kernel) Slice(name string) Int {
	return k.newInt(slot{name + "_base", k.argument(name).offset}.String())
}

// Len returns the length of a slice argument.
func (k *Kernel) Len(name string) Int {
	return k.newInt(slot{name + "_len", k.argument(name).offset + 8}.String())
}

// Int returns an int argument.
func (k *Kernel) Int(name string) Int { return k.newInt(k.argument(name).String()) }

// Number returns an Int that starts as n.
func (k *Kernel) Number(n int) Int { return k.newInt(fmt.Sprint("$", n)) }

// Table returns the place of constant words.
func (k *Kernel) Table(words ...uint32) Mem { return k.newInt("$" + k.file.table(words...)).At(0) }

// Stack returns room on the stack that starts a cache line.
func (k *Kernel) Stack(bytes int) Mem {
	k.stackBytes += bytes + 64
	p := k.newInt(fmt.Sprintf("$room-%d(SP)", k.stackBytes-63))
	k.target.alignDown(p.reg, 64)
	return p.At(0)
}

// Broadcast returns a float argument in every lane.
func (k *Kernel) Broadcast(name string) Vec { return Vec{k, k.target.broadcast(k.argument(name))} }

// Bits returns a word in every 32-bit lane.
func (k *Kernel) Bits(word uint32) Vec { return Vec{k, k.target.bits(word)} }

// Fixed returns a float32 in every lane.
func (k *Kernel) Fixed(value float32) Vec { return k.Bits(math.Float32bits(value)) }

// Zeros returns n variables that start as 0.
func (k *Kernel) Zeros(n int) []Var {
	vars := make([]Var, n)
	for i := range vars {
		vars[i] = k.Bits(0).Var()
	}
	return vars
}

// Permutation returns a function that gives lane i the lane from(i), for
// float32 lanes that stay in their pairs. Make it outside the loop.
func (k *Kernel) Permutation(from func(lane int) int) func(Vec) Vec {
	order := make([]int, k.Lanes())
	for lane := range order {
		order[lane] = from(lane)
	}
	permute := k.target.permutation(order)
	return func(v Vec) Vec { return Vec{k, permute(v.regs)} }
}

// Return sets the results to the first lanes of the values.
func (k *Kernel) Return(values ...Vec) {
	for i, v := range values {
		k.target.result(k.results[i], v.regs)
	}
}
