package controls

import (
	"math"

	"fyne.io/fyne/v2"

	"burnish/internal/drawing/chart"
)

// KnobEvents receive what is done to a plot's knobs, each by its index.
type KnobEvents struct {
	OnChoose func(knob int)                          // it was clicked, or taken hold of
	OnMove   func(knob int, x, y float64, done bool) // done is whether it was let go
	OnWheel  func(knob int, up bool)
}

// At returns where a pair of values lies in the widget, in points.
func (p *Plot) At(x, y float64) fyne.Position {
	return fyne.NewPos(p.X(x), chart.TopPt+float32(1-p.Chart.Y.Share(y))*p.heightPt())
}

func (p *Plot) heightPt() float32 { return p.Size().Height - chart.TopPt - chart.BottomPt }

// knobNear prefers the later of two in one place, which is drawn on top.
func (p *Plot) knobNear(pointer fyne.Position) int {
	nearest, distance := -1, float64(grabPt)
	for i, k := range p.Chart.Knobs {
		off := p.At(k.X, k.Y).Subtract(pointer)
		if d := math.Hypot(float64(off.X), float64(off.Y)); d <= distance {
			nearest, distance = i, d
		}
	}
	return nearest
}

// grabKnob starts from the knob's own place, so that it does not jump to the pointer.
func (p *Plot) grabKnob(pointer fyne.Position) {
	if p.heldKnob = p.knobNear(pointer); p.heldKnob >= 0 {
		p.knobAt = p.At(p.Chart.Knobs[p.heldKnob].X, p.Chart.Knobs[p.heldKnob].Y)
		p.Knobs.OnChoose(p.heldKnob)
	}
}

func (p *Plot) moveKnob(done bool) {
	share := 1 - float64((p.knobAt.Y-chart.TopPt)/p.heightPt())
	p.Knobs.OnMove(p.heldKnob, p.valueAt(p.knobAt.X), p.Chart.Y.Value(min(max(share, 0), 1)), done)
}

// Scrolled implements fyne.Scrollable.
func (p *Plot) Scrolled(e *fyne.ScrollEvent) {
	if knob := p.knobNear(e.Position); knob >= 0 && e.Scrolled.DY != 0 && !p.dragging {
		p.Knobs.OnWheel(knob, e.Scrolled.DY > 0)
	}
}
