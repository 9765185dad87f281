// Package biquad designs and runs second-order IIR filters. Samples are
// float32 and state is float64, because a 60 Hz pole at 192 kHz lies too close
// to 1 for float32.
package biquad

import (
	"math"
	"math/cmplx"
	"slices"

	"burnish/internal/numeric/level"
)

// A Section is the filter (B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Section struct{ B0, B1, B2, A1, A2 float64 }

// Identity passes its input unchanged.
var Identity = Section{B0: 1}

// Gain returns the magnitude of the response at hz.
func (s Section) Gain(rateHz int, hz float64) float64 {
	z := cmplx.Rect(1, -2*math.Pi*hz/float64(rateHz))
	quadratic := func(c0, c1, c2 float64) float64 {
		return cmplx.Abs(complex(c0, 0) + z*(complex(c1, 0)+z*complex(c2, 0)))
	}
	return quadratic(s.B0, s.B1, s.B2) / quadratic(1, s.A1, s.A2)
}

// Settling returns the frames in which the slowest pole decays by depthDB: the
// margin after which a filter started from rest has forgotten that it was.
func (s Section) Settling(depthDB float64) int {
	p, q := roots(s.A1, s.A2)
	return 2 + int(math.Ceil(-depthDB/level.ToDB(max(cmplx.Abs(p), cmplx.Abs(q)))))
}

// roots returns the roots of z² + c1·z + c2.
func roots(c1, c2 float64) (p, q complex128) {
	d := cmplx.Sqrt(complex(c1*c1/4-c2, 0))
	return complex(-c1/2, 0) + d, complex(-c1/2, 0) - d
}

// Silence would let the state decay into denormals, so it is flushed to zero
// every flushEvery frames once under flushUnder.
const (
	flushEvery = 128
	flushUnder = 1e-25
)

// state is the two delays of the transposed direct form II.
type state struct{ z1, z2 float64 }

func (z state) step(s *Section, x float64) (float64, state) {
	y := s.B0*x + z.z1
	return y, state{s.B1*x + z.z2 - s.A1*y, s.B2*x - s.A2*y}
}

func (z state) flushed() state {
	if math.Abs(z.z1)+math.Abs(z.z2) < flushUnder {
		return state{}
	}
	return z
}

// A Cascade is sections in series. They run in one loop, where three cost
// little more than one: each waits on its own last output.
type Cascade [3]Section

// Series returns the cascade of up to three sections.
func Series(sections ...Section) Cascade {
	c := Cascade{Identity, Identity, Identity}
	copy(c[:len(sections)], sections)
	return c
}

// Gain returns the magnitude of the response at hz.
func (c *Cascade) Gain(rateHz int, hz float64) float64 {
	return c[0].Gain(rateHz, hz) * c[1].Gain(rateHz, hz) * c[2].Gain(rateHz, hz)
}

// Settling returns the longest [Section.Settling].
func (c *Cascade) Settling(depthDB float64) int {
	return max(c[0].Settling(depthDB), c[1].Settling(depthDB), c[2].Settling(depthDB))
}

// Filter filters x in place, from rest.
func (c *Cascade) Filter(x []float32) { c.filter(x) }

// delays is the state of a cascade.
type delays [len(Cascade{})]state

// run filters x in place, from z on, and returns the state after it.
func run[S float32 | float64](c *Cascade, x []S, z delays) delays {
	z0, z1, z2 := z[0], z[1], z[2]
	for i, v := range x {
		y := float64(v)
		y, z0 = z0.step(&c[0], y)
		y, z1 = z1.step(&c[1], y)
		y, z2 = z2.step(&c[2], y)
		x[i] = S(y)
	}
	return delays{z0, z1, z2}
}

func (c *Cascade) filterGo(x []float32) {
	var z delays
	for part := range slices.Chunk(x, flushEvery) {
		z = run(c, part, z)
		z = delays{z[0].flushed(), z[1].flushed(), z[2].flushed()}
	}
}
