package declick

import (
	"context"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

// A lane is one channel of a block, with the memory for working on it. Its
// spans count from the block's first frame.
type lane struct {
	*Processor
	origin int       // the recording's frame at index 0
	raw    []float32 // as it came
	x      []float64 // repaired in place
	base   []float64 // x before the step under way

	marked, ignored []dsp.Span // Add and Ignore for this channel, merged; marked may pass the lane's ends

	events []event    // the clicks: sorted and disjoint
	holes  []event    // the dropouts, likewise
	bangs  []event    // likewise
	taken  []dsp.Span // by dropouts and bangs, repaired or not: no click is looked for there; merged
	spared []dsp.Span // the events that Ignore dropped
	pulses []int      // where a plain click was taken for one of a train
	spans  []dsp.Span // what a detector has flagged

	// A narrow lane holds every step-th frame, and its band ends at top.
	narrow *lane // nil until one is needed
	step   int   // 0 in a lane that is not narrow
	top    float64
	own    []float32
	filler
	envelopes
	runs []dsp.Span // of equal samples
	bandMeter

	nearFill []float64
	fitter   lpc.Fitter
	long     []float64 // the model that fills
	residuals
	estimator
	thumper
	muffler
	values, sorted, excerpt, taps, taper []float64 // free between calls
	starts                               []dsp.Span
}

var lanes = sync.Pool{New: func() any { return new(lane) }}

// release returns l to the pool, holding nothing of its caller's.
func (l *lane) release() {
	l.Processor, l.raw = nil, nil
	if l.narrow != nil {
		l.narrow.Processor = nil
	}
	lanes.Put(l)
}

// eachLane calls visit for each channel of in.
func (p *Processor) eachLane(ctx context.Context, in dsp.Block, visit func(channel int, l *lane) error) error {
	l := lanes.Get().(*lane)
	defer l.release()
	for channel, samples := range in.Samples {
		if err := ctx.Err(); err != nil {
			return err
		}
		l.load(p, in.Start, samples)
		marks := p.marksIn(channel)
		for _, s := range dsp.Touching(marks.Add, in.Span()) {
			l.marked = append(l.marked, l.local(s))
		}
		for _, s := range dsp.Touching(marks.Ignore, in.Span()) {
			l.ignored = append(l.ignored, l.clip(l.local(s)))
		}
		l.takeBangs(channel)
		if err := visit(channel, l); err != nil {
			return err
		}
	}
	return nil
}

// load makes l a lane of samples, with nothing marked or found.
func (l *lane) load(p *Processor, origin int, samples []float32) {
	x := lpc.Sized(l.x, len(samples))
	for i, v := range samples {
		x[i] = float64(v)
	}
	l.x = x
	l.look(p, origin, samples)
}

// look is load without l.x, for what reads only the raw samples.
func (l *lane) look(p *Processor, origin int, samples []float32) {
	l.Processor, l.origin, l.raw = p, origin, samples
	l.marked, l.ignored, l.spared = l.marked[:0], l.ignored[:0], l.spared[:0]
	l.events, l.holes, l.bangs, l.taken, l.known = l.events[:0], l.holes[:0], l.bangs[:0], l.taken[:0], dsp.Span{}
	l.pulses = l.pulses[:0]
}

func span(start, end int) dsp.Span { return dsp.Span{Start: start, End: end} }

func shift(s dsp.Span, by int) dsp.Span { return span(s.Start+by, s.End+by) }

// local converts frames of the recording to indices.
func (l *lane) local(s dsp.Span) dsp.Span { return shift(s, -l.origin) }

// clip returns the part of s that the lane holds.
func (l *lane) clip(s dsp.Span) dsp.Span {
	start := min(max(s.Start, 0), len(l.raw))
	return span(start, min(max(s.End, start), len(l.raw)))
}

// onGrid widens s to multiples of step in the recording, and clips it. What is
// measured on such a grid is the same in every chunk that sees it.
func (l *lane) onGrid(s dsp.Span, step int) dsp.Span {
	s = shift(l.clip(s), l.origin)
	return l.clip(l.local(span(s.Start/step*step, (s.End+step-1)/step*step)))
}

// swing returns the range of the raw samples in s.
func (l *lane) swing(s dsp.Span) float64 {
	s = l.clip(s)
	lo, hi := vec.MinMax(l.raw[s.Start:s.End])
	return float64(hi - lo)
}

// gather returns a copy of the samples in all, backwards if asked, and where s lies in it.
func (l *lane) gather(all, s dsp.Span, backwards bool) ([]float64, dsp.Span) {
	l.excerpt = append(l.excerpt[:0], l.x[all.Start:all.End]...)
	if backwards {
		slices.Reverse(l.excerpt)
		return l.excerpt, span(all.End-s.End, all.End-s.Start)
	}
	return l.excerpt, shift(s, -all.Start)
}

// reversed returns a backwards, valid until the next call.
func (l *lane) reversed(a []float64) []float64 {
	l.taps = append(l.taps[:0], a...)
	slices.Reverse(l.taps)
	return l.taps
}
