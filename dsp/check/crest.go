package check

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/truepeak"
)

// softLevel is the height from which a flat top counts.
const softLevel = 0.95

// A lobe is one polarity of a channel, turned so that its crests point up.
type lobe struct {
	x    []float32
	sign float32
}

func (l lobe) at(i int) float32 { return l.sign * l.x[i] }

// grow widens span over the neighbours that lie above level.
func (l lobe) grow(span dsp.Span, level float32) dsp.Span {
	for span.Start > 0 && l.at(span.Start-1) > level {
		span.Start--
	}
	for span.End < len(l.x) && l.at(span.End) > level {
		span.End++
	}
	return span
}

// summit returns the first of the highest samples in span.
func (l lobe) summit(span dsp.Span) int {
	top := span.Start
	for i := span.Start; i < span.End; i++ {
		if l.at(i) > l.at(top) {
			top = i
		}
	}
	return top
}

// appendRuns appends the hard and soft runs of the crests that touch span, in order.
func (o Options) appendRuns(runs []Event, x []float32, span dsp.Span) []Event {
	const tile = 256
	level := float32(min(o.Threshold, softLevel))
	for i := span.Start; i < span.End; {
		end := min(i+tile, span.End)
		if truepeak.SamplePeak(x[i:end]) <= level {
			i = end
		}
		for i < end {
			if -level <= x[i] && x[i] <= level {
				i++
				continue
			}
			l := lobe{x, float32(math.Copysign(1, float64(x[i])))}
			crest := l.grow(dsp.Span{Start: i, End: i + 1}, level)
			if runs, i = o.judge(runs, l, crest), crest.End; len(runs) > 0 {
				i = max(i, runs[len(runs)-1].End) // a dithered top may dip under the level
			}
		}
	}
	return runs
}

// judge appends the runs of one crest.
func (o Options) judge(runs []Event, l lobe, crest dsp.Span) []Event {
	before, threshold := len(runs), float32(o.Threshold)
	for i := crest.Start; i < crest.End; i++ {
		if l.at(i) > threshold {
			run := l.grow(dsp.Span{Start: i, End: i + 1}, threshold)
			if i = run.End; run.Len() >= o.Run && !l.round(run) {
				runs = append(runs, Event{Kind: Hard, Start: run.Start, End: run.End})
			}
		}
	}
	if len(runs) == before {
		if top, flat := l.flatTop(crest); flat && top.Len() >= max(o.Run, 3) {
			runs = append(runs, Event{Kind: Soft, Start: top.Start, End: top.End})
		}
	}
	return runs
}

// round reports whether run is the top of a clean crest: one parabola fits it
// and its flanks to within a fiftieth of their height. A full-scale 50 Hz sine
// spends 40 samples above 0.99, and passes until it loses 0.01 dB to clipping.
func (l lobe) round(run dsp.Span) bool {
	peak := l.at(l.summit(run))
	span := l.grow(run, 0.98*peak).Widen(2).Intersect(dsp.Span{End: len(l.x)})

	// Least squares in the orthogonal polynomials 1, t and t² less its mean.
	n := float64(span.Len())
	basis := func(i int) (t, bow float64) {
		t = float64(i-span.Start) - (n-1)/2
		return t, t*t - (n*n-1)/12
	}
	var mean, slope, bend, slopeNorm, bendNorm float64
	lowest := peak
	for i := span.Start; i < span.End; i++ {
		y := float64(l.at(i))
		t, bow := basis(i)
		mean, slope, bend = mean+y/n, slope+y*t, bend+y*bow
		slopeNorm, bendNorm, lowest = slopeNorm+t*t, bendNorm+bow*bow, min(lowest, l.at(i))
	}
	height := float64(peak - lowest)
	if span.Len() < 5 || height < 0.01*float64(peak) {
		return false
	}
	for i := span.Start; i < span.End; i++ {
		t, bow := basis(i)
		if math.Abs(float64(l.at(i))-mean-slope/slopeNorm*t-bend/bendNorm*bow) > height/50 {
			return false
		}
	}
	return true
}

// flatTop returns the samples level with the summit of a crest, and whether
// they are too many for a clean one. A parabola is four times as wide at 16
// times the depth; a flat top is at most twice as wide.
func (l lobe) flatTop(crest dsp.Span) (top dsp.Span, flat bool) {
	const depth = 0.002
	summit := l.summit(crest)
	peak := l.at(summit)
	top = l.grow(dsp.Span{Start: summit, End: summit + 1}, peak-depth)
	// A ripple on the shoulder of a higher crest is no top.
	if peak <= softLevel || top.Len() < 3 || l.at(l.summit(top)) > peak+depth {
		return top, false
	}
	// Counts of samples bound the widths: the top's from below, the base's from above.
	return top, 2*(top.Len()-1) >= l.grow(top, peak-16*depth).Len()+1
}
