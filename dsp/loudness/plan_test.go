package loudness

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/internal/testrig/dsptest"
)

func target(lufs float64, kind limiter.Kind) Settings {
	s := Settings{TargetLUFS: lufs, Limiter: limiter.DefaultSettings()}
	s.Limiter.Kind = kind
	return s
}

func keep(kind limiter.Kind) Settings {
	s := target(0, kind)
	s.Keep = true
	return s
}

// solve carries a plan out, and checks that it foretold the outcome and gave
// one notice with each of the words. It also returns how often it read in.
func solve(t *testing.T, in dsp.Buffer, set Settings, integer bool, words ...string) (*Plan, float64) {
	t.Helper()
	reads := &counted{Signal: in}
	plan, err := Solve(t.Context(), reads, 0, measure(t, in), set, integer)
	if err != nil {
		t.Fatal(err)
	}
	got := measure(t, dsptest.Render(t, limiter.New(in.RateHz, plan.GainDB, set.Limiter), in))
	if !math.IsNaN(got.IntegratedLUFS) {
		near(t, "the planned loudness", plan.Output.IntegratedLUFS, got.IntegratedLUFS, 0.001)
		near(t, "the planned true peak", plan.Output.TruePeakDBTP, got.TruePeakDBTP, 0.001)
	}
	if !slices.EqualFunc(plan.Notices, words, strings.Contains) {
		t.Errorf("the notices are %q, want %q", plan.Notices, words)
	}
	return plan, reads.passes()
}

// drums is music with sharp hits, so that loudness and peak are far apart.
func drums() dsp.Buffer {
	b := dsptest.Music(1, 22050, 2, 8*22050)
	for c, x := range b.Samples {
		for i, noise := range dsptest.Noise(uint64(c), len(x), 0.3) {
			x[i] = x[i]/4 + noise*float32(math.Exp(-float64(i%9000)/200))
		}
	}
	return b
}

func TestARecordingUnderTheGateIsBroughtUp(t *testing.T) {
	in := dsptest.Map(drums(), func(v float32) float32 { return v / 10000 })
	for kind, lufs := range map[limiter.Kind]float64{limiter.Off: -30, limiter.Lookahead: -22} {
		plan, _ := solve(t, in, target(lufs, kind), false, "under -70 LUFS")
		near(t, "the loudness", plan.Output.IntegratedLUFS, lufs, toleranceLU)
	}
}

func TestOneGainReachesTheTargetWithoutReading(t *testing.T) {
	// The second half is under the absolute gate until it is turned up.
	in := stereo(8000, tone(8000, part{4, -66}, part{4, -72}))
	for _, kind := range []limiter.Kind{limiter.Off, limiter.Lookahead} {
		plan, passes := solve(t, in, target(-23, kind), true)
		near(t, "the loudness", plan.Output.IntegratedLUFS, -23, 0.001)
		near(t, "the estimate", Estimate(measure(t, in), target(-23, kind)), plan.GainDB, 0)
		near(t, "the number of passes", passes, 0, 0)
		if (plan.ReductionDB == nil) != (kind == limiter.Off) || dsptest.Peak([][]float32{plan.ReductionDB}) != 0 {
			t.Errorf("%s: the reduction is %v", kind, plan.ReductionDB)
		}
	}
}

func TestGainStopsAtTheCeiling(t *testing.T) {
	plan, _ := solve(t, drums(), target(-10, limiter.Off), false, "would pass the ceiling")
	near(t, "the true peak", plan.Output.TruePeakDBTP, -1, 1e-9)
	if reached := fmt.Sprintf("Reached %.1f LUFS", plan.Output.IntegratedLUFS); !strings.Contains(plan.Notices[0], reached) {
		t.Errorf("%q lacks %q", plan.Notices[0], reached)
	}
}

func TestLimitersReachTheTarget(t *testing.T) {
	for kind, words := range map[limiter.Kind][]string{
		limiter.Lookahead: nil, limiter.Instant: {"overshoots"}, limiter.Envelope: {"overshoots", "will clip"},
	} {
		plan, passes := solve(t, drums(), target(-12, kind), true, append([]string{"changes the sound"}, words...)...)
		near(t, fmt.Sprint("the loudness with ", kind), plan.Output.IntegratedLUFS, -12, 0.1)
		if passes > 4.5 {
			t.Errorf("%s read the recording %.1f times", kind, passes)
		}
	}
}

func TestUnreachableTargetIsReported(t *testing.T) {
	set := target(0, limiter.Lookahead)
	set.Limiter.CeilingDB = -9
	plan, _ := solve(t, drums(), set, true, "no closer", "changes the sound")
	near(t, "the true peak", plan.Output.TruePeakDBTP, -9, 0.02)
}

func TestKeep(t *testing.T) {
	hot, full := stereo(8000, tone(8000, part{2, -20}, part{1, 3})), stereo(8000, tone(8000, part{1, 0}))
	plan, _ := solve(t, hot, keep(limiter.Off), false)
	near(t, "the gain into float", plan.GainDB, 0, 0)
	plan, _ = solve(t, full, keep(limiter.Off), true)
	near(t, "the gain at full scale", plan.GainDB, 0, 0)
	plan, _ = solve(t, hot, keep(limiter.Off), true, "Turned down by 4.")
	near(t, "the true peak into integers", plan.Output.TruePeakDBTP, -1, 1e-9)

	plan, _ = solve(t, hot, keep(limiter.Lookahead), true)
	near(t, "the gain with a limiter", plan.GainDB, 0, 0)
	near(t, "the reduction at 1 s", float64(plan.ReductionDB[10]), 0, 0)
	near(t, "the reduction at 2.5 s", float64(plan.ReductionDB[25]), 4, 0.05)
}

func TestNoLoudnessNoGain(t *testing.T) {
	for _, x := range [][]float32{nil, make([]float32, 8000), tone(8000, part{0.3, -30})} {
		for _, kind := range []limiter.Kind{limiter.Off, limiter.Lookahead} {
			plan, _ := solve(t, stereo(8000, x), target(-14, kind), true, "no loudness")
			near(t, "the gain", plan.GainDB, 0, 0)
		}
	}
	solve(t, stereo(8000, tone(8000, part{0.3, 3})), target(-14, limiter.Off), true, "no loudness", "Turned down")
}

// threeHours returns what drums would measure if it went on that long.
func threeHours(t testing.TB) *Result {
	p := measure(t, drums()).profile
	const repeats = 3 * 3600 / 8
	p.frames *= repeats
	p.energy, p.peak = slices.Repeat(p.energy, repeats), slices.Repeat(p.peak, repeats)
	return p.result(0)
}

func TestEstimateIsCloseAtAnyLength(t *testing.T) {
	in, set := drums(), target(-18, limiter.Lookahead)
	short := measure(t, in)
	gainDB := Estimate(short, set)
	near(t, "the loudness of a preview", measure(t, limiter.Apply(in, gainDB, set.Limiter)).IntegratedLUFS, -18, 0.5)
	near(t, "the estimate from excerpts", Estimate(threeHours(t), set), gainDB, 0.1)
	if extra := gainDB - plainGain(short, -18); extra < 1 {
		t.Errorf("a limiter that costs %g dB does not try the model", extra)
	}
}

// A preview waits for the estimate.
func BenchmarkEstimateThreeHours(b *testing.B) {
	measured := threeHours(b)
	for b.Loop() {
		Estimate(measured, target(-14, limiter.Lookahead))
	}
}
