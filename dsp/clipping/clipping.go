// Package clipping finds the levels at which a recording was clipped, and the
// runs of samples that reached them.
//
// Each side of each channel is judged by itself, at any height. Flat tops
// between corners are hard clipping. Where a codec or a filter has blurred
// them, they still leave a bump in the histogram, which is found by Laguna and
// Lerch's method. Steady tones pile up at their extremes too, so a bump counts
// only if its crests are flatter than their flanks predict. Soft saturation is
// found by fitting the curve that undoes it. Tops that a capacitor has tilted
// are followed one by one, and wrapped peaks are known by their jumps.
package clipping

import (
	"iter"
	"math"
	"slices"

	"burnish/dsp"
)

// A Kind says how the peaks were lost.
type Kind string

// The kinds of clipping.
const (
	None    Kind = "none"
	Hard    Kind = "hard"    // flat tops, give or take dither
	Blurred Kind = "blurred" // flat tops that a codec or a filter has roughened
	Soft    Kind = "soft"    // saturation with no corner
	Wrapped Kind = "wrapped" // peaks that overflowed, and came back with the other sign
)

// A Report is what [Survey] found. It is never changed afterwards.
type Report struct {
	Channels []Channel
	Kind     Kind    // of most of the clipped samples
	Share    float64 // clipped samples over all samples
	Runs     int
	// Spans are where the clipping lies, in order; none if it is in most of the recording.
	Spans []dsp.Span
	Wrap  Wrap

	curve  curve
	tilt   tilt
	frames int
	block  int // frames for which a local ceiling holds
}

// A Channel is what was found in one channel.
type Channel struct {
	// Upper and Lower are the levels from which samples count as clipped; where
	// the level changes, the one that cut the most. Lower is negative, and 0
	// means that the side is not clipped.
	Upper, Lower float32
	Histogram    Histogram

	sides [2]side
}

// signs turn the upper and the lower side into positive heights.
var signs = [2]float32{1, -1}

// A side is one polarity of one channel.
type side struct {
	steady        []ceiling         // hold throughout
	local         map[int][]ceiling // by block
	level         float32           // of tilted tops, at rest
	samples, runs int
}

// An Interval is one run of clipped samples.
type Interval struct {
	Channel int
	dsp.Span
}

// Margin is the context that [Report.Intervals] needs, in frames.
const Margin = 256

// Advised reports whether the recording needs declipping. A peak or two that
// graze the ceiling do not call for it, nor do rare single samples. A peak that wraps does.
func (r *Report) Advised() bool {
	grazed := r.Share < 2e-4 && r.Share*float64(r.frames*len(r.Channels)) < 1.25*float64(r.Runs) && r.frames > 0
	return r.Runs >= 4 && !grazed || r.Kind == Wrapped
}

// Intervals returns the clipped runs within b.Core, cut at its edges, by
// channel and then by start.
func (r *Report) Intervals(b dsp.Block) []Interval {
	var runs []Interval
	for c := range r.Channels {
		var spans []dsp.Span
		for span := range r.runs(c, b.Samples[c], b.Start, ceiling.marked) {
			spans = append(spans, span)
		}
		if wrapped := r.Wrap.runs(b.Samples[c], b.Start); r.Wrap.Range > 0 {
			spans = dsp.Merge(slices.Concat(spans, wrapped[0], wrapped[1]))
		}
		for _, span := range spans {
			span = dsp.Span{Start: b.Start + span.Start, End: b.Start + span.End}.Intersect(b.Core)
			if !span.Empty() {
				runs = append(runs, Interval{c, span})
			}
		}
	}
	return runs
}

// Suspects yields in order the runs that a repair should rebuild, as indices
// into x, with 1 for a lost crest and −1 for a lost trough. x is a channel from
// frame start on.
//
// Under a blurred level the runs are wider than [Report.Intervals]: a sound
// sample taken for clipped only becomes a bound, while a clipped one taken for
// sound pins its peak down. Under soft saturation they are only the very tops,
// which [Report.Straighten] cannot bring back.
func (r *Report) Suspects(channel int, x []float32, start int) iter.Seq2[dsp.Span, float32] {
	return r.runs(channel, x, start, ceiling.suspected)
}

// runs yields the runs of both sides in order, from the height that from picks.
func (r *Report) runs(channel int, x []float32, start int, from func(ceiling) float32) iter.Seq2[dsp.Span, float32] {
	return func(yield func(dsp.Span, float32) bool) {
		var spans [2][]dsp.Span
		x := r.leveled(channel, x)
		for p := range spans {
			r.Channels[channel].sides[p].scan(wave{x, signs[p]}, start, r.block, from, func(_ ceiling, s dsp.Span) {
				spans[p] = append(spans[p], s)
			})
			spans[p] = dsp.Merge(spans[p])
		}
		for len(spans[0])+len(spans[1]) > 0 {
			p := 0
			if len(spans[0]) == 0 || len(spans[1]) > 0 && spans[1][0].Start < spans[0][0].Start {
				p = 1
			}
			if !yield(spans[p][0], signs[p]) {
				return
			}
			spans[p] = spans[p][1:]
		}
	}
}

// WithLevels returns a copy of r in which levels set by hand override
// detection on all channels. lower is negative, and 0 keeps what was detected.
// Share and Runs are estimated from the histogram.
func (r *Report) WithLevels(upper, lower float32) *Report {
	set := *r
	set.Channels = slices.Clone(r.Channels)
	runLength := 8.0 // usual in music, where nothing was found to go by
	if r.Runs > 0 {
		runLength = r.Share * float64(r.frames*len(r.Channels)) / float64(r.Runs)
	}
	for c := range set.Channels {
		ch := &set.Channels[c]
		for p, level := range [2]float32{upper, lower} {
			if height := signs[p] * level; height > 0 {
				samples := ch.Histogram.beyond(level)
				ch.sides[p] = side{
					steady:  []ceiling{{kind: Hard, floor: height, top: unbounded}},
					samples: samples, runs: int(math.Ceil(float64(samples) / runLength)),
				}
				*ch.level(p), set.curve, set.tilt, set.Spans = level, curve{}, tilt{}, nil
			}
		}
	}
	set.total()
	if set.Runs == 0 {
		set.Kind = None
	} else if set.Kind == None {
		set.Kind = Hard
	}
	return &set
}

func (ch *Channel) level(p int) *float32 { return [2]*float32{&ch.Upper, &ch.Lower}[p] }

// total sums the sides into Share and Runs.
func (r *Report) total() {
	samples := 0
	r.Runs = 0
	for _, ch := range r.Channels {
		for _, s := range ch.sides {
			samples, r.Runs = samples+s.samples, r.Runs+s.runs
		}
	}
	r.Share = float64(samples) / float64(max(r.frames*len(r.Channels), 1))
}
