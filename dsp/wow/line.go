package wow

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/vec"
)

const (
	lineSwing    = 0.02 // how far a line is followed from its mean
	lowestLineHz = 5000 // under which a line may well be a note, unless it is all that there is
)

// findLine returns the frequency of the line that stands out most through an excerpt, or 0.
func findLine(e excerpt) (hz float64) {
	const looks, standsOut, sideBins = 64, 3, 6
	size := 1 << bits.Len(uint(e.rateHz/70)) // 14 to 28 ms, in which a line moves little
	plan, binHz := fft.New(size), e.rateHz/float64(size)
	window, frame := make([]float32, size), make([]float32, size)
	for i, w := range hann(size/2 - 1) {
		window[i] = float32(w)
	}
	re, im, powers := make([]float32, size/2+1), make([]float32, size/2+1), make([]float32, size/2+1)
	heights, mean := make([][looks]float64, len(powers)), make([]float64, len(powers))
	reachAt := func(bin int) int { return 1 + int(lineSwing/2*float64(bin)) }
	var total float64
	for look := range looks {
		vec.Mul(frame, e.x[look*(len(e.x)-size)/(looks-1):], window)
		plan.Forward(re, im, frame)
		vec.Power(powers, re, im)
		for k, p := range powers {
			mean[k], total = mean[k]+float64(p), total+float64(p)
			if reach := reachAt(k); k > reach+sideBins+2 && k+reach+sideBins+2 < len(powers) {
				// Against the louder side, so that the edge of a codec's band is no line.
				side := max(vec.Sum(powers[k-reach-2-sideBins:][:sideBins]), vec.Sum(powers[k+reach+3:][:sideBins])) / sideBins
				heights[k][look] = float64(slices.Max(powers[k-reach:k+reach+1])) / (float64(side) + 1e-12)
			}
		}
	}
	best := float64(standsOut)
	for k := range heights {
		slices.Sort(heights[k][:])
		if height := heights[k][looks/4]; height > best {
			var own, moment float64
			for j := k - reachAt(k) - 1; j <= k+reachAt(k)+1; j++ {
				own, moment = own+mean[j], moment+mean[j]*float64(j)*binHz
			}
			if moment/own >= lowestLineHz || own > 0.98*total {
				hz, best = moment/own, height
			}
		}
	}
	return hz
}

// followLine returns the speed at each step by the phase of the line near hz, the line's mean
// frequency, and the RMS error that noise gives the speed. It is nil unless the line is clear for half the time.
func followLine(e excerpt, hz float64) (speed []float64, meanHz, noise float64) {
	const narrowS, noiseS, clearFrom = 0.02, 0.05, 4
	steps, fine := e.count(stepsPerS), max(int(math.Ceil(3*lineSwing*hz/stepsPerS)), 3)
	perS, turn := float64(fine*stepsPerS), 2*math.Pi*hz
	heard := e.baseband(hz, 2.5/perS, perS)
	ahead := advance(localMean(ridge(heard, fine, steps, hz), 2), stepsPerS)
	still, rest, clarity := make([]complex128, len(heard)), make([]float64, len(heard)), make([]float64, steps)
	for range 3 {
		for i, z := range heard {
			still[i] = z * cmplx.Rect(1, -turn*between(ahead, float64(i)/float64(fine)))
		}
		narrow := smooth(still, int(narrowS*perS))
		for i, z := range still {
			rest[i] = power(z-narrow[i]) / (narrowS * perS / 2)
		}
		floor, s, phase := localMean(rest, int(noiseS*perS)), newSystem(steps, 3), 0.0
		for i := range ahead {
			z := narrow[i*fine]
			phase += math.Remainder(cmplx.Phase(z)-phase, 2*math.Pi)
			clarity[i] = power(z) / (floor[i*fine] + 1e-14)
			s.observe(i, ahead[i]+phase/turn, turn*turn*min(max(clarity[i]-clearFrom/2, 0), 1e6), 1)
		}
		s.expectSmall(1, 1)
		s.expectSmall(0.01/stepsPerS, -1, 1)
		s.expectSmall(4e-4/stepsPerS, -1, 3, -3, 1)
		ahead, _ = s.solve()
	}
	typical := median(clarity)
	if typical < clearFrom {
		return nil, 0, 0
	}
	const bandHz = 10 // what a radian of noise in the phase makes of the frequency
	speed = speedOf(ahead, stepsPerS)
	for i := 1; i < steps-1; i++ { // a difference over two steps dulls fast flutter
		clarity[i] = speed[i] - (speed[i-1]-2*speed[i]+speed[i+1])/5
	}
	copy(speed[1:], clarity[1:steps-1])
	return speed, hz * (1 + (ahead[steps-1]-ahead[0])/e.seconds()), bandHz / math.Sqrt(typical) / hz
}

// ridge returns the speed at each step along the likeliest path through the spectrogram of a baseband, by Viterbi's method.
func ridge(heard []complex128, fine, steps int, hz float64) []float64 {
	const spacingHz, usualMove = 10, 0.001
	const loudest = 1000 // times the floor
	side, window := int(math.Ceil(lineSwing*hz/spacingHz)), hann(fine*3/2)
	probes := make([][]complex128, 2*side+1)
	for k := range probes {
		probes[k] = turns(make([]complex128, len(window)), -float64((k-side)*spacingHz)/float64(fine*stepsPerS))
		for i, w := range window {
			probes[k][i] *= complex(w, 0)
		}
	}
	move := max(usualMove*hz/spacingHz, 0.5)
	scores, next, powers := make([]float64, len(probes)), make([]float64, len(probes)), make([]float64, len(probes))
	came := make([]int16, steps*len(probes))
	for step := range steps {
		first := step*fine - len(window)/2
		part := heard[max(first, 0):min(first+len(window), len(heard))]
		for k, probe := range probes {
			var sum complex128
			for i, z := range part {
				sum += z * probe[i+max(-first, 0)]
			}
			powers[k] = power(sum)
		}
		copy(next, powers)
		floor := max(median(next), slices.Max(powers)/loudest) + 1e-20
		for k := range probes {
			next[k] = math.Inf(-1)
			for j := max(k-int(4*move), 0); j <= min(k+int(4*move), len(probes)-1); j++ {
				if score := scores[j] - float64((k-j)*(k-j))/(2*move*move); score > next[k] {
					next[k], came[step*len(probes)+k] = score, int16(j)
				}
			}
			next[k] += math.Log(1 + powers[k]/floor)
		}
		scores, next = next, scores
	}
	speed, k := make([]float64, steps), slices.Index(scores, slices.Max(scores))
	for step := steps - 1; step >= 0; step-- {
		speed[step], k = float64((k-side)*spacingHz)/hz, int(came[step*len(probes)+k])
	}
	return speed
}
