package eq

import (
	"math"
	"math/cmplx"
	"slices"

	"burnish/internal/numeric/biquad"
)

// A Curve is a disc's playback curve, by its three corners in Hz, at 0 dB for 1 kHz.
// A corner at 0 is left out, but a turnover needs a shelf.
type Curve struct {
	ShelfHz    float64 // under which the bass rises no further
	TurnoverHz float64 // under which the bass rises
	TrebleHz   float64 // over which the treble falls
}

// RIAA is the curve of records since 1954: 3180, 318 and 75 µs.
func RIAA() Curve {
	const hzTimesUS = 1e6 / (2 * math.Pi)
	return Curve{ShelfHz: hzTimesUS / 3180, TurnoverHz: hzTimesUS / 318, TrebleHz: hzTimesUS / 75}
}

const referenceHz, rolloffHz = 1000, 10000

// WithTurnover returns c with another turnover, or none for 0. The shelf is RIAA's.
func (c Curve) WithTurnover(hz float64) Curve {
	if c.ShelfHz, c.TurnoverHz = 0, 0; hz > 0 {
		c.ShelfHz, c.TurnoverHz = RIAA().ShelfHz, hz
	}
	return c
}

// WithRolloff returns c with the treble corner that takes so many dB off at 10 kHz.
func (c Curve) WithRolloff(db float64) Curve {
	if c.TrebleHz = 0; db > 1e-3 {
		c.TrebleHz = rolloffHz / math.Sqrt(math.Pow(10, db/10)-1)
	}
	return c
}

// RolloffDB returns how much the treble corner takes off at 10 kHz.
func (c Curve) RolloffDB() float64 {
	if c.TrebleHz == 0 {
		return 0
	}
	return 20 * math.Log10(math.Hypot(1, rolloffHz/c.TrebleHz))
}

// A network is an analogue filter, by its real poles and zeros in Hz.
type network struct{ poles, zeros []float64 }

// network returns Curve over Undo, less what cancels.
func (s Settings) network() (n network) {
	add := func(to, from *[]float64, hz float64) {
		if i := slices.Index(*from, hz); i >= 0 {
			*from = slices.Delete(*from, i, i+1)
		} else if hz > 0 {
			*to = append(*to, hz)
		}
	}
	for _, hz := range []float64{s.Curve.ShelfHz, s.Curve.TrebleHz, s.Undo.TurnoverHz} {
		add(&n.poles, &n.zeros, hz)
	}
	for _, hz := range []float64{s.Curve.TurnoverHz, s.Undo.ShelfHz, s.Undo.TrebleHz} {
		add(&n.zeros, &n.poles, hz)
	}
	return n
}

// at returns the response with each corner as factor makes it.
func (n network) at(factor func(cornerHz float64) complex128) complex128 {
	h := complex(1, 0)
	for _, corner := range n.zeros {
		h *= factor(corner)
	}
	for _, corner := range n.poles {
		h /= factor(corner)
	}
	return h
}

func (n network) analogue(hz float64) complex128 {
	return n.at(func(corner float64) complex128 { return complex(1, hz/corner) })
}

func (n network) gain(hz float64) float64 {
	return cmplx.Abs(n.analogue(hz) / n.analogue(referenceHz))
}

// The correction has 2·curveReach + 1 taps, and bends its phase to 0 over about bendShare of the band.
const curveReach, bendShare = 64, 0.04

// design returns the network as its matched z-transform, and a short centred filter that corrects
// that in both gain and phase. What is left to correct is smooth: part of a frame's delay, and a droop.
func (n network) design(rateHz int) (sections []biquad.Section, taps []float32) {
	if len(n.poles)+len(n.zeros) == 0 {
		return nil, nil
	}
	root := func(hz float64) float64 { return math.Exp(-2 * math.Pi * hz / float64(rateHz)) }
	for i := range max(len(n.poles), len(n.zeros)) {
		var pole, zero float64
		if i < len(n.poles) {
			pole = root(n.poles[i])
		}
		if i < len(n.zeros) {
			zero = root(n.zeros[i])
		}
		unity := (1 - pole) / (1 - zero)
		sections = append(sections, biquad.Section{B0: unity, B1: -unity * zero, A1: -pole})
	}
	scale := complex(1/cmplx.Abs(n.analogue(referenceHz)), 0)
	lacking := func(turn float64) complex128 {
		return scale * n.analogue(turn*float64(rateHz)/(2*math.Pi)) / n.at(func(corner float64) complex128 {
			return (1 - cmplx.Rect(root(corner), -turn)) / complex(1-root(corner), 0)
		})
	}
	// A real filter has no phase at half the rate. Bending it there keeps the gain right to the very top.
	const steps = 1024
	topPhase, sums := cmplx.Phase(lacking(math.Pi)), make([]float64, 2*curveReach+1)
	for k := range steps {
		share := (float64(k) + 0.5) / steps
		turn := math.Pi * share
		h := lacking(turn) * cmplx.Rect(1.0/steps, -topPhase*math.Erfc((1-share)/bendShare)-turn*curveReach)
		step := cmplx.Rect(1, turn)
		for i := range sums {
			sums[i] += real(h)
			h *= step
		}
	}
	taps = make([]float32, len(sums))
	for i, v := range sums {
		fade := min(2-2*math.Abs(float64(i-curveReach))/(curveReach+1), 1) // over the outer half
		taps[len(taps)-1-i] = float32(v * (1 - math.Cos(math.Pi*fade)) / 2)
	}
	return sections, taps
}
