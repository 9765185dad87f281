package declip

import "math"

// A plan is one descent from a coarse model of a stretch to a fine one.
type plan struct {
	unit     int // frames in 186 ms
	rounds   int
	octave   float64 // log₂ of the middle window's length, in units
	momentum float64
	// The threshold falls from first to last, as shares of the largest
	// coefficient that the stretch could have.
	first, last float64
}

// planFor returns the plan for a stretch of which a share is clipped. The fewer
// sound samples are left, the longer a window must be to hold enough of them,
// the slower the estimate moves, and the less fine detail there is to find.
func planFor(quality Quality, unit int, share float64) plan {
	p := plan{
		unit: unit, octave: 2.5*share - 0.7, momentum: 0.72 + 0.1*share,
		first: 0.02, last: 3.5e-5 * math.Pow(10, share),
	}
	rounds := 110 * (1 + 4*share*share)
	switch quality {
	case Draft:
		rounds /= 3
		p.last *= 8
	case Best:
		rounds *= 5
	}
	p.rounds = int(rounds)
	return p
}

// units returns the length of the window at a place from 0 to 1 in the plan's
// range, which spans three octaves.
func (p plan) units(place float64) float64 {
	return min(math.Exp2(math.Round(p.octave+3*(place-0.5))), 4)
}

func (p plan) longestWindow() int { return int(p.units(1) * float64(p.unit)) }

// A round holds what stays fixed during one sweep over the stretch.
type round struct {
	*window
	offset    int // of the frames
	threshold float32
	momentum  float32
}

// round returns round i for a stretch that peaks at peak. The window's length
// and offset change every time: what one framing hides, the next shows.
func (p plan) round(i int, peak float32) round {
	// Multiples of an irrational number fill a range evenly from the start.
	_, spread := math.Modf(float64(i) * math.Sqrt2)
	_, shift := math.Modf(float64(i) * math.Phi)
	units := p.units(spread)
	n := int(units * float64(p.unit))

	largest := float64(peak) * 0.45 * math.Sqrt(float64(p.unit)) // a sine's
	progress := math.Pow(float64(i)/float64(p.rounds-1), 0.8)
	return round{
		window:    windowOf(n),
		offset:    int(shift*float64(n/2)) &^ 15, // whole cache lines
		threshold: float32(largest * p.first * math.Pow(p.last/p.first, progress) * math.Pow(units, -0.2)),
		momentum:  float32(min(float64(i)/float64(i+1), p.momentum)),
	}
}
