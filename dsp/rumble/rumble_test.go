package rumble

import (
	"math"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/biquad"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const testRate = 16000

func mono(parts ...[]float32) dsp.Buffer {
	sum := make([]float32, len(parts[0]))
	for _, part := range parts {
		vec.AddScaled(sum[:len(part)], part, 1)
	}
	return dsp.Buffer{RateHz: testRate, Samples: [][]float32{sum}}
}

func music(seconds int) []float32 { return dsptest.Music(1, testRate, 1, seconds*testRate).Samples[0] }

func constant(frames int, v float32) []float32 { return slices.Repeat([]float32{v}, frames) }

// lowNoise falls steeply from hz on.
func lowNoise(frames int, hz, rms float64) []float32 {
	x, section := dsptest.Noise(5, frames+testRate, 1), biquad.LowPass(testRate, hz)
	filter := biquad.Series(section, section, section)
	filter.Filter(x)
	x = x[testRate:]
	vec.Scale(x, x, float32(rms/math.Sqrt(float64(vec.Dot(x, x))/float64(frames))))
	return x
}

// voice is syllables that glide up from hz, with pauses.
func voice(frames int, hz float64) []float32 {
	x, phase := make([]float32, frames), 0.0
	for i := range x {
		at := math.Mod(float64(i)/testRate, 0.45) / 0.25
		phase += 2 * math.Pi * hz * (1 + 0.3*at) / testRate
		for k := 1.0; k < 6 && at < 1; k++ {
			x[i] += float32(0.2 / k * math.Sin(math.Pi*at) * math.Sin(k*phase))
		}
	}
	return x
}

func survey(t testing.TB, s dsp.Signal) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func repair(t *testing.T, in dsp.Buffer) [][]float32 {
	return dsptest.Render(t, New(in.RateHz, survey(t, in).CutoffHz), in).Samples
}

func TestContract(t *testing.T) {
	dsptest.Contract(t,
		func(b dsp.Buffer) dsp.Buffer { return dsptest.Map(b, func(v float32) float32 { return v + 0.1 }) },
		func(t testing.TB, s dsp.Signal) dsp.Processor { return New(s.Rate(), survey(t, s).CutoffHz) })
}

// The comparison is sample by sample over the whole file, so it also tests the phase, the ends and the chunks' joins.
func TestATonePassesAtItsGainToTheVeryEnds(t *testing.T) {
	for _, rate := range []int{8000, 44100, 192000} {
		for _, cutoffHz := range []float64{MinCutoffHz, 20, MaxCutoffHz} {
			for _, ratio := range []float64{0.5, 1, 1.3, 2, 20} {
				hz, p := ratio*cutoffHz, New(rate, cutoffHz)
				tone := dsp.Buffer{RateHz: rate, Samples: [][]float32{dsptest.Sine(rate, p.Grid().Chunk+rate/3, hz, 0.5)[rate/77:]}}
				out := dsptest.Render(t, p, dsptest.Map(tone, func(v float32) float32 { return v + 0.2 })).Samples
				vec.AddScaled(out[0], tone.Samples[0], -float32(Gain(cutoffHz, hz)))
				if db := level.ToDB(float64(dsptest.Peak(out)) / 0.5); db > -40 && (ratio != 1.3 || db > -30) { // on the slope, the ends are hardest
					t.Errorf("%g Hz through %g Hz at a rate of %d: an error of %.0f dB", hz, cutoffHz, rate, db)
				}
			}
		}
	}
}

func TestRumbleIsFoundAndRemovedWhateverElseIsWrong(t *testing.T) {
	clean := music(8)
	n := len(clean)
	clicks := make([]float32, n)
	for i := 100; i < n; i += 1700 {
		clicks[i] = 0.9
	}
	for name, other := range map[string][]float32{
		"nothing": nil, "hiss": dsptest.Noise(1, n, 0.03), "hum": dsptest.Sine(testRate, n, 50, 0.05), "clicks": clicks,
	} {
		if r := survey(t, mono(clean, other)); r.Found() || r.Offsets[0].Advised() {
			t.Errorf("%s passes for rumble at %.0f dB, or an offset at %.0f dB", name, r.RelativeDB, r.Offsets[0].RelativeDB)
		}
		in := mono(clean, other, lowNoise(n, 10, 0.1))
		if r := survey(t, in); !r.Advised() || math.Abs(r.LevelDB+20) > 2 || r.Spans != nil {
			t.Errorf("with %s: rumble at %.1f dBFS in %v, want -20 everywhere", name, r.LevelDB, r.Spans)
		}
		if sdr := dsptest.SDR(mono(clean, other).Samples, repair(t, in)); sdr < 35 {
			t.Errorf("with %s: the SDR is %.0f dB", name, sdr)
		}
	}
}

func TestAnOffsetIsMeasuredAndChangesNothingElse(t *testing.T) {
	const n = 12 * testRate
	for _, gain := range []float32{1, 1e-4} {
		in := dsptest.Map(mono(voice(n, 120), lowNoise(n, 30, 0.03)), func(v float32) float32 { return gain * v })
		shifted := dsptest.Map(in, func(v float32) float32 { return v - gain*0.03 })
		plain, r := survey(t, in), survey(t, shifted)
		if o := r.Offsets[0]; !o.Advised() || o.Drifts() || math.Abs(o.Peak()/float64(gain)+0.03) > 0.005 {
			t.Errorf("the offset is %+v", o)
		}
		if r.CutoffHz != plain.CutoffHz || math.Abs(r.RelativeDB-plain.RelativeDB) > 0.01 {
			t.Errorf("the offset moved %g Hz and %.2f dB to %g and %.2f", plain.CutoffHz, plain.RelativeDB, r.CutoffHz, r.RelativeDB)
		}
		if sdr := dsptest.SDR(repair(t, in), repair(t, shifted)); sdr < 80 {
			t.Errorf("the results agree to %.0f dB", sdr)
		}
	}
}

func TestADriftingOffset(t *testing.T) {
	clean := music(30)
	in := mono(clean, dsptest.Sine(testRate, len(clean), 0.01, 0.1))
	if r := survey(t, in); r.Found() || !r.Offsets[0].Drifts() || math.Abs(r.Offsets[0].Peak()-0.1) > 0.005 {
		t.Errorf("rumble at %.0f dB, and the offset %+v", r.RelativeDB, r.Offsets[0])
	}
	if sdr := dsptest.SDR([][]float32{clean}, repair(t, in)); sdr < 50 {
		t.Errorf("the SDR is %.0f dB", sdr)
	}
}

func TestTheCutoffStaysUnderTheProgramme(t *testing.T) {
	const n = 12 * testRate
	bassLine, kick := make([]float32, n), make([]float32, n)
	for i := range n {
		at := float64(i%(testRate/2)) / testRate
		bassLine[i] = float32(0.2 * math.Sin(2*math.Pi*at) * math.Sin(2*math.Pi*at*[]float64{31, 41, 37, 49}[i/(testRate/2)%4]))
		kick[i] = float32(0.5 * math.Exp(-at/0.06) * math.Sin(2*math.Pi*50*at))
	}
	traffic, warp := lowNoise(n, 50, 0.03), lowNoise(n, 7, 0.1)
	for name, c := range map[string]struct {
		in              dsp.Buffer
		leastHz, mostHz float64
	}{
		"a high voice":           {mono(voice(n, 190), traffic), 55, 80},
		"a low voice":            {mono(voice(n, 75), traffic), 32, 60},
		"a bass line":            {mono(music(12), bassLine, traffic), 14, 22},
		"a voice over bass":      {mono(voice(n, 190), bassLine, warp), 14, 22},
		"a voice over a drone":   {mono(voice(n, 190), dsptest.Sine(testRate, n, 41, 0.05), traffic), 14, 32},
		"a kick drum":            {mono(music(12), kick, warp), 14, 22},
		"an organ's lowest note": {mono(music(12), dsptest.Sine(testRate, n, 16.35, 0.1), warp), 8, 12},
		"one pedal in a minute":  {mono(music(60), dsptest.Sine(testRate, 3*testRate, 18.35, 0.1)), 8, 14},
	} {
		if hz := survey(t, c.in).CutoffHz; hz < c.leastHz || hz > c.mostHz {
			t.Errorf("%s: the cutoff is %g Hz, want %g to %g", name, hz, c.leastHz, c.mostHz)
		}
	}
}

func TestGapsStayAsTheyAreAndLeaveNoThump(t *testing.T) {
	clean := music(6)
	in := mono(clean, constant(len(clean), 0.2))
	x, held := in.Samples[0], dsp.Span{Start: 70000, End: 70100}
	gaps := []dsp.Span{{End: 500}, {Start: 20000, End: 20040}, {Start: 30000, End: 50000}}
	for _, gap := range gaps {
		clear(x[gap.Start:gap.End])
		clear(clean[gap.Start:gap.End])
	}
	if r := survey(t, in); r.Found() || math.Abs(r.Offsets[0].Peak()-0.2) > 0.001 {
		t.Errorf("rumble at %.0f dB, and the offset %+v", r.RelativeDB, r.Offsets[0])
	}
	out := repair(t, in)
	for _, gap := range gaps {
		if dsptest.Peak([][]float32{out[0][gap.Start:gap.End]}) != 0 {
			t.Errorf("%v is no longer silent", gap)
		}
	}
	if sdr := dsptest.SDR([][]float32{clean}, out); sdr < 45 {
		t.Errorf("the SDR is %.0f dB", sdr)
	}
	copy(x[held.Start:], constant(held.Len(), 0.5))
	if lo, hi := vec.MinMax(repair(t, in)[0][held.Start:held.End]); lo != hi {
		t.Errorf("a held value now runs from %g to %g", lo, hi)
	}
}

// looped repeats a buffer, with an extra sound laid in once.
type looped struct {
	dsp.Buffer
	frames, at int
	extra      dsp.Buffer
}

func (l looped) Frames() int { return l.frames }

func (l looped) Read(dst [][]float32, start int) error {
	for c, x := range dst {
		for i := 0; i < len(x); {
			i += copy(x[i:], l.Samples[c][(start+i)%l.Buffer.Frames():])
		}
		if part := (dsp.Span{Start: l.at, End: l.at + l.extra.Frames()}).Intersect(dsp.Span{Start: start, End: start + len(x)}); !part.Empty() {
			vec.AddScaled(x[part.Start-start:part.End-start], l.extra.Samples[0][part.Start-l.at:], 1)
		}
	}
	return nil
}

func TestTenSecondsOfALongRecordingAreFoundAndPlaced(t *testing.T) {
	for _, atS := range []int{600, 601, 602, 604} {
		r := survey(t, looped{mono(music(7)), 900 * testRate, atS * testRate, mono(lowNoise(10*testRate, 12, 0.05))})
		if !r.Advised() || len(r.Spans) != 1 {
			t.Fatalf("rumble at %.0f dB in %v", r.RelativeDB, r.Spans)
		}
		start, end := float64(r.Spans[0].Start)/testRate, float64(r.Spans[0].End)/testRate
		if math.Abs(start-float64(atS)) > 1 || math.Abs(end-float64(atS+10)) > 1 {
			t.Errorf("found from %.1f to %.1f s, want 10 s from %d", start, end, atS)
		}
	}
}

func BenchmarkSurveyOfAnHour(b *testing.B) {
	hour := looped{Buffer: dsptest.Music(1, 44100, 2, 7*44100), frames: 3600 * 44100, extra: mono([]float32{0})}
	for b.Loop() {
		survey(b, hour)
	}
}

func BenchmarkRenderOfAMinute(b *testing.B) {
	minute := dsptest.Music(1, 44100, 2, 60*44100)
	for b.Loop() {
		dsptest.Render(b, New(44100, 20), minute)
	}
}
