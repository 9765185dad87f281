package ui

import (
	"math"
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

func TestWowIsPlottedAndTriedWithOneClick(t *testing.T) {
	u, steady := newUser(t), music(1, 8)
	u.drop(u.write("take.wav", dsptest.Wavering(steady, dsptest.Swing(0.75, 0.005))))
	u.tap("Wow")
	u.sees("Possible: wow of")
	u.sees("from a disc at 45 rpm")
	if curve := u.plot().Chart.Series[0]; math.Abs(slices.Max(curve.Y)-0.5) > 0.03 || u.work.Scope("wow").On() {
		t.Errorf("the curve peaks at %.2f %%, want 0.5 with the module off", slices.Max(curve.Y))
	}
	u.tap("Try")
	if sdr := dsptest.SDR(steady.Samples, u.exported().Samples); sdr < 15 {
		t.Errorf("the export matches the steady music by %.1f dB", sdr)
	}
	if u.zoomTo(4*rateHz, rateHz); u.plot().Chart.X.Min < 3 {
		t.Errorf("after a zoom to 4 s the plot starts at %g s", u.plot().Chart.X.Min)
	}
}
