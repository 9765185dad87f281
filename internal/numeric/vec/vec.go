// Package vec holds the float32 loops that the processors spend their time in.
// With AVX2 and FMA, AVX-512 or NEON, they run in assembly; elsewhere portable twins
// do the same, and the two agree to rounding.
//
// The first slice sets the length, and the others must be at least as long.
// Except in [FIR], dst may be one of the inputs.
package vec

// Mul sets dst = a·b.
func Mul(dst, a, b []float32) { mul(dst, a[:len(dst)], b[:len(dst)]) }

// MulAdd sets dst += a·b.
func MulAdd(dst, a, b []float32) { mulAdd(dst, a[:len(dst)], b[:len(dst)]) }

// Scale sets dst = k·a.
func Scale(dst, a []float32, k float32) { scale(dst, a[:len(dst)], k) }

// AddScaled sets dst += k·a.
func AddScaled(dst, a []float32, k float32) { addScaled(dst, a[:len(dst)], k) }

// AddDifference sets dst += k·(a − b).
func AddDifference(dst, a, b []float32, k float32) { addDifference(dst, a[:len(dst)], b[:len(dst)], k) }

// Raise sets dst to a + k where that is greater.
func Raise(dst, a []float32, k float32) { raise(dst, a[:len(dst)], k) }

// Power sets dst = re² + im².
func Power(dst, re, im []float32) { power(dst, re[:len(dst)], im[:len(dst)]) }

// Dot returns Σ a·b, summed in float32: good to about 1e-6 over a few thousand terms.
func Dot(a, b []float32) float32 { return dot(a, b[:len(a)]) }

// Sum returns Σ x, as good as [Dot].
func Sum(x []float32) float32 { return sum(x) }

// MinMax returns the least and greatest of x, which holds no NaN. Both are 0 for an empty x.
func MinMax(x []float32) (lo, hi float32) {
	if len(x) == 0 {
		return 0, 0
	}
	return minMax(x)
}

// FIR sets dst[i] = Σ taps[k]·x[i+k], so x holds len(dst)+len(taps)−1 samples.
// dst must not overlap x.
func FIR(dst, x, taps []float32) {
	if len(dst) == 0 || len(taps) == 0 {
		clear(dst)
		return
	}
	fir(dst, x[:len(dst)+len(taps)-1], taps)
}
