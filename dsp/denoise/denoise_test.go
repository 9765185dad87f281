package denoise

import (
	"context"
	"errors"
	"math"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

const rate = 44100

var (
	methods = []Method{Wiener, MAP}
	lead    = []dsp.Span{{End: 2 * rate}}
)

// hissing returns b with independent white noise on each channel.
func hissing(b dsp.Buffer, rms float64) dsp.Buffer {
	out := dsptest.Map(b, func(v float32) float32 { return v })
	for c, x := range out.Samples {
		vec.AddScaled(x, dsptest.Noise(uint64(c), len(x), rms), 1)
	}
	return out
}

// afterLead returns two seconds of silence and then six of music.
func afterLead(channels int) dsp.Buffer {
	b := dsptest.Music(1, rate, channels, 8*rate)
	for _, x := range b.Samples {
		clear(x[:2*rate])
	}
	return b
}

func learn(t testing.TB, s dsp.Signal, regions []dsp.Span) *Profile {
	t.Helper()
	p, err := Learn(t.Context(), s, regions)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func denoised(t testing.TB, in dsp.Buffer, regions []dsp.Span, s Settings) dsp.Buffer {
	t.Helper()
	return dsptest.Render(t, New(in.RateHz, learn(t, in, regions), s), in)
}

func gainDB(clean, in, out dsp.Buffer) float64 {
	return dsptest.SDR(clean.Samples, out.Samples) - dsptest.SDR(clean.Samples, in.Samples)
}

func levelDB(x []float32) float64 { return decibels(float64(vec.Dot(x, x)) / float64(len(x))) }

func TestContract(t *testing.T) {
	for _, method := range methods {
		for name, regions := range map[string][]dsp.Span{"blind": nil, "regions": {{End: 5000}}} {
			t.Run(string(method)+" "+name, func(t *testing.T) {
				dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return hissing(b, 0.01) }, func(t testing.TB, s dsp.Signal) dsp.Processor {
					return New(s.Rate(), learn(t, s, regions), Settings{method, 12})
				})
			})
		}
	}
}

func TestRestoresMusic(t *testing.T) {
	clean := afterLead(1)
	in := hissing(clean, 0.02)
	for _, method := range methods {
		for name, regions := range map[string][]dsp.Span{"blind": nil, "regions": lead} {
			if gain := gainDB(clean, in, denoised(t, in, regions, Settings{method, 20})); !(gain > 12) {
				t.Errorf("%s, %s: gained %.1f dB", method, name, gain)
			}
		}
	}
}

func TestWorksAtEveryRate(t *testing.T) {
	for _, rateHz := range []int{4000, 8000, 96000, 768000} {
		clean := dsptest.Music(1, rateHz, 1, 2*rateHz)
		in := hissing(clean, 0.03)
		if gain := gainDB(clean, in, denoised(t, in, nil, Settings{Wiener, 20})); !(gain > 3) {
			t.Errorf("%d Hz: gained %.1f dB", rateHz, gain)
		}
	}
}

// kurtosis is 2 for Gaussian noise, and more where lone bins warble.
func kurtosis(x []float32) float64 {
	const size = 1024
	m := newMeter(size, 1)
	m.block.Samples, m.silences = [][]float32{x}, make([][]dsp.Span, 1)
	var powers, squares []float32
	for at := 0; at+size <= len(x); at += size {
		m.measure(at, stft.Hann.Window(size))
		for _, p := range m.power[0] {
			powers, squares = append(powers, p), append(squares, p*p)
		}
	}
	return mean(squares) / (mean(powers) * mean(powers))
}

func TestLowersNoiseByTheReductionWithoutWarble(t *testing.T) {
	in := hissing(afterLead(2), 0.02)
	for _, method := range methods {
		for _, db := range []float64{3, 12, 20} {
			rest := denoised(t, in, lead, Settings{method, db}).Samples[0][:3*rate/2]
			if got := levelDB(in.Samples[0][:len(rest)]) - levelDB(rest); !(math.Abs(got-db) < 0.3) {
				t.Errorf("%s: asked for %g dB, got %.2f", method, db, got)
			}
			if k := kurtosis(rest); !(k < 2.2) {
				t.Errorf("%s at %g dB: kurtosis %.2f", method, db, k)
			}
		}
	}
}

func TestNoNoiseComesThroughAheadOfAnAttack(t *testing.T) {
	in := hissing(silence(5*rate), 0.01)
	var ahead []dsp.Span
	for at := 5 * rate / 2; at < 9*rate/2; at += 15001 {
		vec.AddScaled(in.Samples[0][at:at+400], dsptest.Noise(uint64(at), 400, 0.5), 1)
		ahead = append(ahead, dsp.Span{Start: at - rate/10, End: at - rate/50})
	}
	out := denoised(t, in, lead, Settings{Wiener, 20}).Samples[0]
	for _, s := range ahead {
		if db := levelDB(out[s.Start:s.End]); !(db < -55) {
			t.Errorf("%.1f dB in %v, where noise alone comes out at -60", db, s)
		}
	}
}

func TestLeavesWhatItHasNoReasonToTouch(t *testing.T) {
	in := hissing(afterLead(2), 0.02)
	gap := dsp.Span{Start: 3 * rate, End: 4 * rate}
	clear(in.Samples[0][gap.Start:gap.End])
	clear(in.Samples[1])
	for _, method := range methods {
		if !dsptest.Equal(denoised(t, in, lead, Settings{method, 0}).Samples, in.Samples) {
			t.Errorf("%s: a reduction of 0 changed the recording", method)
		}
		out := denoised(t, in, lead, Settings{method, 20})
		if peak := dsptest.Peak([][]float32{out.Samples[0][gap.Start:gap.End], out.Samples[1]}); peak != 0 {
			t.Errorf("%s: digital silence peaks at %g", method, peak)
		}
	}
}

func TestStereo(t *testing.T) {
	one, other := afterLead(1).Samples[0], dsptest.Music(2, rate, 1, 8*rate).Samples[0]
	clear(other[:2*rate])
	for name, c := range map[string]struct {
		right []float32
		least float64
	}{"a mono programme gains from the pair": {one, 1.5}, "unrelated channels lose nothing": {other, -0.2}} {
		clean := dsp.Buffer{RateHz: rate, Samples: [][]float32{one, c.right}}
		in := hissing(clean, 0.02)
		alone := denoised(t, dsp.Buffer{RateHz: rate, Samples: in.Samples[:1]}, lead, Settings{Wiener, 30})
		paired := denoised(t, in, lead, Settings{Wiener, 30})
		if gain := dsptest.SDR(clean.Samples[:1], paired.Samples) - dsptest.SDR(clean.Samples[:1], alone.Samples); !(gain > c.least) {
			t.Errorf("%s: %.2f dB", name, gain)
		}
	}
}

func TestSameAtAnyLevel(t *testing.T) {
	in := hissing(afterLead(2), 0.02)
	want := denoised(t, in, nil, Settings{Wiener, 12})
	for _, k := range []float32{1e-6, 0.3, 1e4} {
		out := denoised(t, dsptest.Map(in, func(v float32) float32 { return v * k }), nil, Settings{Wiener, 12})
		if sdr := dsptest.SDR(want.Samples, dsptest.Map(out, func(v float32) float32 { return v / k }).Samples); !(sdr > 100) {
			t.Errorf("times %g: the same to %.1f dB", k, sdr)
		}
	}
}

func TestChunksHaveNoSeams(t *testing.T) {
	in := hissing(afterLead(2), 0.02)
	for method, least := range map[Method]float64{Wiener: 130, MAP: 70} {
		p := New(rate, learn(t, in, lead), Settings{method, 20})
		chunked := dsptest.Render(t, p, in)
		p.(*processor).grid.Chunk *= 16
		if sdr := dsptest.SDR(dsptest.Render(t, p, in).Samples, chunked.Samples); !(sdr > least) {
			t.Errorf("%s: chunks and the whole agree to %.1f dB", method, sdr)
		}
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	in := hissing(afterLead(1), 0.02)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, surveyErr := Survey(ctx, in)
	_, blindErr := Learn(ctx, in, nil)
	_, regionsErr := Learn(ctx, in, lead)
	renderErr := New(rate, learn(t, in, lead), Settings{Wiener, 12}).Render(ctx, in.Samples, dsp.Block{Samples: in.Samples})
	for i, err := range []error{surveyErr, blindErr, regionsErr, renderErr} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("step %d returned %v", i, err)
		}
	}
}

func BenchmarkMinuteOfStereo(b *testing.B) {
	in := hissing(dsptest.Music(1, rate, 2, 60*rate), 0.01)
	run := func(name string, f func(*testing.B)) {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				f(b)
			}
		})
	}
	run("survey", func(b *testing.B) { survey(b, in) })
	run("learn", func(b *testing.B) { learn(b, in, nil) })
	for _, method := range methods {
		p := New(rate, learn(b, in, nil), Settings{method, 12})
		run(string(method), func(b *testing.B) { dsptest.Render(b, p, in) })
	}
}
