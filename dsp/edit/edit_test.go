package edit

import (
	"math"
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
)

const testRate, testRamp = 48000, 240

func span(start, end int) dsp.Span { return dsp.Span{Start: start, End: end} }

// gains returns the gain that s gives each sample of a stereo recording of some chunks.
func gains(t *testing.T, s Settings) [][]float32 {
	ones := dsptest.Map(dsp.Buffer{RateHz: testRate, Samples: dsp.Planes(2, 100000)}, func(float32) float32 { return 1 })
	return dsptest.Render(t, New(ones, s), ones).Samples
}

func wantGain(t *testing.T, x []float32, s dsp.Span, db float64) {
	t.Helper()
	want := float32(level.FromDB(db))
	if i := slices.IndexFunc(x[s.Start:s.End], func(v float32) bool { return v != want }); i >= 0 {
		t.Errorf("frame %d has the gain %g, want %g", s.Start+i, x[s.Start+i], want)
	}
}

func steepest(x []float32) (most float64) {
	for i := 1; i < len(x); i++ {
		most = max(most, math.Abs(float64(x[i]-x[i-1])))
	}
	return most
}

func TestContract(t *testing.T) {
	dsptest.Contract(t, func(b dsp.Buffer) dsp.Buffer { return b }, func(_ testing.TB, s dsp.Signal) dsp.Processor {
		n := s.Frames()
		return New(s, Settings{
			Silence: []Region{{Span: span(n/3, n/2), Channel: 2}}, Gain: []Region{{Span: span(n/4, 2*n), GainDB: 6}},
			FadeIn: []Region{{Span: span(0, n/2)}}, FadeOut: []Region{{Span: span(n/2, n), Channel: 9}},
		})
	})
}

func TestSilenceIsWholeAndItsRampsLieOutside(t *testing.T) {
	quiet := span(32700, 65600) // each ramp crosses the edge of a chunk
	x := gains(t, Settings{Silence: []Region{{Span: quiet, Channel: 1}, {Span: span(0, 10), Channel: 1}}})
	wantGain(t, x[0], span(0, 10), math.Inf(-1))
	wantGain(t, x[0], span(10+testRamp, quiet.Start-testRamp), 0)
	wantGain(t, x[0], quiet, math.Inf(-1))
	wantGain(t, x[0], span(quiet.End+testRamp, len(x[0])), 0)
	wantGain(t, x[1], span(0, len(x[1])), 0)
	if step := steepest(x[0]); step > 1.6/testRamp {
		t.Errorf("the gain steps by %g", step)
	}
}

func TestEachRegionHasItsGain(t *testing.T) {
	x := gains(t, Settings{Gain: []Region{
		{Span: span(1000, 9000), GainDB: 6}, {Span: span(20000, 30000), GainDB: -12}, {Span: span(30000, 50000), GainDB: -6},
		{Span: span(40000, 45000), GainDB: 0.7}, {Span: span(90000, 200000), GainDB: 3},
	}})[1]
	for s, db := range map[dsp.Span]float64{
		span(0, 1000): 0, span(1000, 9000).Widen(-testRamp): 6, span(9000, 20000-testRamp): 0, span(20000, 30000): -12,
		span(30000+testRamp, 40000): -6, span(40000, 45000).Widen(-testRamp): -5.3, span(50000+testRamp, 90000): 0, span(90000+testRamp, len(x)): 3,
	} {
		wantGain(t, x, s, db)
	}
	if !slices.IsSorted(x[29000:31000]) || steepest(x) > 1.6/testRamp {
		t.Errorf("neighbours do not meet in one ramp, or the gain steps by %g", steepest(x))
	}
}

func TestFadesHaveTheirShapes(t *testing.T) {
	for shape, halfwayDB := range map[Shape]float64{Cosine: -6.02, Linear: -6.02, Power: -3.01, Log: -30.27} {
		x := gains(t, Settings{Shape: shape, FadeIn: []Region{{Span: span(0, 40000)}}, FadeOut: []Region{{Span: span(60000, 999999)}}})[0]
		falling := slices.Clone(x[60000:])
		slices.Reverse(falling)
		if got := level.ToDB(float64(x[20000])); math.Abs(got-halfwayDB) > 0.01 || x[0] != 0 || !slices.IsSorted(x[:40001]) || steepest(x) > 2e-4 {
			t.Errorf("%s starts at %g, is at %.2f dB half of the way, and steps by %g", shape, x[0], got, steepest(x))
		}
		if !slices.Equal(falling, x[:40000]) {
			t.Errorf("%s: a fade past the end is not the mirror of the fade-in", shape)
		}
		wantGain(t, x, span(40000, 60000), 0)
	}
}
