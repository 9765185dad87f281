package fft

import "sync"

func (a point) add(b point) point { return point{a.re + b.re, a.im + b.im} }
func (a point) sub(b point) point { return point{a.re - b.re, a.im - b.im} }
func (a point) conj() point       { return point{a.re, -a.im} }
func (a point) timesI() point     { return point{-a.im, a.re} }
func (a point) mul(b point) point { return point{a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re} }

// portable is the kernel in plain Go.
type portable struct {
	roots []point   // root(k, n) for k < n
	work  sync.Pool // *[]point, two halves of n/2
}

func newPortable(n int) *portable {
	p := &portable{roots: make([]point, n)}
	for k := range p.roots {
		p.roots[k] = root(k, n)
	}
	p.work.New = func() any { return new(make([]point, n)) }
	return p
}

func (p *portable) forward(re, im, x []float32) {
	work, m := p.work.Get().(*[]point), len(x)/2
	z := (*work)[:m]
	for i := range z {
		z[i] = point{x[2*i], x[2*i+1]}
	}
	z = p.transform(z, (*work)[m:])
	re[0], im[0], re[m], im[m] = z[0].re+z[0].im, 0, z[0].re-z[0].im, 0
	for k := 1; k <= m/2; k++ {
		a, b := z[k], z[m-k].conj()
		even, odd := a.add(b), a.sub(b).mul(p.roots[k]).timesI()
		re[k], im[k] = (even.re-odd.re)/2, (even.im-odd.im)/2
		re[m-k], im[m-k] = (even.re+odd.re)/2, -(even.im+odd.im)/2
	}
	p.work.Put(work)
}

func (p *portable) inverse(x, re, im []float32) {
	work, m := p.work.Get().(*[]point), len(x)/2
	z := (*work)[:m]
	z[0] = point{re[0] + re[m], re[0] - re[m]}
	// The points go in backwards, which makes the forward transform an inverse.
	for k := 1; k <= m/2; k++ {
		a, b := point{re[k], im[k]}, point{re[m-k], -im[m-k]}
		even, odd := a.add(b), a.sub(b).mul(p.roots[k].conj()).timesI()
		z[m-k], z[k] = even.add(odd), even.sub(odd).conj()
	}
	scale := 1 / float32(len(x))
	for i, v := range p.transform(z, (*work)[m:]) {
		x[2*i], x[2*i+1] = v.re*scale, v.im*scale
	}
	p.work.Put(work)
}

// transform returns the complex transform of src, in either src or dst.
func (p *portable) transform(src, dst []point) []point {
	m, run := len(src), 1
	for ; 4*run <= m; run *= 4 {
		for at := 0; at < m/4; at += run {
			w1, w2, w3 := p.roots[2*at], p.roots[4*at], p.roots[6*at]
			for i := at; i < at+run; i++ {
				a, b, c, d := src[i], src[i+m/4], src[i+m/2], src[i+3*m/4]
				sumAC, diffAC, sumBD, diffBD := a.add(c), a.sub(c), b.add(d), b.sub(d).timesI()
				out := i + 3*at
				dst[out] = sumAC.add(sumBD)
				dst[out+run] = diffAC.sub(diffBD).mul(w1)
				dst[out+2*run] = sumAC.sub(sumBD).mul(w2)
				dst[out+3*run] = diffAC.add(diffBD).mul(w3)
			}
		}
		src, dst = dst, src
	}
	for i := range m - run { // one radix-2 pass, unless m is a power of four
		src[i], src[i+run] = src[i].add(src[i+run]), src[i].sub(src[i+run])
	}
	return src
}
