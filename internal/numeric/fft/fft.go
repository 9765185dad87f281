// Package fft transforms real float32 signals whose length is a power of two.
//
// The n samples are taken as n/2 complex points, transformed by Stockham's
// self-sorting passes, and untangled into the real signal's spectrum. With AVX2
// and FMA, or NEON, that runs in assembly; elsewhere a portable twin does the
// same, and the two agree to rounding.
package fft

import (
	"fmt"
	"math"
	"math/bits"
	"sync"
)

// A Plan transforms one length. It is safe for concurrent use, and its methods
// do not allocate.
type Plan struct {
	n      int
	kernel kernel
}

// A kernel is given slices of exactly the plan's lengths.
type kernel interface {
	forward(re, im, x []float32)
	inverse(x, re, im []float32)
}

var plans [bits.UintSize]struct {
	once sync.Once
	plan Plan
}

// New returns the shared plan for n samples. It panics unless n is a power of
// two and at least 32.
func New(n int) *Plan {
	if n < 32 || n&(n-1) != 0 {
		panic(fmt.Sprintf("fft: length %d is not a power of two from 32 up", n))
	}
	cached := &plans[bits.TrailingZeros(uint(n))]
	cached.once.Do(func() { cached.plan = Plan{n, fastest(n)} })
	return &cached.plan
}

// Forward writes the n/2+1 bins of x[:n] to re and im, unscaled: bin k is
// Σ x[t]·exp(−2πikt/n). It leaves x as it was.
func (p *Plan) Forward(re, im, x []float32) {
	bins := p.n/2 + 1
	p.kernel.forward(re[:bins], im[:bins], x[:p.n])
}

// Inverse undoes [Plan.Forward], scale included. It leaves re and im as they
// were, and ignores the imaginary parts of the first and last bins.
func (p *Plan) Inverse(x, re, im []float32) {
	bins := p.n/2 + 1
	p.kernel.inverse(x[:p.n], re[:bins], im[:bins])
}

// A point is a complex number. Go multiplies complex64 in float64, which costs
// twice the time.
type point struct{ re, im float32 }

// root returns exp(−2πik/n).
func root(k, n int) point {
	sin, cos := math.Sincos(-2 * math.Pi * float64(k) / float64(n))
	return point{float32(cos), float32(sin)}
}
