package flac

import (
	"math"

	"burnish/internal/numeric/lpc"
)

// maxLinearOrder is the most that FLAC's streamable subset allows at 48 kHz and under.
const maxLinearOrder = 12

// A predictor guesses each sample as Σ coefficients[k]·x[t−1−k] >> shift.
type predictor struct {
	order            int
	precision, shift int // bits
	coefficients     [maxLinearOrder]int32
}

// A fitter finds linear predictors, and applies them.
type fitter struct {
	lpc          lpc.Fitter
	taper        []float64
	lags, filter [maxLinearOrder + 1]float64
	x, sums      [blockFrames]float64
}

// fit returns the predictor that promises the fewest bits for x, and that number. Order 0 says that none helps.
func (f *fitter) fit(samples []int32, depth int) (best predictor, bits int) {
	n := len(samples)
	if len(f.taper) != n {
		f.taper = tukey(n)
	}
	x := f.x[:n]
	for i, w := range f.taper {
		x[i] = w * float64(samples[i])
	}
	lags := f.lags[:]
	for k := range lags {
		lags[k] = lpc.Dot(x[k:], x)
	}
	p := predictor{precision: 15}
	if depth <= 17 {
		p.precision = 12 // with which a decoder's sums stay near 32 bits
	}
	bits = math.MaxInt
	for p.order = 0; p.order <= maxLinearOrder; p.order++ {
		a := f.filter[:p.order+1]
		f.lpc.Levinson(a, lags)
		p.quantise(a[1:])
		// Rice codes take about 2 bits over the logarithm of the deviation, and never under 1.
		variance := max(residualPower(a, lags), 0) / (taperPower * float64(n))
		if cost := int(float64(n)*math.Log2(4+15*variance)/2) + p.order*(depth+p.precision); cost < bits {
			best, bits = p, cost
		}
	}
	return best, min(bits, n*depth)
}

// residualPower returns what a filter leaves of a signal with an autocorrelation. Rounded
// taps can leave far more than Levinson's figure, most of all for a pure tone.
func residualPower(a, lags []float64) (power float64) {
	for i, u := range a {
		power += u * u * lags[0]
		for k, v := range a[i+1:] {
			power += 2 * u * v * lags[k+1]
		}
	}
	return power
}

// taperPower is the mean square of [tukey].
const taperPower = 11.0 / 16

// tukey returns a window that rises over its first quarter, and falls over its last.
func tukey(n int) []float64 {
	w := make([]float64, n)
	for i := range w {
		s := math.Sin(math.Pi / 2 * min(4*(float64(min(i, n-1-i))+0.5)/float64(n), 1))
		w[i] = s * s
	}
	return w
}

// quantise rounds the taps of a prediction-error filter, carrying each error on to the next, and takes them as p's.
func (p *predictor) quantise(a []float64) {
	var largest, carry float64
	for _, v := range a {
		largest = max(largest, math.Abs(v))
	}
	_, exponent := math.Frexp(largest)
	p.shift = min(max(p.precision-1-exponent, 0), 15)
	limit, scale := float64(int(1)<<(p.precision-1)), float64(int(1)<<p.shift)
	for k, v := range a {
		carry -= v * scale
		c := min(max(math.Round(carry), -limit), limit-1)
		p.coefficients[k], a[k], carry = int32(c), -c/scale, carry-c
	}
}

// residual sets dst to what p leaves of samples, folded, and reports whether that fits
// FLAC's 32 bits. The sums have 44 bits at most, so a float64 holds them exactly.
func (f *fitter) residual(dst []uint32, samples []int32, p *predictor) bool {
	x, sums := f.x[:len(samples)], f.sums[:len(samples)-p.order]
	for i, v := range samples {
		x[i] = float64(v)
	}
	var taps [maxLinearOrder]float64
	for k, c := range p.coefficients[:p.order] {
		taps[p.order-1-k] = float64(c)
	}
	lpc.Correlate(sums, x, taps[:p.order])
	clear(dst[:p.order])
	dst, samples = dst[p.order:][:len(sums)], samples[p.order:][:len(sums)]
	var all int64
	for i, sum := range sums {
		e := int64(samples[i]) - int64(sum)>>(p.shift&15)
		e = e<<1 ^ e>>63
		dst[i], all = uint32(e), all|e
	}
	return all < 1<<31
}
