package lpc

import (
	"math"
	"slices"

	"burnish/dsp"
)

// Extend overwrites x from index from on with the prediction of the stable
// model a. Samples before x count as silence.
func (f *Fitter) Extend(a, x []float64, from int) {
	p := len(a) - 1
	f.mirror = append(f.mirror[:0], a...)
	slices.Reverse(f.mirror)
	for t := from; t < len(x); t++ {
		known := min(p, t)
		x[t] = -Dot(f.mirror[p-known:p], x[t-known:])
		if math.Abs(x[t]) < 1e-60 {
			x[t] = 0 // a decay would end in denormals
		}
	}
}

// Interpolate overwrites the gap in x with the samples that leave model a the
// least residual (Janssen, Veldhuis and Vries, 1986). x must hold p samples on
// either side. It costs 4·n² multiplications for a gap of n, and n·p·2 more.
func (f *Fitter) Interpolate(a, x []float64, gap dsp.Span) {
	p, n := len(a)-1, gap.Len()
	// The equations are Toeplitz, with the autocorrelation of a as their first row.
	f.forward = Sized(f.forward, 2*p+1)
	clear(f.forward[copy(f.forward, a):])
	f.lags = Sized(f.lags, max(n, p)+1)
	clear(f.lags)
	Correlate(f.lags[:p+1], f.forward, a)
	f.lags[0] *= 1 + 1e-14
	for k, v := range f.lags[:p+1] {
		f.forward[p-k], f.forward[p+k] = -v, -v
	}
	fill := x[gap.Start:gap.End]
	clear(fill)
	f.sums = Sized(f.sums, n)
	Correlate(f.sums, x[gap.Start-p:gap.End+p], f.forward)

	// Levinson's recursion, with the solution grown beside the predictor.
	f.backward = Sized(f.backward, n+1)
	predictor, mirror := f.backward, f.begin(f.backward)
	f.forward = append(f.forward[:0], f.lags[:n+1]...)
	slices.Reverse(f.forward)
	power := f.lags[0]
	var step [1]float64
	for m := range n {
		step[0] = (f.sums[m] - Dot(fill[:m], f.forward[n-m:])) / power
		Accumulate(fill[:m+1], mirror[n-m:], 0, step[:])
		k := -Dot(mirror[n-m:], f.lags[1:]) / power
		if math.Abs(k) < 1e-60 || !(math.Abs(k) < 1) {
			k = 0
		}
		lattice(predictor[:m+2], mirror[n-m-1:], k)
		power *= 1 - k*k
	}
}
