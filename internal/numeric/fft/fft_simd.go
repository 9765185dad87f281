//go:build amd64 || arm64

package fft

import (
	"sync"

	"burnish/internal/numeric/vec"
)

func fastest(n int) kernel {
	if vec.SIMD && n >= 128 { // the first pass takes 64 complex points at a time
		return newSIMD(n)
	}
	return newPortable(n)
}

// simd is the kernel in assembly. Its generator, asmgen/fft.go, describes the passes.
type simd struct {
	wide  bool
	lanes int
	// Twiddles, in the order that each pass reads them.
	first, untangle, tangle []float32
	middle                  [][]float32
	lastRadix               int
	work                    sync.Pool // *[2][]float32, each n+2 long
}

func newSIMD(n int) *simd {
	m := n / 2
	p := &simd{lanes: 8, first: vec.Aligned[float32](n)[:0], untangle: vec.Aligned[float32](m)[:0], tangle: vec.Aligned[float32](m)[:0]}
	if p.wide = vec.Wide && m >= 16*16; p.wide {
		p.lanes = 16
	}
	paired := func(lane int) int { return lane/4*2 + lane%2 + lane%4/2*p.lanes/2 }
	for at := 0; at < m/p.lanes; at += p.lanes {
		for k := 1; k < p.lanes; k++ {
			p.first = p.appendBlock(p.first, 1, func(lane int) point { return root(k*(at+paired(lane)), m) })
		}
	}
	for p.lastRadix = m / p.lanes; p.lastRadix > 8; p.lastRadix /= 4 {
		var twiddles []float32
		for at := range p.lastRadix / 4 {
			for k := 1; k < 4; k++ {
				w := root(k*at, p.lastRadix)
				twiddles = append(twiddles, w.re, w.im)
			}
		}
		p.middle = append(p.middle, twiddles)
	}
	for k := 0; k < m/2; k += p.lanes {
		p.untangle = p.appendBlock(p.untangle, -0.5, func(lane int) point { return root(k+lane, n).timesI() })
		p.tangle = p.appendBlock(p.tangle, 1/float32(n), func(lane int) point { return root(k+lane+1, n).conj().timesI() })
	}
	p.work.New = func() any { return &[2][]float32{vec.Aligned[float32](n + 2), vec.Aligned[float32](n + 2)} }
	return p
}

// appendBlock appends a real part for each lane, and then the imaginary parts.
func (p *simd) appendBlock(table []float32, scale float32, at func(lane int) point) []float32 {
	var block [32]float32
	for lane := range p.lanes {
		w := at(lane)
		block[lane], block[p.lanes+lane] = scale*w.re, scale*w.im
	}
	return append(table, block[:2*p.lanes]...)
}

func (p *simd) forward(re, im, x []float32) {
	work, n := p.work.Get().(*[2][]float32), len(x)
	z := p.passes(work, x)
	p.last(z, z)
	z = append(z, z[0], z[1])
	untangle(re, im, z, p.untangle, 0.5, p.wide)
	re[n/4], im[n/4] = z[n/2], -z[n/2+1]
	p.work.Put(work)
}

func (p *simd) inverse(x, re, im []float32) {
	work, n := p.work.Get().(*[2][]float32), len(x)
	z, scale := work[1][:n], 1/float32(n)
	z[0], z[1] = scale*(re[0]+re[n/2]), scale*(re[0]-re[n/2])
	tangle(z, re, im, p.tangle, scale, p.wide)
	p.last(x, p.passes(work, z))
	p.work.Put(work)
}

// passes runs all but the last pass on x, which may be work[1].
func (p *simd) passes(work *[2][]float32, x []float32) []float32 {
	src, dst := work[0][:len(x)], work[1][:len(x)]
	firstPass(src, x, p.first, p.wide)
	for i, twiddles := range p.middle {
		middlePass(dst, src, twiddles, 8*p.lanes<<(2*i), p.wide)
		src, dst = dst, src
	}
	return src
}

func (p *simd) last(dst, src []float32) {
	if p.lastRadix == 4 {
		lastPass4(dst, src, p.wide)
	} else {
		lastPass8(dst, src, p.wide)
	}
}
