package declick

import (
	"math"

	"burnish/dsp"
)

const (
	// modelFlag is how many deviations mark a sample as part of an event.
	modelFlag = 3.5
	// The two residuals of a ringing click may peak this far apart.
	slackMs = 0.17
	// So many outliers within crowdMs are crackle.
	crackleSpans = 8
	// An event weaker than this is tried again by its summit alone.
	wholeStrength, summitDoubt = 8, 2
)

// detectByModel finds the events of DetectModel that a crowd could lift over Threshold.
func (l *lane) detectByModel(region dsp.Span) {
	if len(l.x) < minLane {
		return
	}
	l.prepareModel(region)
	l.flagOutliers()

	longest := l.longest()
	least := min(l.s.Threshold/crowdGain, wholeStrength)
	for _, s := range l.spans {
		least := least
		if l.s.LeaveCrackle && len(dsp.Touching(l.spans, s.Widen(l.frames(crowdMs)))) >= crackleSpans {
			least = loudStrength
		}
		if s.Len() > 3*longest || !s.Overlaps(region) || len(dsp.Touching(l.taken, s.Widen(1))) > 0 {
			continue
		}
		e := event{core: s}
		if s.Len() <= longest {
			l.judge(&e, least)
		}
		// A click may tower over a consonant or a patch of crackle that it was flagged with.
		if e.alone < wholeStrength {
			if top := (event{core: l.summit(s)}); top.core.Len() <= min(s.Len()/2, longest) {
				l.judge(&top, least)
				if top.alone /= summitDoubt; top.alone > e.alone {
					e = top
				}
			}
		}
		if e.alone >= least {
			l.events = append(l.events, e)
		}
	}
}

// prepareModel computes the residuals and their scale, for judging events in region.
func (l *lane) prepareModel(region dsp.Span) {
	reach := max(l.frames(9), 3*l.longest()/2, 12*l.cell())
	l.whiten(region.Widen(3*l.longest() + max(3*l.hop()/2, reach+l.hop()/2)))
	l.measureScale(reach)
}

// flagOutliers sets l.spans to where both residuals stand out. The forward one
// rises with a click's first sample and smears past its last. The backward one
// does the opposite, so together they find both ends.
func (l *lane) flagOutliers() {
	l.spans = l.spans[:0]
	cell, slack := l.cell(), l.frames(slackMs)+1
	for c, scale := range l.scale {
		limit := modelFlag * scale
		if l.cells[c]*float64(cell) <= limit*limit {
			continue
		}
		at := l.known.Start + c*cell
		for i, v := range l.forward[at:min(at+cell, l.known.End)] {
			if v*v <= limit*limit {
				continue
			}
			t := at + i
			// At a step the two do not overlap: the backward one ends at t−1.
			for u := min(t+slack, l.known.End) - 1; u >= max(t-1, l.known.Start); u-- {
				if math.Abs(l.backward[u]) > limit {
					l.flag(span(min(t, u), max(t, u)+1))
					break
				}
			}
		}
	}
}

// summit returns the unbroken part of s that reaches a quarter of its peak.
func (l *lane) summit(s dsp.Span) dsp.Span {
	slack := l.frames(slackMs) + 1
	at := s.Start + argPeak(l.forward[s.Start:s.End])
	limit, top := math.Abs(l.forward[at])/4, span(at, at+1)
	for t := at - 1; t >= max(s.Start, top.Start-slack); t-- {
		if math.Abs(l.forward[t]) > limit {
			top.Start = t
		}
	}
	for t := at + 1; t < min(s.End, top.End+slack); t++ {
		if math.Abs(l.backward[t]) > limit {
			top.End = t + 1
		}
	}
	return top
}
