package dehum

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const rate = 11025 // the method is the same at any rate, and this one is quick

var full = Settings{ReductionDB: 60}

// A hum is harmonics of a fundamental that swings by a share, with peaks of 0.02/k.
type hum struct {
	hz, swing, swingHz float64
	harmonics          int
}

var mains = hum{50.1, 0.001, 0.07, 12}

// over returns b with the hum added, softer in each further channel.
func (h hum) over(b dsp.Buffer) dsp.Buffer {
	x, phase := make([]float32, b.Frames()), 0.0
	for i := range x {
		phase += 2 * math.Pi * h.hz / float64(b.RateHz) * (1 + h.swing*math.Sin(2*math.Pi*h.swingHz*float64(i)/float64(b.RateHz)))
		step, turn := cmplx.Rect(1, phase), complex(0.02, 0)
		for k := 1; k <= h.harmonics; k++ {
			turn *= step
			x[i] += float32(imag(turn) / float64(k))
		}
	}
	out := scale(b, 1)
	for c, y := range out.Samples {
		vec.AddScaled(y, x, 1/float32(c+1))
	}
	return out
}

func scale(b dsp.Buffer, k float32) dsp.Buffer {
	return dsptest.Map(b, func(v float32) float32 { return v * k })
}

// programme returns music over faint hiss.
func programme(rateHz, channels, seconds int) dsp.Buffer {
	b := dsptest.Music(1, rateHz, channels, seconds*rateHz)
	for c, x := range b.Samples {
		vec.AddScaled(x, dsptest.Noise(uint64(c), len(x), 1e-3), 1)
	}
	return b
}

func mono(x []float32) dsp.Buffer { return dsp.Buffer{RateHz: rate, Samples: [][]float32{x}} }

func survey(t testing.TB, s dsp.Signal, hz float64) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s, hz)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func dehummed(t testing.TB, in dsp.Buffer, hz float64, s Settings) dsp.Buffer {
	t.Helper()
	return dsptest.Render(t, New(in.RateHz, survey(t, in, hz), s), in)
}

func gainDB(clean, in, out dsp.Buffer) float64 {
	return dsptest.SDR(clean.Samples, out.Samples) - dsptest.SDR(clean.Samples, in.Samples)
}

func TestContract(t *testing.T) {
	dsptest.Contract(t, mains.over, func(t testing.TB, s dsp.Signal) dsp.Processor { return New(s.Rate(), survey(t, s, 0), full) })
}

func TestFindsAndRemoves(t *testing.T) {
	for name, c := range map[string]struct {
		hum
		rateHz, channels int
		givenHz          float64
	}{
		"50 Hz":            {mains, rate, 1, 0},
		"60 Hz":            {hum{59.95, 0.0005, 0.1, 12}, rate, 3, 0},
		"one line":         {hum{50, 0, 0, 1}, rate, 1, 0},
		"a buzz":           {hum{60, 0.0005, 0.05, 60}, rate, 1, 0},
		"a slow tape":      {hum{49.4, 0.001, 0.07, 12}, rate, 1, 0},
		"wow":              {hum{50, 0.001, 0.55, 12}, rate, 2, 0},
		"a motor":          {hum{21, 0.001, 0.07, 12}, rate, 1, 21.2},
		"an aircraft":      {hum{400, 0.0002, 0.07, 5}, rate, 1, 400},
		"the lowest rate":  {mains, 4000, 1, 0},
		"the highest rate": {mains, 768000, 1, 0},
	} {
		clean := programme(c.rateHz, c.channels, min(15, 2_500_000/c.rateHz))
		in := c.over(clean)
		r := survey(t, in, c.givenHz)
		if !r.Advised() || math.Abs(r.FrequencyHz/c.hz-1) > 0.001 {
			t.Errorf("%s: advised %t at %.3f Hz", name, r.Advised(), r.FrequencyHz)
		}
		if gain := gainDB(clean, in, dsptest.Render(t, New(c.rateHz, r, full), in)); !(gain > 25) {
			t.Errorf("%s: gained %.1f dB", name, gain)
		}
	}
}

func TestReportsLevels(t *testing.T) {
	r := survey(t, hum{60, 0, 0, 4}.over(programme(rate, 1, 10)), 0)
	if len(r.Harmonics) != 4 {
		t.Fatalf("found %v", r.Harmonics)
	}
	var total float64
	for i, h := range r.Harmonics {
		rms := 0.02 / math.Sqrt2 / float64(i+1)
		if total += rms * rms; math.Abs(h.Hz-60*float64(i+1)) > 0.02 || math.Abs(h.LevelDB-level.ToDB(rms)) > 0.2 {
			t.Errorf("harmonic %d is %+v, want %.1f dB", i+1, h, level.ToDB(rms))
		}
	}
	if want := level.ToDB(math.Sqrt(total)); math.Abs(r.LevelDB-want) > 0.1 {
		t.Errorf("the level is %.2f dB, want %.2f", r.LevelDB, want)
	}
}

func TestNotesAreNotHum(t *testing.T) {
	shaped := func(hz float64, envelope func(seconds float64) float64) dsp.Buffer {
		b, note := programme(rate, 1, 10), hum{hz, 0, 0, 8}.over(mono(make([]float32, 10*rate)))
		for i, v := range note.Samples[0] {
			b.Samples[0][i] += v * float32(5*envelope(float64(i)/rate))
		}
		return b
	}
	loop := mono(dsptest.Noise(1, 10*rate, 0.1))
	for i := range loop.Samples[0] {
		loop.Samples[0][i] = loop.Samples[0][i%(2*rate/5)] // lines every 2.5 Hz
	}
	for name, in := range map[string]dsp.Buffer{
		"music":              programme(rate, 2, 30),
		"noise":              mono(dsptest.Noise(1, 10*rate, 0.1)),
		"a bass that rests":  shaped(49, func(s float64) float64 { return min(max(8-s, 0), 1) }),
		"a string that dies": shaped(60, func(s float64) float64 { return math.Exp(-s / 8) }),
		"a drone on G":       shaped(49, func(float64) float64 { return 1 }),
		"a drone on 300 Hz":  shaped(300, func(float64) float64 { return 1 }),
		"a loop":             loop,
		"a line-up tone":     mono(dsptest.Sine(rate, 10*rate, 1000, 0.5)),
		"nothing":            mono(nil),
	} {
		r := survey(t, in, 0)
		if p := New(rate, r, full); r.FrequencyHz != 0 || r.Advised() || p.Grid().Margin != 0 || !dsptest.Equal(dsptest.Render(t, p, in).Samples, in.Samples) {
			t.Errorf("%s: found %v", name, r.Harmonics)
		}
	}
	for _, hz := range []float64{50, 60, 100} {
		if r := survey(t, mono(dsptest.Sine(rate, 5*rate, hz, 0.9)), 0); r.Advised() {
			t.Errorf("advised removing a test tone of %g Hz", hz)
		}
	}
}

func TestKeepsANoteOnAHarmonic(t *testing.T) {
	clean := programme(rate, 1, 15)
	vec.AddScaled(clean.Samples[0][5*rate:8*rate], dsptest.Sine(rate, 3*rate, 100, 0.2), 1)
	in := hum{50, 0, 0, 12}.over(clean)
	if gain := gainDB(clean, in, dehummed(t, in, 0, full)); !(gain > 25) {
		t.Errorf("gained %.1f dB", gain)
	}
}

func TestFollowsAFadeAndKeepsSilence(t *testing.T) {
	clean := programme(rate, 1, 40)
	in := mains.over(clean)
	for _, b := range []dsp.Buffer{clean, in} {
		for i := range b.Samples[0] {
			b.Samples[0][i] *= min(max(float32(36*rate-i)/(3*rate), 0), 1)
		}
	}
	out := dehummed(t, in, 0, full)
	tail := func(b dsp.Buffer) dsp.Buffer { return mono(b.Samples[0][33*rate:]) }
	if gain := gainDB(tail(clean), tail(in), tail(out)); !(gain > 18) {
		t.Errorf("gained %.1f dB in the fade", gain)
	}
	if peak := dsptest.Peak([][]float32{out.Samples[0][36*rate:]}); peak != 0 {
		t.Errorf("digital silence peaks at %g", peak)
	}
}

func TestSettings(t *testing.T) {
	clean := programme(rate, 1, 10)
	in := hum{50, 0, 0, 4}.over(clean)
	if gain := gainDB(clean, in, dehummed(t, in, 0, Settings{ReductionDB: 12})); math.Abs(gain-12) > 0.3 {
		t.Errorf("asked for 12 dB, got %.2f", gain)
	}
	if !dsptest.Equal(dehummed(t, in, 0, Settings{}).Samples, in.Samples) {
		t.Error("a reduction of 0 changed the recording")
	}
	two := hum{50, 0, 0, 2}.over(clean)
	want := scale(in, 1)
	vec.AddScaled(want.Samples[0], two.Samples[0], -1)
	vec.AddScaled(want.Samples[0], clean.Samples[0], 1)
	if gain := gainDB(want, in, dehummed(t, in, 0, Settings{Harmonics: 2, ReductionDB: 60})); !(gain > 30) {
		t.Errorf("two harmonics, and only those, went by %.1f dB", gain)
	}
}

func TestSameAtAnyLevel(t *testing.T) {
	in := mains.over(programme(rate, 2, 10))
	want := dehummed(t, in, 0, full)
	for _, k := range []float32{1e-6, 0.3, 1e4} {
		if sdr := dsptest.SDR(want.Samples, scale(dehummed(t, scale(in, k), 0, full), 1/k).Samples); !(sdr > 100) {
			t.Errorf("times %g: the same to %.1f dB", k, sdr)
		}
	}
}

// A seam would be a step in what is removed, which the third difference brings out.
func TestChunksHaveNoSeams(t *testing.T) {
	in := hum{50, 0.001, 0.07, 3}.over(programme(rate, 1, 20))
	p := New(rate, survey(t, in, 0), full)
	x := dsptest.Render(t, p, in).Samples[0]
	vec.AddScaled(x, in.Samples[0], -1)
	var atSeams, elsewhere float64
	for i := 3; i < len(x); i++ {
		if step := math.Abs(float64(x[i] - 3*x[i-1] + 3*x[i-2] - x[i-3])); i%p.Grid().Chunk < 3 {
			atSeams = max(atSeams, step)
		} else {
			elsewhere = max(elsewhere, step)
		}
	}
	if !(atSeams <= elsewhere && elsewhere > 0) {
		t.Errorf("steps of %g at seams and %g elsewhere", atSeams, elsewhere)
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	in := mains.over(programme(rate, 1, 5))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, surveyErr := Survey(ctx, in, 0)
	renderErr := New(rate, survey(t, in, 0), full).Render(ctx, in.Samples, dsp.Block{Samples: in.Samples})
	if !errors.Is(surveyErr, context.Canceled) || !errors.Is(renderErr, context.Canceled) {
		t.Errorf("returned %v and %v", surveyErr, renderErr)
	}
}

func TestRefusesAnImpossibleFrequency(t *testing.T) {
	for _, hz := range []float64{-50, 1, rate, math.NaN()} {
		if _, err := Survey(t.Context(), mono(nil), hz); err == nil {
			t.Errorf("looked for hum at %g Hz", hz)
		}
	}
}

func BenchmarkMinuteOfStereo(b *testing.B) {
	in := hum{50, 0.001, 0.07, 20}.over(programme(44100, 2, 60))
	p := New(in.RateHz, survey(b, in, 0), full)
	b.Run("survey", func(b *testing.B) {
		for b.Loop() {
			survey(b, in, 0)
		}
	})
	b.Run("render", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			dsptest.Render(b, p, in)
		}
	})
}
