package dehum

import "burnish/internal/numeric/fft"

// A spectrum transforms a complex signal, by way of its real and imaginary parts.
type spectrum struct {
	parts [2]struct{ x, re, im []float32 }
}

// reset starts a signal of size zeros.
func (s *spectrum) reset(size int) {
	for i := range s.parts {
		p := &s.parts[i]
		p.x, p.re, p.im = resize(p.x, size), resize(p.re, size/2+1), resize(p.im, size/2+1)
		clear(p.x)
	}
}

func (s *spectrum) set(i int, z complex128) {
	s.parts[0].x[i], s.parts[1].x[i] = float32(real(z)), float32(imag(z))
}

func (s *spectrum) transform() {
	for _, p := range s.parts {
		fft.New(len(p.x)).Forward(p.re, p.im, p.x)
	}
}

// power returns that of a bin, which wraps around.
func (s *spectrum) power(bin int) float32 {
	a, b, size := &s.parts[0], &s.parts[1], len(s.parts[0].x)
	k, sign := bin&(size-1), float32(1)
	if k > size/2 {
		k, sign = size-k, -1
	}
	re, im := a.re[k]-sign*b.im[k], sign*a.im[k]+b.re[k]
	return re*re + im*im
}
