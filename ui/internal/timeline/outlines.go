package timeline

import (
	"image"
	"image/color"
	"math"

	"burnish/dsp/retouch"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
)

// laneHas reports whether a lane shows a channel, counted from 1 or 0 for all.
func (v *View) laneHas(lane, channel int) bool {
	plane := v.planes()[lane]
	return channel == 0 || channel == plane+1 || plane == v.t.sight.Channels
}

// A tracing draws shapes on one lane of a spectrogram.
type tracing struct {
	paint.Canvas
	band          wave.Band
	startS, pxPer float64 // the time at the left edge, and pixels a second
}

func (t tracing) at(p retouch.Point) (x, y float64) {
	return float64(t.Rect.Min.X) + (p.S-t.startS)*t.pxPer, float64(t.Rect.Max.Y) - t.band.Share(p.Hz)*float64(t.Rect.Dy())
}

// outline draws a shape's edge over a dark one, so that it shows on any level. Where
// that would hide the sound, as among thousands, it draws one thin bar.
func (t tracing) outline(shape retouch.Shape, widthPt float64, ink color.NRGBA) {
	b := shape.Bounds()
	left, bottom := t.at(retouch.Point{S: b.StartS, Hz: b.LowHz})
	if right, top := t.at(retouch.Point{S: b.EndS, Hz: b.HighHz}); right-left < 2*t.Scale {
		if !shape.Empty() {
			t.Column(int(left), int(top), int(bottom)+1, ink)
		}
		return
	}
	rings := shape.Outlines()
	t.rings(rings, widthPt+1.6, paint.Fade(paint.Dark.Background, 0.55))
	t.rings(rings, widthPt, ink)
}

func (t tracing) rings(rings [][]retouch.Point, widthPt float64, ink color.NRGBA) {
	for _, ring := range rings {
		x0, y0 := t.at(ring[len(ring)-1])
		for i, p := range ring {
			if x, y := t.at(p); math.Abs(x-x0)+math.Abs(y-y0) >= 1.5 || i == len(ring)-1 {
				t.Line(x0, y0, x, y, widthPt, ink)
				x0, y0 = x, y
			}
		}
	}
}

// handles marks where a drag resizes a shape with these bounds.
func (t tracing) handles(shape retouch.Shape, b retouch.Box, ink color.NRGBA) {
	left, bottom := t.at(retouch.Point{S: b.StartS, Hz: b.LowHz})
	right, top := t.at(retouch.Point{S: b.EndS, Hz: b.HighHz})
	xs, ys := []float64{left, right}, []float64{top, bottom}
	if time, frequency := sides(shape); !time {
		xs = []float64{float64(t.Rect.Min.X+t.Rect.Max.X) / 2}
	} else if !frequency {
		ys = []float64{float64(t.Rect.Min.Y+t.Rect.Max.Y) / 2}
	}
	for _, x := range xs {
		for _, y := range ys {
			r := image.Rect(int(x), int(y), int(x), int(y))
			t.Fill(r.Inset(-t.Px(4)), paint.Dark.Background)
			t.Fill(r.Inset(-t.Px(3)), ink)
		}
	}
}

// drawSketch outlines the edits, the selection and the stroke under way. A spectrogram is dark in either theme.
func (v *View) drawSketch(c paint.Canvas) {
	s, k, p := &v.t.sight, v.t.stroke, paint.Dark
	rate := float64(s.RateHz)
	for lane, r := range wave.Lanes(c.Rect, len(v.planes())) {
		t := tracing{c.Within(r), s.Display.Band, s.Viewport.Start / rate, float64(r.Dx()) * rate / s.Viewport.Length}
		if v.marked() {
			v.drawEdits(t, lane)
		}
		if v.laneHas(lane, s.Selection.Channel) && (k == nil || k.add) {
			t.outline(s.Sketch.Shape, 1.3, p.Text)
		}
		if k != nil && v.laneHas(lane, k.channel) {
			t.outline(k.shape, 1.3, p.Text)
		}
	}
}

func (v *View) drawEdits(t tracing, lane int) {
	s := &v.t.sight
	for _, layer := range s.Layers {
		if !layer.Kind.Outlined {
			continue
		}
		ink := inkOf(layer, paint.Dark)
		for _, m := range layer.Near(s.Viewport.Span()) {
			if e, ok := s.Sketch.Edit(m); ok && m.End >= int(s.Viewport.Start) && v.laneHas(lane, m.Channel) {
				t.outline(e.Shape, 1.2, ink)
			}
		}
	}
	if e, ok := s.Sketch.Edit(s.Chosen); ok && v.laneHas(lane, e.Channel) {
		ink := s.Chosen.Kind.Ink(paint.Dark)
		if t.outline(e.Shape, 1.8, ink); s.Sketch.Tool != "" {
			t.handles(e.Shape, v.within(e.Shape), ink)
		}
	}
}
