package limiter

import (
	"math"

	"burnish/internal/numeric/truepeak"
)

// The curves here hold the excess: the level over the ceiling as a ratio, and 1
// under it. The gain is its inverse.

// A decay is the share of a distance that is left after one frame.
type decay float64

// newDecay returns the decay that covers nine tenths of a distance in frames.
func newDecay(frames float64) decay { return decay(math.Pow(0.1, 1/max(frames, 0))) }

func (d decay) framesToShrink(ratio float64) int {
	return int(math.Ceil(math.Log(ratio) / -math.Log(float64(d))))
}

const (
	// The release aims at a level a little under 1, so that it gets to 1.
	releaseAim = 0.98
	// Reduction past deep (12 dB) is released hurry times as fast, so that one
	// huge peak does not leave a hole behind it.
	deep  = 4
	hurry = 8
	// The release starts from 80 dB at most, which bounds how long it takes.
	deepest = 1e4
)

// release lets every peak decay forward.
func (d decay) release(excess []float32) {
	keep, pull, hurried := float64(d), (1-float64(d))*releaseAim, math.Pow(float64(d), hurry)
	held := 1.0
	for i, e := range excess {
		if held > deep {
			held = max(min(held, deepest)*hurried, deep*keep+pull)
		} else {
			held = held*keep + pull
		}
		if held > float64(e) {
			excess[i] = float32(held)
		} else {
			held = float64(e)
		}
	}
}

func (d decay) releaseFrames() int {
	return 2 + d.framesToShrink(deepest/deep)/hurry + d.framesToShrink((deep-releaseAim)/(1-releaseAim))
}

// attack lags the excess by a one-pole low-pass.
func (d decay) attack(excess []float32) {
	keep, over := float64(d), 0.0
	for i, e := range excess {
		if over = over*keep + (1-keep)*float64(e-1); over < 1e-20 {
			over = 0
		}
		excess[i] = float32(1 + over)
	}
}

// attackFrames is the time for an error in the attack to sink under float32's rounding.
func (d decay) attackFrames() int { return d.framesToShrink(1e9) }

// A ramp eases the gain down ahead of a peak. It is two moving averages of half
// frames each, so the gain has no corners.
type ramp struct{ half int }

const (
	// flat is the frames on each side of a peak that get its full reduction.
	// They carry most of the weight in the level between the samples.
	flat = 4
	// Under shortestRamp frames the gain itself would reach half the rate.
	shortestRamp = 16
)

func newRamp(frames int) ramp { return ramp{max(frames, shortestRamp) / 2} }

// length is the frames from the first change of gain to the full reduction.
func (r ramp) length() int { return 2 * (r.half - 1) }

// reach is how far ahead the input bears on the gain. Release apart, it bears
// from less than twice as far behind.
func (r ramp) reach() int { return r.length() + flat + 1 + truepeak.Reach }

// hold replaces each value by the largest within length+flat frames of it, in
// O(1) a frame (van Herk's running maximum). Only the half ahead is needed for
// the ceiling. The half behind bridges the gap to a bass note's next crest.
func (r ramp) hold(w *workspace, excess []float32) {
	// The values are positive, so their bits order as they do, and integers compare without branches.
	behind := r.length() + flat + 1 // a peak lies between its frame and the next
	width := 2 * behind
	padded := (len(excess) + 2*width - 1) / width * width
	w.maxima = resize(w.maxima, 2*padded)
	toEnd, fromStart := w.maxima[:padded], w.maxima[padded:]
	clear(toEnd)
	for i, e := range excess {
		toEnd[i+behind] = int32(math.Float32bits(e))
	}
	for start := 0; start < padded; start += width {
		values, rising := toEnd[start:start+width], fromStart[start:start+width]
		var forward, backward int32
		for i, v := range values {
			forward = max(forward, v)
			rising[i] = forward
		}
		for i := width - 1; i >= 0; i-- {
			backward = max(backward, values[i])
			values[i] = backward
		}
	}
	for i := range excess {
		excess[i] = math.Float32frombits(uint32(max(toEnd[i], fromStart[i+width-1])))
	}
}

// smoothGain turns an excess that starts length frames early into the gain,
// in place. Each gain is a mean over values that all held the same peak, so it
// cannot be too high. The sums are integers: they do not drift, and return to
// exactly 1.
func (r ramp) smoothGain(w *workspace, excess []float32) []float32 {
	const one = 1 << 34 // leaves room for a ramp of 46,000 frames
	w.sums = resize(w.sums, len(excess))
	for i, e := range excess {
		w.sums[i] = int64(one / e)
	}
	sums := movingSum(movingSum(w.sums, r.half), r.half)
	scale := 1 / (one * float64(r.half*r.half))
	for i, sum := range sums {
		excess[i] = float32(float64(sum) * scale)
	}
	return excess[:len(sums)]
}

// movingSum overwrites x with the sums of its runs of width values.
func movingSum(x []int64, width int) []int64 {
	var sum int64
	for _, v := range x[:width-1] {
		sum += v
	}
	entering := x[width-1:]
	for i, v := range entering {
		sum += v
		x[i], sum = sum, sum-x[i]
	}
	return x[:len(entering)]
}
