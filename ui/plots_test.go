package ui

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/testrig/dsptest"
)

func withTone(b dsp.Buffer, hz, peak float64) dsp.Buffer {
	b = dsptest.Map(b, func(v float32) float32 { return v })
	for _, x := range b.Samples {
		for i, v := range dsptest.Sine(rateHz, len(x), hz, peak) {
			x[i] += v
		}
	}
	return b
}

func TestRumblesCutoffIsDraggedInItsPlot(t *testing.T) {
	u, clean := newUser(t), tone(4, 0.1)
	u.restore(withTone(clean, 45, 0.1), "rumble")
	plot := u.plot()
	dragAcross(plot, plot.X(plot.Chart.Rules[0].At), plot.X(120))
	u.settle()
	if sdr := dsptest.SDR(part(clean, rateHz, 3*rateHz), part(u.exported(), rateHz, 3*rateHz)); sdr < 30 || math.Abs(plot.Chart.Rules[0].At-120) > 1 {
		t.Errorf("with the line at %g Hz, what lies under it is %.0f dB down", plot.Chart.Rules[0].At, sdr)
	}
}

func TestTheChannelsDelayIsPlottedAndDragged(t *testing.T) {
	u, x := newUser(t), dsptest.Noise(1, 3*rateHz, 0.1)
	const lateFrames, lateUS = 4, 250
	u.restore(dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x[lateFrames:], x[:len(x)-lateFrames]}}, "channels")
	u.sees("Correlation 1 at a delay of 250 µs")
	plot := u.plot()
	if out := u.exported(); math.Abs(plot.Chart.Rules[0].At-lateUS) > 2 || dsptest.SDR(part(out, 100, rateHz)[:1], part(out, 100, rateHz)[1:]) < 25 {
		t.Errorf("the line is at %g µs, and must have put the channels in step", plot.Chart.Rules[0].At)
	}
	dragAcross(plot, plot.X(lateUS), plot.X(-500))
	if u.settle(); math.Abs(u.doc().Recipe().Get("channels.delay_us").Number+500) > 2 {
		t.Errorf("the drag set %s", u.doc().Recipe().Get("channels.delay_us"))
	}
}

func TestAToneIsSparedAndRemovedAgainWithAClick(t *testing.T) {
	u, in := newUser(t), withTone(withTone(speech(), 50, 0.02), 5025, 0.02)
	u.restore(in, "dehum")
	// The level of what is left in a pause, where there is only hiss besides.
	left := func() float64 { return levelDB(part(u.exported(), 4000, 20000)) }
	pinned := func(hz float64) bool {
		return slices.ContainsFunc(u.plot().Chart.Series, func(s chart.Series) bool { return s.Pins && math.Abs(s.X[0]-hz) < 1 })
	}
	both := left()
	if !pinned(50) || !pinned(5025) || both > -44 {
		t.Fatalf("want both tones pinned and removed; %.0f dB is left", both)
	}
	for _, want := range []float64{levelDB(tone(1, 0.02).Samples), both} {
		test.TapAt(u.plot(), fyne.NewPos(u.plot().X(5025)+2, 50))
		if u.settle(); math.Abs(left()-want) > 1 {
			t.Errorf("after a click on the whine %.0f dB is left, want %.0f", left(), want)
		}
	}
}

func TestCracklesDensityIsPlottedAlongTime(t *testing.T) {
	u, in := newUser(t), withNoise(music(1, 16), 1e-3)
	random := rand.New(rand.NewPCG(1, 2))
	for range 2400 { // in the second half
		in.Samples[0][8*rateHz+random.IntN(8*rateHz)] += float32(0.05 * random.NormFloat64())
	}
	u.restore(in, "decrackle")
	density := u.plot().Chart.Series[0]
	at := func(seconds float64) float64 { i, _ := slices.BinarySearch(density.X, seconds); return density.Y[i] }
	if at(12) < 50 || at(4) > at(12)/5 {
		t.Errorf("%.0f a second at 4 s, and %.0f at 12 s", at(4), at(12))
	}
	if test.TapAt(u.plot(), fyne.NewPos(u.plot().X(12), 50)); math.Abs(float64(u.sight().Playhead-12*rateHz)) > 100 {
		t.Errorf("a click at 12 s went to frame %d", u.sight().Playhead)
	}
}

func TestTheNoiseFloorIsPlottedAsItIsFollowed(t *testing.T) {
	u := newUser(t)
	x := slices.Concat(dsptest.Noise(1, 10*rateHz, 0.003), dsptest.Noise(2, 10*rateHz, 0.012))
	for i, v := range music(1, 20).Samples[0] {
		x[i] += v * float32(i/rateHz%2) // with pauses
	}
	u.restore(dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x}}, "denoise")
	u.pick("Over time")
	curve := u.plot().Chart.Series[0]
	if step := curve.Y[len(curve.Y)*3/4] - curve.Y[len(curve.Y)/4]; math.Abs(step-12) > 3 || curve.Name != "Noise, followed" {
		t.Errorf("%q steps by %.1f dB, want 12", curve.Name, step)
	}
}
