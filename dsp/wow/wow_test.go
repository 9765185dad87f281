package wow

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

func surveyOf(t testing.TB, s dsp.Signal, settings Settings) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s, settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func music(rateHz, seconds int) dsp.Buffer { return dsptest.Music(1, rateHz, 1, seconds*rateHz) }

// babble is noise in bursts, which has no pitch to measure by.
func babble(rateHz, seconds int) dsp.Buffer {
	x := dsptest.Noise(1, seconds*rateHz, 0.05)
	for i := range x {
		x[i] *= float32(0.02 + max(math.Sin(9*float64(i)/float64(rateHz)), 0))
	}
	return tonetest.Mono(rateHz, x)
}

func mixed(a, b dsp.Buffer) dsp.Buffer {
	a = dsptest.Map(a, func(v float32) float32 { return v })
	vec.AddScaled(a.Samples[0], b.Samples[0], 1)
	return a
}

func toneFor(b dsp.Buffer, hz, peak float64) dsp.Buffer {
	return tonetest.Mono(b.RateHz, dsptest.Sine(b.RateHz, b.Frames(), hz, peak))
}

func withLine(b dsp.Buffer, hz float64) dsp.Buffer { return mixed(b, toneFor(b, hz, 0.02)) }

func withHum(b dsp.Buffer, hz float64) dsp.Buffer {
	for k := 1.0; k <= 12; k++ {
		b = mixed(b, toneFor(b, k*hz, 0.03/k))
	}
	return b
}

// tape has wow that does not repeat: twenty sinusoids up to topHz.
func tape(topHz float64) func(float64) float64 {
	random := rand.New(rand.NewPCG(1, 2))
	var hz, phase [20]float64
	for i := range hz {
		hz[i], phase[i] = 0.4*math.Pow(topHz/0.4, random.Float64()), 2*math.Pi*random.Float64()
	}
	return func(seconds float64) (sum float64) {
		for i := range hz {
			sum += 0.001 * math.Sin(2*math.Pi*hz[i]*seconds+phase[i])
		}
		return sum
	}
}

// gainDB returns by how much r lessens a deviation, away from the ends. A constant speed does not count.
func gainDB(r *Report, deviation func(float64) float64, seconds float64) float64 {
	var before, after []float64
	for s := 0.5; s < seconds-0.5; s += 0.013 {
		before, after = append(before, deviation(s)), append(after, deviation(s)-r.Deviation(s))
	}
	return 20 * math.Log10(depth(centred(before))/depth(centred(after)))
}

func TestContract(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return dsptest.Wavering(b, dsptest.Swing(1.3, 0.01)) },
		func(t testing.TB, s dsp.Signal) dsp.Processor {
			if r := surveyOf(t, s, Settings{}); r.Found() {
				return New(s.Rate(), r, 1)
			}
			return New(s.Rate(), reportOf(dsptest.Swing(1.3, 0.01), float64(s.Frames())/float64(s.Rate())), 1)
		})
}

func TestEachReferenceGivesTheSpeed(t *testing.T) {
	for name, c := range map[string]struct {
		steady     dsp.Buffer
		deviation  func(float64) float64
		settings   Settings
		want       Reference
		hz, gainDB float64
	}{
		"an LP":              {music(8000, 12), dsptest.Swing(0.556, 0.004), Settings{}, Disc, 0.556, 28},
		"a single at 192k":   {music(192000, 6), dsptest.Swing(0.75, 0.006), Settings{}, Disc, 0.75, 26},
		"a slow 78":          {music(22050, 8), dsptest.Swing(1.25, 0.01), Settings{}, Disc, 1.25, 28},
		"a cylinder":         {music(8000, 8), dsptest.Swing(2.67, 0.005), Settings{}, Notes, 2.67, 20},
		"a television":       {withLine(babble(44100, 5), 15625), tape(10), Settings{}, Line, 15625, 26},
		"a line as given":    {withLine(babble(8000, 6), 3000), tape(2), Settings{LineHz: 3010}, Line, 3000, 20},
		"a test tone":        {toneFor(music(48000, 4), 3150, 0.5), tape(10), Settings{}, Line, 3150, 26},
		"hum":                {withHum(babble(8000, 12), 59.5), tape(2), Settings{}, Hum, 59.5, 12},
		"hum of two rollers": {withHum(babble(8000, 12), 50), func(s float64) float64 { return dsptest.Swing(0.9, 0.004)(s) + dsptest.Swing(2.1, 0.002)(s) }, Settings{}, Hum, 50, 24},
	} {
		in := dsptest.Wavering(c.steady, c.deviation)
		r := surveyOf(t, in, c.settings)
		got := gainDB(r, c.deviation, float64(in.Frames())/float64(in.Rate()))
		if t.Logf("%s: %v, %.1f dB", name, r, got); r.Reference != c.want || math.Abs(r.Hz/c.hz-1) > 0.005 || !(got > c.gainDB) {
			t.Errorf("%s: want %s at %g Hz and %g dB", name, c.want, c.hz, c.gainDB)
		}
	}
}

func TestADiscIsPutBackInTime(t *testing.T) {
	const rateHz, seconds = 8000, 40 // whole turns, in three excerpts
	steady := music(rateHz, seconds)
	in := dsptest.Wavering(steady, dsptest.Swing(0.75, 0.006))
	for _, scale := range []float32{1, 1e-4} {
		scaled := dsptest.Map(in, func(v float32) float32 { return v * scale })
		out := dsptest.Render(t, New(rateHz, surveyOf(t, scaled, Settings{}), 1), in)
		if before, after := dsptest.SDR(steady.Samples, in.Samples), dsptest.SDR(steady.Samples, out.Samples); before > 0 || after < 18 {
			t.Errorf("at a level of %g the waveform matches by %.1f dB before and %.1f after", scale, before, after)
		}
	}
}

func TestAWholeSideIsFollowedAsItsWowGrows(t *testing.T) {
	const rateHz, seconds = 8000, 100
	deviation := func(s float64) float64 { return (1 + s/seconds) * dsptest.Swing(1.31, 0.003)(s) }
	mono := dsptest.Wavering(music(rateHz, seconds), deviation)
	vertical := dsp.Buffer{RateHz: rateHz, Samples: append(dsptest.Map(mono, func(v float32) float32 { return -v }).Samples, mono.Samples...)}
	r := surveyOf(t, vertical, Settings{})
	if got := gainDB(r, deviation, seconds); !(got > 26) {
		t.Errorf("%v: %.1f dB", r, got)
	}
	for step, shift := range r.shift[:seconds*stepsPerS+1] {
		if end := step%(seconds*stepsPerS) == 0; math.Abs(shift) > 0.002 || end && math.Abs(shift) > 1e-6 {
			t.Fatalf("step %d moves by %g s", step, shift)
		}
	}
	if glance, err := Glance(t.Context(), vertical); err != nil || glance.Reference != Disc || math.Abs(glance.Depth-0.0045) > 0.001 {
		t.Errorf("a glance gives %v, %v", glance, err)
	}
}

func TestWhatIsSteadyIsLeftAlone(t *testing.T) {
	notes := music(44100, 8)
	for name, in := range map[string]dsp.Buffer{
		"notes":                     notes,
		"noise":                     babble(8000, 40),
		"hum and a line":            withLine(withHum(babble(44100, 8), 50), 15734),
		"vibrato":                   dsptest.Wavering(music(8000, 8), dsptest.Swing(5.5, 0.02)),
		"a whine that wavers alone": mixed(notes, dsptest.Wavering(toneFor(notes, 15625, 0.01), tape(2))),
		"a second":                  dsptest.Wavering(music(8000, 1), dsptest.Swing(1.3, 0.01)),
	} {
		if r := surveyOf(t, in, Settings{}); r.Found() || New(in.RateHz, r, 1) != nil {
			t.Errorf("%s: %v", name, r)
		}
	}
}

func TestASteadyLineFromThePlayerDoesNotHideWow(t *testing.T) {
	in := withLine(dsptest.Wavering(music(44100, 8), dsptest.Swing(0.75, 0.005)), 15625)
	if r := surveyOf(t, in, Settings{}); r.Reference != Disc {
		t.Errorf("auto gives %v", r)
	}
	if r := surveyOf(t, in, Settings{Reference: Line}); r.Found() {
		t.Errorf("the line alone gives %v", r)
	}
}

func TestASurveyIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Survey(ctx, music(8000, 3), Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// reportOf returns the report of a survey that found a deviation exactly.
func reportOf(deviation func(float64) float64, seconds float64) *Report {
	speed := make([]float64, int(seconds*stepsPerS)+2)
	for i := range speed {
		speed[i] = deviation(float64(i) / stepsPerS)
	}
	return &Report{Reference: Line, shift: shiftFor(advance(speed, stepsPerS), seconds*stepsPerS)}
}

// A tone must come out as the very tone that the curve asks for. Above the pass band it may be fainter, but nothing else may appear.
func TestResamplingAddsNothingAboveMinus100dB(t *testing.T) {
	const seconds, peak = 2, 0.5
	r, worstDB := reportOf(func(s float64) float64 { return dsptest.Swing(1.3, 0.015)(s) + dsptest.Swing(9, 0.003)(s) }, seconds), math.Inf(-1)
	for _, rateHz := range []int{8000, 44100, 192000} {
		for _, share := range []float64{0.002, 0.1, 0.45, 0.8, 0.907, 0.95, 0.975, 0.985, 0.999} {
			hz, amount := share*float64(rateHz)/2, 1-float64(rateHz%3)/4
			out := dsptest.Render(t, New(rateHz, r, amount), tonetest.Mono(rateHz, dsptest.Sine(rateHz, seconds*rateHz, hz, peak))).Samples[0]
			var along, own, all float64
			for i := 300; i < len(out)-300; i++ {
				s := float64(i) / float64(rateHz)
				want, got := peak*math.Sin(2*math.Pi*hz*(s+amount*spline(r.shift, s*stepsPerS))), float64(out[i])
				along, own, all = along+want*got, own+want*want, all+got*got
			}
			gain := along / own
			if share > 0.985 {
				gain = 0 // it would fold over, so all of it is an alias
			}
			restDB := 10 * math.Log10(max(all/own-gain*gain, 1e-14))
			if worstDB = max(worstDB, restDB); !(restDB < -100) || share <= 0.907 && math.Abs(gain-1) > 1e-4 {
				t.Errorf("%g of %d Hz: a gain of %.5f, and the rest at %.1f dB", hz, rateHz, gain, restDB)
			}
		}
	}
	t.Logf("at worst %.1f dB", worstDB)
}

func TestSeams(t *testing.T) {
	in := tonetest.Mono(44100, dsptest.Noise(1, 3*44100, 0.1))
	tonetest.Seamless(t, New(44100, reportOf(dsptest.Swing(0.4, 0.02), 3), 1), in, 2.4e-7)
}

func BenchmarkSurvey(b *testing.B) {
	in := dsptest.Wavering(withHum(music(44100, 30), 50), tape(2))
	for b.Loop() {
		surveyOf(b, in, Settings{})
	}
	tonetest.ReportSpeed(b, in)
}

func BenchmarkRender(b *testing.B) {
	tonetest.Benchmark(b, New(44100, reportOf(tape(2), 10), 1), dsptest.Music(1, 44100, 2, 441000))
}
