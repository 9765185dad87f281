package simd

// A Vec is a value of [Kernel.Lanes] floats.
type Vec struct {
	k    *Kernel
	regs vector
}

// A vector is the registers of a Vec's two halves. They are one and the same on
// amd64, and on arm64 where the halves are known to be equal.
type vector [2]reg

func twice(r reg) vector { return vector{r, r} }

type operation int

const (
	add operation = iota
	sub
	mul
	div
	minimum
	maximum
	sqrt
	and
	xor
	notEqual
	subInts
	toFloat
	evens
	odds
	zipLow
	zipHigh
	lowPairs
	highPairs
	pickBytes
)

type fusion int

const (
	plusProduct  fusion = iota // c + a·b
	minusProduct               // c − a·b
	productMinus               // a·b − c
)

func (v Vec) with(op operation, w Vec) Vec { return Vec{v.k, v.k.target.apply(op, v.regs, w.regs)} }

// Add returns v + w.
func (v Vec) Add(w Vec) Vec { return v.with(add, w) }

// Sub returns v − w.
func (v Vec) Sub(w Vec) Vec { return v.with(sub, w) }

// Mul returns v·w.
func (v Vec) Mul(w Vec) Vec { return v.with(mul, w) }

// Div returns v/w.
func (v Vec) Div(w Vec) Vec { return v.with(div, w) }

// Min returns the lesser, and w where v is NaN.
func (v Vec) Min(w Vec) Vec { return v.with(minimum, w) }

// Max returns the greater, and w where v is NaN.
func (v Vec) Max(w Vec) Vec { return v.with(maximum, w) }

// Sqrt returns the square root.
func (v Vec) Sqrt() Vec { return Vec{v.k, v.k.target.apply(sqrt, v.regs)} }

func (v Vec) fuse(op fusion, a, b Vec) Vec {
	return Vec{v.k, v.k.target.fuse(op, a.regs, b.regs, v.regs)}
}

// PlusProduct returns v + a·b, rounded once.
func (v Vec) PlusProduct(a, b Vec) Vec { return v.fuse(plusProduct, a, b) }

// MinusProduct returns v − a·b, rounded once.
func (v Vec) MinusProduct(a, b Vec) Vec { return v.fuse(minusProduct, a, b) }

// TimesMinus returns v·w − c, rounded once.
func (v Vec) TimesMinus(w, c Vec) Vec { return c.fuse(productMinus, v, w) }

// And works on bits.
func (v Vec) And(w Vec) Vec { return v.with(and, w) }

// Xor works on bits.
func (v Vec) Xor(w Vec) Vec { return v.with(xor, w) }

// NotEqual sets every bit of the lanes that differ, and clears the rest.
func (v Vec) NotEqual(w Vec) Vec { return v.with(notEqual, w) }

// SubInts subtracts lanes as int32.
func (v Vec) SubInts(w Vec) Vec { return v.with(subInts, w) }

// ToFloat converts int32 lanes.
func (v Vec) ToFloat() Vec { return Vec{v.k, v.k.target.apply(toFloat, v.regs)} }

// ShiftLeft shifts uint32 lanes.
func (v Vec) ShiftLeft(bits int) Vec { return Vec{v.k, v.k.target.shift(v.regs, bits)} }

// ShiftRight shifts uint32 lanes.
func (v Vec) ShiftRight(bits int) Vec { return Vec{v.k, v.k.target.shift(v.regs, -bits)} }

// The shuffles work on each piece of 16 bytes by itself.

// Evens returns v0 v2 w0 w2.
func (v Vec) Evens(w Vec) Vec { return v.with(evens, w) }

// Odds returns v1 v3 w1 w3.
func (v Vec) Odds(w Vec) Vec { return v.with(odds, w) }

// ZipLow returns v0 w0 v1 w1.
func (v Vec) ZipLow(w Vec) Vec { return v.with(zipLow, w) }

// ZipHigh returns v2 w2 v3 w3.
func (v Vec) ZipHigh(w Vec) Vec { return v.with(zipHigh, w) }

// LowPairs returns v0 v1 w0 w1.
func (v Vec) LowPairs(w Vec) Vec { return v.with(lowPairs, w) }

// HighPairs returns v2 v3 w2 w3.
func (v Vec) HighPairs(w Vec) Vec { return v.with(highPairs, w) }

// PickBytes returns the bytes of v that those of order number. 0x80 gives 0.
func (v Vec) PickBytes(order Vec) Vec { return v.with(pickBytes, order) }

// Fold combines all lanes into the first, with an op such as [Vec.Add].
func (v Vec) Fold(op func(Vec, Vec) Vec) Vec {
	for bytes := v.k.vecBytes / 2; bytes >= v.k.laneBytes; bytes /= 2 {
		v = op(v, Vec{v.k, v.k.target.lower(v.regs, bytes)})
	}
	return v
}

// A Var is a vector that a loop carries from one turn to the next.
type Var struct{ Vec }

// Var returns a variable that starts as v.
func (v Vec) Var() Var {
	variable := Var{Vec{v.k, v.k.target.newVector()}}
	variable.Set(v)
	return variable
}

// Set assigns to the variable.
func (v Var) Set(value Vec) {
	v.k.move(v.regs[0], value.regs[0])
	if v.regs[1] != v.regs[0] {
		v.k.move(v.regs[1], value.regs[1])
	}
}
