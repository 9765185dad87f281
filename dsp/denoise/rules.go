package denoise

import (
	"math"

	"burnish/internal/numeric/vec"
)

// wienerRule takes a first gain from the power over 5 frames and 3 bins, in which
// noise varies little, so that no lone bin survives as a warble. The second gain
// gives back the detail that the averaging blurred.
type wienerRule struct{ most float32 }

func (wienerRule) reach() int { return 2 }

func (w wienerRule) apply(v *view, stride int, cost, scratch []float32) {
	const margin = 1.8
	taps := [3]float32{1.0 / 3, 1.0 / 3, 1.0 / 3}
	scratch[0], scratch[len(scratch)-1] = 0, 0
	vec.FIR(scratch[1:len(scratch)-1], v.snr, taps[:])
	from, to := w.reach()*stride, len(v.snr)-w.reach()*stride
	frame := func(i int) []float32 { return scratch[i*stride:][:to-from] }
	steadyMean(v.mean[from:to], frame(0), frame(1), frame(2), frame(3), frame(4))
	wienerCut(v.cut[from:to], cost[from:to], v.snr[from:to], v.mean[from:to], margin, w.most)
}

// mapRule is the joint MAP estimator of amplitude and phase. Its prior SNR is
// decision-directed, forward and backward in time, so that it is late neither
// for an attack nor for a release.
type mapRule struct{ most float32 }

// In this many frames the prior forgets how it started.
func (mapRule) reach() int { return 12 }

// mapGain is Wolfe and Godsill's rule, held to 1.
func mapGain(prior, observed float32) float32 {
	root := float32(math.Sqrt(float64(prior*prior + 2*(1+prior)*prior/observed)))
	if gain := (prior + root) / (2 * (1 + prior)); gain < 1 {
		return gain
	}
	return 1 // also for NaN, where the prior overflowed
}

func (m mapRule) apply(v *view, stride int, _, scratch []float32) {
	const (
		memory     = 0.9
		leastPrior = 1e-6 // keeps the recursion clear of denormals
	)
	rows, prior, signal := len(v.snr)/stride, v.cut, scratch[:stride]
	clear(prior)
	for _, backward := range []bool{false, true} {
		clear(signal)
		for step := range rows {
			r := step
			if backward {
				r = rows - 1 - step
			}
			sum := prior[r*stride:][:stride]
			for k, observed := range v.snr[r*stride:][:stride] {
				p := memory*signal[k] + (1-memory)*max(observed-1, 0) + leastPrior
				gain := p / (1 + p)
				signal[k] = gain * gain * observed
				sum[k] += p / 2
			}
		}
	}

	// The median across frequency drops lone bins, and the low-pass over time their flicker.
	from, to := (m.reach()-1)*stride, (rows-m.reach()+1)*stride
	gains, medians := prior, scratch
	for i := from; i < to; i++ {
		v.mean[i] = 1 + prior[i]
		// Noise alone leaves a prior of about (1−memory)/e. Taking off a few
		// times that, and steadying what is observed, keeps it from warbling.
		gains[i] = mapGain(max(prior[i]-4*(1-memory), leastPrior), max(v.snr[i], 1))
	}
	for i := from; i < to; i++ {
		a, b, c := gains[i-1], gains[i], gains[i+1]
		medians[i] = max(min(a, b), min(max(a, b), c))
	}
	for i := from + stride; i < to-stride; i++ {
		v.cut[i] = min(1-max(medians[i], (medians[i-stride]+2*medians[i]+medians[i+stride])/4), m.most)
	}
}
