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
	if l.s.Detector != DetectModel || len(l.x) < minLane {
		return
	}
	region = l.clip(region.Widen(l.frames(maxMarkMs + maxContextMs)))
	var runs []dsp.Span
	x := l.raw
	for t := 2; t < len(x); t++ {
		if x[t] == x[t-2] && x[t] == x[t-1] {
			start := t - 2
			for t < len(x) && x[t] == x[start] {
				t++
			}
			runs = append(runs, span(start, t))
		}
	}

	for _, run := range runs {
		inside := run.Start > 0 && run.End < len(x)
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
		e := event{Span: run, core: run, kind: KindDropout}
		l.prepareModel(run)
		l.judge(&e, dropoutStrength)
		if e.alone = max(e.alone, 2*float64(run.Len())/float64(rival+1)); e.alone >= dropoutStrength {
			l.taken = append(l.taken, run)
			if e.strength = e.alone; e.strength >= l.s.Threshold && !l.spare(e) {
				l.holes = append(l.holes, e)
			}
		}
	}
}
