package declip

import (
	"context"
	"math"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/numeric/vec"
)

// sparse is the processor for [Sparse].
type sparse struct {
	found   *clipping.Report
	quality Quality
	unit    int // frames in 186 ms, the usual window
}

var solvers = sync.Pool{New: func() any { return new(solver) }}

// Grid implements [dsp.Processor].
func (p sparse) Grid() dsp.Grid {
	if p.quality == Best {
		return dsp.Grid{Chunk: 16 * p.unit, Margin: 4 * p.unit}
	}
	return dsp.Grid{Chunk: 16 * p.unit, Margin: 2 * p.unit}
}

// Render implements [dsp.Processor].
func (p sparse) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	st, core := prepare(dst, in, p.found)
	for first := 0; first < len(dst); first += 2 {
		end := min(first+2, len(dst))
		if err := p.renderPair(ctx, dst[first:end], st.channels(first, end), core); err != nil {
			return err
		}
	}
	return nil
}

// renderPair restores the core of one or two channels.
func (p sparse) renderPair(ctx context.Context, dst [][]float32, st stretch, core dsp.Span) error {
	clipped := st.clippedIn(core)
	if clipped.Empty() {
		return nil
	}
	margin := p.Grid().Margin
	if p.quality != Best { // what lies further off than half a window changes next to nothing
		margin = min(margin, planFor(p.quality, p.unit, st.density(p.unit)).longestWindow()/2)
	}
	around := clipped.Widen(margin).Intersect(st.span())
	err := p.restore(ctx, st.crop(around), func(c, frame int, v float32) {
		if frame += around.Start; core.Contains(frame) {
			dst[c][frame-core.Start] = v
		}
	})
	if err != nil {
		return err
	}
	for _, seam := range []int{core.Start, core.End} {
		if err := p.join(ctx, dst, st, core, seam); err != nil {
			return err
		}
	}
	return nil
}

// join mends a run that crosses a seam, where the estimates of two chunks would
// meet in a step. Both chunks restore the same short stretch around the seam,
// and fade from that into their own.
func (p sparse) join(ctx context.Context, dst [][]float32, st stretch, core dsp.Span, seam int) error {
	fades := make([]dsp.Span, len(dst))
	for c, runs := range st.runs {
		if r := touching(runs, dsp.Span{Start: seam - 1, End: seam}); len(r) > 0 && r[0].End > seam {
			fades[c] = r[0].Intersect(dsp.Span{Start: seam, End: seam}.Widen(p.unit / 64)).Intersect(core)
		}
	}
	if !slices.ContainsFunc(fades, func(s dsp.Span) bool { return !s.Empty() }) {
		return nil
	}
	shared := dsp.Span{Start: seam, End: seam}.Widen(p.unit).Intersect(st.span())
	return p.restore(ctx, st.crop(shared), func(c, frame int, v float32) {
		if frame += shared.Start; fades[c].Contains(frame) {
			away := float64(max(frame-seam, seam-1-frame)) / float64(fades[c].Len())
			out := &dst[c][frame-core.Start]
			*out = v + (*out-v)*float32(away*away*(3-2*away))
		}
	})
}

// restore calls set with the new value of every clipped sample in st.
func (p sparse) restore(ctx context.Context, st stretch, set func(channel, frame int, v float32)) error {
	if len(st.samples) == 2 && slices.Equal(st.samples[0], st.samples[1]) && slices.Equal(st.runs[0], st.runs[1]) {
		return p.restore(ctx, st.channels(0, 1), func(_, frame int, v float32) {
			set(0, frame, v)
			set(1, frame, v)
		})
	}
	if len(st.samples) == 2 && !alike(st.samples[0], st.samples[1]) {
		if err := p.restore(ctx, st.channels(0, 1), set); err != nil {
			return err
		}
		return p.restore(ctx, st.channels(1, 2), func(_, frame int, v float32) { set(1, frame, v) })
	}
	if st.clippedIn(st.span()).Empty() {
		return nil
	}
	s := solvers.Get().(*solver)
	defer solvers.Put(s)
	plan := planFor(p.quality, p.unit, st.density(p.unit))
	s.load(st, plan.longestWindow())
	if err := s.descend(ctx, st, plan); err != nil {
		return err
	}
	for c, runs := range st.runs {
		for _, r := range runs {
			for i, v := range s.lanes[c].restored(s.held.Start + r.Start)[:r.Len()] {
				// Rounding must not take a sample inside its bound.
				set(c, r.Start+i, r.beyond(st.samples[c][r.Start+i], s.lanes[c].scale*v))
			}
		}
	}
	return nil
}

// alike reports whether two channels share enough to be restored together.
func alike(a, b []float32) bool {
	return math.Abs(float64(vec.Dot(a, b))) > 0.2*math.Sqrt(float64(vec.Dot(a, a))*float64(vec.Dot(b, b)))
}
