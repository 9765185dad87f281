package dehum

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const wideRate = 22050 // room for whines and buzzes

// A tone is a made series, with what the survey should say of it.
type tone struct {
	kind       Kind
	hz, swing  float64 // the fundamental, and the share by which it swings in 13 s
	levelDB    float64
	peak       func(k int) float64 // of each harmonic, in proportion; nil for a phone
	fromS, toS float64             // both 0 for all the time
}

func falling(count int) func(int) float64 {
	return func(k int) float64 {
		if k > count {
			return 0
		}
		return 1 / float64(k)
	}
}

func spikes(k int) float64 { return float64(k%2*k) / float64(3600+k*k) }

var (
	whine     = tone{Whine, 8012, 1e-4, -42, falling(1), 0, 0}
	usb       = tone{Whine, 1000, 0, -42, falling(8), 0, 0}
	dimmer    = tone{Buzz, 60, 3e-4, -36, spikes, 0, 0}
	slowTape  = tone{Hum, 47.3, 3e-3, -34, falling(12), 0, 0}
	fridge    = tone{Hum, 50, 4e-4, -34, falling(12), 2.345, 7.89}
	motor     = tone{Hum, 35.2, 3e-4, -34, falling(10), 0, 0}
	phoneCall = tone{Phone, phoneHz, 0, -34, nil, 3.21, 8.5}
)

func (n tone) samples(rateHz, frames int) []float32 {
	const cells = 1 << 14
	var pulse [cells]float32
	top := harmonicsUnderTop(rateHz, 1.05*n.hz)
	for k := 1; k <= top; k++ {
		peak, phase := math.Sin(math.Pi*float64(k)/8)/float64(k), -math.Pi*float64(k)*3/8 // an eighth of a period, from 1/8 on
		if n.peak != nil {
			peak, phase = n.peak(k), 1
		}
		for i := 0; i < cells && peak != 0; i++ {
			pulse[i] += float32(peak * math.Cos(2*math.Pi*float64(k*i)/cells+phase))
		}
	}
	x, sounds := make([]float32, frames), n.span(rateHz, frames)
	turns := 0.0
	for i := sounds.Start; i < sounds.End; i++ {
		turns += n.hz / float64(rateHz) * (1 + n.swing*math.Sin(2*math.Pi*float64(i)/float64(13*rateHz)))
		if x[i] = pulse[int(turns*cells)%cells]; n.kind == Phone && int(turns)%multiframe == 7 {
			x[i] = pulse[0]
		}
	}
	vec.Scale(x, x, float32(level.FromDB(n.levelDB)/math.Sqrt(float64(vec.Dot(x, x))/float64(sounds.Len()))))
	return x
}

func (n tone) span(rateHz, frames int) dsp.Span {
	if n.toS == 0 {
		return dsp.Span{End: frames}
	}
	return dsp.Span{Start: int(n.fromS * float64(rateHz)), End: int(n.toS * float64(rateHz))}
}

func with(b dsp.Buffer, tones ...tone) dsp.Buffer {
	out := scale(b, 1)
	for _, n := range tones {
		x := n.samples(b.RateHz, b.Frames())
		for _, y := range out.Samples {
			vec.AddScaled(y, x, 1)
		}
	}
	return out
}

// expect checks that r has these tones and no other, each advised, with its edges to within slackS.
func expect(t *testing.T, r *Report, s dsp.Signal, slackS float64, tones ...tone) {
	t.Helper()
	if len(r.Series) != len(tones) {
		t.Errorf("found %d series, want %d", len(r.Series), len(tones))
	}
	for _, n := range tones {
		got := nearest(r.Series, n.hz)
		if got == nil {
			t.Errorf("no %s at %g Hz", n.kind, n.hz)
			continue
		}
		if got.Kind != n.kind || got.Doubt != "" || !got.Removed || math.Abs(got.Hz/n.hz-1) > n.swing+2e-4 || math.Abs(got.LevelDB-n.levelDB) > 1 {
			t.Errorf("%s at %g Hz, %g dB is given as %s at %.2f Hz, %.1f dB (%s)", n.kind, n.hz, n.levelDB, got.Kind, got.Hz, got.LevelDB, got.Doubt)
		}
		want, slack := n.span(s.Rate(), s.Frames()), int(slackS*float64(s.Rate()))
		near := func(a, b int) bool { return max(a-b, b-a) <= slack }
		right := len(got.Spans) == 0
		if n.toS != 0 {
			right = len(got.Spans) == 1 && near(got.Spans[0].Start, want.Start) && near(got.Spans[0].End, want.End)
		}
		if !right {
			t.Errorf("%s at %g Hz sounds in %v, want %v", n.kind, n.hz, got.Spans, want)
		}
	}
}

var everyKind = map[string][]tone{
	"a whine":           {whine},
	"a USB port":        {usb},
	"a dimmer":          {dimmer},
	"a slow tape":       {slowTape},
	"a refrigerator":    {fridge},
	"a motor":           {motor},
	"a phone":           {phoneCall},
	"a motor and mains": {motor, {Hum, 50, 2e-4, -45, falling(6), 0, 0}},
	"all at once":       {whine, dimmer, fridge, phoneCall},
}

func TestEveryKind(t *testing.T) {
	clean := programme(wideRate, 1, 11)
	for name, tones := range everyKind {
		t.Run(name, func(t *testing.T) {
			in := with(clean, tones...)
			r := survey(t, in, 0)
			expect(t, r, in, 0.02, tones...)
			if gain := gainDB(clean, in, dsptest.Render(t, New(wideRate, r, full), in)); !(gain > 22) {
				t.Errorf("gained %.1f dB", gain)
			}
		})
	}
}

// damaged returns b with an offset, rumble, hiss, clicks, clipping, a fade and a muted gap.
func damaged(b dsp.Buffer) dsp.Buffer {
	out, random := scale(b, 1), rand.New(rand.NewPCG(1, 2))
	for _, x := range out.Samples {
		vec.AddScaled(x, dsptest.Noise(9, len(x), 0.004), 1)
		vec.AddScaled(x, dsptest.Sine(b.RateHz, len(x), 7, 0.03), 1)
		for i := range x {
			if random.IntN(b.RateHz/30) == 0 {
				x[i] += float32(0.2 * random.NormFloat64())
			}
			x[i] = min(max(x[i], -0.35), 0.35)*min(float32(len(x)-i)/float32(b.RateHz/2), 1) + 0.05
		}
		clear(x[9*b.RateHz:][:b.RateHz/3])
	}
	return out
}

func TestSeesPastOtherDamage(t *testing.T) {
	clean := programme(wideRate, 1, 11)
	expect(t, survey(t, damaged(clean), 0), clean, 0)
	for name, tones := range everyKind {
		t.Run(name, func(t *testing.T) { expect(t, survey(t, damaged(with(clean, tones...)), 0), clean, 0.03, tones...) })
	}
}

func TestFollowsEdits(t *testing.T) {
	clean := programme(wideRate, 1, 11)
	for _, n := range []tone{dimmer, slowTape} {
		x := n.samples(wideRate, clean.Frames()+wideRate)
		for i, atS := range []float64{1.7, 4.1, 6, 9.2} {
			at := int(atS * wideRate)
			x = slices.Delete(x, at, at+100+77*i)
		}
		in := scale(clean, 1)
		vec.AddScaled(in.Samples[0], x, 1)
		if gain := gainDB(clean, in, dehummed(t, in, 0, full)); !(gain > 20) {
			t.Errorf("%s: gained %.1f dB", n.kind, gain)
		}
	}
}

func TestFindsTonesInFades(t *testing.T) {
	faded := func(b dsp.Buffer) dsp.Buffer {
		b = scale(b, 1)
		for i := range b.Samples[0] {
			b.Samples[0][i] *= min(float32(min(i, b.Frames()-i))/(2*wideRate), 1)
		}
		return b
	}
	clean := programme(wideRate, 1, 10)
	for _, n := range []tone{whine, slowTape} {
		in := faded(with(clean, n))
		expect(t, survey(t, in, 0), in, 0, n)
	}
}

func TestLeavesTheRestUntouched(t *testing.T) {
	in := with(programme(rate, 1, 11), fridge)
	out, sounds := dehummed(t, in, 0, full).Samples[0], fridge.span(rate, 0).Widen(rate/50)
	if x := in.Samples[0]; !slices.Equal(out[:sounds.Start], x[:sounds.Start]) || !slices.Equal(out[sounds.End:], x[sounds.End:]) {
		t.Error("samples changed where there was no hum")
	}
}

func TestReportsPulsesAndTheMains(t *testing.T) {
	clean := programme(wideRate, 1, 10)
	r := survey(t, with(clean, whine, phoneCall), 0)
	if got := r.Pulses(); r.FrequencyHz != 0 || !slices.Equal(got, nearest(r.Series, phoneHz).Spans) {
		t.Errorf("a whine and a phone give mains at %g Hz and pulses in %v", r.FrequencyHz, got)
	}
	if !slices.ContainsFunc(r.Harmonics, func(l Harmonic) bool { return math.Abs(l.Hz-whine.hz) < 1 }) {
		t.Error("the whine is not among the lines")
	}
	r = survey(t, with(clean, dimmer), 0)
	if got := r.Pulses(); math.Abs(r.FrequencyHz-60) > 0.02 || !slices.Equal(got, []dsp.Span{{End: clean.Frames()}}) {
		t.Errorf("a dimmer gives mains at %g Hz and pulses in %v", r.FrequencyHz, got)
	}
}

func TestNamesTheChannel(t *testing.T) {
	in := programme(wideRate, 3, 6)
	vec.AddScaled(in.Samples[1], whine.samples(wideRate, in.Frames()), 1)
	if r := survey(t, in, 0); len(r.Series) != 1 || r.Series[0].Channel != 2 {
		t.Errorf("found %+v", r.Series)
	}
}

func TestDronesAreOnlyPossible(t *testing.T) {
	for name, c := range map[string]struct {
		tone
		doubt string
	}{
		"a soft pedal note": {tone{Hum, 49, 0, -36, falling(8), 0, 0}, doubtInTune},
		"a loud drone":      {tone{Hum, 300, 0, -18, falling(8), 0, 0}, doubtLoud},
		"a long chord":      {tone{Whine, 880, 0, -36, falling(4), 2, 11}, doubtNote},
	} {
		clean := programme(rate, 1, 14)
		in := with(clean, c.tone)
		r := survey(t, in, 0)
		if len(r.Series) != 1 || r.Series[0].Doubt != c.doubt || r.Advised() || len(r.Harmonics) != 0 || New(rate, r, full).Grid().Margin != 0 {
			t.Errorf("%s: found %+v", name, r.Series)
		}
		if gain := gainDB(clean, in, amended(t, r, in, []float64{c.hz}, nil)); !(gain > 22) {
			t.Errorf("%s: adding it gained %.1f dB", name, gain)
		}
	}
}

func amended(t *testing.T, r *Report, in dsp.Buffer, addHz, spareHz []float64) dsp.Buffer {
	t.Helper()
	r, err := r.Amend(t.Context(), in, addHz, spareHz)
	if err != nil {
		t.Fatal(err)
	}
	return dsptest.Render(t, New(in.RateHz, r, full), in)
}

func TestAddsAndSpares(t *testing.T) {
	clean, beep := programme(wideRate, 1, 12), tone{Whine, 1234, 0, -36, falling(1), 4, 7} // as short as a note
	in := with(clean, whine, usb, beep)
	r := survey(t, in, 0)
	expect(t, r, in, 0, whine, usb)
	second := tone{Whine, 2000, 0, usb.levelDB - 7.86, falling(1), 0, 0} // the USB port's second harmonic
	for name, c := range map[string]struct {
		addHz, spareHz []float64
		left           []tone
	}{
		"a short tone":  {[]float64{1240}, nil, nil},
		"no such tone":  {[]float64{5432}, nil, []tone{beep}},
		"a whole tone":  {nil, []float64{8000}, []tone{beep, whine}},
		"one harmonic":  {nil, []float64{2000}, []tone{beep, second}},
		"nothing asked": {nil, nil, []tone{beep}},
	} {
		want := with(clean, c.left...)
		if gain := gainDB(want, in, amended(t, r, in, c.addHz, c.spareHz)); !(gain > 22) {
			t.Errorf("%s: gained %.1f dB", name, gain)
		}
	}
	if r = survey(t, in, 8100); len(r.Series) != 1 || math.Abs(r.FrequencyHz-whine.hz) > 1 {
		t.Errorf("asked for 8100 Hz, found %+v", r.Series)
	}
}

func TestNeverAddsToATone(t *testing.T) {
	music := programme(8000, 1, 9)
	dsptest.Property(t, func(t2 *rapid.T) {
		clean := dsp.Buffer{RateHz: 8000, Samples: [][]float32{slices.Clone(music.Samples[0][:rapid.IntRange(4000, music.Frames()).Draw(t2, "frames")])}}
		lengthS := float64(clean.Frames()) / 8000
		n := rapid.SampledFrom([]tone{fridge, phoneCall, {Whine, 3900, 0, 0, falling(1), 0, 0}, {Hum, 20, 0, 0, falling(3), 0, 0}}).Draw(t2, "tone")
		n.levelDB, n.fromS = rapid.Float64Range(-40, 0).Draw(t2, "level"), rapid.Float64Range(0, lengthS-0.1).Draw(t2, "from")
		n.toS = rapid.Float64Range(n.fromS+0.05, lengthS).Draw(t2, "to")
		in := with(clean, n)
		if gain := gainDB(clean, in, dehummed(t, in, rapid.SampledFrom([]float64{0, n.hz}).Draw(t2, "given"), full)); !(gain > -0.5) {
			t2.Fatalf("gained %.1f dB", gain)
		}
	})
}

// A long is a recording that repeats a programme, with one tone somewhere in it.
type long struct {
	dsp.Buffer
	frames int
	tone   dsp.Buffer
	start  int
}

func (l long) Frames() int { return l.frames }

func (l long) Read(dst [][]float32, start int) error {
	for c, y := range dst {
		for i := 0; i < len(y); {
			i += copy(y[i:], l.Samples[c][(start+i)%l.Buffer.Frames():])
		}
		if part := (dsp.Span{Start: l.start, End: l.start + l.tone.Frames()}).Intersect(dsp.Span{Start: start, End: start + len(y)}); !part.Empty() {
			vec.AddScaled(y[part.Start-start:part.End-start], l.tone.Samples[0][part.Start-l.start:], 1)
		}
	}
	return nil
}

func tenSecondsOf(n tone, b dsp.Buffer, minutes int) long {
	start := int(n.fromS * float64(b.RateHz))
	n.fromS, n.toS = 0, 0
	return long{b, minutes * 60 * b.RateHz, dsp.Buffer{Samples: [][]float32{n.samples(b.RateHz, 10*b.RateHz)}}, start}
}

func TestFindsTenSecondsOfALongRecording(t *testing.T) {
	b := programme(rate, 1, 61)
	for _, n := range []tone{{Whine, 4700, 1e-4, -42, falling(1), 201.5, 211.5}, {Hum, 60, 3e-4, -36, falling(8), 77.7, 87.7}} {
		in := tenSecondsOf(n, b, 5)
		expect(t, survey(t, in, 0), in, 0.02, n)
	}
}

func BenchmarkSurveyOfAnHour(b *testing.B) {
	in := tenSecondsOf(tone{Whine, 8000, 1e-4, -42, falling(1), 1234, 1244}, programme(44100, 2, 61), 60)
	b.ReportAllocs()
	for b.Loop() {
		if r := survey(b, in, 0); len(r.Series) != 1 {
			b.Fatalf("found %d series", len(r.Series))
		}
	}
}
