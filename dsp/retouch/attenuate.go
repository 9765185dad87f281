package retouch

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// attenuate gives each bin the share of itself that the reference explains. In place
// of the rest come the partials that run through, and then texture, so that no hole is left.
func (c *canvas) attenuate() [][]float32 {
	out, texture := dsp.Planes(len(c.Samples), len(c.Samples[0])), c.texture()
	c.eachChannel(func(ch int, x []float32) {
		excess, cut := make([]float32, len(x)), make([]float32, len(x))
		if c.Reference == Sides && c.short() {
			c.bridge(excess, c.side[0].Samples[ch], c.side[1].Samples[ch])
			vec.Scale(excess, excess, -1)
		}
		vec.AddScaled(excess, x, 1)
		// Short windows follow a knock, and long ones pass between partials.
		c.cut(cut, excess, ch, newLens(1024, c.rateHz))
		c.cut(cut, excess, ch, newLens(4096, c.rateHz))
		vec.Scale(cut, cut, 0.5)
		copy(out[ch], cut)
		c.refill(out[ch], cut, texture[ch], ch)
		vec.Scale(out[ch], out[ch], float32(c.Strength))
	})
	return out
}

// referenceNearS is the scale on which the sides lose their say in what is attenuated.
const referenceNearS = 0.1

// cut subtracts from dst the share of excess by which a channel exceeds the reference.
func (c *canvas) cut(dst, excess []float32, ch int, l *lens) {
	const headroom = 2 // the programme's own power strays this far from its mean
	mask, ref := make([]float32, l.bins), c.reference(l, ch, referenceNearS)
	cautious := ref.cautious()
	for _, t := range l.centres(c.piece.Widen(frames(windowS/2, c.rateHz))) { // refill looks beyond the piece
		if !c.Shape.mask(mask, t, c.rateHz) {
			continue
		}
		present := l.power(c.Samples[ch], t-c.Start)
		wanted, least := ref.at(t, present, mask), cautious.at(t, present, mask)
		smooth(present, 4)
		// Where most of the bins that matter exceed even the louder side, the rest are hardly the programme either.
		var within, all float32
		for k, p := range present {
			weight := mask[k] * float32(math.Sqrt(math.Sqrt(float64(wanted[k]))))
			if all += weight; p <= headroom*wanted[k] {
				within += weight
			}
		}
		trust := ease(float64(within / (all + 1e-30) / 0.6))
		for k, p := range present {
			mask[k] *= min(1, headroom*(least[k]+trust*trust*(wanted[k]-least[k]))/(p+1e-30)) - 1
		}
		l.take(excess, t-c.Start)
		l.scale(mask)
		l.put(dst, t-c.Start)
	}
}

// refill adds texture to dst where cut has taken a channel below the reference.
func (c *canvas) refill(dst, cut, texture []float32, ch int) {
	l := newLens(2048, c.rateHz)
	mask, ref, left := make([]float32, l.bins), c.reference(l, ch, referenceNearS).cautious(), newSpectrum(l.size)
	for _, t := range l.centres(c.piece) {
		if !c.Shape.mask(mask, t, c.rateHz) {
			continue
		}
		present := l.power(c.Samples[ch], t-c.Start)
		copy(left.re, l.re)
		copy(left.im, l.im)
		taken := l.power(cut, t-c.Start)
		vec.AddScaled(left.re, l.re, 1)
		vec.AddScaled(left.im, l.im, 1)
		wanted := ref.at(t, present, mask)
		spare(wanted, 0.2, 0.002)
		for k, p := range present { // what was quiet all along is no hole
			wanted[k] *= min(1, taken[k]/(p+1e-30))
		}
		l.take(texture, t-c.Start)
		l.topUp(left, wanted)
		l.scale(mask)
		l.put(dst, t-c.Start)
	}
}
