package declip

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/testrig/dsptest"
)

const rateHz = 44100

func clip(b dsp.Buffer, level float32) dsp.Buffer {
	return dsptest.Map(b, func(v float32) float32 { return min(max(v, -level), level) })
}

func build(t testing.TB, in dsp.Signal, s Settings) dsp.Processor {
	t.Helper()
	found, err := clipping.Survey(t.Context(), in)
	if err != nil {
		t.Fatal(err)
	}
	return New(in.Rate(), found, s)
}

func repair(t testing.TB, in dsp.Buffer, s Settings) dsp.Buffer {
	t.Helper()
	return dsptest.Render(t, build(t, in, s), in)
}

func gainDB(clean, damaged, repaired dsp.Buffer) float64 {
	return dsptest.SDR(clean.Samples, repaired.Samples) - dsptest.SDR(clean.Samples, damaged.Samples)
}

func TestContract(t *testing.T) {
	for _, s := range []Settings{{Sparse, Draft}, {Method: Classic}} {
		t.Run(string(s.Method), func(t *testing.T) {
			dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return clip(b, 0.25) }, func(t testing.TB, in dsp.Signal) dsp.Processor {
				found, err := clipping.Survey(t.Context(), in)
				if err != nil {
					t.Fatal(err)
				}
				// The shortest recordings have no flat top to find.
				return New(in.Rate(), found.WithLevels(0.25, -0.25), s)
			})
		})
	}
}

func TestRestoresPeaksAndNothingElse(t *testing.T) {
	const level = 0.15
	clean := dsptest.Music(1, rateHz, 2, 2*rateHz)
	in, worse := clip(clean, level), 0.0
	for _, c := range []struct {
		Settings
		leastDB float64
	}{{Settings{Method: Classic}, 0.5}, {Settings{Sparse, Draft}, 25}, {Settings{}, 38}, {Settings{Sparse, Best}, 40}} {
		out := repair(t, in, c.Settings)
		gain := gainDB(clean, in, out)
		if gain < max(c.leastDB, worse) {
			t.Errorf("%v gained %.1f dB, after %.1f dB from the cheaper one", c.Settings, gain, worse)
		}
		worse = gain
		for ch, x := range in.Samples {
			for i, v := range x {
				if got := out.Samples[ch][i]; math.Abs(float64(v)) < level*0.9999 && got != v || v != 0 && got/v < 1 {
					t.Fatalf("%v changed %g to %g", c.Settings, v, got)
				}
			}
		}
	}
}

func TestClippedSineComesBackPure(t *testing.T) {
	// The 90th percentile of the magnitudes, and that of the signed samples.
	for _, level := range []float64{math.Sin(0.45 * math.Pi), math.Sin(0.4 * math.Pi)} {
		for _, hz := range []float64{50, 100, 440, 441, 1000} {
			clean := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{dsptest.Sine(rateHz, rateHz, hz, 1)}}
			out := repair(t, clip(clean, float32(level)), Settings{})
			// Everything but the fundamental counts, noise and the ends included.
			var fit float64
			for i, v := range out.Samples[0] {
				fit += float64(v*clean.Samples[0][i]) * 2 / rateHz
			}
			fundamental := dsptest.Map(clean, func(v float32) float32 { return v * float32(fit) })
			if thd := -dsptest.SDR(fundamental.Samples, out.Samples); thd > -70 {
				t.Errorf("%g Hz clipped at %.3f: THD+N %.1f dB", hz, level, thd)
			}
		}
	}
}

func TestSoundRecordingPassesUnchanged(t *testing.T) {
	in := dsptest.Music(2, rateHz, 2, 2*rateHz)
	for _, s := range []Settings{{}, {Method: Classic}} {
		if !dsptest.Equal(repair(t, in, s).Samples, in.Samples) {
			t.Errorf("%v changed a sound recording", s)
		}
	}
}

func TestSameAtAnyLevel(t *testing.T) {
	in := clip(dsptest.Music(3, rateHz, 1, rateHz), 0.2)
	for _, s := range []Settings{{}, {Method: Classic}} {
		const gain = 0.0013
		quiet := repair(t, dsptest.Map(in, func(v float32) float32 { return v * gain }), s)
		if sdr := dsptest.SDR(repair(t, in, s).Samples, dsptest.Map(quiet, func(v float32) float32 { return v / gain }).Samples); sdr < 80 {
			t.Errorf("%v: the quiet result is only %.0f dB from the loud one", s, sdr)
		}
	}
}

func TestRestoresSaturation(t *testing.T) {
	clean := dsptest.Music(4, rateHz, 2, 2*rateHz)
	in := dsptest.Map(clean, func(v float32) float32 { return float32(0.2 * math.Tanh(float64(v)/0.2)) })
	if gain := gainDB(clean, in, repair(t, in, Settings{})); gain < 20 {
		t.Errorf("gained %.1f dB", gain)
	}
}

func TestOneChannelHelpsTheOther(t *testing.T) {
	// Noise cannot be told from its surroundings, only from its twin.
	left := dsptest.Noise(1, rateHz/2, 0.1)
	alone := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{left}}
	right := dsptest.Map(alone, func(v float32) float32 { return v * 0.3 }).Samples[0]
	gain := func(clean dsp.Buffer) float64 {
		in := clip(clean, 0.15)
		return gainDB(clean, in, repair(t, in, Settings{}))
	}
	if single, pair := gain(alone), gain(dsp.Buffer{RateHz: rateHz, Samples: [][]float32{left, right}}); pair < single+5 {
		t.Errorf("gained %.1f dB alone and %.1f dB beside a sound channel", single, pair)
	}
}

const lowRateHz = 8000 // for many seams in few samples

func TestSeamsAreNoWorseThanElsewhere(t *testing.T) {
	const near = 64
	s := Settings{Quality: Draft}
	chunk := New(lowRateHz, nil, s).Grid().Chunk
	clean := dsptest.Music(5, lowRateHz, 1, 40*chunk)
	in := clip(clean, 0.08)
	x, y, z := clean.Samples[0], in.Samples[0], repair(t, in, s).Samples[0]

	// The error is weighed against the damage in the same place, and its step
	// across a seam against its steps in other runs.
	var seams, elsewhere struct{ damage, error, steps, pairs float64 }
	square := func(v float32) float64 { return float64(v * v) }
	for i := near; i < len(x)-near; i++ {
		place := &elsewhere
		if (i+near)%chunk < 2*near {
			place = &seams
		}
		place.damage, place.error = place.damage+square(x[i]-y[i]), place.error+square(x[i]-z[i])
		if place = &elsewhere; i%chunk == 0 {
			place = &seams
		}
		if x[i] != y[i] && x[i-1] != y[i-1] {
			place.steps, place.pairs = place.steps+square(x[i]-z[i]-x[i-1]+z[i-1]), place.pairs+1
		}
	}
	errors := seams.error / seams.damage / (elsewhere.error / elsewhere.damage)
	steps := seams.steps / seams.pairs / (elsewhere.steps / elsewhere.pairs)
	if errors > 1.25 || steps > 1.25 || seams.pairs < 5 {
		t.Errorf("at the seams, %.2f times the error and %.2f times the steps, in %g runs", errors, steps, seams.pairs)
	}
}

// whole renders a recording as one chunk.
type whole struct{ dsp.Processor }

func (whole) Grid() dsp.Grid { return dsp.Grid{Chunk: 1 << 30} }

func TestClassicHasNoSeams(t *testing.T) {
	in := clip(dsptest.Music(5, lowRateHz, 1, 20*lowRateHz), 0.12)
	p := build(t, in, Settings{Method: Classic})
	chunked := dsptest.Render(t, p, in)
	if sdr := dsptest.SDR(dsptest.Render(t, whole{p}, in).Samples, chunked.Samples); sdr < 120 || dsptest.Equal(chunked.Samples, in.Samples) {
		t.Errorf("chunks are %.0f dB from the whole", sdr)
	}
}

func TestStaysBoundedWithNothingToGoBy(t *testing.T) {
	for name, period := range map[string]int{"stuck at the rail": 1 << 30, "square wave": 100} {
		in := dsp.Buffer{RateHz: 8000, Samples: dsp.Planes(1, 20000)}
		for i := range in.Samples[0] {
			in.Samples[0][i] = 0.5 - float32(i/period%2)
		}
		found, err := clipping.Survey(t.Context(), in)
		if err != nil {
			t.Fatal(err)
		}
		out := dsptest.Render(t, New(in.RateHz, found.WithLevels(0.5, -0.5), Settings{}), in)
		if peak := dsptest.Peak(out.Samples); !(peak < 16) {
			t.Errorf("%s: peaks at %g", name, peak)
		}
	}
}

func TestRenderStopsWhenCancelled(t *testing.T) {
	in := clip(dsptest.Music(1, rateHz, 1, rateHz), 0.2)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, s := range []Settings{{}, {Method: Classic}} {
		block := dsp.Block{Samples: in.Samples, Core: dsp.Span{End: rateHz}}
		if err := build(t, in, s).Render(ctx, dsp.Planes(1, rateHz), block); !errors.Is(err, context.Canceled) {
			t.Errorf("%v: got %v", s, err)
		}
	}
}

func TestSplineFollowsASmoothCrest(t *testing.T) {
	x := dsptest.Sine(rateHz, 60, 400, 1)
	r := run{dsp.Span{Start: 22, End: 33}, 1}
	out := make([]float32, len(x))
	if !bridge(out, x, []run{r}, 0) {
		t.Fatal("no spline")
	}
	if sdr := dsptest.SDR([][]float32{x[r.Start:r.End]}, [][]float32{out[r.Start:r.End]}); sdr < 60 {
		t.Errorf("the spline is %.0f dB from the crest", sdr)
	}
	if bridge(out, x, []run{r, {dsp.Span{Start: 35, End: 40}, 1}}, 0) {
		t.Error("a spline was drawn through two sound samples")
	}
}

func BenchmarkRender(b *testing.B) {
	const seconds = 12
	in := clip(dsptest.Music(1, rateHz, 2, seconds*rateHz), 0.22) // about 5 % of the samples
	for _, s := range []Settings{{Method: Classic}, {Sparse, Draft}, {Sparse, Standard}, {Sparse, Best}} {
		b.Run(fmt.Sprint(s.Method, s.Quality), func(b *testing.B) {
			p := build(b, in, s)
			for b.Loop() {
				dsptest.Render(b, p, in)
			}
			b.ReportMetric(float64(seconds*b.N)/b.Elapsed().Seconds(), "×realtime")
		})
	}
}
