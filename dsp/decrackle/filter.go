package decrackle

import (
	"math"
	"slices"

	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A filter convolves by overlap-add.
type filter struct {
	re, im, minusIm []float32
	ones            []float32 // a frame's worth
	taps, lead      int       // lead taps come before time 0
}

// newFilter takes a response on the bins of some power of two, and keeps that many taps.
func newFilter(response []complex128) *filter {
	taps := 2 * (len(response) - 1)
	size := 8 * taps
	f := &filter{ones: slices.Repeat([]float32{1}, size), taps: taps, lead: taps / 4}
	f.re, f.im, f.minusIm = make([]float32, size/2+1), make([]float32, size/2+1), make([]float32, size/2+1)
	for k, z := range response {
		f.re[k], f.im[k] = float32(real(z)), float32(imag(z))
	}
	circular, impulse := make([]float32, taps), make([]float32, size)
	fft.New(taps).Inverse(circular, f.re, f.im)
	for i := range taps {
		// Tapered ends keep loud bass from leaking through the cut.
		taper := math.Sin(math.Pi / 2 * min(float64(i)/float64(f.lead), float64(taps-i)/float64(2*f.lead), 1))
		impulse[i] = float32(taper*taper) * circular[(i+taps-f.lead)%taps]
	}
	fft.New(size).Forward(f.re, f.im, impulse)
	vec.Scale(f.minusIm, f.im, -1)
	return f
}

// A convolver is the memory for running filters of one length.
type convolver struct {
	framer          *stft.Framer
	re, im, product []float32
}

// run sets dst to x through f.
func (c *convolver) run(dst, x []float32, f *filter) {
	if bins := len(f.re); c.framer == nil {
		*c = convolver{stft.NewFramer(len(f.ones)), make([]float32, bins), make([]float32, bins), make([]float32, bins)}
	}
	clear(dst)
	for at, step := 0, len(f.ones)-f.taps; at < len(x); at += step {
		c.framer.Analyze(c.re, c.im, x, at, f.ones[:step])
		vec.Mul(c.product, c.re, f.im)
		vec.MulAdd(c.product, c.im, f.re)
		vec.Mul(c.re, c.re, f.re)
		vec.MulAdd(c.re, c.im, f.minusIm)
		c.framer.Add(dst, at-f.lead, c.re, c.product, f.ones)
	}
}

// minimumPhase returns the logarithm of the response with a given power that
// rings out soonest, as a stylus and its equalizer do.
func minimumPhase(power []float64) []complex128 {
	size := 2 * (len(power) - 1)
	re, im, cepstrum := make([]float32, len(power)), make([]float32, len(power)), make([]float32, size)
	for k, p := range power {
		re[k] = float32(math.Log(p) / 2)
	}
	fft.New(size).Inverse(cepstrum, re, im)
	vec.Scale(cepstrum[1:size/2], cepstrum[1:], 2)
	clear(cepstrum[size/2+1:])
	fft.New(size).Forward(re, im, cepstrum)
	logs := make([]complex128, len(power))
	for k := range logs {
		logs[k] = complex(float64(re[k]), float64(im[k]))
	}
	return logs
}
