package declip

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A lane is one channel of the problem, scaled to peak at 1 and padded.
type lane struct {
	scale float32
	bound []float32 // the recording
	// side is 0 at a sound sample. At a clipped one it has the sign of the lost
	// peak and is 1/length of the run: a run is one constraint, however long.
	side                 []float32
	estimate, dual, next []float32
	runsBefore           []float32 // running sum of |side|, by cell
}

// cell is the grain, in frames, at which clipping is counted.
const cell = 32

// What lies past the ends of a stretch is unknown, not silent. A bound this
// far off, with next to no barrier, leaves it free.
const (
	freeBound = -256
	freeSide  = 1e-20
)

// load takes in x, whose clipped runs are given, with pad frames on each side
// of which the nearest free are unconstrained.
func (l *lane) load(x []float32, runs []run, pad, free int) {
	n := (len(x)+2*pad)/cell*cell + cell
	for _, s := range []*[]float32{&l.bound, &l.side, &l.estimate, &l.dual, &l.next} {
		*s = zeroed(*s, n)
	}
	lo, hi := vec.MinMax(x)
	l.scale = max(hi, -lo, 1e-30)
	vec.Scale(l.bound[pad:pad+len(x)], x, 1/l.scale)

	l.runsBefore = zeroed(l.runsBefore, n/cell+1)
	for _, r := range runs {
		weight := 1 / float32(r.Len())
		for i := pad + r.Start; i < pad+r.End; i++ {
			l.side[i] = r.side * weight
			l.runsBefore[i/cell+1] += weight
		}
	}
	for i := range n / cell {
		l.runsBefore[i+1] += l.runsBefore[i]
	}
	for i := range free {
		for _, at := range [2]int{pad - 1 - i, pad + len(x) + i} {
			l.bound[at], l.side[at] = freeBound, freeSide
		}
	}
}

// runsIn returns about how many clipped runs lie in s.
func (l *lane) runsIn(s dsp.Span) float32 {
	return l.runsBefore[s.End/cell] - l.runsBefore[s.Start/cell]
}

// guess starts the estimate in held. Each clipped sample gets the mean excess
// of a Gaussian that is clipped as often as its surroundings, within reach
// frames. Heavy clipping would otherwise spend most rounds on growing.
func (l *lane) guess(held dsp.Span, reach int) {
	copy(l.estimate[held.Start:held.End], l.bound[held.Start:])
	steps := (held.Len() + reach - 1) / reach
	step := func(i int) dsp.Span {
		return dsp.Span{Start: held.Start + i*reach, End: held.Start + (i+1)*reach}.Intersect(held)
	}
	type tally struct{ upper, lower, frames float64 }
	tallies := make([]tally, steps)
	for i := range tallies {
		s := step(i)
		tallies[i].frames = float64(s.Len())
		if l.runsIn(s.Widen(cell)) == 0 {
			continue
		}
		for _, side := range l.side[s.Start:s.End] {
			if side > 0 {
				tallies[i].upper++
			} else if side < 0 {
				tallies[i].lower++
			}
		}
	}
	for i, own := range tallies {
		if own.upper+own.lower == 0 {
			continue
		}
		const spread = 8 // steps in each half of the triangular average
		var near tally
		for j := max(i-spread+1, 0); j < min(i+spread, steps); j++ {
			w := float64(spread - max(i-j, j-i))
			near = tally{near.upper + w*tallies[j].upper, near.lower + w*tallies[j].lower, near.frames + w*tallies[j].frames}
		}
		gain := float32(gaussianExcess((near.upper + near.lower) / 2 / near.frames))
		for s, at := step(i), 0; at < s.Len(); at++ {
			if l.side[s.Start+at] != 0 {
				l.estimate[s.Start+at] *= gain
			}
		}
	}
	copy(l.next, l.estimate)
}

// gaussianExcess returns the mean of a Gaussian's tail over the level at which
// the tail starts, given the tail's probability.
func gaussianExcess(tail float64) float64 {
	tail = min(tail, 0.485) // at ½ the level is 0 and the ratio endless; this stops it at 22
	level := math.Sqrt2 * math.Erfcinv(2*tail)
	return math.Exp(-level*level/2) / math.Sqrt(2*math.Pi) / tail / level
}

// zeroed returns n zeros, in the memory of s where it suffices.
func zeroed(s []float32, n int) []float32 {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
