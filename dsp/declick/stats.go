package declick

import (
	"math"
	"slices"

	"burnish/internal/numeric/lpc"
)

// part returns as much of x[from:to] as exists.
func part(x []float64, from, to int) []float64 {
	from = min(max(from, 0), len(x))
	return x[from:min(max(to, from), len(x))]
}

// quantile returns the value that the given share of values lies under. It
// overwrites them, and needs at least one.
func quantile(values []float64, share float64) float64 {
	k := int(share * float64(len(values)-1))
	for len(values) > 1 {
		// Counting, not branching, sorts them: the comparisons are as random as the audio.
		pivot, under, over := values[len(values)/2], 0, 0
		for _, v := range values {
			under, over = under+oneIf(v < pivot), over+oneIf(v > pivot)
		}
		kept := 0
		switch {
		case k < under:
			for _, v := range values {
				values[kept], kept = v, kept+oneIf(v < pivot)
			}
		case k >= len(values)-over:
			for _, v := range values {
				values[kept], kept = v, kept+oneIf(v > pivot)
			}
			k -= len(values) - over
		default:
			return pivot
		}
		values = values[:kept]
	}
	return values[0]
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// roughLog reads a positive float's bits as a number: its base 2 logarithm, with
// a parabola in each octave. That is within 0.008, at a tenth of the cost.
func roughLog(v float64) float64 {
	bits := math.Float64bits(v)
	part := float64(int64(bits&(1<<52-1))) * 0x1p-52
	return float64(int64(bits))*0x1p-52 + 0.3466*part*(1-part)
}

// roughExp undoes [roughLog], within 1 %. Both count octaves from 2⁻¹⁰²³.
func roughExp(octaves float64) float64 {
	part := octaves - float64(int64(octaves))
	return math.Float64frombits(uint64(int64((octaves - 0.3397*part*(1-part)) * 0x1p52)))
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
	whole := max(len(x)-1, 0) / cell
	dst = slices.Grow(dst, whole+1)[:len(dst)+whole]
	lpc.CellPowers(dst[len(dst)-whole:], x, cell)
	return append(dst, power(x[whole*cell:]))
}

// usualPower returns a quantile of the powers of x's cells, which a few clicks do not move.
func (l *lane) usualPower(x []float64, share float64) float64 {
	if whole := len(x) - len(x)%l.cell(); whole > 0 {
		x = x[:whole]
	}
	l.sorted = appendPowers(l.sorted[:0], x, l.cell())
	return quantile(l.sorted, share)
}
