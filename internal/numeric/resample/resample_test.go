package resample_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/resample"
	"burnish/internal/testrig/dsptest"
)

var ratios = []struct{ fromHz, toHz int }{
	{44100, 48000}, {48000, 44100}, {96000, 48000}, {192000, 44100}, {8000, 48000},
	{44100, 44101}, {47999, 22050}, {4000, 768000}, {768000, 4000}, {767999, 4001}, {4001, 767999},
}

func mono(rateHz int, x []float32) dsp.Buffer {
	return dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x}}
}

func read(t testing.TB, s dsp.Signal, start, frames int) []float32 {
	t.Helper()
	dst := [][]float32{slices.Repeat([]float32{9}, frames)}
	if err := s.Read(dst, start); err != nil {
		t.Fatal(err)
	}
	return dst[0]
}

// errorDB resamples a tone and compares its middle with the same tone, scaled
// by gain, made at the new rate. Ripple, delay, images and aliases all count.
func errorDB(t *testing.T, fromHz, toHz int, hz, gain float64) float64 {
	in := mono(fromHz, dsptest.Sine(fromHz, 400*fromHz/min(fromHz, toHz), hz, 1))
	out := resample.New(in, toHz)
	start, frames := out.Frames()/3, min(out.Frames()/3, 2000)
	want := dsptest.Sine(toHz, start+frames, hz, gain)[start:]
	var sum float64
	for i, v := range read(t, out, start, frames) {
		sum += math.Pow(float64(v-want[i]), 2)
	}
	return 10 * math.Log10(2*sum/float64(frames))
}

func TestResponse(t *testing.T) {
	for _, r := range ratios {
		t.Run(fmt.Sprint(r), func(t *testing.T) {
			nyquist := float64(min(r.fromHz, r.toHz)) / 2
			worst := math.Inf(-1)
			for _, share := range []float64{0.01, 0.1, 0.37, 0.6, 0.85, 0.9, 20000.0 / 22050} {
				worst = max(worst, errorDB(t, r.fromHz, r.toHz, share*nyquist, 1))
			}
			for hz := nyquist * 1.0001; hz < float64(r.fromHz)/2; hz += (hz-nyquist)/2 + nyquist/500 {
				worst = max(worst, errorDB(t, r.fromHz, r.toHz, hz, 0))
			}
			t.Logf("worst error %.1f dB", worst)
			if worst > -125 {
				t.Error("want −125 dB or less")
			}
		})
	}
}

func TestReadsCutAnywhereAgree(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, r := range ratios {
		out := resample.New(mono(r.fromHz, dsptest.Noise(1, min(r.fromHz/2, 50000*r.fromHz/r.toHz), 0.2)), r.toHz)
		const outside = 50
		whole := read(t, out, -outside, out.Frames()+2*outside)
		if dsptest.Peak([][]float32{whole[:outside], whole[len(whole)-outside:]}) != 0 {
			t.Errorf("%v: frames past the ends are not silent", r)
		}
		for at := 0; at < len(whole); {
			n := min(1+rng.IntN(700), len(whole)-at)
			if !slices.Equal(read(t, out, at-outside, n), whole[at:at+n]) {
				t.Fatalf("%v: %d frames from %d differ from one long read", r, n, at-outside)
			}
			at += n
		}
	}
}

func TestLength(t *testing.T) {
	for _, c := range []struct{ fromHz, toHz, frames, want int }{
		{44100, 48000, 44100, 48000}, {48000, 44100, 1, 1}, {44100, 48000, 1, 2}, {96000, 48000, 0, 0},
	} {
		if got := resample.New(mono(c.fromHz, make([]float32, c.frames)), c.toHz).Frames(); got != c.want {
			t.Errorf("%+v: got %d frames", c, got)
		}
	}
}

type broken struct{ dsp.Buffer }

func (*broken) Read([][]float32, int) error { return errors.ErrUnsupported }

func TestSameRateAndErrors(t *testing.T) {
	in := &broken{mono(44100, make([]float32, 100))}
	if resample.New(in, 44100) != dsp.Signal(in) {
		t.Error("a signal at the right rate was wrapped")
	}
	if err := resample.New(in, 48000).Read(dsp.Planes(1, 10), 0); !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v, want the source's error", err)
	}
}

func BenchmarkStereoSecond(b *testing.B) {
	out := resample.New(dsptest.Music(1, 44100, 2, 44100), 48000)
	dst := dsp.Planes(2, out.Frames())
	for b.Loop() {
		if err := out.Read(dst, 0); err != nil {
			b.Fatal(err)
		}
	}
}
