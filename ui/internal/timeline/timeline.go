// Package timeline shows a recording against time: an overview strip, a ruler
// and two views that share their zoom, scroll, selection and playhead.
package timeline

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
)

// gutterPt is the width of the scale to the left of the lanes.
const gutterPt = 66

// Events receive the gestures made on a timeline.
type Events struct {
	OnView   func() // zoom, scroll or size
	OnSeek   func(frame int)
	OnSelect func() // at the end of a drag, or when a click drops the selection
	OnChoose func(Mark)
	OnResize func(m Mark, to dsp.Span)
	OnDelete func(Mark)
}

// A Timeline is the state that its widgets share. After changing a field or a
// view's, call Redraw.
type Timeline struct {
	Object       fyne.CanvasObject
	Upper, Lower *View
	Strip        *Strip

	RateHz    int
	Layers    []Layer // drawn on the upper view
	Chosen    Mark
	FitHeight bool // scale to the peaks in view, not those of the whole recording

	events    Events
	ruler     *ruler
	viewport  wave.Viewport
	selection dsp.Span
	playhead  int
	ghost     grip // the mark whose end is being dragged
	ghostSpan dsp.Span
}

// New returns a timeline with nothing to show.
func New(events Events) *Timeline {
	t := &Timeline{events: events, viewport: wave.Fit(0), RateHz: 1}
	t.Upper, t.Lower, t.Strip, t.ruler = newView(t), newView(t), newStrip(t), newRuler(t)
	top := container.New(layout.NewCustomPaddedVBoxLayout(1), t.Strip, t.ruler)
	t.Object = container.NewBorder(top, nil, nil, nil, container.NewGridWithRows(2, t.Upper, t.Lower))
	return t
}

// Reset shows all of a recording, with nothing selected or marked.
func (t *Timeline) Reset(rateHz, frames int) {
	t.RateHz, t.viewport = rateHz, wave.Fit(frames)
	t.selection, t.playhead, t.Layers, t.Chosen = dsp.Span{}, 0, nil, Mark{}
	t.Upper.Content, t.Lower.Content = Content{}, Content{}
	t.Redraw()
	t.ruler.Refresh()
}

// Viewport returns the part in view.
func (t *Timeline) Viewport() wave.Viewport { return t.viewport }

// SetViewport zooms or scrolls.
func (t *Timeline) SetViewport(v wave.Viewport) {
	if v == t.viewport {
		return
	}
	t.viewport = v
	t.Upper.Refresh()
	t.Lower.Refresh()
	t.ruler.Refresh()
	t.placeOverlays()
	t.events.OnView()
}

// Selection returns the selected frames, which may be none.
func (t *Timeline) Selection() dsp.Span { return t.selection }

// Select changes the selection.
func (t *Timeline) Select(span dsp.Span) {
	if t.selection = span.Intersect(dsp.Span{End: t.viewport.Frames}); t.selection.Empty() {
		t.selection = dsp.Span{}
	}
	t.placeOverlays()
}

// Playhead returns the frame at the playhead.
func (t *Timeline) Playhead() int { return t.playhead }

// SetPlayhead moves the playhead, which draws no waveform again.
func (t *Timeline) SetPlayhead(frame int) {
	if frame != t.playhead {
		t.playhead = frame
		t.placeOverlays()
	}
}

// Redraw paints the strip and both views again.
func (t *Timeline) Redraw() {
	t.Upper.Refresh()
	t.Lower.Refresh()
	t.Strip.Refresh()
}

func (t *Timeline) placeOverlays() {
	t.Upper.overlay.place()
	t.Lower.overlay.place()
	t.Strip.overlay.place()
}

// reach returns the amplitude at the edge of every lane. Under full scale it
// moves in steps of 6 dB, so that scrolling does not make the picture breathe.
func (t *Timeline) reach() float64 {
	span := dsp.Span{End: t.viewport.Frames}
	if t.FitHeight || t.viewport.Length < float64(t.RateHz)/10 {
		span = t.viewport.Span()
	}
	peak := 0.0
	for _, v := range []*View{t.Upper, t.Lower} {
		if v.Overview != nil {
			peak = max(peak, v.Overview.Reach(span))
		}
	}
	switch {
	case peak == 0:
		peak = 1
	case peak < 1:
		peak = math.Exp2(math.Ceil(math.Log2(max(peak, 1e-5))))
	}
	return 1.08 * peak
}

// lanesWidth returns the width to the right of a widget's gutter.
func lanesWidth(o fyne.CanvasObject) float32 { return max(o.Size().Width-gutterPt, 1) }

func shareAt(o fyne.CanvasObject, x float32) float64 { return float64((x - gutterPt) / lanesWidth(o)) }

func xAt(o fyne.CanvasObject, share float64) float32 {
	return gutterPt + float32(share*float64(lanesWidth(o)))
}

// frameAt returns the boundary between frames that is nearest to a share of the width.
func (t *Timeline) frameAt(share float64) int {
	return min(max(int(math.Round(t.viewport.Frame(share))), 0), t.viewport.Frames)
}

// wheel zooms at the pointer, or scrolls: Fyne turns Shift+wheel sideways.
func (t *Timeline) wheel(e *fyne.ScrollEvent, anchor float64) {
	const notch = 25 // what Fyne reports for one step of a wheel
	if dx, dy := float64(e.Scrolled.DX), float64(e.Scrolled.DY); math.Abs(dx) > math.Abs(dy) {
		t.SetViewport(t.viewport.Scroll(-0.1 * dx / notch))
	} else {
		t.SetViewport(t.viewport.Zoom(math.Pow(1.5, dy/notch), min(max(anchor, 0), 1)))
	}
}
