package wow

import (
	"math"
	"math/cmplx"
	"slices"
)

// A swing is the wow of one thing that turns, such as a disc or a roller: a sinusoid.
type swing struct {
	hz   float64
	peak complex128 // the speed at time t is the real part of peak·exp(2πi·hz·t)
}

// speeds returns the sum of swings at count instants.
func speeds(swings []swing, count int, perS float64) []float64 {
	speed := make([]float64, count)
	for _, s := range swings {
		for i, turn := range turns(make([]complex128, count), s.hz/perS) {
			speed[i] += real(s.peak * turn)
		}
	}
	return speed
}

// turns fills dst with a point that goes round the unit circle.
func turns(dst []complex128, perStep float64) []complex128 {
	turn, step := complex(1, 0), cmplx.Rect(1, 2*math.Pi*perStep)
	for i := range dst {
		dst[i], turn = turn, turn*step
	}
	return dst
}

// A band is a range of rates, in Hz.
type band struct{ low, high float64 }

func around(hz, share float64) band { return band{hz * (1 - share), hz * (1 + share)} }

var (
	// Early "78s" were cut anywhere from 72 to 84.
	turntables = []band{around(100.0/3/60, 0.04), around(45.0/60, 0.04), around(78.0/60, 0.08)}
	// rollers ends under the slowest vibrato, and takes in a cylinder at 160 turns a minute.
	rollers = []band{{0.3, 3}}
)

// clues are what was heard of the speed over an excerpt's hops, each with a weight of one over its variance.
type clues struct {
	hops          int
	rises         []rise
	ahead, weight []float64 // the advance at each hop; nil without hum
	turn          []complex128
}

func newClues(partials []partial, speed []float64) *clues {
	return &clues{hops: len(speed), rises: rises(partials, speed), turn: make([]complex128, len(speed))}
}

// take subtracts a multiple of a swing.
func (c *clues) take(s swing, times float64) {
	turn, peak := turns(c.turn, s.hz/hopsPerS), s.peak*complex(times, 0)
	for i, r := range c.rises {
		c.rises[i].value -= real(peak * (turn[r.to] - turn[r.from]))
	}
	for i := range c.ahead {
		c.ahead[i] -= imag(peak*turn[i]) / (2 * math.Pi * s.hz)
	}
}

// fit returns the best swing at a rate, and the weighted squares that it explains.
func (c *clues) fit(hz float64) (_ swing, gain float64) {
	turn := turns(c.turn, hz/hopsPerS)
	var aa, ab, bb, ay, by float64
	for _, r := range c.rises {
		d := turn[r.to] - turn[r.from]
		a, b := r.weight*real(d), r.weight*imag(d)
		aa, ab, bb, ay, by = aa+a*real(d), ab+a*imag(d), bb+b*imag(d), ay+a*r.value, by+b*r.value
	}
	for i, y := range c.ahead {
		d := turn[i] * complex(0, -1/(2*math.Pi*hz))
		a, b := c.weight[i]*real(d), c.weight[i]*imag(d)
		aa, ab, bb, ay, by = aa+a*real(d), ab+a*imag(d), bb+b*imag(d), ay+a*y, by+b*y
	}
	const likely = 0.01 // a swing's size, which bounds it where little of a turn was heard
	aa, bb = aa+1/(likely*likely), bb+1/(likely*likely)
	det := aa*bb - ab*ab
	a, b := (bb*ay-ab*by)/det, (aa*by-ab*ay)/det
	return swing{hz, complex(a, -b)}, a*ay + b*by
}

// search returns the best swing within bands.
func (c *clues) search(bands []band) (best swing, most float64) {
	stepHz := hopsPerS / float64(c.hops) / 2
	best.hz = bands[0].low
	for _, b := range bands {
		steps := math.Ceil((b.high - b.low) / stepHz)
		for i := range int(steps) + 1 {
			if s, gain := c.fit(b.low + (b.high-b.low)*float64(i)/steps); gain > most {
				best, most = s, gain
			}
		}
	}
	return c.refine(best.hz, stepHz/2, bands)
}

// refine returns the best swing within about stepHz of a rate, by a parabola through three.
func (c *clues) refine(hz, stepHz float64, bands []band) (swing, float64) {
	_, below := c.fit(hz - stepHz)
	_, middle := c.fit(hz)
	_, above := c.fit(hz + stepHz)
	move := math.Copysign(1, above-below)
	if bend := 2*middle - below - above; bend > 0 {
		move = min(max((above-below)/(2*bend), -1), 1)
	}
	if next := hz + move*stepHz; slices.ContainsFunc(bands, func(b band) bool { return b.low <= next && next <= b.high }) {
		hz = next
	}
	return c.fit(hz)
}

const (
	mostSwings = 3
	leastGain  = 12 // squared standard errors, by which a further swing must stand out
)

// explain fits known swings anew, adds more from bands while they stand out, and takes them all from c.
func (c *clues) explain(known []swing, bands []band, most int) []swing {
	swings := slices.Clone(known)
	for _, s := range swings {
		c.take(s, 1)
	}
	for i, s := range swings {
		c.take(s, -1)
		swings[i], _ = c.refine(s.hz, hopsPerS/float64(c.hops)/8, bands)
		c.take(swings[i], 1)
	}
	if len(swings) < most {
		if s, gain := c.search(bands); gain > leastGain || len(swings) == 0 {
			c.take(s, 1)
			swings = append(swings, s)
		}
	}
	return swings
}

// findSwings returns from one to most swings that the partials share.
func findSwings(partials []partial, hops int, bands []band, most, rounds int) (swings []swing) {
	for round := range rounds {
		c := newClues(partials, speeds(swings, hops, hopsPerS))
		if round == 1 {
			swings = nil // the first weights favoured a steady speed
		}
		swings = c.explain(swings, bands, most)
	}
	return swings
}

// sharpen measures swings again with them taken out. That narrows the partials, and the peaks
// of noise, which hold still for a window's length, no longer pull towards a steady speed.
func sharpen(e excerpt, swings []swing, bands []band) []swing {
	partials, hops := partialsWithout(e, swings), e.count(hopsPerS)
	for range 4 {
		swings = newClues(partials, speeds(swings, hops, hopsPerS)).explain(swings, bands, len(swings))
	}
	return swings
}

// partialsWithout finds partials with swings taken out, and gives their pitches as they were recorded.
func partialsWithout(e excerpt, swings []swing) []partial {
	hops := e.count(hopsPerS)
	partials, speed := findPartials(e.steadied(advances(swings, hops)), secondWindowS), speeds(swings, hops, hopsPerS)
	for _, p := range partials {
		for i := range p.pitch {
			p.pitch[i] += speed[p.first+i]
		}
	}
	return partials
}

// fairSupport is [support] by partials that are found with half of the swings taken
// out. Those of the recording as it is lean towards a steady speed.
func fairSupport(e excerpt, swings []swing) float64 {
	halves := slices.Clone(swings)
	for i := range halves {
		halves[i].peak /= 2
	}
	return support(partialsWithout(e, halves), speeds(swings, e.count(hopsPerS), hopsPerS))
}
