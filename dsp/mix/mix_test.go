package mix

import (
	"math"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

func mixed(t *testing.T, set Settings, inputs ...Input) (dsp.Buffer, string) {
	t.Helper()
	s, notices, err := New(t.Context(), inputs, set)
	if err != nil {
		t.Fatal(err)
	}
	out := dsp.Buffer{RateHz: s.Rate(), Samples: dsp.Planes(s.Channels(), s.Frames())}
	if err := s.Read(out.Samples, 0); err != nil {
		t.Fatal(err)
	}
	return out, strings.Join(notices, "\n")
}

func samples(planes ...[]float32) Input {
	return Input{Signal: dsp.Buffer{RateHz: 48000, Samples: planes}}
}

func sine(rateHz int, hz, peak float64) Input {
	return Input{Signal: tonetest.Mono(rateHz, dsptest.Sine(rateHz, 3*rateHz, hz, peak))}
}

func TestAQuietSumIsExactPaddedAndSpread(t *testing.T) {
	for _, method := range []Method{Lookahead, Envelope, Instant, Headroom} {
		out, notices := mixed(t, Settings{Method: method, CeilingDB: -1},
			samples([]float32{0.125}),
			samples([]float32{0.25, 0.25}, []float32{-0.25, -0.25}),
			samples([]float32{0, 0, 0.5}, []float32{0, 0, 0}, []float32{0, 0, -0.5}))
		want := [][]float32{{0.375, 0.25, 0.5}, {-0.125, -0.25, 0}, {0.125, 0, -0.5}}
		if !dsptest.Equal(out.Samples, want) || notices != "" {
			t.Errorf("%s: %v, want %v; %s", method, out.Samples, want, notices)
		}
	}
}

func TestRatesRiseToTheHighestAndGainsApply(t *testing.T) {
	low := sine(8000, 440, 0.5)
	low.GainDB = -20
	out, _ := mixed(t, Settings{Method: Lookahead}, low, sine(44100, 15000, 0.25))
	if out.RateHz != 44100 || out.Frames() != 3*44100 {
		t.Fatalf("%d frames at %d Hz", out.Frames(), out.RateHz)
	}
	for hz, want := range map[float64]float64{440: 0.05, 15000: 0.25} {
		if got := tonetest.Amplitude(out.Samples[0][44100:88200], 44100, hz); math.Abs(got-want) > 1e-5 {
			t.Errorf("%g Hz peaks at %g, want %g", hz, got, want)
		}
	}
}

func TestQuickIsTothsRule(t *testing.T) {
	out, _ := mixed(t, Settings{Method: Quick}, samples([]float32{0.5, -0.5, 0.5, 1, 3, 0}), samples([]float32{0.25, -0.25, -0.25, 1, 3, -0.5}))
	if want := [][]float32{{0.625, -0.625, 0.25, 1, 1, -0.5}}; !dsptest.Equal(out.Samples, want) {
		t.Errorf("%v, want %v", out.Samples, want)
	}
}

func TestGivenHeadroom(t *testing.T) {
	for gain, overshoots := range map[float64]bool{0.3: false, 0.9: true} {
		out, notices := mixed(t, Settings{Method: Headroom, Headroom: gain}, sine(48000, 100, 1), sine(48000, 100, 1))
		if peak := float64(dsptest.Peak(out.Samples)); math.Abs(peak-2*gain) > 1e-6 || strings.Contains(notices, "overshoots") != overshoots {
			t.Errorf("a gain of %g peaks at %g; %s", gain, peak, notices)
		}
	}
}

// TestDistortion measures the table in the manual; run it with -v.
func TestDistortion(t *testing.T) {
	const rateHz = 48000
	a, b := sine(rateHz, 100, 1), sine(rateHz, 161, 1)
	measure := func(name string, out dsp.Buffer) (distortionDB, peakDB float64) {
		x := out.Samples[0][rateHz : 2*rateHz]
		distortionDB, peakDB = tonetest.RestDB(x, rateHz, 100, 161), level.ToDB(float64(dsptest.Peak(out.Samples)))
		t.Logf("%-9s distortion %6.1f dB, each tone at %.1f dB, peak %+.1f dBFS", name, distortionDB, level.ToDB(tonetest.Amplitude(x, rateHz, 100)), peakDB)
		return distortionDB, peakDB
	}
	plain, _ := mixed(t, Settings{Method: Headroom, Headroom: 1}, a, b)
	clippedDB, _ := measure("clipping", dsptest.Map(plain, func(v float32) float32 { return min(max(v, -1), 1) }))

	for _, c := range []struct {
		method              Method
		betterByDB, maxPeak float64
		notice              string
	}{
		{Lookahead, 15, -0.99, ""}, {Envelope, 10, 3, "overshoots"}, {Instant, 10, -0.99, ""},
		{Headroom, 80, -0.99, "Turned down by 7.0 dB"}, {Quick, 0, 0, ""},
	} {
		out, notices := mixed(t, Settings{Method: c.method, CeilingDB: -1}, a, b)
		distortionDB, peakDB := measure(string(c.method), out)
		if !(distortionDB < clippedDB-c.betterByDB && peakDB <= c.maxPeak) {
			t.Errorf("%s distorts by %.1f dB and peaks at %.2f", c.method, distortionDB, peakDB)
		}
		if !strings.Contains(notices, c.notice) || c.notice == "" && notices != "" {
			t.Errorf("%s says %q, want %q", c.method, notices, c.notice)
		}
	}
}

func TestRefusals(t *testing.T) {
	if _, _, err := New(t.Context(), nil, Settings{Method: Quick}); err == nil {
		t.Error("mixed nothing")
	}
	if _, _, err := New(t.Context(), []Input{samples([]float32{0})}, Settings{Method: "off"}); err == nil {
		t.Error("mixed by an unknown method")
	}
}
