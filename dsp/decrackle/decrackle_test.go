package decrackle

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/resample"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const rate = 44100

func clone(b dsp.Buffer) dsp.Buffer { return dsptest.Map(b, func(v float32) float32 { return v }) }

// crackled adds faint hiss everywhere, and within a span pulses of widely spread sizes, other ones in each channel.
func crackled(b dsp.Buffer, perSecond float64, within dsp.Span) dsp.Buffer {
	out := clone(b)
	for c, x := range out.Samples {
		vec.AddScaled(x, dsptest.Noise(uint64(c), len(x), 3e-4), 1)
		rng := rand.New(rand.NewPCG(uint64(c), 7))
		for i := within.Start; i < min(within.End, len(x)-3); i++ {
			if rng.Float64()*float64(b.RateHz) < perSecond {
				size := float32(0.03 * rng.NormFloat64() * math.Exp(0.7*rng.NormFloat64()))
				x[i], x[i+1], x[i+2], x[i+3] = x[i]+size, x[i+1]+0.3*size, x[i+2]-0.8*size, x[i+3]-0.4*size
			}
		}
	}
	return out
}

func worn(b dsp.Buffer) dsp.Buffer { return crackled(b, 800, dsp.Span{End: b.Frames()}) }

func survey(t testing.TB, s dsp.Signal) *Report {
	t.Helper()
	r, err := Survey(t.Context(), s)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func build(t testing.TB, s dsp.Signal) dsp.Processor {
	return New(s.Rate(), survey(t, s), Settings{Amount: DefaultAmount})
}

func repaired(t testing.TB, in dsp.Buffer) dsp.Buffer { return dsptest.Render(t, build(t, in), in) }

func gainDB(t testing.TB, clean, in dsp.Buffer) float64 {
	return dsptest.SDR(clean.Samples, repaired(t, in).Samples) - dsptest.SDR(clean.Samples, in.Samples)
}

func resampled(t testing.TB, b dsp.Buffer, rateHz int) dsp.Buffer {
	s := resample.New(b, rateHz)
	out := dsp.Buffer{RateHz: rateHz, Samples: dsp.Planes(s.Channels(), s.Frames())}
	if err := s.Read(out.Samples, 0); err != nil {
		t.Fatal(err)
	}
	return out
}

func TestContract(t *testing.T) { dsptest.Contract(t, worn, build) }

func TestTakesDenseCrackleAtAnyRate(t *testing.T) {
	for rateHz, wantDB := range map[int]float64{8000: 7, 22050: 14, 44100: 16, 96000: 16, 192000: 14} {
		clean := dsptest.Music(1, rateHz, 1, 3*rateHz)
		if got := gainDB(t, clean, worn(clean)); !(got > wantDB) {
			t.Errorf("%d Hz: gained %.1f dB, want %g", rateHz, got, wantDB)
		}
	}
}

func TestAnEmptyBandChangesNothing(t *testing.T) {
	clean := dsptest.Music(1, 22050, 1, 3*22050)
	in := worn(clean)
	want := gainDB(t, clean, in)
	for _, rateHz := range []int{32000, 48000, 192000} {
		up := resampled(t, in, rateHz)
		vec.AddScaled(up.Samples[0], dsptest.Noise(9, up.Frames(), 1.5e-5), 1) // 16-bit dither
		if got := gainDB(t, resampled(t, clean, rateHz), up); !(got > want-3) || !survey(t, up).Advised() {
			t.Errorf("upsampled to %d Hz: gained %.1f dB, against %.1f", rateHz, got, want)
		}
	}
}

func TestActsTheSameAtAnyLevelAndOffset(t *testing.T) {
	in := worn(dsptest.Music(1, rate, 1, 3*rate))
	want := repaired(t, in)
	for _, c := range []struct{ gain, offset float32 }{{1e-4, 0}, {1e3, 0}, {1, 0.1}} {
		out := repaired(t, dsptest.Map(in, func(v float32) float32 { return c.gain*v + c.offset }))
		out = dsptest.Map(out, func(v float32) float32 { return (v - c.offset) / c.gain })
		if sdr := dsptest.SDR(want.Samples, out.Samples); !(sdr > 45) {
			t.Errorf("%+v: agrees to %.1f dB", c, sdr)
		}
	}
}

func TestEachGrooveWallHelpsTheOther(t *testing.T) {
	mono := dsptest.Music(1, rate, 1, 4*rate)
	// Noise in the music, as of cymbals, hides crackle from a channel alone.
	for i, v := range dsptest.Noise(5, 4*rate, 0.02) {
		mono.Samples[0][i] += v * float32(max(math.Sin(float64(i)/4000), 0))
	}
	clean := dsp.Buffer{RateHz: rate, Samples: [][]float32{mono.Samples[0], mono.Samples[0]}}
	alone, both := gainDB(t, mono, worn(mono)), gainDB(t, clean, worn(clean))
	if !(both > alone+2) || !survey(t, worn(clean)).Walls() {
		t.Errorf("gained %.1f dB from two walls, and %.1f from one", both, alone)
	}
	wide := dsp.Buffer{RateHz: rate, Samples: [][]float32{mono.Samples[0], dsptest.Music(2, rate, 1, 4*rate).Samples[0]}}
	if survey(t, worn(wide)).Walls() {
		t.Error("stereo passed for a mono groove")
	}
}

func TestAttacksStay(t *testing.T) {
	clean := dsptest.Music(1, rate, 1, 4*rate)
	hits := dsp.Planes(1, 4*rate)
	for i, v := range dsptest.Noise(5, 4*rate, 0.2) {
		hits[0][i] = v * float32(math.Exp(-float64((i+rate/6)%(rate/3))/400))
	}
	vec.AddScaled(clean.Samples[0], hits[0], 1)
	out := repaired(t, worn(clean)).Samples[0]
	vec.AddScaled(out, clean.Samples[0], -1)
	if lost := -vec.Dot(out, hits[0]) / vec.Dot(hits[0], hits[0]); !(lost < 0.03) {
		t.Errorf("the hits lost %.0f %% of their height", 100*lost)
	}
}

func TestAmountRisesFromNothing(t *testing.T) {
	in := worn(dsptest.Music(1, rate, 1, 2*rate))
	found, last := survey(t, in), math.Inf(1)
	for _, amount := range []float64{0, 0.1, 0.5, 1} {
		kept := dsptest.SDR(in.Samples, dsptest.Render(t, New(rate, found, Settings{Amount: amount}), in).Samples)
		if amount == 0 && !math.IsInf(kept, 1) || amount > 0 && !(kept < last) {
			t.Errorf("amount %g keeps %.2f dB, after %.2f", amount, kept, last)
		}
		last = kept
	}
}

func TestVerdicts(t *testing.T) {
	music := dsptest.Music(1, rate, 1, 6*rate)
	with := func(b dsp.Buffer, add func(i int) float64) dsp.Buffer {
		b = clone(b)
		for i := range b.Samples[0] {
			b.Samples[0][i] += float32(add(i))
		}
		return b
	}
	buzz := func(i int) float64 { return 0.1 * math.Pow(-0.5, float64(i%441)) }
	hissing, muted := crackled(music, 0, dsp.Span{}), worn(music)
	clear(muted.Samples[0][2*rate : 3*rate])
	for i := range rate {
		muted.Samples[0][i] *= float32(math.Pow(float64(i)/rate, 3))
	}
	for name, c := range map[string]struct {
		in             dsp.Buffer
		found, advised bool
	}{
		"dense crackle":       {worn(music), true, true},
		"dust":                {crackled(music, 60, dsp.Span{End: 6 * rate}), true, true},
		"a fade and a gap":    {muted, true, true},
		"an offset and hum":   {with(worn(music), func(i int) float64 { return 0.1 + 0.05*math.Sin(float64(i)/140) }), true, true},
		"under a buzz":        {with(worn(music), buzz), true, true},
		"a fire":              {worn(dsp.Buffer{RateHz: rate, Samples: dsp.Planes(1, 6*rate)}), true, false},
		"clean music":         {music, false, false},
		"hiss":                {hissing, false, false},
		"a buzz":              {with(hissing, buzz), false, false},
		"clipping":            {dsptest.Map(hissing, func(v float32) float32 { return min(max(v, -0.15), 0.12) }), false, false},
		"a few clicks":        {crackled(music, 2, dsp.Span{End: 6 * rate}), false, false},
		"a moment of crackle": {worn(dsptest.Music(1, rate, 1, rate)), false, false},
	} {
		if r := survey(t, c.in); r.PerSecond > 0 != c.found || r.Advised() != c.advised || r.Spans != nil {
			t.Errorf("%s: %.0f a second in %v, with the doubt %q", name, r.PerSecond, r.Spans, r.Doubt)
		}
	}
}

func TestCrackleInOnePlaceIsRepairedThereAlone(t *testing.T) {
	const rateHz = 16000
	clean, place := dsptest.Music(1, rateHz, 1, 200*rateHz), dsp.Span{Start: 120 * rateHz, End: 130 * rateHz}
	in := crackled(clean, 500, place)
	r := survey(t, in)
	if !r.Advised() || len(r.Spans) != 1 || r.Spans[0].Intersect(place) != place || r.Spans[0].Len() > 13*rateHz {
		t.Fatalf("found crackle in %v, want %v", r.Spans, place)
	}
	for _, d := range r.Density {
		if inside := place.Widen(-rateHz / 4).Contains(d.Frame); inside && d.PerSecond < dense || !r.Spans[0].Contains(d.Frame) && d.PerSecond > sparse {
			t.Errorf("density %+v", d)
		}
	}
	x, out := in.Samples[0], dsptest.Render(t, New(rateHz, r, Settings{Amount: DefaultAmount}), in).Samples[0]
	if s := r.Spans[0]; !slices.Equal(x[:s.Start], out[:s.Start]) || !slices.Equal(x[s.End:], out[s.End:]) {
		t.Error("samples outside it changed")
	}
	there := func(x []float32) [][]float32 { return [][]float32{x[place.Start:place.End]} }
	if gain := dsptest.SDR(there(clean.Samples[0]), there(out)) - dsptest.SDR(there(clean.Samples[0]), there(x)); !(gain > 10) {
		t.Errorf("gained %.1f dB there", gain)
	}
}

func TestStopsWithItsContext(t *testing.T) {
	in := worn(dsptest.Music(1, rate, 1, 2*rate))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, surveyErr := Survey(ctx, in)
	renderErr := build(t, in).Render(ctx, dsp.Planes(1, rate), dsp.Block{Samples: in.Samples, Core: dsp.Span{End: rate}})
	if !errors.Is(surveyErr, context.Canceled) || !errors.Is(renderErr, context.Canceled) {
		t.Errorf("got %v and %v", surveyErr, renderErr)
	}
}

func BenchmarkMinuteOfStereo(b *testing.B) {
	in := worn(dsptest.Music(1, rate, 2, 60*rate))
	b.Run("survey", func(b *testing.B) {
		for b.Loop() {
			survey(b, in)
		}
	})
	p := build(b, in)
	b.Run("render", func(b *testing.B) {
		for b.Loop() {
			dsptest.Render(b, p, in)
		}
	})
}

func TestDustThatShowsHalfOfTheTimeIsPossible(t *testing.T) {
	clean := dsptest.Music(1, rate, 1, 10*rate)
	if r := survey(t, crackled(dsptest.Map(clean, func(v float32) float32 { return v / 8 }), 50, dsp.Span{End: 6*rate + rate/3})); r.PerSecond == 0 || r.Advised() {
		t.Errorf("%.0f pulses a second, with the doubt %q", r.PerSecond, r.Doubt)
	}
}
