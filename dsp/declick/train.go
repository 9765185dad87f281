package declick

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

// Brass, voices and synthesizers are trains of pulses, each of which looks like a click.
const (
	minPeriodMs = 0.7
	// A player's pulses waver, and two like neighbours are a doubt.
	maxLoosePeriodMs, looseJitter = 15, 0.07
	// An oscillator's do not, and steadyPulses neighbours settle the matter.
	maxSteadyPeriodMs, steadyJitter, steadyPulses = 33, 0.01, 3
	// In a chord the trains cross. So many twins of one size, however spaced, are no crackle.
	chordPulses = 8
	// A neighbour under this share of the pulse's size is none.
	faintestPulse = 0.25
)

// trainDoubt looks for pulses of the same shape as the one in s and evenly
// spaced with it. It returns 1 if there are none, and infinity for a steady train.
func (l *lane) trainDoubt(s dsp.Span) float64 {
	// One model must whiten all the pulses, or they would differ in shape.
	taps, top := l.reversed(l.modelAt(s.Start).a[:]), s.Start+argPeak(l.forward[s.Start:s.End])
	whitened := span(shortOrder, len(l.x))
	pulse := span(top, top).Widen(l.cell() / 2).Intersect(whitened)
	if pulse.Empty() {
		return 1
	}
	around := pulse.Widen(l.frames(maxSteadyPeriodMs)).Intersect(whitened)
	l.excerpt = lpc.Sized(l.excerpt, around.Len())
	lpc.Correlate(l.excerpt, l.x[around.Start-shortOrder:], taps)
	self := pulse.Start - around.Start
	shape := l.excerpt[self:][:pulse.Len()]
	l.values = lpc.Sized(l.values, around.Len()-len(shape)+1)
	like := l.values
	lpc.Correlate(like, l.excerpt, shape)

	// match returns how well the best pulse near lag agrees in size, from 0 to 1.
	match := func(lag, slack int) (best float64) {
		there := shift(pulse, lag).Widen(slack).Intersect(whitened)
		if there.Len() < len(shape) {
			return 0
		}
		r := part(l.excerpt, there.Start-around.Start, there.End-around.Start)
		crosses := part(like, there.Start-around.Start, there.End-around.Start-len(shape)+1)
		if len(r) < there.Len() {
			l.sorted = lpc.Sized(l.sorted, 2*there.Len()-len(shape)+1)
			r, crosses = l.sorted[:there.Len()], l.sorted[there.Len():]
			lpc.Correlate(r, l.x[there.Start-shortOrder:], taps)
			lpc.Correlate(crosses, r, shape)
		}
		for i, cross := range crosses {
			if other := r[i:][:len(shape)]; cross > faintestPulse*like[self] {
				if size := cross / like[self]; size*cross > 0.4*lpc.Dot(other, other) {
					best = max(best, min(size, 2/size, 1))
				}
			}
		}
		return best
	}

	var loose float64
	twins, counted := 0, -len(shape)
	shortest := max(l.frames(minPeriodMs), s.Len())
	for i := 1; i < len(like)-1; i++ {
		if like[i] <= faintestPulse*like[self] || like[i] < like[i-1] || like[i] < like[i+1] {
			continue
		}
		lag := i - self
		period := max(lag, -lag)
		if period < shortest {
			continue
		}
		first := match(lag, 0)
		if first == 0 || l.isBuzz(s, lag) {
			continue
		}
		if size := like[i] / like[self]; size > 0.45 && size < 1.4 && i > counted+len(shape) {
			twins, counted = twins+1, i
		}
		pulses, slack := 0, 2+int(steadyJitter*float64(period))
		for _, step := range [...]int{lag, -lag} {
			for at := step; pulses < steadyPulses && match(at, slack) > 0.55; at += step {
				pulses++
			}
		}
		if pulses == steadyPulses || twins == chordPulses {
			return math.Inf(1)
		}
		if period <= l.frames(maxLoosePeriodMs) && first > loose {
			slack = 1 + int(looseJitter*float64(period))
			loose = max(loose, min(first, max(match(-lag, slack), match(2*lag, slack))))
		}
	}
	return doubt(loose, 1.0/3, 2)
}

// isBuzz reports whether pulses lag apart are the ticks of a dimmer or a
// rectifier: they keep time with the mains, and the sound between them does not
// repeat with them as that of a note would.
func (l *lane) isBuzz(s dsp.Span, lag int) bool {
	keepsTime := func(hz float64) bool {
		ticks := math.Abs(float64(lag)) * hz / float64(l.rateHz)
		return ticks > 0.5 && math.Abs(ticks-math.Round(ticks)) < 0.03
	}
	if !keepsTime(100) && !keepsTime(120) {
		return false
	}
	after := span(s.End+l.cell()/2, s.End+l.frames(6)).Intersect(span(max(1, 1-lag), min(len(l.x), len(l.x)-lag)))
	var level, levelChange, slope, slopeChange float64
	for t := after.Start; t < after.End; t++ {
		u, v := l.x[t], l.x[t+lag]
		level, levelChange = level+u*u+v*v, levelChange+(u-v)*(u-v)
		u, v = u-l.x[t-1], v-l.x[t+lag-1]
		slope, slopeChange = slope+u*u+v*v, slopeChange+(u-v)*(u-v)
	}
	return levelChange >= 0.002*level && slopeChange >= 0.1*slope
}
