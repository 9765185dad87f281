package declick

import (
	"math"
	"slices"

	"burnish/dsp"
)

const (
	// maxStrength is given to a click in digital silence.
	maxStrength = 1e6
	// Clicks come in crowds. With crowdSize sure ones within crowdMs, a small
	// doubtful one counts crowdGain times as much: crackle goes, and a clean recording
	// keeps its small noises.
	crowdMs      = 200
	crowdSize    = 5
	crowdGain    = 1.5
	sureStrength = 12
	// In a narrow lane a drum's attack is as short as a click, so one with no crowd must be this much higher.
	narrowDoubt = 1.6
	// A strong click has smooth skirts that stand out in no residual.
	leadMs, tailMs = 0.2, 0.55
)

// An event is a detection in one lane. Its measures are in robust deviations.
type event struct {
	dsp.Span          // what the repair may change
	core     dsp.Span // where the click stands out
	height   float64  // over the music around it
	alone    float64  // less the doubts that it is a click
	strength float64  // with the crowd counted: what Threshold is compared with
	size     float64  // about its peak, in full scales; DetectModel only
	small    bool     // so that a wrong repair would change little
	entry    float64  // of a dropout: the swing of the farMs before it
	byModel  bool     // a dropout too short to tell by its length
	kind     Kind
}

// detectInBand is detect in the narrow lane, if the spectrum ends. It returns that lane, or l.
func (l *lane) detectInBand(region dsp.Span) *lane {
	var b band
	if l.s.Detector == DetectModel {
		b = l.measureBand(l.taken)
	}
	if b == (band{}) || l.startsWithClick() {
		l.detect(region)
		return l
	}
	if l.narrow == nil {
		l.narrow = new(lane)
	}
	n := l.narrow
	l.narrowed(n, b)
	n.detect(n.fromWide(l, region))
	for _, e := range n.events {
		e.Span, e.core = n.toWide(l, e.Span), n.toWide(l, e.core)
		l.events = append(l.events, e)
	}
	for _, at := range n.pulses {
		l.pulses = append(l.pulses, n.toWide(l, span(at, at)).Start)
	}
	for _, s := range n.spared {
		l.spared = append(l.spared, n.toWide(l, s))
	}
	return n
}

// detect sets l.events to the clicks in and around region. Threshold and Ignore
// only thin a list that does not depend on them, so neither can add a click.
func (l *lane) detect(region dsp.Span) {
	l.known = dsp.Span{}
	region = l.clip(region.Widen(l.frames(crowdMs+2*l.s.PadMs) + 2*l.longest()))
	switch l.s.Detector {
	case DetectNone:
	case DetectModel:
		l.detectByModel(region)
		l.countCrowds()
	default:
		l.detectByProxy(region)
	}
	l.events = slices.DeleteFunc(l.events, func(e event) bool { return e.strength < l.s.Threshold })
	l.spread()
	l.events = slices.DeleteFunc(l.events, l.spare)
}

// spare reports whether Ignore drops e, and notes its span if so.
func (l *lane) spare(e event) bool {
	ignored := len(dsp.Touching(l.ignored, e.Span)) > 0
	if ignored {
		l.spared = append(l.spared, e.Span)
	}
	return ignored
}

// flag adds s to l.spans, merging it with the last if they are close.
func (l *lane) flag(s dsp.Span) {
	if last := len(l.spans) - 1; last >= 0 && s.Start <= l.spans[last].End+l.round(l.s.MergeMs) {
		l.spans[last].End = max(l.spans[last].End, s.End)
	} else {
		l.spans = append(l.spans, s)
	}
}

// countCrowds sets each event's strength from the sure ones near it.
func (l *lane) countCrowds() {
	reach := l.frames(crowdMs)
	isSure := func(i int) int {
		if l.events[i].alone >= sureStrength {
			return 1
		}
		return 0
	}
	from, to, sure := 0, 0, 0
	for i := range l.events {
		e := &l.events[i]
		for ; to < len(l.events) && l.events[to].core.Start < e.core.Start+reach; to++ {
			sure += isSure(to)
		}
		for ; l.events[from].core.Start <= e.core.Start-reach; from++ {
			sure -= isSure(from)
		}
		// One neighbour is chance.
		share := float64(min(max(sure-isSure(i)-1, 0), crowdSize-1)) / (crowdSize - 1)
		if e.strength = e.alone; e.small {
			e.strength = min(e.alone*(1+(crowdGain-1)*share), maxStrength)
		}
		if l.step > 0 {
			e.strength /= 1 + (narrowDoubt-1)*max(1-2*share, 0)
		}
	}
}

// spread sets each event's span from its core. Neighbours share the frames
// between them, most of which go to the tail of the first.
func (l *lane) spread() {
	for i := range l.events {
		e := &l.events[i]
		e.Span, e.kind = e.core.Widen(l.round(l.s.PadMs)), KindClick
		if l.s.Detector == DetectModel {
			// Skirts are full grown at 50 deviations, and stop growing with the rate at 96 kHz.
			share := min(1, math.Log(max(e.height/4, 1))/2.5) * min(1, 96000/float64(l.rateHz))
			e.Span = span(e.Start-l.round(share*leadMs), e.End+l.round(share*tailMs))
		}
		e.Span = l.clip(e.Span)
		if i > 0 && l.events[i-1].End > e.Start {
			last := &l.events[i-1]
			last.End = min(last.End, max(e.Start, e.core.Start-(e.core.Start-last.core.End)/3))
			e.Start = last.End
		}
	}
}
