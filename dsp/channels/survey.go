package channels

import (
	"context"
	"math"

	"burnish/dsp"
)

// A Report is what [Survey] found, as the right channel against the left.
// It is the zero Report unless there are two channels with sound in one.
type Report struct {
	DelayUS     float64 // how much later it is, where the two are most alike
	LevelDB     float64 // how much louder it is
	Reversed    bool    // whether it is upside down at that delay
	Correlation float64 // at that delay, from -1 to 1
	// Distinct says that no other delay fits nearly as well, as one does for a single tone.
	Distinct  bool
	Identical bool // whether the channels hold the very same samples
	Dead      int  // the channel, from 1, that holds next to nothing, or 0

	// Curve is the correlation at each delay: see [Report.CurveDelayUS].
	Curve []float32
}

const (
	// The delays that are searched. A longer one is an echo, or the distance between microphones.
	mostDelayUS, stepUS = 1000, 10
	curveLength         = 2*mostDelayUS/stepUS + 1

	// The least faults worth naming. 10 µs takes 1 dB from 15 kHz in a sum to mono.
	leastDelayUS, leastLevelDB = 10, 1
	// Sound crosses a centimetre in this time, so microphones that stand together may differ by less.
	longDelayUS = 30
	// A larger difference of level is a placing, and says that a delay may be one too.
	mostLevelDB = 6
	deadDB      = 40

	// Channels are one programme from this correlation, which allows each its own noise 15 dB down.
	oneProgramme = 0.97
	// From this one they are a stereo mix with a strong middle.
	strongMiddle = 0.7
)

// CurveDelayUS returns the delay of point i of Curve.
func (*Report) CurveDelayUS(i int) float64 { return float64(i*stepUS - mostDelayUS) }

// OneProgramme reports whether the channels hold the same sound, but for delay, level, polarity and noise.
func (r *Report) OneProgramme() bool { return math.Abs(r.Correlation) >= oneProgramme }

// Faults returns those of the measurements that may be faults, with the others at zero.
func (r *Report) Faults() (s Settings) {
	if r.Dead != 0 || math.Abs(r.Correlation) < strongMiddle {
		return s
	}
	if us := math.Abs(r.DelayUS); us >= longDelayUS || us >= leastDelayUS && r.delayIsSure() {
		s.DelayUS = r.DelayUS
	}
	if r.OneProgramme() && math.Abs(r.LevelDB) >= leastLevelDB {
		s.LevelDB = r.LevelDB
	}
	s.Invert = r.Reversed
	return s
}

// Advised reports whether Faults are surely faults. A difference of level alone is
// how sound is panned, and a delay between unlike channels is how spaced microphones hear.
func (r *Report) Advised() bool {
	s := r.Faults()
	if s.DelayUS != 0 {
		return r.delayIsSure() && math.Abs(s.LevelDB) <= mostLevelDB
	}
	return s.Invert && r.Distinct && math.Abs(s.LevelDB) <= mostLevelDB
}

// delayIsSure reports whether the delay is most of what sets the channels apart,
// or else is long and leaves little but noise.
func (r *Report) delayIsSure() bool {
	const littleLeft = 0.02
	before, after := 1-math.Abs(float64(r.Curve[len(r.Curve)/2])), 1-math.Abs(r.Correlation)
	return r.OneProgramme() && (after < before/2 || math.Abs(r.DelayUS) >= longDelayUS && after < littleLeft)
}

// Survey compares the channels of a stereo recording. It reads at most 75 s, from all over it.
func Survey(ctx context.Context, s dsp.Signal) (*Report, error) {
	r := new(Report)
	if s.Channels() != 2 {
		return r, nil
	}
	b := newBand(s.Rate())
	g := spectra{cross: make([]complex128, b.bins), votes: make([]complex128, b.bins)}
	identical, err := b.scan(ctx, s, 0, g.add)
	if err != nil {
		return nil, err
	}
	left, right := g.power[0], g.power[1]
	if left == 0 && right == 0 {
		return r, nil
	}
	r.Identical, r.LevelDB = identical, 10*math.Log10(right/left)
	switch {
	case r.LevelDB > deadDB:
		r.Dead = 1
	case r.LevelDB < -deadDB:
		r.Dead = 2
	}
	if left == 0 || right == 0 {
		return r, nil
	}
	scale := 1 / math.Sqrt(left) / math.Sqrt(right)
	for i := range curveLength {
		r.Curve = append(r.Curve, float32(scale*b.at(g.cross, r.CurveDelayUS(i))))
	}
	// Where no delay can be told, the channels are compared as they lie.
	var rough int
	if rough, r.Distinct = highestPeak(func(i int) float64 { return math.Abs(b.at(g.votes, r.CurveDelayUS(i))) }); r.Distinct {
		if r.DelayUS, err = b.refine(ctx, s, r.CurveDelayUS(rough), b.at(g.votes, r.CurveDelayUS(rough)) < 0); err != nil {
			return nil, err
		}
	}
	r.Correlation = min(max(scale*b.at(g.cross, r.DelayUS), -1), 1)
	r.Reversed = r.Correlation < 0
	return r, nil
}

// highestPeak returns the highest point of a curve, and whether it lies inside and has no near rival.
func highestPeak(height func(i int) float64) (best int, distinct bool) {
	const mostRival = 0.9
	var heights [curveLength]float64
	for i := range heights {
		if heights[i] = height(i); heights[i] > heights[best] {
			best = i
		}
	}
	// A click puts a spike on the side of a broad peak. A rival lies beyond a valley.
	for _, step := range []int{-1, 1} {
		valley := heights[best]
		for i := best + step; 0 <= i && i < curveLength; i += step {
			if valley = min(valley, heights[i]); heights[i] >= mostRival*heights[best] && valley < heights[best]/2 {
				return best, false
			}
		}
	}
	return best, 0 < best && best < curveLength-1
}
