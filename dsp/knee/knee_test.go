package knee

import (
	"math"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

const rateHz = 44100

func preset(key string) Settings {
	s := DefaultSettings()
	for _, p := range Presets() {
		if p.Key == key {
			s.Curve = p.Curve
		}
	}
	return s
}

func everything() Settings {
	s := preset("distortion")
	s.Oversample, s.Bands, s.Mix, s.DynamicKnee, s.LookaheadMs = 8, 3, 0.7, 1, 3
	return s
}

// steady returns the middle second of three of a sum of tones, clipped.
func steady(t *testing.T, s Settings, peak float64, hz ...float64) []float32 {
	x := make([]float32, 3*rateHz)
	for _, f := range hz {
		for i, v := range dsptest.Sine(rateHz, len(x), f, peak) {
			x[i] += v
		}
	}
	return dsptest.Render(t, New(rateHz, s), tonetest.Mono(rateHz, x)).Samples[0][rateHz : 2*rateHz]
}

func TestContract(t *testing.T) {
	for name, set := range map[string]Settings{"default": DefaultSettings(), "everything": everything()} {
		t.Run(name, func(t *testing.T) {
			dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b },
				func(_ testing.TB, s dsp.Signal) dsp.Processor { return New(s.Rate(), set) })
		})
	}
}

func TestEveryPresetIsTheFormulaWithoutOversampling(t *testing.T) {
	in := tonetest.Mono(rateHz, dsptest.Noise(1, 40000, 0.6))
	for key, c := range map[string]struct{ drive, t, k, output float64 }{
		"manual": {1, 0.5, 0.2, 0.9}, "brickwall": {1.2, 0.8, 0.05, 0.95}, "soft": {2, 0.6, 0.4, 0.8},
		"distortion": {5, 0.4, 0.01, 0.6}, "glue": {1, 0.7, 0.5, 1}, "fuzz": {8, 0.1, 0.1, 0.5},
	} {
		s := preset(key)
		s.Oversample = 1
		for i, got := range dsptest.Render(t, New(rateHz, s), in).Samples[0] {
			v := float64(in.Samples[0][i])
			y := math.Abs(v * c.drive)
			if y > c.t+c.k {
				y = c.t
			} else if y > c.t-c.k {
				y = c.t - (c.t+c.k-y)*(c.t+c.k-y)/(4*c.k)
			}
			if want := float32(math.Copysign(y, v) * c.output); got != want || got != float32(s.Curve.At(v)) {
				t.Fatalf("%s: %g became %g, want %g; the plot has %g", key, v, got, want, s.Curve.At(v))
			}
		}
	}
}

func TestKneeStopsAtTheThreshold(t *testing.T) {
	wide, widest := Curve{1, 0.1, 0.5, 1}, Curve{1, 0.1, 0.1, 1}
	for _, x := range []float64{0, 1e-6, -0.05, 0.15, 1} {
		if wide.At(x) != widest.At(x) || math.Abs(wide.At(x)) > math.Abs(x) {
			t.Errorf("%g became %g, want %g", x, wide.At(x), widest.At(x))
		}
	}
}

func TestOversamplingLowersAliases(t *testing.T) {
	s, aliasesDB := preset("distortion"), map[int]float64{}
	for _, s.Oversample = range []int{1, 2, 4, 8} {
		aliasesDB[s.Oversample] = tonetest.RestDB(steady(t, s, 0.9, 5000), rateHz, 5000, 15000)
	}
	t.Logf("aliases in dB, by factor: %v", aliasesDB)
	if aliasesDB[4] > aliasesDB[1]-15 || aliasesDB[2] >= aliasesDB[1] || aliasesDB[8] >= aliasesDB[4] {
		t.Errorf("aliases in dB, by factor: %v", aliasesDB)
	}
}

func TestOddHarmonicsOnly(t *testing.T) {
	out := steady(t, everything(), 0.9, 1000)
	if second, third := tonetest.Amplitude(out, rateHz, 2000), tonetest.Amplitude(out, rateHz, 3000); second > 1e-5 || third < 1e-3 {
		t.Errorf("second harmonic %g, third %g", second, third)
	}
}

// The dry half of the mix would comb with any delay or phase shift in the other.
func TestFlatAtRest(t *testing.T) {
	tones := []float64{20, 100, 200, 700, 3000, 8000, 16000, 20000}
	s := DefaultSettings()
	s.Curve.Output = 1
	for _, s.Bands = range []int{1, 3} {
		for _, s.Oversample = range []int{1, 2, 4, 8} {
			for _, s.Mix = range []float64{1, 0.5} {
				out := steady(t, s, 0.02, tones...)
				for _, hz := range tones {
					if db := level.ToDB(tonetest.Amplitude(out, rateHz, hz) / 0.02); !(math.Abs(db) < 0.01) {
						t.Errorf("%d bands, %d times, mix %g: %.4f dB at %g Hz", s.Bands, s.Oversample, s.Mix, db, hz)
					}
				}
			}
		}
	}
}

func TestMixBlendsDryAndClipped(t *testing.T) {
	s, outs := preset("soft"), map[float64][]float32{}
	for _, s.Mix = range []float64{0, 0.25, 1} {
		outs[s.Mix] = steady(t, s, 0.9, 440)
	}
	for i, dry := range dsptest.Sine(rateHz, 2*rateHz, 440, 0.9)[rateHz:] {
		if want := 0.75*dry + 0.25*outs[1][i]; outs[0][i] != dry || math.Abs(float64(outs[0.25][i]-want)) > 1e-6 {
			t.Fatalf("frame %d: %g dry, %g at 0, %g at 0.25, %g at 1", i, dry, outs[0][i], outs[0.25][i], outs[1][i])
		}
	}
}

func TestBandsKeepBassFromModulatingTreble(t *testing.T) {
	s := preset("soft")
	one := tonetest.Amplitude(steady(t, s, 0.4, 50, 8000), rateHz, 8100)
	s.Bands = 3
	if three := tonetest.Amplitude(steady(t, s, 0.4, 50, 8000), rateHz, 8100); level.ToDB(three/one) > -30 {
		t.Errorf("the sideband is %g in one band and %g in three", one, three)
	}
}

func TestEachBandHasItsOwnCurve(t *testing.T) {
	tones := []float64{30, 800, 15000}
	for band, hz := range tones {
		s := DefaultSettings()
		s.Bands, s.BandDriveDB[band] = 3, 6
		out := steady(t, s, 0.01, tones...)
		for _, other := range tones {
			want := 0.0
			if other == hz {
				want = 6
			}
			if got := level.ToDB(tonetest.Amplitude(out, rateHz, other) / 0.009); math.Abs(got-want) > 0.1 {
				t.Errorf("6 dB of drive in band %d gave %.2f dB at %g Hz", band, got, other)
			}
		}
		s.BandThresholdDB[band] = -20
		if got := tonetest.Amplitude(steady(t, s, 0.1, hz), rateHz, hz); got > 0.06 {
			t.Errorf("band %d passed %g with its threshold at 0.05", band, got)
		}
	}
}

func TestDynamicKneeWidensWithLevel(t *testing.T) {
	s := DefaultSettings()
	s.Oversample, s.DynamicKnee = 1, 0.5
	for peak, knee := range map[float64]float64{0.3: 0.2 + 0.15*0.36, 0.6: 0.35, 0.05: 0.2} {
		want := Curve{1, 0.5, knee, 0.9}.At(peak)
		if got := float64(dsptest.Peak([][]float32{steady(t, s, peak, 100)})); math.Abs(got-want) > 1e-4 {
			t.Errorf("a peak of %g became %g, want %g from a knee of %g", peak, got, want, knee)
		}
	}
}

func TestLookaheadKeepsPeaksOutOfTheFlatZone(t *testing.T) {
	s := preset("brickwall")
	clipped := tonetest.RestDB(steady(t, s, 1.5, 200), rateHz, 200)
	s.LookaheadMs = 5
	out := steady(t, s, 1.5, 200)
	if eased, peak := tonetest.RestDB(out, rateHz, 200), dsptest.Peak([][]float32{out}); eased > clipped-15 || math.Abs(float64(peak)-0.8*0.95) > 1e-3 {
		t.Errorf("distortion %.1f dB without and %.1f with, peaking at %g", clipped, eased, peak)
	}
}

func TestSeams(t *testing.T) {
	for _, s := range []Settings{DefaultSettings(), everything()} {
		p := New(rateHz, s)
		tonetest.Seamless(t, p, tonetest.Mono(rateHz, dsptest.Noise(1, 3*p.Grid().Chunk, 0.2)), 1e-6)
	}
}

func BenchmarkRender(b *testing.B) {
	in := dsptest.Music(1, rateHz, 2, 10*rateHz)
	for name, s := range map[string]Settings{"default": DefaultSettings(), "everything": everything()} {
		b.Run(name, func(b *testing.B) { tonetest.Benchmark(b, New(rateHz, s), in) })
	}
}
