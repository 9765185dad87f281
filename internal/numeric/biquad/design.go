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

// ButterworthLowPass returns the sections of a low-pass of any order, 3 dB down at hz.
func ButterworthLowPass(rateHz int, hz float64, order int) []Section {
	return butterworth(rateHz, hz, order, 0, 1)
}

// ButterworthHighPass mirrors [ButterworthLowPass].
func ButterworthHighPass(rateHz int, hz float64, order int) []Section {
	return butterworth(rateHz, hz, order, 1, 0)
}

// butterworth has the gain high at half the rate, and low at 0 Hz.
func butterworth(rateHz int, hz float64, order int, high, low float64) (sections []Section) {
	if k := math.Tan(math.Pi * hz / float64(rateHz)); order%2 == 1 {
		sections = append(sections, Section{B0: (low*k + high) / (k + 1), B1: (low*k - high) / (k + 1), A1: (k - 1) / (k + 1)})
	}
	for i := range order / 2 {
		damping := 2 * math.Sin(math.Pi*float64(2*i+1)/float64(2*order))
		sections = append(sections, bilinear(rateHz, hz, high, 0, low, 1, damping, 1))
	}
	return sections
}

// Notch returns a filter that passes nothing at hz, and is 3 dB down at two
// frequencies widthHz apart. It needs widthHz < rateHz/2.
func Notch(rateHz int, hz, widthHz float64) Section {
	gain := 1 / (1 + math.Tan(math.Pi*widthHz/float64(rateHz)))
	middle := -2 * gain * math.Cos(2*math.Pi*hz/float64(rateHz))
	return Section{B0: gain, B1: middle, B2: gain, A1: middle, A2: 2*gain - 1}
}

// MatchedPeak is [Peak] with the analogue bell's shape kept near half the rate, where the
// bilinear transform narrows it. It follows Martin Vicanek's "Matched Second Order Digital Filters".
func MatchedPeak(rateHz int, hz, q, gainDB float64) Section {
	turn := 2 * math.Pi * hz / float64(rateHz)
	if turn/min(q, 1) < 0.02 || turn < 0.005 { // the two agree, and what follows would lose its digits
		return Peak(rateHz, hz, q, gainDB)
	}
	gain := math.Pow(10, math.Abs(gainDB)/20)
	p, r := roots(turn/(q*math.Sqrt(gain)), turn*turn)
	p, r = cmplx.Exp(p), cmplx.Exp(r)
	a1, a2 := -real(p+r), real(p*r)
	// A squared magnitude is low·cos² + high·sin² + cross·4sin²cos², of half the angle.
	// The zeros are those that give 1 at 0 Hz, and a level top of the right height at hz.
	sin2 := math.Sin(turn/2) * math.Sin(turn/2)
	cos2 := 1 - sin2
	low, high, cross := (1+a1+a2)*(1+a1+a2), (1-a1+a2)*(1-a1+a2), -4*a2
	top := gain * gain * (low*cos2 + high*sin2 + 4*cross*sin2*cos2)
	slope := gain * gain * (high - low + 4*cross*(cos2-sin2))
	cross = (top - slope*sin2 - low) / (4 * sin2 * sin2)
	atZero, atTop := math.Sqrt(low), math.Sqrt(slope+low+4*cross*(sin2-cos2))
	outer := (atZero + atTop) / 2
	b0 := (outer + math.Sqrt(outer*outer+cross)) / 2
	b1, b2 := (atZero-atTop)/2, outer-b0
	if gainDB < 0 { // a cut is the inverse of a boost
		return Section{B0: 1 / b0, B1: a1 / b0, B2: a2 / b0, A1: b1 / b0, A2: b2 / b0}
	}
	return Section{B0: b0, B1: b1, B2: b2, A1: a1, A2: a2}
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
