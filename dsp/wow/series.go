package wow

import (
	"math"
	"slices"
)

// smooth returns the mean of x under a Hann window of 2·reach + 1 points, cut short at x's ends.
func smooth(x []complex128, reach int) []complex128 {
	window, out := hann(reach), make([]complex128, len(x))
	for i := range out {
		var re, im, total float64
		first := max(i-reach, 0)
		for k, v := range x[first:min(i+reach+1, len(x))] {
			w := window[first+k-i+reach]
			re, im, total = re+w*real(v), im+w*imag(v), total+w
		}
		out[i] = complex(re/total, im/total)
	}
	return out
}

// spread returns the sum of x under a triangle of height 1, at a cost that does not grow with its reach.
func spread[T float64 | complex128](x []T, reach int) []T {
	sums, out := make([]T, len(x)+1), make([]T, len(x))
	for range 2 {
		for i, v := range x {
			sums[i+1] = sums[i] + v
		}
		for i := range out {
			out[i] = sums[min(i+reach/2+1, len(x))] - sums[max(i-reach/2, 0)]
		}
		x = out
	}
	return out
}

// localMean is [spread], scaled to a mean.
func localMean(x []float64, reach int) []float64 {
	ones := make([]float64, len(x))
	for i := range ones {
		ones[i] = 1
	}
	sums := spread(x, reach)
	for i, n := range spread(ones, reach) {
		sums[i] /= n
	}
	return sums
}

func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// advance returns how far ahead of a steady speed the recording has run at each instant, in seconds.
func advance(speed []float64, perS float64) []float64 {
	ahead := make([]float64, len(speed))
	for i := 1; i < len(speed); i++ {
		ahead[i] = ahead[i-1] + (speed[i-1]+speed[i])/2/perS
	}
	return ahead
}

// speedOf undoes [advance]. It needs two instants.
func speedOf(ahead []float64, perS float64) []float64 {
	speed := make([]float64, len(ahead))
	for i := range speed {
		before, after := max(i-1, 0), min(i+1, len(ahead)-1)
		speed[i] = (ahead[after] - ahead[before]) / float64(after-before) * perS
	}
	return speed
}

// median sorts x, which must not be empty.
func median(x []float64) float64 {
	slices.Sort(x)
	return x[len(x)/2]
}

// centred takes x's mean out.
func centred(x []float64) []float64 {
	var mean float64
	for _, v := range x {
		mean += v / float64(len(x))
	}
	for i := range x {
		x[i] -= mean
	}
	return x
}

// depth returns the peak of the sinusoid that is as far from 0 as x is half of the time. A few wild values do not count.
func depth(x []float64) float64 {
	sizes := make([]float64, len(x))
	for i, v := range x {
		sizes[i] = math.Abs(v)
	}
	return math.Sqrt2 * median(sizes)
}

// between returns x at a place between its points, on the Catmull-Rom spline. Past its ends x keeps its last value.
func between(x []float64, at float64) float64 {
	whole := math.Floor(at)
	point := func(k int) float64 { return x[min(max(int(whole)+k, 0), len(x)-1)] }
	a, b, c, d, t := point(-1), point(0), point(1), point(2), at-whole
	return b + t/2*(c-a+t*(2*a-5*b+4*c-d+t*(3*(b-c)+d-a)))
}
