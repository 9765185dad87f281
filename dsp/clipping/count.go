package clipping

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"burnish/dsp"
)

// count counts the clipped samples and runs, and names the levels and the kind
// that account for most of them.
func (v *survey) count(ctx context.Context) error {
	ceilings := 0
	v.eachSide(func(ch *Channel, p int, n *notes) {
		ceilings += len(ch.sides[p].steady) + len(ch.sides[p].local)
		n.cut = map[ceiling]int{}
		if p == 0 {
			ch.Histogram.finish()
		}
	})
	if ceilings == 0 {
		return nil
	}
	err := v.scanSome(ctx, v.mayClip, func(c int, x []float32, start int, core dsp.Span) {
		x = v.leveled(c, x)
		for p, sign := range signs {
			s := &v.Channels[c].sides[p]
			var (
				spans []dsp.Span
				cuts  []cut
			)
			s.scan(wave{x, sign}, start, v.block, ceiling.marked, func(by ceiling, span dsp.Span) {
				if len(cuts) == 0 || cuts[len(cuts)-1].by != by {
					cuts = append(cuts, cut{by: by})
				}
				cuts[len(cuts)-1].samples += span.Intersect(core).Len()
				spans = append(spans, span)
			})
			spans = dsp.Merge(spans)
			v.mu.Lock()
			v.tally(s, spans, start, core)
			for _, k := range cuts {
				k.by.during, k.by.drift = dsp.Span{}, 0
				v.notes[c][p].cut[k.by] += k.samples
			}
			v.mu.Unlock()
		}
	})

	byKind := map[Kind]int{}
	v.eachSide(func(ch *Channel, p int, n *notes) {
		ranked := slices.SortedFunc(maps.Keys(n.cut), func(a, b ceiling) int {
			return cmp.Or(cmp.Compare(n.cut[b], n.cut[a]), cmp.Compare(b.floor, a.floor), cmp.Compare(b.top, a.top))
		})
		for i, c := range ranked {
			byKind[c.kind] += n.cut[c]
			if i == 0 {
				*ch.level(p) = signs[p] * c.floor
			}
			if i < mostBumps {
				from, to := signs[p]*c.floor, signs[p]*min(c.top, ch.peak(p))
				ch.Histogram.Bumps = append(ch.Histogram.Bumps, Bump{min(from, to), max(from, to)})
			}
		}
	})
	for _, kind := range []Kind{Hard, Blurred, Soft} {
		if byKind[kind] > byKind[v.Kind] {
			v.Kind = kind
		}
	}
	v.total()
	v.locate()
	return err
}

// mayClip reports whether a block can reach some ceiling.
func (v *survey) mayClip(block int) (may bool) {
	v.eachSide(func(ch *Channel, p int, _ *notes) {
		for _, c := range ch.sides[p].steady {
			may = may || c.floor <= v.peaks[block]
		}
		may = may || len(ch.sides[p].local[block]) > 0
	})
	return may || v.tilt.settle > 0
}

// tally adds the sorted runs of a block to s. They and core index the block, which starts at frame start.
func (v *survey) tally(s *side, runs []dsp.Span, start int, core dsp.Span) {
	runs = dsp.Touching(runs, core)
	for _, run := range runs {
		s.samples += run.Intersect(core).Len()
		if core.Contains(run.Start) {
			s.runs++
		}
	}
	if len(runs) > 0 {
		v.places = append(v.places, dsp.Span{Start: start + runs[0].Start, End: start + runs[len(runs)-1].End})
	}
}

// locate joins the places that lie within a block of each other.
func (v *survey) locate() {
	for i, s := range v.places {
		v.places[i] = s.Widen(v.block / 2)
	}
	covered := 0
	for _, s := range dsp.Merge(v.places) {
		v.Spans, covered = append(v.Spans, s.Widen(-v.block/2)), covered+s.Intersect(dsp.Span{End: v.frames}).Len()
	}
	if 4*covered > 3*v.frames && v.Runs >= 4 {
		v.Spans = nil
	}
}

// countWraps counts the wrapped samples and runs.
func (v *survey) countWraps(ctx context.Context) error {
	v.eachSide(func(ch *Channel, p int, _ *notes) {
		ch.sides[p], *ch.level(p) = side{}, v.Wrap.centre+signs[p]*v.Wrap.Range/2
		if p == 0 {
			ch.Histogram.finish()
		}
	})
	reaches := func(block int) bool { return v.peaks[block] > v.Wrap.Range/4 }
	err := v.scanSome(ctx, reaches, func(c int, x []float32, start int, core dsp.Span) {
		runs := v.Wrap.roughRuns(x)
		v.mu.Lock()
		defer v.mu.Unlock()
		for p := range runs {
			v.tally(&v.Channels[c].sides[p], runs[p], start, core)
		}
	})
	v.Kind = Wrapped
	v.total()
	v.locate()
	return err
}

// mostBumps is how many levels of one side the histogram shows.
const mostBumps = 4

// A cut is how many samples a ceiling took.
type cut struct {
	by      ceiling
	samples int
}
