package declip

import (
	"sort"

	"burnish/dsp"
	"burnish/dsp/clipping"
)

// A run is consecutive samples clipped on one side: 1 above, −1 below.
type run struct {
	dsp.Span
	side float32
}

// beyond returns v, or the bound if v falls short of it.
func (r run) beyond(bound, v float32) float32 { return r.side * max(r.side*v, r.side*bound) }

// A stretch is part of some channels with their clipped runs, counted from its first frame.
type stretch struct {
	samples [][]float32
	runs    [][]run
}

// prepare finds the clipped runs in all of a block, and undoes wrapping, tilt
// and soft saturation both there and in dst. It returns the block as a stretch, and the core within it.
func prepare(dst [][]float32, in dsp.Block, found *clipping.Report) (stretch, dsp.Span) {
	st := stretch{in.Samples, make([][]run, len(in.Samples))}
	for c, x := range in.Samples {
		found.Wrap.Undo(x, in.Start)
		for span, side := range found.Suspects(c, x, in.Start) {
			st.runs[c] = append(st.runs[c], run{span, side})
		}
		found.Level(c, x)
		found.Straighten(x)
		copy(dst[c], in.CoreOf(c))
	}
	return st, dsp.Span{Start: in.Core.Start - in.Start, End: in.Core.End - in.Start}
}

// channels returns the channels from first up to end.
func (st stretch) channels(first, end int) stretch {
	return stretch{st.samples[first:end], st.runs[first:end]}
}

// span returns all the frames of st.
func (st stretch) span() dsp.Span { return dsp.Span{End: len(st.samples[0])} }

// crop returns the part of st in s.
func (st stretch) crop(s dsp.Span) stretch {
	var part stretch
	for c, x := range st.samples {
		inside := touching(st.runs[c], s)
		runs := make([]run, len(inside))
		for i, r := range inside {
			cut := r.Intersect(s)
			runs[i] = run{dsp.Span{Start: cut.Start - s.Start, End: cut.End - s.Start}, r.side}
		}
		part.samples, part.runs = append(part.samples, x[s.Start:s.End]), append(part.runs, runs)
	}
	return part
}

// clippedIn returns the least span that holds every clipped sample in s.
func (st stretch) clippedIn(s dsp.Span) dsp.Span {
	hull := dsp.Span{Start: s.End, End: s.Start}
	for _, runs := range st.runs {
		if runs = touching(runs, s); len(runs) > 0 {
			hull = dsp.Span{Start: min(hull.Start, runs[0].Start), End: max(hull.End, runs[len(runs)-1].End)}
		}
	}
	return hull.Intersect(s)
}

// density returns the share of clipped samples around the typical clipped
// sample, over steps of the given length.
func (st stretch) density(step int) float64 {
	var clipped, weighted float64
	for _, runs := range st.runs {
		for at := 0; at < st.span().End; at += step {
			s, count := dsp.Span{Start: at, End: at + step}, 0
			for _, r := range touching(runs, s) {
				count += r.Intersect(s).Len()
			}
			clipped += float64(count)
			weighted += float64(count*count) / float64(step)
		}
	}
	return weighted / max(clipped, 1)
}

// touching returns the runs that overlap s.
func touching(runs []run, s dsp.Span) []run {
	runs = runs[sort.Search(len(runs), func(i int) bool { return runs[i].End > s.Start }):]
	return runs[:sort.Search(len(runs), func(i int) bool { return runs[i].Start >= s.End })]
}
