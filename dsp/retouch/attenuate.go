package retouch

import (
	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// meanPower returns the mean power in each bin of x, or nil if x is too short to tell.
func (l *lens) meanPower(x []float32) []float32 {
	if len(x) < l.size/2 {
		return nil
	}
	mean := make([]float32, l.bins)
	count := max(len(x)-l.size, 0)/l.hop + 1
	first := (len(x) - (count-1)*l.hop) / 2
	for i := range count {
		vec.AddScaled(mean, l.power(x, first+i*l.hop), 1/float32(count))
	}
	return mean
}

func (c *canvas) attenuate() [][]float32 {
	out := dsp.Planes(len(c.Samples), len(c.Samples[0]))
	for _, size := range []int{1024, 4096} {
		l := newLens(size, c.rateHz)
		mask := make([]float32, l.bins)
		for ch, x := range c.Samples {
			before, after := l.meanPower(c.side[0].Samples[ch]), l.meanPower(c.side[1].Samples[ch])
			if before == nil || after == nil {
				continue
			}
			for _, t := range l.centres(c.piece) {
				c.Shape.mask(mask, t, c.rateHz)
				late := min(max(float32(t-c.span.Start)/float32(c.span.Len()), 0), 1)
				for k, p := range l.power(x, t-c.Start) {
					mask[k] *= float32(c.Strength) * (min(1, 1.5*(before[k]+late*(after[k]-before[k]))/(p+1e-30)) - 1) / 2
				}
				l.scale(mask)
				l.put(out[ch], t-c.Start)
			}
		}
	}
	return out
}
