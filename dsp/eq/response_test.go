package eq

import (
	"math"
	"math/cmplx"
	"testing"

	"pgregory.net/rapid"

	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
)

var rates = []int{8000, 44100, 192000}

// measure renders an impulse, and returns the response that came out.
func measure(t testing.TB, rateHz int, s Settings) func(hz float64) complex128 {
	const lead = 2 * curveReach
	p := New(rateHz, s)
	x := make([]float32, lead+p.Grid().Margin)
	x[lead] = 1
	x = dsptest.Render(t, p, tonetest.Mono(rateHz, x)).Samples[0]
	return func(hz float64) (sum complex128) {
		angle := -2 * math.Pi * hz / float64(rateHz)
		turn, step := cmplx.Rect(1, -lead*angle), cmplx.Rect(1, angle)
		for _, v := range x {
			sum += complex(float64(v), 0) * turn
			turn *= step
		}
		return sum
	}
}

func dB(h complex128) float64 { return level.ToDB(cmplx.Abs(h)) }

func TestRIAAHasThePublishedGains(t *testing.T) {
	table := map[float64]float64{20: 19.27, 50: 16.95, 100: 13.09, 500: 2.65, 1000: 0, 2000: -2.59, 5000: -8.21, 10000: -13.73, 15000: -17.16, 20000: -19.62}
	forward, inverse := measure(t, 44100, Settings{Curve: RIAA()}), measure(t, 44100, Settings{Undo: RIAA()})
	for hz, want := range table {
		if got, back := dB(forward(hz)), dB(inverse(hz)); !(math.Abs(got-want) < 0.01 && math.Abs(back+want) < 0.01) {
			t.Errorf("at %g Hz: %.3f dB and its inverse %.3f, want ±%g", hz, got, back, want)
		}
	}
}

func TestCurvesHaveTheAnalogueGainAndPhase(t *testing.T) {
	corner := func(hz, us float64) complex128 { return complex(1, 2*math.Pi*hz*us/1e6) }
	riaa := func(hz float64) complex128 { return corner(hz, 318) / corner(hz, 3180) / corner(hz, 75) }
	columbia := func(hz float64) complex128 { return complex(1, hz/300) / corner(hz, 3180) / corner(hz, 99.15) }
	for name, c := range map[string]struct {
		s       Settings
		network func(hz float64) complex128
	}{
		"RIAA":                {Settings{Curve: RIAA()}, riaa},
		"inverse":             {Settings{Undo: RIAA()}, func(hz float64) complex128 { return 1 / riaa(hz) }},
		"250 Hz, no roll-off": {Settings{Curve: Curve{}.WithTurnover(250)}, func(hz float64) complex128 { return complex(1, hz/250) / corner(hz, 3180) }},
		"5.4 dB, no turnover": {Settings{Curve: Curve{}.WithRolloff(5.4)}, func(hz float64) complex128 { return 1 / corner(hz, 25) }},
		"300 Hz, 16 dB":       {Settings{Curve: Curve{}.WithTurnover(300).WithRolloff(16)}, columbia},
		"the same after RIAA": {Settings{Curve: everything.Curve, Undo: RIAA()}, func(hz float64) complex128 { return columbia(hz) / riaa(hz) }},
	} {
		var worstDB, worstDegrees, topDB float64
		for _, rateHz := range []int{8000, 22050, 44100, 48000, 96000, 192000} {
			got := measure(t, rateHz, c.s)
			miss := func(hz float64) complex128 { return got(hz) / c.network(hz) * complex(cmplx.Abs(c.network(1000)), 0) }
			for hz := float64(rateHz) * 20000 / 44100; hz > 10; hz /= 1.1 {
				worstDB, worstDegrees = max(worstDB, math.Abs(dB(miss(hz)))), max(worstDegrees, math.Abs(cmplx.Phase(miss(hz)))*180/math.Pi)
			}
			for share := 0.45; share < 0.5; share += 0.007 {
				topDB = max(topDB, math.Abs(dB(miss(share*float64(rateHz)))))
			}
		}
		if t.Logf("%s: %.4f dB, %.3f°, and %.3f dB at the top", name, worstDB, worstDegrees, topDB); !(worstDB < 0.01 && worstDegrees < 0.2 && topDB < 0.1) {
			t.Fail()
		}
	}
}

func TestCutsHaveTheirCornersAndSlopes(t *testing.T) {
	for _, rateHz := range rates {
		for _, order := range []int{1, 2, 3, 4, 6, 8} {
			octaveOut := -10 * math.Log10(1+math.Pow(4, float64(order)))
			low, high := measure(t, rateHz, Settings{LowCut: Cut{40, order}}), measure(t, rateHz, Settings{HighCut: Cut{200, order}})
			for _, c := range [][2]float64{
				{dB(low(40)), -3.01}, {dB(low(20)), octaveOut}, {dB(low(2000)), 0},
				{dB(high(200)), -3.01}, {dB(high(400)), octaveOut}, {dB(high(4)), 0},
			} {
				if !(math.Abs(c[0]-c[1]) < 0.01-c[1]/100) {
					t.Errorf("order %d at %d Hz: %.3f dB, want %.3f", order, rateHz, c[0], c[1])
				}
			}
		}
		hz := 0.45 * float64(rateHz)
		if got := dB(measure(t, rateHz, Settings{HighCut: Cut{hz, 8}})(hz)); !(math.Abs(got+3.01) < 0.01) {
			t.Errorf("a cut at %g of %d Hz is %.2f dB down there", hz, rateHz, got)
		}
	}
}

func TestBellsKeepTheirShapeToTheTop(t *testing.T) {
	for _, rateHz := range rates {
		for _, b := range []Band{{Hz: 30, GainDB: 20, Q: 4}, {Hz: 300, GainDB: -12, Q: 0.3}, {Hz: 0.25 * float64(rateHz), GainDB: 9, Q: 1}, {Hz: 0.36 * float64(rateHz), GainDB: -9, Q: 4}} {
			got, a := measure(t, rateHz, Settings{Bands: [4]Band{2: b}}), math.Pow(10, b.GainDB/40)
			for ratio, tolerance := range map[float64]float64{0.1: 0.05, 0.5: 0.3, 0.88: 0.3, 1: 0.001, 1.13: 0.3, 1.25: 0.5} {
				want := dB(complex(1-ratio*ratio, ratio*a/b.Q) / complex(1-ratio*ratio, ratio/a/b.Q))
				if got := dB(got(ratio * b.Hz)); !(math.Abs(got-want) < tolerance) {
					t.Errorf("%+v at %g of %d Hz: %.3f dB, want %.3f", b, ratio*b.Hz, rateHz, got, want)
				}
			}
		}
	}
}

func TestNotchesAreDeepAndAsWideAsAsked(t *testing.T) {
	for _, rateHz := range rates {
		for _, c := range []struct{ hz, q, widthHz float64 }{{50, 25, 2}, {50, 100, narrowestHz}, {3000, 100, 30}} {
			got := measure(t, rateHz, Settings{Bands: [4]Band{{Hz: c.hz, Q: c.q, Notch: true}}})
			depth, below, above, away := dB(got(c.hz)), dB(got(c.hz-c.widthHz/2)), dB(got(c.hz+c.widthHz/2)), dB(got(c.hz/2))
			if !(depth < -100 && math.Abs(below+3.01) < 0.1 && math.Abs(above+3.01) < 0.1 && math.Abs(away) < 0.01) {
				t.Errorf("%+v at %d Hz: %.0f dB deep, %.2f and %.2f at its edges, %.3f an octave under", c, rateHz, depth, below, above, away)
			}
		}
	}
}

func TestThePlotOfEverythingIsWhatIsMeasured(t *testing.T) {
	for _, rateHz := range rates {
		got := measure(t, rateHz, everything)
		for hz := 20.0; hz < min(16000, 0.45*float64(rateHz)); hz *= 1.5 {
			if want := ResponseDB(rateHz, everything, hz); !(math.Abs(dB(got(hz))-want) < 0.01) {
				t.Errorf("at %g of %d Hz: measured %.3f dB, plotted %.3f", hz, rateHz, dB(got(hz)), want)
			}
		}
	}
}

func TestWhatLiesAboveTheRecordingOrCancelsChangesNothing(t *testing.T) {
	in := dsptest.Music(1, 8000, 1, 9000)
	s := Settings{Curve: RIAA(), Undo: RIAA(), HighCut: Cut{4000, 4}, Bands: [4]Band{{Hz: 4000, Q: 1, Notch: true}, {Hz: 9000, GainDB: 9, Q: 1}}}
	if !dsptest.Equal(dsptest.Render(t, New(8000, s), in).Samples, in.Samples) {
		t.Error("the samples changed")
	}
}

func TestAnyBandIsStableAndSettlesInSeconds(t *testing.T) {
	dsptest.Property(t, func(r *rapid.T) {
		rateHz := rapid.SampledFrom([]int{8000, 11025, 44100, 192000}).Draw(r, "rate")
		b := Band{
			Hz: 20 * math.Pow(1000, rapid.Float64Range(0, 1).Draw(r, "place")), Q: 0.1 * math.Pow(1000, rapid.Float64Range(0, 1).Draw(r, "width")),
			GainDB: rapid.Float64Range(-20, 20).Draw(r, "gain"), Notch: rapid.Bool().Draw(r, "notch"),
		}
		s := Settings{Bands: [4]Band{b}}
		if margin := New(rateHz, s).Grid().Margin; margin < 0 || margin > 7*rateHz {
			r.Errorf("the margin is %d frames", margin)
		}
		if got := ResponseDB(rateHz, s, b.Hz); b.acts(rateHz) && !b.Notch && !(math.Abs(got-b.GainDB) < 0.01) {
			r.Errorf("the top is at %g dB", got)
		}
	})
}

// The worst case is a tone in the notch, which a chunk that starts too late lets through.
func TestNarrowLowNotchesLeaveNoSeam(t *testing.T) {
	const rateHz = 8000
	narrow := Band{Hz: 20, Q: 100, Notch: true}
	for _, s := range []Settings{{Bands: [4]Band{narrow}}, {Bands: [4]Band{narrow, narrow, narrow, narrow}}, {Curve: RIAA()}, everything} {
		p := New(rateHz, s)
		tonetest.Seamless(t, p, tonetest.Mono(rateHz, dsptest.Sine(rateHz, 3*p.Grid().Chunk, 20, 0.1)), 2.4e-7)
	}
}
