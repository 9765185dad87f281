package dehum

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"
)

// The ridge knows the fundamental so roughly that the phase may slip whole
// turns, which no small step would mend.

// lockOn brings the phase to within a fraction of a turn everywhere. A faint
// tone is best taken as straight, and one that wavers must be followed: it
// tries both, and keeps what makes the lines add up best.
func (f *fit) lockOn(hopS float64) {
	shift, best := f.work[2], f.work[3]
	most := math.Inf(-1)
	for _, reachS := range [...]float64{0, 1, 0.3, 0.12} {
		freedom := 0.0 // what following noise would gain
		if reachS == 0 {
			f.retune(shift, hopS)
		} else {
			f.unwrap(shift, int(reachS/hopS))
			freedom = 1.5 * float64(len(shift)) * hopS / reachS
		}
		if score := f.coherence(shift) - freedom; score > most {
			most = score
			copy(best, shift)
		}
	}
	if !math.IsInf(most, -1) {
		f.shift(best)
	}
	for i := range f.lines {
		f.lines[i].amplitude = 0
	}
}

// coherence returns the sum of the lines' power over their variance, were the phase shifted.
func (f *fit) coherence(radians []float64) (score float64) {
	f.eachTurned(radians, func(l *line, turn []complex128) {
		var sum complex128
		for i, w := range l.weight {
			sum += scaled(l.z[i]*turn[i], w)
		}
		score += power(sum) * l.variance / (alike * alike)
	})
	return score
}

// retune writes the straight line of phase that suits the lines best.
func (f *fit) retune(shift []float64, hopS float64) {
	const reachHz = 0.4 // at the lowest line
	lowest := f.lines[0].harmonic
	top := min(f.lines[len(f.lines)-1].harmonic, 8*lowest)
	size := 2 << bits.Len(uint(len(f.phase)-1))
	reach := int(reachHz * hopS * float64(size*top/lowest)) // in steps of a bin at the top line
	scores := make([]float64, 2*reach+1)
	for i := 0; i < len(f.lines) && f.lines[i].harmonic <= top; i++ {
		l := &f.lines[i]
		f.spectrum.reset(size)
		scale := math.Sqrt(l.variance) / alike
		for j, w := range l.weight {
			f.spectrum.set(j, scaled(l.z[j], w*scale))
		}
		f.spectrum.transform()
		for j := range scores {
			scores[j] += float64(f.spectrum.power(int(math.Round(float64((j-reach)*l.harmonic) / float64(top)))))
		}
	}
	best := slices.Index(scores, slices.Max(scores))
	if best < 0 || scores[best] <= 1.2*scores[reach]+5 {
		best = reach
	}
	for i := range shift {
		shift[i] = 2 * math.Pi * float64((best-reach)*i) / float64(size*top)
	}
}

// unwrap writes the phase that the lines show when each is averaged over reach frames to each side.
func (f *fit) unwrap(shift []float64, reach int) {
	weight, total := f.work[0], f.work[1]
	clear(shift)
	clear(weight)
	sums, scratch := f.turns[0], f.turns[1]
	for _, l := range f.lines {
		for i, w := range l.weight {
			sums[i], total[i] = scaled(l.z[i], w), w
		}
		blur(sums, scratch, reach/2)
		blur(total, f.work[4], reach/2)
		// Noise alone gives a strength of about 1, and such a line gets no vote.
		var strength float64
		for i, w := range total {
			total[i] = 1.5 / (alike*w*float64(reach+1) + 1e-100)
			strength += power(sums[i]) * total[i] / float64(len(total))
		}
		k, trust := float64(l.harmonic), max(1-1.5/strength, 0)
		for i := 1; i < len(sums) && trust > 0; i++ {
			c := scaled(sums[i]*cmplx.Conj(sums[i-1]), trust*total[i])
			shift[i] += k * imag(c)
			weight[i] += k * k * math.Sqrt(power(c))
		}
	}
	for i := 1; i < len(shift); i++ {
		shift[i] = shift[i-1] + shift[i]/(weight[i]+1e-3)
	}
}

// blur replaces x with its sums under a triangle that reaches twice half to each side.
func blur[T float64 | complex128](x, scratch []T, half int) {
	for range 2 {
		var sum T
		for i, v := range x {
			sum += v
			scratch[i] = sum
		}
		for i := range x {
			if x[i] = scratch[min(i+half, len(x)-1)]; i > half {
				x[i] -= scratch[i-half-1]
			}
		}
	}
}
