//go:build amd64 || arm64

package fft

import (
	"sync"
	"unsafe"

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
	// Twiddles, in the order that each pass reads them.
	first, untangle, tangle []float32
	middle                  [][]float32
	work                    sync.Pool // *[2][]float32, each n+2 long
}

func newSIMD(n int) *simd {
	m := n / 2
	p := &simd{first: aligned(7 * m / 4)[:0], untangle: aligned(m)[:0], tangle: aligned(m)[:0]}
	paired := [8]int{0, 1, 4, 5, 2, 3, 6, 7}
	for at := 0; at < m/8; at += 8 {
		for k := 1; k < 8; k++ {
			p.first = appendBlock(p.first, 1, func(lane int) point { return root(k*(at+paired[lane]), m) })
		}
	}
	for left := m / 8; left > 8; left /= 4 {
		var twiddles []float32
		for at := range left / 4 {
			for k := 1; k < 4; k++ {
				w := root(k*at, left)
				twiddles = append(twiddles, w.re, w.im)
			}
		}
		p.middle = append(p.middle, twiddles)
	}
	for k := 0; k < m/2; k += 8 {
		p.untangle = appendBlock(p.untangle, -0.5, func(lane int) point { return root(k+lane, n).timesI() })
		p.tangle = appendBlock(p.tangle, 1/float32(n), func(lane int) point { return root(k+lane+1, n).conj().timesI() })
	}
	p.work.New = func() any { return &[2][]float32{aligned(n + 2), aligned(n + 2)} }
	return p
}

// appendBlock appends eight real parts and then eight imaginary.
func appendBlock(table []float32, scale float32, at func(lane int) point) []float32 {
	var block [16]float32
	for lane := range 8 {
		w := at(lane)
		block[lane], block[8+lane] = scale*w.re, scale*w.im
	}
	return append(table, block[:]...)
}

// aligned returns n floats that start a cache line.
func aligned(n int) []float32 {
	x := make([]float32, n+15)
	return x[-uintptr(unsafe.Pointer(&x[0]))%64/4:][:n]
}

func (p *simd) forward(re, im, x []float32) {
	work, n := p.work.Get().(*[2][]float32), len(x)
	z := p.passes(work, x)
	p.last(z, z)
	z = append(z, z[0], z[1])
	untangle(re, im, z, p.untangle, 0.5)
	re[n/4], im[n/4] = z[n/2], -z[n/2+1]
	p.work.Put(work)
}

func (p *simd) inverse(x, re, im []float32) {
	work, n := p.work.Get().(*[2][]float32), len(x)
	z, scale := work[1][:n], 1/float32(n)
	z[0], z[1] = scale*(re[0]+re[n/2]), scale*(re[0]-re[n/2])
	tangle(z, re, im, p.tangle, scale)
	p.last(x, p.passes(work, z))
	p.work.Put(work)
}

// passes runs all but the last pass on x, which may be work[1].
func (p *simd) passes(work *[2][]float32, x []float32) []float32 {
	src, dst := work[0][:len(x)], work[1][:len(x)]
	firstPass(src, x, p.first)
	for i, twiddles := range p.middle {
		middlePass(dst, src, twiddles, 64<<(2*i))
		src, dst = dst, src
	}
	return src
}

func (p *simd) last(dst, src []float32) {
	if len(src) == 2*8*4<<(2*len(p.middle)) {
		lastPass4(dst, src)
	} else {
		lastPass8(dst, src)
	}
}
