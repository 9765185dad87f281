package eq

import (
	"math"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

func tone(boom, warmth, brightness float64) Settings {
	return Settings{Boom: boom, Warmth: warmth, Brightness: brightness}
}

var extremes = []Settings{tone(50, 50, 50), tone(-50, -50, -50), tone(50, -50, 50), tone(-20, 0, 35)}

var everything = Settings{
	Boom: -10, Warmth: 10, Brightness: 10, Curve: Curve{}.WithTurnover(300).WithRolloff(16), Undo: RIAA(),
	LowCut: Cut{30, 8}, HighCut: Cut{12000, 8},
	Bands: [4]Band{{Hz: 50, Q: 10, Notch: true}, {Hz: 400, GainDB: -4, Q: 1}, {Hz: 2500, GainDB: 3, Q: 2}, {Hz: 9000, GainDB: 6, Q: 0.7}},
}

func TestContract(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b },
		func(_ testing.TB, s dsp.Signal) dsp.Processor { return New(s.Rate(), everything) })
}

func TestOutputMatchesThePlot(t *testing.T) {
	for _, rateHz := range []int{4000, 8000, 44100, 192000} {
		for _, hz := range []float64{20, 60, 300, 1000, 1900, 3500, 9000, 20000} {
			if 2*hz >= float64(rateHz) {
				continue
			}
			in := tonetest.Mono(rateHz, dsptest.Sine(rateHz, rateHz, hz, 0.1))
			for _, s := range extremes {
				out := dsptest.Render(t, New(rateHz, s), in).Samples[0]
				got := level.ToDB(tonetest.Amplitude(out[rateHz/2:], rateHz, hz) / 0.1)
				if want := ResponseDB(rateHz, s, hz); !(math.Abs(got-want) < 0.01) {
					t.Errorf("%+v at %g of %d Hz: measured %.3f dB, plotted %.3f", s, hz, rateHz, got, want)
				}
			}
		}
	}
}

func TestBandsHaveTheirStatedGains(t *testing.T) {
	for _, c := range []struct {
		s          Settings
		hz, wantDB float64
	}{
		{Settings{Boom: 50}, 1, 13}, {Settings{Boom: 50}, 60, 6.5}, {Settings{Boom: -25}, 1, -6.5}, {Settings{Boom: 50}, 1000, 0},
		{Settings{Warmth: 50}, 300, 10}, {Settings{Warmth: -50}, 300, -10},
		{Settings{Warmth: 50}, 300 * (math.Sqrt(1+2.5*2.5) - 2.5), 5}, // the lower edge at Q 0.2
		{Settings{Brightness: 50}, 22000, 8}, {Settings{Brightness: 50}, 9000, 4}, {Settings{Brightness: 50}, 500, 0},
	} {
		if got := ResponseDB(44100, c.s, c.hz); !(math.Abs(got-c.wantDB) < 0.01) {
			t.Errorf("%+v at %g Hz: %.3f dB, want %g", c.s, c.hz, got, c.wantDB)
		}
	}
}

func TestNeutralChangesNothing(t *testing.T) {
	in := dsptest.Music(1, 44100, 2, 70000)
	if !dsptest.Equal(dsptest.Render(t, New(44100, Settings{}), in).Samples, in.Samples) {
		t.Error("0, 0, 0 changed the samples")
	}
}

func TestSeams(t *testing.T) {
	for _, rateHz := range []int{4000, 44100, 768000} {
		for _, s := range extremes {
			p := New(rateHz, s)
			tonetest.Seamless(t, p, tonetest.Mono(rateHz, dsptest.Noise(1, 3*p.Grid().Chunk, 0.03)), 1.2e-7)
		}
	}
}

func BenchmarkRender(b *testing.B) {
	tonetest.Benchmark(b, New(44100, everything), dsptest.Music(1, 44100, 2, 441000))
}
