package simd

// An Int is a 64-bit variable: an address or a count.
type Int struct {
	k   *Kernel
	reg reg
}

// Copy returns a new variable with n's value.
func (n Int) Copy() Int {
	c := Int{n.k, n.k.newReg(general)}
	n.k.move(c.reg, n.reg)
	return c
}

// Add adds a constant to n.
func (n Int) Add(constant int) { n.k.target.addInt(n.reg, constant) }

// Halve halves n.
func (n Int) Halve() { n.k.target.halve(n.reg) }

// Point sets n to an address.
func (n Int) Point(m Mem) { n.k.target.offset(n.reg, m) }

// A Condition is the outcome of the latest comparison, and must be used at once.
type Condition int

const (
	always Condition = iota
	less
	atLeast
	greater
	atMost
	equal
	unequal
)

func (c Condition) not() Condition {
	return [...]Condition{less: atLeast, atLeast: less, greater: atMost, atMost: greater, equal: unequal, unequal: equal}[c]
}

// Less compares two signed numbers.
func (n Int) Less(other Int) Condition {
	n.k.target.compare(n.reg, other.reg)
	return less
}

// AtLeast compares n with a constant.
func (n Int) AtLeast(constant int) Condition {
	n.k.target.compareTo(n.reg, constant)
	return atLeast
}

// Is compares n with a constant.
func (n Int) Is(constant int) Condition {
	n.k.target.compareTo(n.reg, constant)
	return equal
}

// CountDown takes step from n, and holds while some is left.
func (n Int) CountDown(step int) Condition {
	n.k.target.countDown(n.reg, step)
	return greater
}

// A Mem is the address base + index·scale + bytes. It need not be aligned.
type Mem struct {
	k            *Kernel
	base, index  reg
	scale, bytes int // no index where scale is 0
}

// At returns the place that many bytes past the address n.
func (n Int) At(bytes int) Mem { return Mem{k: n.k, base: n.reg, bytes: bytes} }

// Index returns the place index·scale bytes past the address n, for a scale of 1, 2, 4 or 8.
func (n Int) Index(index Int, scale int) Mem {
	return Mem{k: n.k, base: n.reg, index: index.reg, scale: scale}
}

// Offset returns the place that many bytes further on.
func (m Mem) Offset(bytes int) Mem {
	m.bytes += bytes
	return m
}

// Address returns a new variable that points at m.
func (m Mem) Address() Int {
	n := Int{m.k, m.k.newReg(general)}
	n.Point(m)
	return n
}

// Load reads a vector.
func (m Mem) Load() Vec { return Vec{m.k, m.k.target.load(m)} }

// LoadPieces reads a vector in pieces of 16 bytes, each from the place that at gives for it.
func (k *Kernel) LoadPieces(at func(piece int) Mem) Vec {
	from := make([]Mem, k.vecBytes/16)
	for i := range from {
		from[i] = at(i)
	}
	return Vec{k, k.target.loadPieces(from)}
}

// Vectors returns the place that many vectors further on.
func (m Mem) Vectors(n int) Mem { return m.Offset(n * m.k.vecBytes) }

// Spread reads one element into every lane.
func (m Mem) Spread() Vec { return Vec{m.k, m.k.target.spread(m)} }

// Store writes a vector.
func (m Mem) Store(v Vec) { m.k.target.store(m, v.regs) }

// StoreFirst writes a vector's first lane.
func (m Mem) StoreFirst(v Vec) { m.k.target.storeOne(m, v.regs) }

// LoadWidened reads a float32 into each float64 lane.
func (m Mem) LoadWidened() Vec { return Vec{m.k, m.k.target.loadWidened(m)} }

// StoreNarrowed writes each float64 lane as a float32.
func (m Mem) StoreNarrowed(v Vec) { m.k.target.storeNarrowed(m, v.regs) }
