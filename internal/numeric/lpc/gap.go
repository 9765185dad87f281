package lpc

import (
	"math"
	"math/rand/v2"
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

// Restrain calls fill, which fits a model to heard and overwrites the gap in x by it.
// A model that knows an empty band explains the least flaw beside the gap by a huge
// swing within it. So heard is x at first, and then x with more and more white noise,
// until the fill is within a quarter of the range that the rest of x has.
func Restrain(x []float64, gap dsp.Span, fill func(heard []float64)) {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, side := range [...][]float64{x[:gap.Start], x[gap.End:]} {
		for _, v := range side {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	swings := func(v float64) bool { return v < lo-(hi-lo)/4 || v > hi+(hi-lo)/4 }
	fill(x)
	for doubt := 0.003; doubt < 1 && lo < hi && slices.ContainsFunc(x[gap.Start:gap.End], swings); doubt *= 10 {
		clear(x[gap.Start:gap.End])
		heard, rng := slices.Clone(x), rand.New(rand.NewPCG(1, 2))
		for i := range heard {
			heard[i] += doubt * (hi - lo) * (rng.Float64() - 0.5)
		}
		fill(heard)
	}
}
