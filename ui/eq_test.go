package ui

import (
	"math"
	"slices"
	"testing"

	"fyne.io/fyne/v2"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/testrig/dsptest"
)

func (u *user) knob(label string) fyne.Position {
	plot := u.plot()
	k := plot.Chart.Knobs[slices.IndexFunc(plot.Chart.Knobs, func(k chart.Knob) bool { return k.Label == label })]
	return plot.At(k.X, k.Y)
}

func (u *user) dragKnob(label string, hz, db float64) {
	plot, at := u.plot(), u.knob(label)
	way := plot.At(hz, db).Subtract(at)
	for range 4 {
		step := fyne.NewDelta(way.X/4, way.Y/4)
		at = at.Add(step)
		plot.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: at}, Dragged: step})
	}
	plot.DragEnd()
	u.settle()
}

func TestTheEQsHandlesShapeTheExport(t *testing.T) {
	u := newUser(t)
	in := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{dsptest.Sine(rateHz, 2*rateHz, 500, 0.1)}}
	u.restore(in)
	u.tap("EQ")
	gains := func(after string, wantDB float64) {
		t.Helper()
		if got := levelDB(part(u.exported(), 8000, 24000)) - levelDB(part(in, 8000, 24000)); !(math.Abs(got-wantDB) < 0.15) {
			t.Errorf("after %s the tone gains %.2f dB, want %g", after, got, wantDB)
		}
	}
	wheel := func(label string, dy float32) {
		u.plot().Scrolled(&fyne.ScrollEvent{PointEvent: fyne.PointEvent{Position: u.knob(label)}, Scrolled: fyne.NewDelta(0, dy)})
		u.settle()
	}
	u.dragKnob("3", 500, -9)
	gains("a drag of band 3", -9)
	u.sees("Band 3 gain")
	if wheel("3", 1); u.doc().Recipe().Get("eq.band3_q").Number != 1.25 {
		t.Errorf("the wheel set Q to %s", u.doc().Recipe().Get("eq.band3_q"))
	}
	u.menu("Undo")
	u.menu("Undo")
	gains("undoing the wheel and the drag", 0)

	u.dragKnob("L", 1000, 0)
	gains("a low cut an octave above", -24.4)
	wheel("L", -1)
	gains("a gentler slope", -18.3)
	u.dragKnob("L", 10, 0)
	gains("dragging the cut off the plot", 0)
	u.sees("Low slope")

	u.tap("Disc")
	u.pick("RIAA")
	gains("choosing RIAA", 2.65)
	u.tap("2")
	u.pick("Notch")
	if response := u.plot().Chart.Series[1]; slices.Min(response.Y) > u.plot().Chart.Y.Min {
		t.Errorf("the notch is plotted only %.0f dB deep", slices.Min(response.Y))
	}
	u.tap("Disc •")
	u.sees("Turnover")
}
