package loudness

import (
	"context"
	"fmt"
	"math"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/truepeak"
)

// Settings say how loud a recording should end up.
type Settings struct {
	Keep       bool // leave the level alone, and ignore TargetLUFS
	TargetLUFS float64
	Limiter    limiter.Settings // its ceiling counts even when it is off
}

// A Plan is carried out by limiter.New with GainDB and the settings' limiter.
type Plan struct {
	GainDB  float64
	Output  *Result  // what the outcome measures
	Notices []string // whatever is not as asked, in whole sentences
	// ReductionDB is how far the limiter lowers the peaks of each 100 ms. It is
	// nil without a limiter.
	ReductionDB []float32
}

const (
	// toleranceLU is the miss worth a notice. aimLU is the miss worth another pass.
	toleranceLU = 0.1
	aimLU       = 0.04
	// overshootDB is the excess over the ceiling worth a notice.
	overshootDB = 0.05
	// deepestLimitingDB caps the gain over what fits under the ceiling. Past it
	// a limiter only brings up the noise.
	deepestLimitingDB = 60
	// heavyDB is the reduction worth a notice.
	heavyDB    = 12
	mostPasses = 8
)

// Estimate returns the gain in dB that [Solve] will come close to, without
// reading any audio. With no limiter at work it is exact, but for the turning
// down of a recording that would clip an integer file.
func Estimate(measured *Result, set Settings) float64 {
	return estimate(measured, set, previewTicks)
}

// previewTicks is how much of a recording the model hears for a preview: 20 minutes.
const previewTicks = 1200 * ticksPerSecond

func estimate(measured *Result, set Settings, mostTicks int) float64 {
	if set.Keep || !measured.audible() {
		return 0
	}
	gainDB, fitsDB := plainGain(measured, set.TargetLUFS), headroom(measured, set)
	if gainDB <= fitsDB || !set.Limiter.Active() {
		return min(gainDB, fitsDB)
	}
	return newModel(measured, set, mostTicks).gainFor(set.TargetLUFS)
}

// audible reports whether some gain gives r a loudness. One that lies wholly
// under the absolute gate has none as it is.
func (r *Result) audible() bool {
	return !math.IsNaN(r.IntegratedLUFS) || !math.IsNaN(integrate(windows(r.profile.steps(), momentaryTicks), r.gainDB-r.MaxMomentaryLUFS))
}

// headroom returns the most gain that keeps the true peak under the ceiling.
func headroom(measured *Result, set Settings) float64 {
	return set.Limiter.CeilingDB - measured.TruePeakDBTP
}

// plainGain returns the constant gain that gives the target. It is not simply
// the difference, because a gain moves quiet passages across the absolute gate.
func plainGain(measured *Result, targetLUFS float64) float64 {
	momentary := windows(measured.profile.steps(), momentaryTicks)
	gainDB := targetLUFS - measured.IntegratedLUFS
	if math.IsNaN(gainDB) {
		gainDB = targetLUFS - measured.MaxMomentaryLUFS
	}
	for range 20 {
		miss := targetLUFS - integrate(momentary, measured.gainDB+gainDB)
		if !(math.Abs(miss) > 1e-6) {
			break
		}
		gainDB += miss
	}
	return gainDB
}

// Solve plans the gain for s, which measured must describe. It reads s only if
// a limiter has work to do, and then usually once or twice. integerOutput says
// that samples past full scale would be lost.
func Solve(ctx context.Context, s dsp.Signal, channelMask uint32, measured *Result, set Settings, integerOutput bool) (*Plan, error) {
	plan := &Plan{GainDB: estimate(measured, set, math.MaxInt)}
	aiming := !set.Keep && measured.audible()
	if !set.Keep && !aiming {
		plan.notef("The recording is silent or shorter than 400 ms, so it has no loudness to bring to the target.")
	}
	if aiming && math.IsNaN(measured.IntegratedLUFS) {
		plan.notef("The recording lies under %d LUFS throughout. If it holds only noise, that is what the gain brings up.", absoluteGateLUFS)
	}
	if !aiming && !set.Limiter.Active() && integerOutput && measured.SamplePeakDB > 0 {
		plan.GainDB = headroom(measured, set)
		plan.notef("Turned down by %.1f dB to %.1f dBTP, because the peaks would clip in this format. A 32-bit float WAV keeps the level.",
			-plan.GainDB, set.Limiter.CeilingDB)
	}

	if set.Limiter.Active() && plan.GainDB > headroom(measured, set) {
		if err := plan.limit(ctx, s, channelMask, measured, set, aiming); err != nil {
			return nil, err
		}
	} else {
		plan.Output = measured.profile.result(measured.gainDB + plan.GainDB)
	}
	if set.Limiter.Active() {
		plan.ReductionDB = reduction(measured, plan.Output, plan.GainDB)
	}

	out := plan.Output
	switch missed := aiming && math.Abs(out.IntegratedLUFS-set.TargetLUFS) > toleranceLU; {
	case missed && set.Limiter.Active():
		plan.notef("Reached %.1f LUFS, not %.1f: the limiter can get no closer. A shorter release or a higher ceiling may.",
			out.IntegratedLUFS, set.TargetLUFS)
	case aiming && !set.Limiter.Active() && set.TargetLUFS-out.IntegratedLUFS >= toleranceLU/2:
		plan.notef("Reached %.1f LUFS, not %.1f: more gain would pass the ceiling of %.1f dBTP. A limiter can go further.",
			out.IntegratedLUFS, set.TargetLUFS, set.Limiter.CeilingDB)
	}
	if deepest := truepeak.SamplePeak(plan.ReductionDB); deepest > heavyDB {
		plan.notef("The limiter takes up to %.0f dB off the peaks, which changes the sound.", deepest)
	}
	if over := out.TruePeakDBTP - set.Limiter.CeilingDB; set.Limiter.Active() && over > overshootDB {
		plan.notef("The %s limiter overshoots the ceiling by %.1f dB, to %.1f dBTP. The lookahead limiter does not.",
			set.Limiter.Kind, over, out.TruePeakDBTP)
		if integerOutput && out.SamplePeakDB > 0.001 {
			plan.notef("The overshoot passes full scale, and will clip an integer file.")
		}
	}
	return plan, nil
}

func (p *Plan) notef(format string, args ...any) {
	p.Notices = append(p.Notices, fmt.Sprintf(format, args...))
}

// limit renders and measures s through the limiter. When aiming, it corrects
// the gain and tries again, and keeps the closest.
func (p *Plan) limit(ctx context.Context, s dsp.Signal, channelMask uint32, measured *Result, set Settings, aiming bool) error {
	model := newModel(measured, set, math.MaxInt)
	gainDB, bestMiss := p.GainDB, math.Inf(1)
	var lastPredicted, lastLUFS float64
	for pass := range mostPasses {
		out, err := Measure(ctx, limiter.Apply(s, gainDB, set.Limiter), channelMask)
		if err != nil {
			return err
		}
		miss := set.TargetLUFS - out.IntegratedLUFS
		if pass == 0 || math.Abs(miss) < bestMiss {
			p.GainDB, p.Output, bestMiss = gainDB, out, math.Abs(miss)
		}
		if !aiming || !(math.Abs(miss) > aimLU) {
			break
		}
		// The model has the bend of the curve right, so that the true loudness
		// is nearly a straight line over the predicted one: follow its secant.
		predicted, slope := model.predict(gainDB), 1.0
		if secant := (out.IntegratedLUFS - lastLUFS) / (predicted - lastPredicted); pass > 0 && secant > 0 {
			slope = min(max(secant, 0.2), 5)
		}
		lastPredicted, lastLUFS = predicted, out.IntegratedLUFS
		next := model.gainFor(predicted + miss/slope)
		if math.Abs(next-gainDB) < 0.01 {
			break
		}
		gainDB = next
	}
	return nil
}

// reduction compares the peaks of each tick before and after the limiter.
func reduction(in, out *Result, gainDB float64) []float32 {
	reductionDB := make([]float32, len(in.ShortTermLUFS))
	for i := range reductionDB {
		ratio := 0.0
		for tick := i * stepTicks; tick < (i+1)*stepTicks; tick++ {
			if after := out.profile.peak[tick]; after > 1e-10 {
				ratio = max(ratio, float64(in.profile.peak[tick]/after))
			}
		}
		// Rounding alone accounts for a few millionths of a decibel.
		if db := level.ToDB(ratio) + in.gainDB + gainDB - out.gainDB; db > 1e-4 {
			reductionDB[i] = float32(db)
		}
	}
	return reductionDB
}
