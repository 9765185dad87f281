package declick

import (
	"math"

	"burnish/internal/numeric/lpc"
)

// part returns as much of x[from:to] as exists.
func part(x []float64, from, to int) []float64 {
	from = min(max(from, 0), len(x))
	return x[from:min(max(to, from), len(x))]
}

// quantile returns the value that the given share of values lies under. It
// reorders them, and needs at least one.
func quantile(values []float64, share float64) float64 {
	k := int(share * float64(len(values)-1))
	for len(values) > 1 {
		// Counting, not branching, partitions: the comparisons are as random as the audio.
		pivot := values[len(values)/2]
		less := partition(values, pivot)
		if k < less {
			values = values[:less]
			continue
		}
		same := less + partition(values[less:], math.Nextafter(pivot, math.Inf(1)))
		if k < same || same == 0 {
			return pivot
		}
		values, k = values[same:], k-same
	}
	return values[0]
}

// partition moves the values under limit to the front, and counts them.
func partition(values []float64, limit float64) int {
	n := 0
	for i, v := range values {
		values[i], values[n] = values[n], v
		step := 0
		if v < limit {
			step = 1
		}
		n += step
	}
	return n
}

// argPeak returns the index of the largest magnitude in x.
func argPeak(x []float64) int {
	at, most := 0, 0.0
	for i, v := range x {
		if v = math.Abs(v); v > most {
			at, most = i, v
		}
	}
	return at
}

// peak returns the largest magnitude in x, or 0 if it is empty.
func peak(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	return math.Abs(x[argPeak(x)])
}

// power returns the mean square of x, or 0 if it is empty.
func power(x []float64) float64 { return lpc.Dot(x, x) / float64(max(len(x), 1)) }

// appendPowers appends the power of each cell of x. The last may be short.
func appendPowers(dst, x []float64, cell int) []float64 {
	for ; len(x) > cell; x = x[cell:] {
		dst = append(dst, power(x[:cell]))
	}
	return append(dst, power(x))
}

// usualPower returns a quantile of the powers of x's cells, which a few clicks do not move.
func (l *lane) usualPower(x []float64, share float64) float64 {
	if whole := len(x) - len(x)%l.cell(); whole > 0 {
		x = x[:whole]
	}
	l.sorted = appendPowers(l.sorted[:0], x, l.cell())
	return quantile(l.sorted, share)
}
