package biquad

import (
	"math"
	"math/cmplx"
)

// The designs are the bilinear transforms of Robert Bristow-Johnson's Audio EQ
// Cookbook. Each needs 0 < hz < rateHz/2.

// bilinear maps (b2·s² + b1·s + b0) / (a2·s² + a1·s + a0), with s = i at hz.
func bilinear(rateHz int, hz, b2, b1, b0, a2, a1, a0 float64) Section {
	k := math.Tan(math.Pi * hz / float64(rateHz))
	norm := a2 + a1*k + a0*k*k
	return Section{
		B0: (b2 + b1*k + b0*k*k) / norm,
		B1: 2 * (b0*k*k - b2) / norm,
		B2: (b2 - b1*k + b0*k*k) / norm,
		A1: 2 * (a0*k*k - a2) / norm,
		A2: (a2 - a1*k + a0*k*k) / norm,
	}
}

// LowPass returns a Butterworth low-pass, 3 dB down at hz.
func LowPass(rateHz int, hz float64) Section {
	return bilinear(rateHz, hz, 0, 0, 1, 1, math.Sqrt2, 1)
}

// Peak returns a bell with gainDB at hz.
func Peak(rateHz int, hz, q, gainDB float64) Section {
	a := math.Pow(10, gainDB/40)
	return bilinear(rateHz, hz, 1, a/q, 1, 1, 1/(a*q), 1)
}

// LowShelf returns the steepest shelf that does not overshoot, with gainDB at
// 0 Hz and half of it at hz.
func LowShelf(rateHz int, hz, gainDB float64) Section {
	a := math.Pow(10, gainDB/40)
	slope := math.Sqrt(2 * a)
	return bilinear(rateHz, hz, a, a*slope, a*a, a, slope, 1)
}

// HighShelf mirrors [LowShelf], with gainDB at half the rate.
func HighShelf(rateHz int, hz, gainDB float64) Section {
	a := math.Pow(10, gainDB/40)
	slope := math.Sqrt(2 * a)
	return bilinear(rateHz, hz, a*a, a*slope, a, 1, slope, a)
}

// AtRate carries a section from one rate to another by the matched z-transform,
// with the same gain at anchorHz. Unlike the bilinear transform, it does not
// bend the curve as a corner nears half the rate.
func (s Section) AtRate(fromHz, toHz int, anchorHz float64) Section {
	if fromHz == toHz {
		return s
	}
	move := func(c1, c2 float64) (float64, float64) {
		power := complex(float64(fromHz)/float64(toHz), 0)
		p, q := roots(c1, c2)
		p, q = cmplx.Pow(p, power), cmplx.Pow(q, power)
		return -real(p + q), real(p * q)
	}
	moved := Section{B0: 1}
	moved.B1, moved.B2 = move(s.B1/s.B0, s.B2/s.B0)
	moved.A1, moved.A2 = move(s.A1, s.A2)
	gain := s.Gain(fromHz, anchorHz) / moved.Gain(toHz, anchorHz)
	moved.B0, moved.B1, moved.B2 = gain, gain*moved.B1, gain*moved.B2
	return moved
}
