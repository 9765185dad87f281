package loudness

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/truepeak"
)

// A Result is what [Measure] found. A figure that cannot be measured, in
// silence or in a recording shorter than its window, is NaN.
type Result struct {
	IntegratedLUFS   float64
	RangeLU          float64
	TruePeakDBTP     float64 // never under SamplePeakDB
	SamplePeakDB     float64
	MaxShortTermLUFS float64
	MaxMomentaryLUFS float64

	// ShortTermLUFS has a value for each 100 ms, to plot: the loudness of the
	// 3 s centred there, or of as much of them as exists. Silence is -Inf.
	ShortTermLUFS []float32

	profile *profile
	gainDB  float64 // what the figures have over the profile
}

// Windows and their step, in ticks.
const (
	momentaryTicks = 40
	shortTermTicks = 300
	stepTicks      = 10
)

const (
	absoluteGateLUFS = -70
	integratedGate   = 0.1  // -10 LU, as a ratio of powers
	rangeGate        = 0.01 // -20 LU
	offsetLU         = -0.691
)

func toLUFS(power float64) float64 { return offsetLU + 10*math.Log10(power) }

// known turns the level of nothing into NaN.
func known(db float64) float64 {
	if math.IsInf(db, 0) {
		return math.NaN()
	}
	return db
}

// result returns the figures that the recording would have after gainDB.
func (p *profile) result(gainDB float64) *Result {
	steps := p.steps()
	r := &Result{
		IntegratedLUFS:   integrate(windows(steps, momentaryTicks), gainDB),
		RangeLU:          loudnessRange(windows(steps, shortTermTicks), gainDB),
		TruePeakDBTP:     known(level.ToDB(float64(p.truePeak))) + gainDB,
		SamplePeakDB:     known(level.ToDB(float64(truepeak.SamplePeak(p.peak)))) + gainDB,
		MaxShortTermLUFS: p.maxLUFS(shortTermTicks) + gainDB,
		MaxMomentaryLUFS: p.maxLUFS(momentaryTicks) + gainDB,
		ShortTermLUFS:    make([]float32, len(steps)),
		profile:          p,
		gainDB:           gainDB,
	}
	const half = shortTermTicks / stepTicks / 2
	for i := range steps {
		r.ShortTermLUFS[i] = float32(toLUFS(mean(steps[max(i-half, 0):min(i+half, len(steps))])) + gainDB)
	}
	return r
}

// whole returns the energy of the ticks that the recording fills.
func (p *profile) whole() []float32 { return p.energy[:p.tickAt(p.frames)] }

// steps returns the mean power of each whole 100 ms.
func (p *profile) steps() []float64 {
	steps := make([]float64, len(p.whole())/stepTicks)
	for i, e := range p.energy[:len(steps)*stepTicks] {
		steps[i/stepTicks] += float64(e) * ticksPerSecond / stepTicks
	}
	return steps
}

// windows returns the mean power of every window of that many ticks that fits.
func windows(steps []float64, ticks int) []float64 {
	width := ticks / stepTicks
	powers := make([]float64, max(len(steps)-width+1, 0))
	for i := range powers {
		powers[i] = mean(steps[i : i+width])
	}
	return powers
}

func mean(x []float64) float64 {
	var sum float64
	for _, v := range x {
		sum += v
	}
	return sum / float64(len(x))
}

// meanAbove is NaN where nothing passes the gate.
func meanAbove(powers []float64, gate float64) float64 {
	var sum, count float64
	for _, p := range powers {
		if p > gate {
			sum, count = sum+p, count+1
		}
	}
	return sum / count
}

// gateFor returns the power that a window must pass to count, once it has been
// given gainDB. It is NaN where none does.
func gateFor(powers []float64, relative, gainDB float64) float64 {
	absolute := math.Pow(10, (absoluteGateLUFS-offsetLU-gainDB)/10)
	return max(absolute, relative*meanAbove(powers, absolute))
}

func integrate(momentary []float64, gainDB float64) float64 {
	return toLUFS(meanAbove(momentary, gateFor(momentary, integratedGate, gainDB))) + gainDB
}

// loudnessRange is the spread from the 10th to the 95th percentile. It overwrites shortTerm.
func loudnessRange(shortTerm []float64, gainDB float64) float64 {
	gate := gateFor(shortTerm, rangeGate, gainDB)
	if math.IsNaN(gate) || math.IsInf(gate, 1) { // garbage in a float file can overflow
		return math.NaN()
	}
	kept := slices.DeleteFunc(shortTerm, func(p float64) bool { return p <= gate })
	slices.Sort(kept)
	percentile := func(share float64) float64 { return toLUFS(kept[int(math.Round(share*float64(len(kept)-1)))]) }
	return percentile(0.95) - percentile(0.1)
}

// loudest returns the start and energy of the strongest run of that many ticks.
func (p *profile) loudest(ticks int) (start int, energy float64) {
	var sum float64
	for i, e := range p.whole() {
		sum += float64(e)
		if first := i + 1 - ticks; first >= 0 {
			if sum > energy {
				start, energy = first, sum
			}
			sum -= float64(p.energy[first])
		}
	}
	return start, energy
}

func (p *profile) maxLUFS(ticks int) float64 {
	_, energy := p.loudest(ticks)
	return known(toLUFS(energy * ticksPerSecond / float64(ticks)))
}

// Loudest returns the loudest stretch of that length, or all of a shorter recording.
func (r *Result) Loudest(frames int) dsp.Span {
	p := r.profile
	frames = min(frames, p.frames)
	tick, _ := p.loudest(max(p.tickAt(frames), 1))
	start := min(p.tickStart(tick), p.frames-frames)
	return dsp.Span{Start: start, End: start + frames}
}
