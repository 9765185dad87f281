package limiter

import (
	"math"
	"math/rand/v2"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/truepeak"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

var kinds = []Kind{Off, Lookahead, Envelope, Instant}

func settings(kind Kind) Settings {
	s := DefaultSettings()
	s.Kind = kind
	return s
}

func truePeakDB(b dsp.Buffer) float64 {
	return level.ToDB(float64(truepeak.OfBlock(dsp.Block{Samples: b.Samples, Core: dsp.Span{End: b.Frames()}})))
}

func TestContract(t *testing.T) {
	for _, kind := range kinds {
		t.Run(string(kind), func(t *testing.T) {
			dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b },
				func(_ testing.TB, s dsp.Signal) dsp.Processor { return New(s.Rate(), 15, settings(kind)) })
		})
	}
}

// hostile returns stretches of what limiters find hard, at levels that jump by up to 60 dB.
func hostile(rng *rand.Rand, frames int) []float32 {
	x := make([]float32, frames)
	for i := 0; i < frames; {
		shape, size, step := rng.IntN(6), level.FromDB(-30+60*rng.Float64()), math.Pi*rng.Float64()
		for end := min(frames, i+1+rng.IntN(1<<rng.IntN(12))); i < end; i++ {
			sine := math.Sin(step * float64(i))
			x[i] = float32(size * [...]float64{0, 1, sine, math.Copysign(1, sine), rng.NormFloat64(), float64(i%2*2 - 1)}[shape])
		}
	}
	return x
}

func TestLookaheadHoldsTheCeilingOnAnyInput(t *testing.T) {
	worst := math.Inf(-1)
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 3))
		in := dsp.Buffer{RateHz: []int{4000, 8000, 44100, 96000}[rng.IntN(4)]}
		frames := 1 + rng.IntN(1<<(2+rng.IntN(16)))
		for range 1 + rng.IntN(3) {
			in.Samples = append(in.Samples, hostile(rng, frames))
		}
		s := Settings{
			Kind: Lookahead, CeilingDB: -9 * rng.Float64(),
			LookaheadMs: 0.5 * math.Pow(40, rng.Float64()), ReleaseMs: 10 * math.Pow(100, rng.Float64()),
		}
		over := truePeakDB(dsptest.Render(t, New(in.RateHz, 20*rng.Float64(), s), in)) - s.CeilingDB
		if !(over <= 0.1) {
			t.Errorf("seed %d, %d Hz, %+v: %.3f dB over the ceiling", seed, in.RateHz, s, over)
		}
		worst = max(worst, over)
	}
	t.Logf("at worst %.4f dB over", worst)
}

func TestTransparentUnderTheCeiling(t *testing.T) {
	in := dsptest.Music(1, 44100, 2, 100000)
	justUnder := -1.01 - truePeakDB(in)
	plain := dsptest.Render(t, New(44100, justUnder, settings(Off)), in)
	if got := truePeakDB(plain); math.Abs(got+1.01) > 1e-4 {
		t.Errorf("the plain gain peaks at %g dB", got)
	}
	for _, kind := range kinds {
		if !dsptest.Equal(dsptest.Render(t, New(44100, 0, settings(kind)), in).Samples, in.Samples) {
			t.Errorf("%s changed samples at unity gain", kind)
		}
		if !dsptest.Equal(dsptest.Render(t, New(44100, justUnder, settings(kind)), in).Samples, plain.Samples) {
			t.Errorf("%s differs from the plain gain", kind)
		}
	}
}

// TestGainAroundOnePeak reads the gain off a steady second channel, which also shows the link.
func TestGainAroundOnePeak(t *testing.T) {
	const at, ms, probe = 9600, 48, 0.125
	in := dsp.Buffer{RateHz: 48000, Samples: dsp.Planes(2, 48000)}
	in.Samples[0][at] = float32(2 * level.FromDB(-1))
	for i := range in.Samples[1] {
		in.Samples[1][i] = probe
	}
	for kind, gains := range map[Kind]map[int]float64{
		Lookahead: {-6 * ms: 1, -5 * ms / 2: 0.75, 0: 0.5, 5 * ms: 0.5, 108 * ms: 1 / 1.082, 200 * ms: 1},
		Instant:   {-1: 1, 0: 0.5, 100 * ms: 1 / 1.082, 200 * ms: 1},
		Envelope:  {-1: 1, 0: 0.955, ms: 1 / 1.89, 100 * ms: 1 / 1.082, 200 * ms: 1},
	} {
		out := dsptest.Render(t, New(48000, 0, settings(kind)), in)
		for offset, want := range gains {
			if got := float64(out.Samples[1][at+offset] / probe); math.Abs(got-want) > 0.02 || want == 1 && got != 1 {
				t.Errorf("%s: the gain is %.4f at %d frames from the peak, want %.4f", kind, got, offset, want)
			}
		}
	}
}

func TestLongerLookaheadDistortsLess(t *testing.T) {
	in := tonetest.Mono(48000, dsptest.Sine(48000, 3*48000, 20, 2))
	s, last := settings(Lookahead), 0.0
	for _, s.LookaheadMs = range []float64{0.5, 2, 5, 10, 13} {
		got := tonetest.RestDB(dsptest.Render(t, New(48000, 0, s), in).Samples[0][48000:96000], 48000, 20)
		t.Logf("%g ms: %.1f dB", s.LookaheadMs, got)
		if !(got < last) {
			t.Errorf("%g ms distorts by %.1f dB, and less lookahead by %.1f", s.LookaheadMs, got, last)
		}
		last = got
	}
	if last > -100 {
		t.Errorf("20 Hz still has %.1f dB of distortion", last)
	}
}

func TestInstantHoldsTheSamplePeakAndEnvelopeDoesNot(t *testing.T) {
	in := tonetest.Mono(44100, hostile(rand.New(rand.NewPCG(1, 1)), 50000))
	peakDB := func(kind Kind) float64 {
		return level.ToDB(float64(dsptest.Peak(dsptest.Render(t, New(44100, 0, settings(kind)), in).Samples)))
	}
	if instant, envelope := peakDB(Instant), peakDB(Envelope); math.Abs(instant+1) > 1e-4 || envelope < 0 {
		t.Errorf("instant peaks at %g dB and envelope at %g", instant, envelope)
	}
}

func TestSeams(t *testing.T) {
	for _, kind := range kinds {
		for _, s := range []Settings{settings(kind), {kind, -9, 20, 50, 1000}, {kind, 0, 0.5, 0.1, 10}} {
			p := New(44100, 12, s)
			x := hostile(rand.New(rand.NewPCG(2, 2)), 3*p.Grid().Chunk)
			// Quiet across one seam, so that a release has to be carried over it.
			for i := p.Grid().Chunk - p.Grid().Margin/2; i < p.Grid().Chunk+1000; i++ {
				x[i] = 0.05
			}
			tonetest.Seamless(t, p, tonetest.Mono(44100, x), 2e-6)
		}
	}
}

func TestApplyReadsAnywhere(t *testing.T) {
	in := dsptest.Music(1, 44100, 2, 90000)
	want := dsptest.Render(t, New(44100, 15, settings(Lookahead)), in)
	for _, start := range []int{-9000, -100, 31000, 89000, 95000} {
		got, expected := dsp.Planes(2, 5000), dsp.Planes(2, 5000)
		got[0][0], got[1][4999] = 9, 9
		if err := Apply(in, 15, settings(Lookahead)).Read(got, start); err != nil {
			t.Fatal(err)
		}
		if err := want.Read(expected, start); err != nil {
			t.Fatal(err)
		}
		if !dsptest.Equal(got, expected) && !(dsptest.SDR(expected, got) > 130) {
			t.Errorf("from frame %d: %.0f dB from the chunks", start, dsptest.SDR(expected, got))
		}
	}
}

func BenchmarkRender(b *testing.B) {
	in := dsptest.Music(1, 44100, 2, 441000)
	for _, kind := range kinds {
		b.Run(string(kind), func(b *testing.B) { tonetest.Benchmark(b, New(44100, 12, settings(kind)), in) })
	}
}
