package retouch

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// replace draws the shape's time anew in three layers: as much of the best passage as
// repeats the waveform, the partials of what that leaves, and then the passage
// as a texture, up to the spectrum that the passages and the sides agree on.
func (c *canvas) replace(passages []passage) [][]float32 {
	hole := dsp.Span{Start: c.span.Start - c.Start, End: c.span.End - c.Start}
	out, texture := dsp.Planes(len(c.Samples), len(c.Samples[0])), [][]float32(nil)
	if len(passages) > 0 {
		texture = passages[0].Samples
	} else {
		texture = c.texture()
	}
	c.eachChannel(func(ch int, x []float32) {
		fill, known := make([]float32, len(x)), guessed
		if c.Reference == Sides || c.fullBand() {
			fill, known = c.coherent(ch, hole, passages)
		}
		if known != repeated {
			c.complete(fill, texture[ch], ch, passages, known == solved)
		}
		for i, rim := range c.rims(0.04) {
			miss := slices.Clone(x[rim.Start:rim.End])
			vec.AddScaled(miss, fill[rim.Start:], -1)
			join(fill[hole.Start:hole.End], miss, 1-2*i, c.rateHz)
			if !rim.Empty() && i == 0 {
				copy(fill, x[:hole.Start])
			} else if !rim.Empty() {
				copy(fill[hole.End:], x[hole.End:])
			}
		}
		vec.AddScaled(fill, x, -1)
		out[ch] = fill
	})
	return c.inShape(out, float32(c.Strength))
}

// A certainty says how a hole's waveform is known.
type certainty int

const (
	guessed  certainty = iota // only its partials are
	solved                    // it is short, and was solved for sample by sample
	repeated                  // it comes again, as in a loop
)

// coherent returns what can be told of one channel's waveform in the hole.
func (c *canvas) coherent(ch int, hole dsp.Span, passages []passage) (fill []float32, known certainty) {
	const longestExactS, leastCorrelation, repeatDistance = 0.1, 0.85, 0.002
	x := c.Samples[ch]
	repeat := make([]float32, len(x))
	short := hole.Len() <= frames(longestExactS, c.rateHz)
	// A short hole is solved for so well that only a true repeat, as of a loop, helps it.
	if len(passages) > 0 && (!short || passages[0].distance < repeatDistance) {
		other := passages[0].Samples[ch]
		var xy, xx, yy float64
		for _, rim := range c.rims(0.15) {
			a, b := x[rim.Start:rim.End], other[rim.Start:rim.End]
			xy, xx, yy = xy+float64(vec.Dot(a, b)), xx+float64(vec.Dot(a, a)), yy+float64(vec.Dot(b, b))
		}
		if xy > 0 {
			correlation := xy / math.Sqrt(xx*yy)
			vec.Scale(repeat, other, float32(min(xy/yy, 2))*ease((correlation-leastCorrelation)/(0.99-leastCorrelation)))
			if correlation > 0.999 && passages[0].distance < 10*repeatDistance && xy < 2*yy {
				known = repeated
			}
		}
	}
	rest := slices.Clone(x)
	vec.AddScaled(rest, repeat, -1)
	rims := c.rims(2 * windowS)
	if from := rims[0].Start; short && !rims[0].Empty() && !rims[1].Empty() &&
		interpolate(rest[from:rims[1].End], dsp.Span{Start: hole.Start - from, End: hole.End - from}, c.rateHz) {
		vec.AddScaled(rest, repeat, 1)
		return rest, solved
	}
	var sides [2][]float32
	for i, side := range c.side {
		sides[i] = slices.Clone(side.Samples[ch])
		if side.Core.Intersect(c.Span()) == side.Core {
			copy(sides[i], rest[side.Start-c.Start:])
		} else if vec.Dot(repeat, repeat) > 0 {
			clear(sides[i]) // what the passage leaves of it is unknown
		}
	}
	c.bridge(repeat, sides[0], sides[1])
	return repeat, known
}

// complete adds texture to fill until that has the spectrum that is likely in the hole.
func (c *canvas) complete(fill, texture []float32, ch int, passages []passage, exact bool) {
	l := newLens(1024, c.rateHz)
	ref, have, added := c.reference(l, ch, referenceNearS/2), newSpectrum(l.size), make([]float32, len(fill))
	mask, wanted := make([]float32, l.bins), make([]float32, l.bins)
	if ref.before == nil {
		passages = nil
	}
	// Spectra are averaged as fourth roots of power, so that a note in one passage alone stays faint.
	addRoots := func(power []float32, weight float64) {
		for k, p := range power {
			wanted[k] += float32(weight * math.Sqrt(math.Sqrt(float64(p))))
		}
	}
	// A passage counts by its likeness. The sides count as a fair one, and near the hole's ends as a good one.
	const sharpness, sidesDistance, edgeS = 1.5, 0.04, 0.05
	for _, t := range l.centres(c.span) {
		c.Shape.mask(mask, t, c.rateHz)
		clear(wanted)
		depthS := float64(max(min(t-c.span.Start, c.span.End-t), 0)) / float64(c.rateHz)
		total := math.Pow(sidesDistance*(1-0.8*math.Exp(-depthS/edgeS)), -sharpness)
		addRoots(ref.at(t, l.power(c.Samples[ch], t-c.Start), mask), total)
		for _, p := range passages {
			weight := math.Pow(p.distance, -sharpness)
			addRoots(l.power(p.Samples[ch], t-c.Start), weight)
			total += weight
		}
		vec.Scale(wanted, wanted, float32(1/total))
		vec.Mul(wanted, wanted, wanted)
		vec.Mul(wanted, wanted, wanted)
		if exact {
			spare(wanted, 0, 0.00001)
		}
		l.take(fill, t-c.Start)
		copy(have.re, l.re)
		copy(have.im, l.im)
		l.take(texture, t-c.Start)
		l.topUp(have, wanted)
		l.put(added, t-c.Start)
	}
	for i, v := range added {
		if t := c.Start + i; exact { // the solution is sure at its ends
			v *= ease(float64(min(t-c.span.Start, c.span.End-1-t)) / float64(frames(2*fadeS, c.rateHz)))
		}
		fill[i] += v
	}
}
