package ui

import (
	"math"
	"testing"

	"burnish/dsp"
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
