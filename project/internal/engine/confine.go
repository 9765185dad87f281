package project

import (
	"math"
	"slices"

	"burnish/dsp"
)

// confineFadeFrames is 5 ms: long enough that a repair starts without a click.
func confineFadeFrames(rateHz int) int { return rateHz / 200 }

// fadesInSpan is the most fades that fit a span, so that a short one keeps most
// of its length at full strength.
const fadesInSpan = 8

// Allowed returns, merged, where a repair may act: in its "only" regions, or
// everywhere if it has none, less its "skip" regions.
func (r *Recording) Allowed(recipe Recipe, module string) []dsp.Span {
	only := []dsp.Span{r.Whole()}
	if v := recipe.Get(module + ".only"); len(v.Regions) > 0 {
		only = within(dsp.Merge(v.Spans(r.Rate())), r.Whole())
	}
	return dsp.Subtract(only, dsp.Merge(recipe.Get(module+".skip").Spans(r.Rate())))
}

// allowedNear returns as much of allowed as bears on the fades in core.
func (r *Recording) allowedNear(allowed []dsp.Span, core dsp.Span) []dsp.Span {
	return within(allowed, core.Widen(fadesInSpan*confineFadeFrames(r.Rate())))
}

// within returns the parts of merged spans that lie in bounds.
func within(merged []dsp.Span, bounds dsp.Span) []dsp.Span {
	parts := slices.Clone(dsp.Touching(merged, bounds))
	for i := range parts {
		parts[i] = parts[i].Intersect(bounds)
	}
	return parts
}

// confine copies repaired to out within allowed. Both hold the frames of core.
// The fades lie inside each span, so that all else stays bit for bit.
func (r *Recording) confine(out, repaired [][]float32, core dsp.Span, allowed []dsp.Span) {
	for _, span := range allowed {
		fade := min(confineFadeFrames(r.Rate()), span.Len()/fadesInSpan)
		part := span.Intersect(core)
		for frame := part.Start; frame < part.End; frame++ {
			depth := fade // frames from the nearest edge that is not an end of the recording
			if span.Start > 0 {
				depth = min(depth, frame-span.Start)
			}
			if span.End < r.Frames() {
				depth = min(depth, span.End-1-frame)
			}
			i := frame - core.Start
			for c := range out {
				if depth == fade {
					out[c][i] = repaired[c][i]
					continue
				}
				share := float32(0.5 - 0.5*math.Cos(math.Pi*(float64(depth)+0.5)/float64(fade)))
				out[c][i] += share * (repaired[c][i] - out[c][i])
			}
		}
	}
}
