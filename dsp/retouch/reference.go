package retouch

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// meanPower returns the mean power in each bin of x, or nil if x is too short to tell.
// A window's weight falls to a third in fallFrames from x's start, or from its end if that is negative.
// It is worked out from magnitudes, so that one loud moment does not carry it.
func (l *lens) meanPower(x []float32, fallFrames float64) []float32 {
	if len(x) < l.size*3/4 {
		return nil
	}
	mean, total := make([]float32, l.bins), float32(0)
	for off := min(l.size, len(x)) / 2; off <= max(len(x)-l.size/2, len(x)/2); off += l.hop {
		centre, weight := off, float32(math.Exp(-float64(off)/math.Abs(fallFrames)))
		if fallFrames < 0 {
			centre = len(x) - off
		}
		for k, p := range l.power(x, centre) {
			mean[k] += weight * float32(math.Sqrt(float64(p)))
		}
		total += weight
	}
	vec.Mul(mean, mean, mean)
	vec.Scale(mean, mean, 4/math.Pi/(total*total)) // as magnitudes of noise stand to its power
	return mean
}

// A reference tells what power belongs in each bin of one channel.
type reference struct {
	span          dsp.Span
	before, after []float32 // both nil where it is taken from above and below
	wanted        []float32
}

// reference weighs the sides by their nearness, on the scale of nearS.
func (c *canvas) reference(l *lens, ch int, nearS float64) *reference {
	r := &reference{span: c.span, wanted: make([]float32, l.bins)}
	if c.Reference == Sides || c.fullBand() {
		near := nearS * float64(c.rateHz)
		r.before, r.after = l.meanPower(c.side[0].Samples[ch], -near), l.meanPower(c.side[1].Samples[ch], near)
	}
	if r.before == nil {
		r.before = r.after
	}
	if r.after == nil {
		r.after = r.before
	}
	return r
}

// cautious keeps both sides near the fainter, so that what is drawn by it never
// brings a word or a note into the pause beside it.
func (r reference) cautious() *reference {
	const mostRatio = 4
	before, after := slices.Clone(r.before), slices.Clone(r.after)
	for k := range before {
		before[k], after[k] = min(before[k], mostRatio*after[k]), min(after[k], mostRatio*before[k])
	}
	r.before, r.after, r.wanted = before, after, slices.Clone(r.wanted)
	return &r
}

// at returns the power wanted in the window around a frame, which holds present. It is valid until the next call.
func (r *reference) at(frame int, present, mask []float32) []float32 {
	if r.before != nil {
		late := min(max(float32(frame-r.span.Start)/float32(r.span.Len()), 0.1), 0.9)
		vec.Scale(r.wanted, r.before, 1-late)
		vec.AddScaled(r.wanted, r.after, late)
		return r.wanted
	}
	copy(r.wanted, present)
	for low := 0; low < len(mask); low++ {
		high := low
		for high < len(mask) && mask[high] > 0 {
			high++
		}
		if high > low {
			width := min(max((high-low)/2, 6), 40)
			below, above := typical(present[max(low-width, 0):low]), typical(present[high:min(high+width, len(mask))])
			if low == 0 {
				below = above
			}
			if high == len(mask) {
				above = below
			}
			for k := low; k < high && high-low < len(mask); k++ {
				up := float64(k-low) / float64(high-low)
				r.wanted[k] = float32(math.Pow(below, 1-up) * math.Pow(above, up))
			}
		}
		low = high
	}
	return r.wanted
}

// typical returns the mean power of the noise in some bins, from their median, which a partial does not move.
func typical(power []float32) float64 {
	if len(power) == 0 {
		return 0
	}
	return float64(slices.Sorted(slices.Values(power))[len(power)/2]) / math.Ln2
}

// texture returns sound like the recording's, which lies like the Block. It is the longer
// side over and over, which keeps the stereo image, or else noise.
func (c *canvas) texture() [][]float32 {
	out, side := dsp.Planes(len(c.Samples), len(c.Samples[0])), c.side[0]
	if c.side[1].Core.Len() > side.Core.Len() {
		side = c.side[1]
	}
	n := side.Core.Len()
	for ch, x := range out {
		for i := range x {
			t := c.Start + i - c.span.Start + frames(1, c.rateHz)
			if n < frames(windowS, c.rateHz) || c.Reference != Sides {
				h := uint64(t) * 0x9E3779B97F4A7C15
				h = (h ^ h>>31) * 0xBF58476D1CE4E5B9
				x[i] = float32(int32((h^h>>29)*0x94D049BB133111EB>>32)) / (1 << 31)
			} else {
				x[i] = side.Samples[ch][min(t%(2*n), 2*n-1-t%(2*n))] // to and fro, so that it has no step
			}
		}
	}
	return out
}

// topUp turns the lens's spectrum, a texture, into as much of it as raises have to the power wanted.
func (l *lens) topUp(have spectrum, wanted []float32) {
	own, cross, lack := make([]float32, l.bins), make([]float32, l.bins), make([]float32, l.bins)
	vec.Power(own, l.re, l.im)
	vec.Mul(cross, l.re, have.re)
	vec.MulAdd(cross, l.im, have.im)
	vec.Power(lack, have.re, have.im)
	vec.Scale(lack, lack, -1.4) // a partial that is nearly there is left clean
	vec.AddScaled(lack, wanted, 1)
	for _, x := range [][]float32{own, cross, lack} {
		smooth(x, 1)
	}
	for k := range own {
		o, x := float64(own[k]), max(float64(cross[k]), 0) // in opposite phase, it would have to cancel a partial first
		if own[k] = 0; lack[k] > 0 && o > 1e-30 {
			own[k] = float32((math.Sqrt(x*x+o*float64(lack[k])) - x) / o)
		}
	}
	l.scale(own)
}

// spare lowers wanted, to least of it, in the bins that stand above its median and hold over a share of its
// sum. Those are partials, which a texture would roughen, while a lack in the rest is seen and heard as a hole.
func spare(wanted []float32, least, share float32) {
	strong := max(share*vec.Sum(wanted), float32(3*typical(wanted[:len(wanted)/2])), 1e-30)
	for k, w := range wanted {
		wanted[k] *= least + (1-least)*strong/(strong+w)
	}
}
