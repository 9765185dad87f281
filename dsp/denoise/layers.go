package denoise

import (
	"math"

	"burnish/internal/numeric/vec"
)

// Each window length removes a share of the noise, which changes every 93 ms
// and from one zone of frequency to the next. The largest share goes to the
// length in which the signal is sparsest: a short one at an attack, where a long
// one would let noise through ahead of it, and a long one around a held note.
const zones = 32 // of equal width; the shortest window has at least this many bins

// sumCosts sets l.shares to the mean cost of a bin around each step, in each zone.
func (l *layer) sumCosts(cost []float32, steps, views int, scratch []float32) {
	l.shares = resize(l.shares, steps+1)
	sum, width := scratch[:l.hop], l.hop/zones
	for step := range l.shares {
		clear(sum)
		for off := 1 - l.perStep; off < l.perStep; off++ {
			weight := float32(l.perStep-max(off, -off)) / float32(l.perStep*l.perStep*views*width*3)
			vec.AddScaled(sum, l.row(cost, l.first+step*l.perStep+off), weight)
		}
		var own [zones]float32
		for z := range own {
			own[z] = vec.Dot(sum[z*width:][:width], l.ones)
		}
		for z := range own {
			l.shares[step][z] = own[max(z-1, 0)] + own[z] + own[min(z+1, zones-1)]
		}
	}
}

// share turns the layers' costs into shares that add up to 1.
func share(layers []layer) {
	const perBit = 4 // a bit more for each bin divides the share by e⁴
	for step := range layers[0].shares {
		for z := range zones {
			least, sum := layers[0].shares[step][z], float32(0)
			for i := range layers {
				least = min(least, layers[i].shares[step][z])
			}
			for i := range layers {
				s := &layers[i].shares[step][z]
				*s = float32(math.Exp(-perBit * float64(min(*s-least, 4))))
				sum += *s
			}
			for i := range layers {
				layers[i].shares[step][z] /= sum
			}
		}
	}
}

// subtract takes the layer's share of the noise from dst.
func (l *layer) subtract(dst [][]float32, scratch []float32) {
	bins, width := l.hop+1, l.hop/zones
	weights, before, after := scratch[:bins], scratch[bins:2*bins], scratch[2*bins:3*bins]
	for r := range l.rows - 2*l.first {
		if r%l.perStep == 0 {
			for i, row := range [...][]float32{before, after} {
				for z, s := range &l.shares[min(r/l.perStep+i, len(l.shares)-1)] {
					vec.Scale(row[z*width:][:width+1], l.ones, s)
				}
			}
		}
		// The longest window fades from step to step as sin², and the others must match it.
		along := float32(1-math.Cos(math.Pi*float64(r%l.perStep)/float64(l.perStep))) / 2
		vec.Scale(weights, before, 1-along)
		vec.AddScaled(weights, after, along)
		for c, out := range dst {
			re, im := l.row(l.re[c], l.first+r), l.row(l.im[c], l.first+r)
			vec.Mul(re, re, weights)
			vec.Mul(im, im, weights)
			l.framer.Add(out, (r-1)*l.hop, re, im, l.synthesis)
		}
	}
}
