package wow

import (
	"math"
	"slices"

	"burnish/dsp"
)

// A reading is the speed over one excerpt. The zero reading is of a steady one.
type reading struct {
	reference Reference
	hz, depth float64
	support   float64   // see [support]; infinite where a line or hum leaves no doubt
	speed     []float32 // from each step to the next, less 1
	steps     dsp.Span
}

func newReading(reference Reference, hz, support float64, speed []float64, perS float64) reading {
	r := reading{reference: reference, hz: hz, depth: depth(speed), support: support}
	r.speed = make([]float32, int(float64(len(speed))*stepsPerS/perS))
	for i := range r.speed {
		r.speed[i] = float32(between(speed, (float64(i)+0.5)*perS/stepsPerS))
	}
	return r
}

// A gauge reads excerpts.
type gauge struct {
	Settings
	hasty bool // the verdict is wanted, and not the curve
}

const (
	// Players waver by nearly leastDepth, and a line is measured far more finely.
	leastDepth, leastLineDepth = 1e-3, 3e-4
	// Support for the best swing of a steady excerpt is about byChance, and has not been seen to reach convincing.
	byChance, convincing = 1.0, 3.0
	// Under refuted the notes are steady, so what wavers is the line or the hum itself.
	refuted = -2
)

func (g gauge) tries(r Reference) bool { return g.Reference == Any || g.Reference == r }

func (g gauge) rounds() int {
	if g.hasty {
		return 3
	}
	return 6
}

// read takes the most exact reference that shows wow.
func (g gauge) read(full excerpt) reading {
	e := full.lowered()
	partials, hops := findPartials(e, firstWindowS), e.count(hopsPerS)
	if g.tries(Line) {
		if r := g.byLine(full, partials, hops); r.speed != nil || g.Reference == Line {
			return r
		}
	}
	var swings []swing
	if g.Reference != Disc {
		swings = findSwings(partials, hops, rollers, mostSwings, g.rounds())
	}
	if g.tries(Hum) && !g.hasty {
		if r := g.byHum(e, partials, swings); r.speed != nil || g.Reference == Hum {
			return r
		}
	}
	return g.byNotes(e, partials, swings)
}

// pilotsHz are the lines of television and of stereo radio.
var pilotsHz = []float64{15625, 15734, 19000}

func (g gauge) byLine(e excerpt, partials []partial, hops int) reading {
	hz := g.LineHz
	if hz == 0 {
		hz = findLine(e)
	}
	if hz == 0 || hz >= e.rateHz/2 {
		return reading{}
	}
	speed, hz, noise := followLine(e, hz)
	if speed == nil || depth(centred(speed)) < max(leastLineDepth, 4*noise) {
		return reading{}
	}
	if g.Reference != Line && g.LineHz == 0 {
		atHops := make([]float64, hops)
		for i := range atHops {
			atHops[i] = between(speed, float64(i)*stepsPerS/hopsPerS)
		}
		// Any other line may be a sound of the programme, so the notes must move with it.
		least := convincing
		if hz < lowestLineHz || slices.ContainsFunc(pilotsHz, func(pilot float64) bool { return math.Abs(hz/pilot-1) < 0.03 }) {
			least = refuted
		}
		if support(partials, atHops) < least {
			return reading{}
		}
	}
	return newReading(Line, hz, math.Inf(1), speed, stepsPerS)
}

func (g gauge) byHum(e excerpt, partials []partial, swings []swing) reading {
	const leastCombDB, sharperDB, fewestHarmonics = 25, 20, 2
	hops := e.count(hopsPerS)
	guess := follow(partials, nil, course{swings, advances(swings, hops)}, notesRounds)
	hz, combDB := findMains(e, guess.ahead)
	steadyHz, steadyDB := findMains(e, make([]float64, hops))
	if steadyDB > combDB {
		hz, combDB, guess = steadyHz, steadyDB, course{ahead: make([]float64, hops)}
	}
	if combDB < leastCombDB {
		return reading{}
	}
	hum := harmonicsOf(e, hz)
	speed := follow(partials, hum, guess, humRounds).speed()
	if clearHarmonics(hum) < fewestHarmonics || depth(speed) < leastDepth {
		return reading{}
	}
	if agreed := support(partials, speed); g.Reference != Hum && agreed < convincing {
		if _, combDB = findMains(e, advance(speed, hopsPerS)); combDB < steadyDB+sharperDB || agreed < refuted {
			return reading{}
		}
	}
	return newReading(Hum, hz, math.Inf(1), speed, hopsPerS)
}

// byNotes takes a disc's one swing, unless free ones do clearly better.
func (g gauge) byNotes(e excerpt, partials []partial, free []swing) reading {
	const clearlyBetter = 0.7
	hops := e.count(hopsPerS)
	reference, swings, bands := Notes, free, rollers
	most := support(partials, speeds(free, hops, hopsPerS))
	if g.tries(Disc) {
		disc := findSwings(partials, hops, turntables, 1, g.rounds())
		if agreed := support(partials, speeds(disc, hops, hopsPerS)); agreed+clearlyBetter > most || g.Reference == Disc {
			reference, swings, bands, most = Disc, disc, turntables, agreed
		}
	}
	speed := speeds(swings, hops, hopsPerS)
	if most < byChance || depth(speed) < leastDepth {
		return reading{}
	}
	if !g.hasty {
		if swings = sharpen(e, swings, bands); most < 2*convincing {
			most = max(most, fairSupport(e, swings))
		}
		if speed = speeds(swings, hops, hopsPerS); reference == Notes {
			speed = follow(partials, nil, course{swings, advances(swings, hops)}, notesRounds).speed()
		}
	}
	return newReading(reference, swings[0].hz, most, speed, hopsPerS)
}

// believed returns readings with the doubtful ones made steady. Neighbours that swing at one rate
// back each other. The more excerpts there are, the more is asked, since each is a chance to be fooled.
func (g gauge) believed(readings []reading) []reading {
	const neighbours, sameRate = 4, 0.015
	least := convincing + 0.3*math.Log(float64(len(readings)))
	if g.Reference != Any {
		least--
	}
	kept := slices.Clone(readings)
	for i, r := range readings {
		var sum, count float64
		for _, other := range readings[max(i-neighbours, 0):min(i+neighbours+1, len(readings))] {
			if other.reference == r.reference && math.Abs(other.hz-r.hz) <= sameRate*r.hz {
				sum, count = sum+other.support-byChance, count+1
			}
		}
		if max(r.support, byChance+sum/math.Sqrt(count)) < least {
			kept[i] = reading{steps: r.steps}
		}
	}
	return kept
}
