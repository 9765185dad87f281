package declick

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

const (
	// The long model resolves partials and spans a pitch period. One is fitted
	// for each longHopMs that holds a click, over longWindowMs.
	longOrderMs, longHopMs, longWindowMs = 11.6, 46, 105
	maxLongOrder                         = 1024
	// maxSubtracted is the longest span whose click is estimated, at a cost of
	// its length cubed. A longer one is filled as a gap.
	maxSubtracted = 448
)

func (p *Processor) longOrder() int { return min(p.frames(longOrderMs), maxLongOrder) }

// repairInBand finds the clicks that matter to work, and takes them out of l.x.
func (l *lane) repairInBand(ctx context.Context, work dsp.Span) error {
	n := l.detectInBand(work)
	if n == l || l.s.Fill == FillLinear {
		return l.repair(ctx, work)
	}
	err := n.repair(ctx, n.fromWide(l, work).Widen(ringReach))
	l.adopt(n)
	return err
}

// repair takes the events that matter to work out of l.x.
func (l *lane) repair(ctx context.Context, work dsp.Span) error {
	if l.s.Fill == FillLinear || len(l.x) < minLane {
		for _, e := range l.events {
			drawLine(l.x, e.core.Widen(l.round(l.s.PadMs)).Intersect(e.Span))
		}
		return nil
	}
	if len(l.events) == 0 {
		return nil
	}
	hop, window := l.frames(longHopMs), l.frames(longWindowMs)
	near := l.overlapping(work.Widen((hop + window) / 2))
	if l.known.Empty() && len(near) > 0 {
		l.whiten(span(near[0].Start, near[len(near)-1].End))
	}
	for _, e := range l.overlapping(span(work.Start-l.frames(thumpMs), work.End+l.frames(leadMs+l.s.PadMs))) {
		if e.alone >= l.s.Threshold {
			l.removeThump(e)
		}
	}

	// The long model must not learn the clicks, so the short one takes them out first.
	l.base = append(l.base[:0], l.x...)
	for i, e := range near {
		sound := len(l.x)
		if i+1 < len(near) {
			sound = max(near[i+1].core.Start-2, e.End)
		}
		if e.Len() > maxSubtracted || !l.subtract(e, l.modelAt(e.core.Start).a[:], sound, false) {
			s := e.core.Widen(l.round(l.s.PadMs)).Intersect(e.Span)
			l.fillGap(l.x[s.Start:s.End], s, shortOrder, l.hop())
		}
	}

	var fitted dsp.Span
	for _, e := range l.overlapping(work) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if e.Len() > maxSubtracted {
			s := e.core.Widen(l.round(l.s.PadMs)).Intersect(e.Span)
			l.fillGap(l.x[s.Start:s.End], s, l.gapOrder(s.Len()), l.gapContext(s.Len()))
			fitted = dsp.Span{}
			continue
		}
		if !fitted.Contains(e.core.Start) {
			fitted = l.onGrid(span(e.core.Start, e.core.Start+1), hop)
			l.fitLong(l.clip(fitted.Widen((window - fitted.Len()) / 2)))
		}
		l.subtract(e, l.long, len(l.x), true) // where this fails, the first estimate stands
	}
	return nil
}

// overlapping returns the events whose spans overlap s.
func (l *lane) overlapping(s dsp.Span) []event {
	from, _ := slices.BinarySearchFunc(l.events, s.Start+1, func(e event, at int) int { return e.End - at })
	to, _ := slices.BinarySearchFunc(l.events, s.End, func(e event, at int) int { return e.Start - at })
	return l.events[from:max(from, to)]
}

// fitLong fits l.long to the samples in s under a Hann window.
func (l *lane) fitLong(s dsp.Span) {
	if len(l.taper) != s.Len() {
		l.taper = lpc.Sized(l.taper, s.Len())
		for i := range l.taper {
			l.taper[i] = (1 - math.Cos(2*math.Pi*(float64(i)+0.5)/float64(s.Len()))) / 2
		}
	}
	y, _ := l.gather(s, s, false)
	for i, w := range l.taper {
		y[i] *= w
	}
	l.long = lpc.Sized(l.long, min(l.longOrder(), s.Len()/4)+1)
	defer l.assumeNoise(s, longFiller*3.0/8)() // the taper keeps 3/8 of the power
	l.fitter.Autocorrelation(l.long, y)
}
