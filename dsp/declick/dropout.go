package declick

import (
	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// minDropout is the fewest equal samples that can be a dropout.
	minDropout = 4
	// dropoutStrength is the least at which a run is taken for one.
	dropoutStrength = 8
	// A run of equal samples is compared with the others within this distance.
	dropoutReachMs = 25
)

// findDropouts adds the runs of equal samples that a lost buffer leaves. The
// model sees their edges at best, since nothing is easier to predict than the inside.
func (l *lane) findDropouts(region dsp.Span) {
	runs, x := l.previous[:0], l.raw[:l.known.End]
	for t := l.known.Start + 2; t < len(x); t++ {
		if x[t] == x[t-2] && x[t] == x[t-1] {
			start := t - 2
			for t < len(x) && x[t] == x[start] {
				t++
			}
			runs = append(runs, span(start, t))
		}
	}
	l.previous = runs

	for _, run := range runs {
		inside := run.Start > l.known.Start && run.End < l.known.End
		if run.Len() < minDropout || run.Len() > l.longest() || !inside || !run.Overlaps(region) {
			continue
		}
		// Quiet or coarsely quantized audio is full of runs.
		around, rival := l.clip(run.Widen(l.frames(dropoutReachMs))), 2
		for _, other := range dsp.Touching(runs, around) {
			if other != run {
				rival = max(rival, other.Intersect(around).Len())
			}
		}
		if rival >= run.Len() {
			continue
		}
		// A run at the crest is clipping.
		lo, hi := vec.MinMax(l.raw[around.Start:around.End])
		if v, slack := x[run.Start], (hi-lo)/200; v >= hi-slack || v <= lo+slack {
			continue
		}
		e := event{core: run, dropout: true}
		l.judge(&e, dropoutStrength)
		if e.alone = max(e.alone, 2*float64(run.Len())/float64(rival+1)); e.alone >= dropoutStrength {
			l.events = append(l.events, e)
		}
	}
}
