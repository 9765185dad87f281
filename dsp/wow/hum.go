package wow

import (
	"math"
	"math/bits"
	"math/cmplx"

	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/vec"
)

const (
	harmonics = 20
	// humOverlap is about how many hops of a harmonic it takes to say something new.
	humOverlap = 12
)

// findMains returns the fundamental within 3 % of 50 or 60 Hz whose harmonics stand out most, once
// an advance is taken out, and by how many dB in all.
func findMains(e excerpt, ahead []float64) (hz, sumDB float64) {
	const windowS, leastDB, mostDB = 3, -3, 6 // the limits keep one note from making a comb
	size := 1 << (bits.Len(uint(windowS*e.rateHz)) - 1)
	size = min(size, 1<<(bits.Len(uint(len(e.x)))-1))
	plan, binHz := fft.New(2*size), e.rateHz/float64(2*size)
	frame, re, im := make([]float32, 2*size), make([]float32, size+1), make([]float32, size+1)
	powers := make([]float32, min(int((harmonics+1)*62/binHz), size))
	steady := e.steadied(ahead).x
	even(steady, int(e.rateHz/hopsPerS))
	window := make([]float32, size)
	for i, w := range hann(size/2 - 1) {
		window[i] = float32(w)
	}
	levels, frames := make([]float64, len(powers)), 1+(len(steady)-size+size/2-1)/(size/2)
	for f := range frames {
		vec.Mul(frame[:size], steady[f*(len(steady)-size)/max(frames-1, 1):], window)
		plan.Forward(re, im, frame)
		vec.Power(powers, re, im)
		for k, p := range powers { // a mean of levels, to which a passing note adds little
			levels[k] += 10 * math.Log10(float64(p)+1e-14) / float64(frames)
		}
	}
	levels = localMean(levels, 2)
	beside := localMean(levels, int(4/binHz))
	for _, nominal := range []float64{50, 60} {
		for f := 0.97 * nominal; f < 1.03*nominal; f += binHz / harmonics {
			var sum float64
			for k := 1.0; k <= harmonics && int(k*f/binHz)+1 < len(levels); k++ {
				bin := int(math.Round(k * f / binHz))
				sum += min(max(levels[bin]-beside[bin], leastDB), mostDB)
			}
			if sum > sumDB || hz == 0 {
				hz, sumDB = f, sum
			}
		}
	}
	return hz, sumDB
}

// A harmonic is one line of the hum, hop by hop.
type harmonic struct {
	hz    float64
	heard []complex128 // at 0 Hz
	din   []float64    // see [dinAround]
	// The rest are with the speed taken out.
	narrow []complex128 // heard, without what lies some hertz away
	own    []complex128 // the hum's part of that
	weight []float64    // one over the power of the remainder
}

// fit takes an advance out, and averages the harmonic over some seconds, trusting each hop by how little else
// is there. That is judged slowly for this harmonic, on top of the quick rise and fall of the din around them all.
func (h *harmonic) fit(ahead []float64) {
	const narrowHops, noiseHops, reach = 4, 15, 8 * hopsPerS
	still, rest := make([]complex128, len(ahead)), make([]float64, len(ahead))
	for i, z := range h.heard {
		still[i] = z * cmplx.Rect(1, -2*math.Pi*h.hz*ahead[i])
	}
	h.narrow, h.own = smooth(still, narrowHops), make([]complex128, len(ahead))
	for pass := range 3 {
		for i, z := range h.narrow {
			rest[i] = (power(z-h.own[i]) + 1e-3*power(h.own[i])) / h.din[i]
		}
		h.weight = localMean(rest, noiseHops)
		for i, v := range h.weight {
			h.weight[i] = 1 / max(v*h.din[i], 1e-13)
			still[i] = h.narrow[i] * complex(h.weight[i], 0)
		}
		if pass == 2 {
			break
		}
		h.own = spread(still, reach)
		for i, total := range spread(h.weight, reach) {
			h.own[i] *= complex(1/total, 0)
		}
	}
}

// dinAround returns the typical power between the harmonics of hz, hop by hop.
func dinAround(e excerpt, hz float64) []float64 {
	din := make([]float64, e.count(hopsPerS))
	for k := 1.5; k < harmonics; k++ {
		for i, z := range e.baseband(k*hz, 4/hz, hopsPerS) {
			din[i] += math.Log(power(z)+1e-13) / (harmonics - 1)
		}
	}
	for i, v := range din {
		din[i] = math.Exp(v)
	}
	din = localMean(din, 4)
	for i, v := range din {
		din[i] = max(v, 1e-13) // a running sum may round to 0
	}
	return din
}

func harmonicsOf(e excerpt, hz float64) (all []harmonic) {
	din := dinAround(e, hz)
	for k := 1.0; k <= harmonics && k*hz < 0.45*e.rateHz; k++ {
		all = append(all, harmonic{hz: k * hz, din: din, heard: e.baseband(k*hz, 4/hz, hopsPerS)})
	}
	return all
}

// even scales x by one over its local power, so that the pauses, where hum is bare, count most.
func even(x []float32, hop int) {
	powers := make([]float64, len(x)/hop+1)
	for i := range powers {
		part := x[i*hop : min((i+1)*hop, len(x))]
		powers[i] = float64(vec.Dot(part, part))/float64(hop) + 0.01
	}
	powers = localMean(append(powers, powers[len(powers)-1]), 8)
	for i := range x {
		share := float64(i%hop) / float64(hop)
		x[i] /= float32(powers[i/hop]*(1-share) + powers[i/hop+1]*share)
	}
}

// listen adds what the hum's phase says of the advance, which was last thought to be ahead.
func (c *clues) listen(hum []harmonic, ahead []float64) {
	c.ahead, c.weight = make([]float64, len(ahead)), make([]float64, len(ahead))
	for k := range hum {
		h := &hum[k]
		h.fit(ahead)
		turn := 2 * math.Pi * h.hz
		for i, z := range h.narrow {
			c.ahead[i] += 2 * turn * imag(z*cmplx.Conj(h.own[i])) * h.weight[i] / humOverlap
			c.weight[i] += 2 * turn * turn * power(h.own[i]) * h.weight[i] / humOverlap
		}
	}
	for i := range ahead {
		c.ahead[i] = ahead[i] + c.ahead[i]/(c.weight[i]+1e-9)
	}
}

// clearHarmonics counts those that stood above all else near them for most of the last fit. Fainter ones count in part.
func clearHarmonics(hum []harmonic) (count float64) {
	for _, h := range hum {
		shares := make([]float64, len(h.own))
		for i, z := range h.own {
			shares[i] = power(z) * h.weight[i]
		}
		count += min(median(shares), 1)
	}
	return count
}
