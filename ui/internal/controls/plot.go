package controls

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
)

// grabPt is how near a rule the pointer must be to take hold of it.
const grabPt = 10

// A Plot shows a chart, and lets its knobs, and its rules with a handle, be dragged.
type Plot struct {
	Picture
	Chart chart.Chart
	// OnDrag is told a rule's index and new value, and whether it was let go.
	OnDrag func(rule int, at float64, done bool)
	// OnTap is told the value that was clicked, and that of a place a few points to its right. It may be nil.
	OnTap func(at, beside float64)
	// Knobs must be set if the chart has any.
	Knobs KnobEvents

	held, hovered int // a rule's index, or -1
	dragging      bool
	at            float64

	heldKnob, hoveredKnob int           // a knob's index, or -1
	knobAt                fyne.Position // of the one held
}

// NewPlot returns an empty plot.
func NewPlot() *Plot {
	p := &Plot{held: -1, hovered: -1, heldKnob: -1, hoveredKnob: -1}
	p.Init(p, fyne.NewSize(280, 120), func(c paint.Canvas) { p.Chart.Draw(c) })
	return p
}

// Set changes the chart.
func (p *Plot) Set(ch chart.Chart) {
	p.Chart = ch
	p.Refresh()
}

// X returns where a value lies across the widget, in points.
func (p *Plot) X(value float64) float32 {
	return chart.LeftPt + float32(p.Chart.X.Share(value))*(p.Size().Width-chart.LeftPt-chart.RightPt)
}

func (p *Plot) valueAt(x float32) float64 {
	share := (x - chart.LeftPt) / (p.Size().Width - chart.LeftPt - chart.RightPt)
	return p.Chart.X.Value(min(max(float64(share), 0), 1))
}

// Tapped implements fyne.Tappable.
func (p *Plot) Tapped(e *fyne.PointEvent) {
	if knob := p.knobNear(e.Position); knob >= 0 {
		p.Knobs.OnChoose(knob)
	} else if p.OnTap != nil && len(p.Chart.Series) > 0 {
		at := p.valueAt(e.Position.X)
		p.OnTap(at, p.Chart.X.Value(p.Chart.X.Share(at)+grabPt/2/float64(p.Size().Width)))
	}
}

func (p *Plot) ruleAt(x float32) int {
	nearest, distance := -1, float64(grabPt)
	for i, r := range p.Chart.Rules {
		if d := math.Abs(float64(p.X(r.At) - x)); r.Handle != "" && d <= distance {
			nearest, distance = i, d
		}
	}
	return nearest
}

// Dragged implements fyne.Draggable.
func (p *Plot) Dragged(e *fyne.DragEvent) {
	if !p.dragging {
		p.dragging, p.held = true, p.ruleAt(e.Position.X-e.Dragged.DX)
		p.grabKnob(e.Position.Subtract(e.Dragged))
	}
	if p.heldKnob >= 0 {
		p.knobAt = p.knobAt.Add(e.Dragged)
		p.moveKnob(false)
	} else if p.held >= 0 {
		p.at = p.valueAt(e.Position.X)
		p.OnDrag(p.held, p.at, false)
	}
}

// DragEnd implements fyne.Draggable.
func (p *Plot) DragEnd() {
	if p.heldKnob >= 0 {
		p.moveKnob(true)
	} else if p.held >= 0 {
		p.OnDrag(p.held, p.at, true)
	}
	p.dragging, p.held, p.heldKnob = false, -1, -1
}

// MouseIn implements desktop.Hoverable.
func (p *Plot) MouseIn(e *desktop.MouseEvent) { p.MouseMoved(e) }

// MouseMoved implements desktop.Hoverable.
func (p *Plot) MouseMoved(e *desktop.MouseEvent) {
	p.hovered, p.hoveredKnob = p.ruleAt(e.Position.X), p.knobNear(e.Position)
}

// MouseOut implements desktop.Hoverable.
func (p *Plot) MouseOut() { p.hovered, p.hoveredKnob = -1, -1 }

// Cursor implements desktop.Cursorable.
func (p *Plot) Cursor() desktop.Cursor {
	if p.heldKnob >= 0 || p.hoveredKnob >= 0 {
		return desktop.PointerCursor
	}
	if p.held >= 0 || p.hovered >= 0 {
		return desktop.HResizeCursor
	}
	return desktop.DefaultCursor
}
