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

const spacingHz = 10 // of the spectrogram in which a line is traced

// ridge returns the speed at each step along the line's path through the spectrogram of a baseband.
// The strongest path tells the line's level. The one that keeps to that level then passes louder notes by.
func ridge(heard []complex128, fine, steps int, hz float64) []float64 {
	const usualMove = 0.001 // a step
	side, move := int(math.Ceil(lineSwing*hz/spacingHz)), max(usualMove*hz/spacingHz, 0.5)
	levels := spectrogram(heard, fine, steps, side)
	var along []float64
	for step, k := range bestPath(levels, move, func(level float64) float64 { return level / 2 }) {
		along = append(along, levels[step][k])
	}
	usual, speed := median(along), make([]float64, steps)
	for step, k := range bestPath(levels, move, func(level float64) float64 { return max(min(level-usual, (usual-level)/4), -4) }) {
		speed[step] = float64((k-side)*spacingHz) / hz
	}
	return speed
}

// spectrogram returns the natural logarithm of the power at each step, in side bins each way from 0 Hz.
func spectrogram(heard []complex128, fine, steps, side int) [][]float64 {
	window, levels := hann(fine*3/2), make([][]float64, steps)
	for step := range levels {
		levels[step] = make([]float64, 2*side+1)
	}
	probe := make([]complex128, len(window))
	for k := range 2*side + 1 {
		turns(probe, -float64((k-side)*spacingHz)/float64(fine*stepsPerS))
		for i, w := range window {
			probe[i] *= complex(w, 0)
		}
		for step := range levels {
			first, sum := step*fine-len(window)/2, complex(0, 0)
			for i, z := range heard[max(first, 0):min(first+len(window), len(heard))] {
				sum += z * probe[i+max(-first, 0)]
			}
			levels[step][k] = math.Log(power(sum) + 1e-20)
		}
	}
	return levels
}

// bestPath returns the bin at each step of the path that is worth most, by Viterbi's method. It usually moves by move bins a step.
func bestPath(levels [][]float64, move float64, worth func(level float64) float64) []int {
	bins := len(levels[0])
	scores, next, came := make([]float64, bins), make([]float64, bins), make([]int16, len(levels)*bins)
	for step, row := range levels {
		for k, level := range row {
			next[k] = math.Inf(-1)
			for j := max(k-int(4*move), 0); j <= min(k+int(4*move), bins-1); j++ {
				if score := scores[j] - float64((k-j)*(k-j))/(2*move*move); score > next[k] {
					next[k], came[step*bins+k] = score, int16(j)
				}
			}
			next[k] += worth(level)
		}
		scores, next = next, scores
	}
	path, k := make([]int, len(levels)), slices.Index(scores, slices.Max(scores))
	for step := len(path) - 1; step >= 0; step-- {
		path[step], k = k, int(came[step*bins+k])
	}
	return path
}
