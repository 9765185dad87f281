package edit

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"sort"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
)

// A Shape is the curve of a fade.
type Shape string

// The shapes, with their levels half of the way.
const (
	Cosine Shape = "cosine" // −6 dB, and level at both ends
	Linear Shape = "linear" // −6 dB
	Power  Shape = "power"  // −3 dB
	Log    Shape = "log"    // −30 dB: even in dB, from 60 dB down
)

// Gain returns the gain of a fade-in once a share of it has passed, from 0 to 1.
func (s Shape) Gain(share float64) float64 {
	switch s {
	case Linear:
		return share
	case Power:
		return math.Sin(math.Pi / 2 * share)
	case Log:
		const depth = 1000
		return (math.Pow(depth, share) - 1) / (depth - 1)
	}
	return raisedCosine(share)
}

// A Region is some frames of one channel, counted from 1, or of all for 0.
type Region struct {
	dsp.Span
	Channel int
	GainDB  float64 // of one in Settings.Gain
}

// Settings hold the edits that keep the length. Regions of one list that overlap
// or touch act as their union if their channel and gain are equal; all others multiply.
type Settings struct {
	Silence, Gain, FadeIn, FadeOut []Region
	Shape                          Shape
}

// A step is a gain that holds from a frame until the next step.
type step struct {
	start int
	gain  float64
}

// fades are merged spans that all rise, or all fall.
type fades struct {
	spans   []dsp.Span
	channel int
	falling bool
}

type processor struct {
	steps [][]step // by channel; from frame 0, and closed by one at the end
	fades []fades
	shape Shape
	ramp  int
}

// New returns the processor that silences, turns up or down, and fades a signal
// of source's shape. A change of gain takes 5 ms on its louder side, so that
// nothing of a silenced region is heard, and a boost stays inside its own.
func New(source dsp.Signal, s Settings) dsp.Processor {
	p := &processor{shape: s.Shape, ramp: rampFrames(source.Rate())}
	whole := dsp.Span{End: source.Frames()}
	levels := slices.Clone(s.Gain)
	for _, r := range s.Silence {
		levels = append(levels, Region{r.Span, r.Channel, math.Inf(-1)})
	}
	groups := unite(levels, whole)
	for c := range source.Channels() {
		p.steps = append(p.steps, stepsOf(groups, c, whole))
	}
	for i, list := range [][]Region{s.FadeIn, s.FadeOut} {
		for _, g := range unite(list, whole) {
			p.fades = append(p.fades, fades{g.spans, g.channel, i == 1})
		}
	}
	return p
}

// A group holds, merged, the regions with one channel and gain.
type group struct {
	effect
	spans []dsp.Span
}

type effect struct {
	channel int
	gainDB  float64
}

func unite(regions []Region, whole dsp.Span) (groups []group) {
	spans := map[effect][]dsp.Span{}
	for _, r := range regions {
		e := effect{r.Channel, r.GainDB}
		spans[e] = append(spans[e], r.Intersect(whole))
	}
	for _, e := range slices.SortedFunc(maps.Keys(spans), func(a, b effect) int {
		return cmp.Or(cmp.Compare(a.channel, b.channel), cmp.Compare(a.gainDB, b.gainDB))
	}) {
		groups = append(groups, group{e, dsp.Merge(spans[e])})
	}
	return groups
}

func covers(channel, c int) bool { return channel == 0 || channel == c+1 }

// stepsOf returns the gain of channel c along the recording.
func stepsOf(groups []group, c int, whole dsp.Span) []step {
	// Whole numbers, so that the sum is exactly 0 again after the last region.
	const perDB, silence, most = 1e6, -1e4, 200
	changes := map[int]int{0: 0}
	for _, g := range groups {
		if by := int(math.Round(perDB * max(g.gainDB, silence))); covers(g.channel, c) {
			for _, s := range g.spans {
				changes[s.Start] += by
				changes[s.End] -= by
			}
		}
	}
	var steps []step
	sum := 0
	for _, frame := range slices.Sorted(maps.Keys(changes)) {
		sum += changes[frame]
		gain := level.FromDB(min(float64(sum)/perDB, most)) // 0 for silence, by underflow
		if frame < whole.End && (frame == 0 || gain != steps[len(steps)-1].gain) {
			steps = append(steps, step{frame, gain})
		}
	}
	return append(steps, step{start: whole.End})
}

// Grid has a margin only because a ramp depends on the regions that near.
func (p *processor) Grid() dsp.Grid { return grid.For(2 * p.ramp) }

func (p *processor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	for c, x := range dst {
		p.level(x, in.Core, p.steps[c])
	}
	for _, f := range p.fades {
		for _, span := range dsp.Touching(f.spans, in.Core) {
			p.fade(dst, in.Core, span, f)
		}
	}
	return ctx.Err()
}

// level applies steps to x, which holds the frames of core.
func (p *processor) level(x []float32, core dsp.Span, steps []step) {
	last := len(steps) - 1
	for i := sort.Search(last, func(i int) bool { return steps[i+1].start > core.Start }); i < last && steps[i].start < core.End; i++ {
		flat, gain := dsp.Span{Start: steps[i].start, End: steps[i+1].start}, steps[i].gain
		ramp := min(p.ramp, flat.Len()/2)
		if i > 0 && steps[i-1].gain < gain {
			glide(x, core, dsp.Span{Start: flat.Start, End: flat.Start + ramp}, steps[i-1].gain, gain)
			flat.Start += ramp
		}
		if i+1 < last && steps[i+1].gain < gain {
			glide(x, core, dsp.Span{Start: flat.End - ramp, End: flat.End}, gain, steps[i+1].gain)
			flat.End -= ramp
		}
		if flat = flat.Intersect(core); flat.Empty() || gain == 1 {
			continue
		}
		if part := x[flat.Start-core.Start : flat.End-core.Start]; gain == 0 {
			clear(part)
		} else {
			vec.Scale(part, part, float32(gain))
		}
	}
}

func glide(x []float32, core, ramp dsp.Span, from, to float64) {
	part := ramp.Intersect(core)
	for frame := part.Start; frame < part.End; frame++ {
		x[frame-core.Start] *= float32(from + (to-from)*raisedCosine((float64(frame-ramp.Start)+0.5)/float64(ramp.Len())))
	}
}

// fade applies one of f to dst. Its quietest frame is exactly silent.
func (p *processor) fade(dst [][]float32, core, span dsp.Span, f fades) {
	part := span.Intersect(core)
	gains := make([]float32, part.Len())
	for i := range gains {
		passed := part.Start + i - span.Start
		if f.falling {
			passed = span.Len() - 1 - passed
		}
		gains[i] = float32(p.shape.Gain(float64(passed) / float64(span.Len())))
	}
	for c, x := range dst {
		if x = x[part.Start-core.Start : part.End-core.Start]; covers(f.channel, c) {
			vec.Mul(x, x, gains)
		}
	}
}
