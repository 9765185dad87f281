package engine

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
)

// confineFadeFrames is 5 ms: long enough that a repair starts without a click.
func confineFadeFrames(rateHz int) int { return rateHz / 200 }

// fadesInSpan is the most fades that fit a span, so that a short one keeps most
// of its length at full strength.
const fadesInSpan = 8

// process renders a block into out, which holds its input, as far as the stage is allowed to act.
func (s *stage) process(ctx context.Context, out [][]float32, b dsp.Block) error {
	e := s.engine
	allowed, everywhere, nowhere := make([][]dsp.Span, len(out)), true, true
	for c := range out {
		allowed[c] = e.allowedNear(s.Allowed[c], b.Core)
		everywhere = everywhere && slices.Equal(allowed[c], e.allowedNear([]dsp.Span{e.whole()}, b.Core))
		nowhere = nowhere && len(dsp.Touching(allowed[c], b.Core)) == 0
	}
	if everywhere {
		return s.Processor.Render(ctx, out, b)
	}
	if nowhere {
		return nil
	}
	repaired, release := borrow(len(out), b.Core.Len())
	defer release()
	for c := range out {
		copy(repaired[c], out[c])
	}
	err := s.Processor.Render(ctx, repaired, b)
	for c := range out {
		e.confine(out[c], repaired[c], b.Core, allowed[c])
	}
	return err
}

// allowedNear returns as much of allowed as bears on the fades in core.
func (e *Engine) allowedNear(allowed []dsp.Span, core dsp.Span) []dsp.Span {
	bounds := core.Widen(fadesInSpan * confineFadeFrames(e.source.Rate()))
	parts := slices.Clone(dsp.Touching(allowed, bounds))
	for i := range parts {
		parts[i] = parts[i].Intersect(bounds)
	}
	return parts
}

// confine copies repaired to out within allowed. Both hold the frames of core.
// The fades lie inside each span, so that all else stays bit for bit.
func (e *Engine) confine(out, repaired []float32, core dsp.Span, allowed []dsp.Span) {
	for _, span := range allowed {
		fade := min(confineFadeFrames(e.source.Rate()), span.Len()/fadesInSpan)
		part := span.Intersect(core)
		for frame := part.Start; frame < part.End; frame++ {
			depth := fade // frames from the nearest edge that is not an end of the recording
			if span.Start > 0 {
				depth = min(depth, frame-span.Start)
			}
			if span.End < e.source.Frames() {
				depth = min(depth, span.End-1-frame)
			}
			i := frame - core.Start
			if depth == fade {
				out[i] = repaired[i]
				continue
			}
			share := float32(0.5 - 0.5*math.Cos(math.Pi*(float64(depth)+0.5)/float64(fade)))
			out[i] += share * (repaired[i] - out[i])
		}
	}
}
