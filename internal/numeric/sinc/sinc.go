// Package sinc designs the Kaiser-windowed sinc filters that read a signal
// between its samples.
package sinc

import "math"

// Phase returns the 2·reach taps that give x(n + fraction) as their dot product
// with x[n-reach+1 : n+reach+1]. They sum to 1. The stop band is about
// 9·beta + 9 dB down.
func Phase(reach int, fraction, beta float64) []float32 {
	weights, sum := make([]float64, 2*reach), 0.0
	for i := range weights {
		t := float64(i-reach+1) - fraction
		weights[i] = Kaiser(t/float64(reach), beta) * Of(t)
		sum += weights[i]
	}
	taps := make([]float32, len(weights))
	for i, w := range weights {
		taps[i] = float32(w / sum)
	}
	return taps
}

// Of returns sin(πx)/πx.
func Of(x float64) float64 {
	if x == 0 {
		return 1
	}
	return math.Sin(math.Pi*x) / (math.Pi * x)
}

// Kaiser returns the Kaiser window at u, from -1 to 1. It is not scaled: divide
// by its value at 0 for a peak of 1.
func Kaiser(u, beta float64) float64 { return besselI0(beta * math.Sqrt(1-u*u)) }

// besselI0 sums the power series of the modified Bessel function of order 0.
func besselI0(x float64) float64 {
	sum := 1.0
	for k, term := 1.0, 1.0; term > 1e-17*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
