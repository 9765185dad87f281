package declip

import (
	"context"
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// A bin's energy takes in these shares of its neighbours'.
	inTime, inFrequency = 0.5, 0.35

	// dualStep is how much of the model's miss is added back each round. This
	// augmented Lagrangian holds the sound samples exactly while the threshold is
	// still high, where the estimate moves fastest.
	dualStep = 0.6

	// The likeliest signal often lies on the bound, but the mean of the likely
	// ones lies past it, so a barrier pushes outwards. A few partials would give
	// way to it and grow harmonics, so it is weakened where less than
	// binsPerRun bins survive for each clipped run.
	barrier    = 0.7
	binsPerRun = 20
)

// A solver restores one channel, or two that are alike. It holds only scratch
// memory between stretches.
type solver struct {
	lanes []lane
	store [2]lane
	held  dsp.Span // where the lanes hold the recording
	// The spectra of two channels are shrunk along their principal axes, which lie
	// at this angle to them: mid and side, for a centred source.
	cos, sin float32

	spectra [2][3]spectrum // by axis, a ring of three frames
	frame   [2][]float32   // by axis
	model   [2][]float32   // by channel: a hop of overlapped frames
}

type spectrum struct {
	re, im []float32
	power  []float32 // with a spare bin at each end
}

// load takes in a stretch, for windows up to longest.
func (s *solver) load(st stretch, longest int) {
	free := longest / 4
	pad := free + 2*longest
	s.lanes, s.held = s.store[:len(st.samples)], dsp.Span{Start: pad, End: pad + len(st.samples[0])}
	for c := range s.lanes {
		s.lanes[c].load(st.samples[c], st.runs[c], pad, free)
		s.frame[c], s.model[c] = zeroed(s.frame[c], longest), zeroed(s.model[c], longest/2)
		for i := range s.spectra[c] {
			sp := &s.spectra[c][i]
			sp.re, sp.im, sp.power = zeroed(sp.re, longest/2+1), zeroed(sp.im, longest/2+1), zeroed(sp.power, longest/2+3)
		}
	}
	if len(s.lanes) == 2 {
		a, b := s.lanes[0].bound[pad:s.held.End], s.lanes[1].bound[pad:s.held.End]
		sin, cos := math.Sincos(math.Atan2(2*float64(vec.Dot(a, b)), float64(vec.Dot(a, a)-vec.Dot(b, b))) / 2)
		s.cos, s.sin = float32(cos), float32(sin)
	}
}

// descend carries out a plan, and leaves its result in the lanes' estimates.
func (s *solver) descend(ctx context.Context, st stretch, p plan) error {
	var peak float32
	for c := range s.lanes {
		s.lanes[c].guess(s.held, st.runs[c], p.unit/32)
		lo, hi := vec.MinMax(s.lanes[c].next)
		peak = max(peak, hi, -lo)
	}
	for i := range p.rounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		s.sweep(p.round(i, peak))
	}
	return nil
}

// sweep runs a round over every sequence of hops that have clipping in or near them.
func (s *solver) sweep(r round) {
	hop := len(r.analysis) / 2
	for at := s.held.Start - r.offset - hop; at < s.held.End+hop; at += hop {
		start := at
		for s.clipped(dsp.Span{Start: at, End: at + hop}.Widen(max(hop/4, cell))) {
			at += hop
		}
		if at > start {
			s.refine(r, dsp.Span{Start: start, End: at})
		}
	}
}

func (s *solver) clipped(within dsp.Span) bool {
	within = within.Intersect(s.held.Widen(cell))
	for c := range s.lanes {
		if !within.Empty() && s.lanes[c].runsIn(within) > 0 {
			return true
		}
	}
	return false
}

// refine shrinks the spectra over a span of whole hops and projects the result.
// It streams, so that a frame is still in the cache when its turn comes: a hop
// is overwritten only after the last frame that covers it has been read.
func (s *solver) refine(r round, span dsp.Span) {
	n := len(r.analysis)
	hop, bins := n/2, n/2+1
	floor := r.threshold * r.threshold * (1 + 2*inTime + 2*inFrequency)

	s.analyze(r.window, span.Start-2*hop, 0)
	s.analyze(r.window, span.Start-hop, 1)
	var keptBefore float32
	for i, at := 1, span.Start-hop; at < span.End; i, at = i+1, at+hop {
		s.analyze(r.window, at+hop, (i+1)%3)
		var kept float32
		for a := range s.lanes {
			ring := &s.spectra[a]
			now := ring[i%3]
			if k := shrink(now.re[:bins], now.im, ring[(i-1)%3].power, now.power, ring[(i+1)%3].power, inTime, inFrequency, floor); k > 0 {
				kept += k
				r.plan.Inverse(s.frame[a][:n], now.re[:bins], now.im[:bins])
			} else {
				clear(s.frame[a][:n])
			}
		}
		keptInHop := (kept + keptBefore) / 2 / float32(len(s.lanes))
		keptBefore = kept
		if at >= span.Start {
			s.finishHop(r.window)
			for c := range s.lanes {
				l := &s.lanes[c]
				runsInHop := l.runsIn(dsp.Span{Start: at, End: at + hop}.Widen(hop/2)) / 2
				push := 4 * barrier * r.threshold * r.threshold * min(1, keptInHop/(binsPerRun*runsInHop+1e-3))
				l.agree(at, s.model[c][:hop], push, r.momentum)
			}
		}
		s.beginHop(r.window)
	}
}

// beginHop sets the model to the second half of the frame.
func (s *solver) beginHop(w *window) {
	if hop := len(w.synthesis) / 2; len(s.lanes) == 1 {
		vec.Mul(s.model[0][:hop], w.synthesis[hop:], s.frame[0][hop:])
	} else {
		rotate(s.model[0][:hop], s.model[1], w.synthesis[hop:], s.frame[0][hop:], s.frame[1][hop:], s.cos, -s.sin)
	}
}

// finishHop adds the first half of the next frame to the model.
func (s *solver) finishHop(w *window) {
	if hop := len(w.synthesis) / 2; len(s.lanes) == 1 {
		vec.MulAdd(s.model[0][:hop], w.synthesis, s.frame[0])
	} else {
		rotateAdd(s.model[0][:hop], s.model[1], w.synthesis, s.frame[0], s.frame[1], s.cos, -s.sin)
	}
}

// analyze transforms the frame that starts at a position into a slot of the rings.
func (s *solver) analyze(w *window, at, slot int) {
	n := len(w.analysis)
	if len(s.lanes) == 1 {
		vec.Mul(s.frame[0][:n], w.analysis, s.lanes[0].next[at:])
	} else {
		rotate(s.frame[0][:n], s.frame[1], w.analysis, s.lanes[0].next[at:], s.lanes[1].next[at:], s.cos, s.sin)
	}
	for a := range s.lanes {
		sp := s.spectra[a][slot]
		w.plan.Forward(sp.re[:n/2+1], sp.im[:n/2+1], s.frame[a][:n])
		vec.Power(sp.power[1:n/2+2], sp.re, sp.im)
		sp.power[0], sp.power[n/2+2] = sp.power[2], sp.power[n/2] // a real signal's spectrum is mirrored
	}
}
