package timeline

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/dsp/retouch"
	"burnish/ui/internal/workspace"
)

// An Easel takes the gestures of Retouch's tools. A channel counts from 1, or is 0 for all.
type Easel interface {
	Select(shape retouch.Shape, channel int, add bool)
	Wand(at retouch.Point, channel int, add bool)
	Reshape(to retouch.Shape)
}

// A hold is the part of the chosen edit that the pointer has: -1 for the start or
// the lowest frequency, 1 for the other side, and 0 for neither. With neither, it is the whole.
type hold struct{ time, frequency int }

// A stroke is a drag with one of Retouch's tools.
type stroke struct {
	lane, channel int
	add           bool
	dabs          []retouch.Dab // the way so far
	last          fyne.Position // of the last dab
	held          retouch.Shape // empty unless an edit is being moved or resized
	hold          hold
	shape         retouch.Shape // as it would be if the drag ended now
}

// sketches reports whether the pointer at a place holds one of Retouch's tools.
func (v *View) sketches(at fyne.Position) bool {
	return v.t.sight.Sketch.Tool != "" && v.spectral() && at.X >= gutterPt-slackPt && at.Y >= headerPt
}

func (v *View) laneHeight() float64 { return float64(v.lanesHeight()) / float64(len(v.planes())) }

func (v *View) secondsPerPt() float64 {
	return v.t.sight.Viewport.Length / float64(v.t.sight.RateHz) / float64(lanesWidth(v))
}

// dabAt returns the point of a lane that is nearest to a place, with a radius on screen converted there.
func (v *View) dabAt(at fyne.Position, lane int, radiusPt float64) retouch.Dab {
	s := &v.t.sight
	up, reach := min(max(float64(lane+1)-float64(at.Y-headerPt)/v.laneHeight(), 0), 1), radiusPt/v.laneHeight()
	if edge := math.Round(up); math.Abs(up-edge)*v.laneHeight() < edgePt { // or a sliver of the sound would stay
		up = edge
	}
	return retouch.Dab{
		Point:   retouch.Point{S: float64(v.t.frameAt(shareAt(v, at.X))) / float64(s.RateHz), Hz: s.Display.Band.Hz(up)},
		RadiusS: radiusPt * v.secondsPerPt(), RadiusHz: (s.Display.Band.Hz(up+reach) - s.Display.Band.Hz(up-reach)) / 2,
	}
}

// PointAt returns where a point of the spectrogram lies in a lane.
func (v *View) PointAt(p retouch.Point, lane int) fyne.Position {
	return v.At(int(p.S*float64(v.t.sight.RateHz)), lane, float32(1-v.t.sight.Display.Band.Share(p.Hz)))
}

// within returns a shape's bounds, as far as the recording has them.
func (v *View) within(shape retouch.Shape) retouch.Box {
	s, b := &v.t.sight, shape.Bounds()
	whole := s.Display.Band.Scale.Whole(s.RateHz)
	b.EndS, b.LowHz, b.HighHz = min(b.EndS, float64(s.Viewport.Frames)/float64(s.RateHz)), max(b.LowHz, whole.LowHz), min(b.HighHz, whole.HighHz)
	return b
}

// sides reports whether a shape has ends in time, and in frequency.
func sides(shape retouch.Shape) (time, frequency bool) {
	b := shape.Bounds()
	return b.EndS < retouch.LastS, b.HighHz < retouch.TopHz
}

func (v *View) outlineAt(at fyne.Position) workspace.Mark {
	if !v.spectral() || !v.marked() {
		return workspace.Mark{}
	}
	lane, _ := v.lane(at.Y)
	dab := v.dabAt(at, lane, slackPt)
	return v.t.sight.OutlineAt(v.spot(at), dab.Hz, dab.RadiusHz)
}

// holdAt returns the chosen edit's shape and the part of it at a place, or an empty shape.
func (v *View) holdAt(at fyne.Position) (retouch.Shape, hold) {
	e, chosen := v.t.sight.Sketch.Edit(v.t.sight.Chosen)
	lane, _ := v.lane(at.Y)
	if !chosen || !v.marked() || !v.laneHas(lane, e.Channel) {
		return retouch.Shape{}, hold{}
	}
	// A side reaches less far inwards in a small edit, so that it can still be moved.
	side := func(x, from, to float32, ends bool) (side int, near bool) {
		switch inner := min(slackPt, (to-from)/4); {
		case !ends:
			return 0, true
		case x < from+inner:
			return -1, x >= from-slackPt
		case x > to-inner:
			return 1, x <= to+slackPt
		}
		return 0, true
	}
	b := v.within(e.Shape)
	low, high := v.PointAt(retouch.Point{S: b.StartS, Hz: b.LowHz}, lane), v.PointAt(retouch.Point{S: b.EndS, Hz: b.HighHz}, lane)
	inTime, inFrequency := sides(e.Shape)
	time, nearTime := side(at.X, low.X, high.X, inTime)
	frequency, nearFrequency := side(-at.Y, -low.Y, -high.Y, inFrequency)
	if !nearTime || !nearFrequency {
		return retouch.Shape{}, hold{}
	}
	return e.Shape, hold{time, frequency}
}

func (v *View) sketchCursor(at fyne.Position) desktop.Cursor {
	switch held, h := v.holdAt(at); {
	case held.Empty():
		return desktop.CrosshairCursor
	case h.time != 0:
		return desktop.HResizeCursor
	case h.frequency != 0:
		return desktop.VResizeCursor
	}
	return desktop.PointerCursor
}

// sketchClick takes a click that is the wand's or the brush's. One on an edit is not, unless it adds.
func (v *View) sketchClick(at fyne.Position) bool {
	g, sketch := &v.gesture, v.t.sight.Sketch
	if !v.sketches(at) || !g.add && v.markAt(at).Kind != nil {
		return false
	}
	lane, _ := v.lane(at.Y)
	switch dab, channel := v.dabAt(at, lane, sketch.BrushPt), v.channelFor(at, g.oneLane); {
	case sketch.Tool == retouch.WandTool:
		v.t.easel.Wand(dab.Point, channel, g.add)
	case sketch.Tool == retouch.BrushTool && g.add:
		v.t.easel.Select(retouch.Brush([]retouch.Dab{dab}), channel, true)
	default:
		return false
	}
	return true
}

func (v *View) beginStroke() {
	g := &v.gesture
	k := &stroke{channel: v.channelFor(g.pressedAt, g.oneLane), add: g.add, last: g.pressedAt}
	k.lane, _ = v.lane(g.pressedAt.Y)
	k.dabs = []retouch.Dab{v.dabAt(g.pressedAt, k.lane, v.t.sight.Sketch.BrushPt)}
	if !g.add {
		k.held, k.hold = v.holdAt(g.pressedAt)
	}
	if !k.held.Empty() {
		k.channel = v.t.sight.Chosen.Channel
	}
	v.t.stroke = k
}

func (v *View) extendStroke(at fyne.Position) {
	const stepPt = 2
	k, sketch := v.t.stroke, v.t.sight.Sketch
	dab := v.dabAt(at, k.lane, sketch.BrushPt)
	if moved := at.Subtract(k.last); math.Hypot(float64(moved.X), float64(moved.Y)) >= stepPt {
		k.dabs, k.last = append(k.dabs, dab), at
	}
	switch from, to := k.dabs[0].Point, dab.Point; {
	case !k.held.Empty():
		k.shape = v.dragged(k.held, k.hold, from, to)
	case sketch.Tool == retouch.RangeTool:
		k.shape = retouch.TimeRange(from.S, to.S)
	case sketch.Tool == retouch.BandTool:
		k.shape = retouch.Band(from.Hz, to.Hz)
	case sketch.Tool == retouch.BoxTool:
		k.shape = retouch.Rectangle(retouch.Box{StartS: from.S, EndS: to.S, LowHz: from.Hz, HighHz: to.Hz})
	case sketch.Tool == retouch.BrushTool:
		k.shape = retouch.Brush(k.dabs)
	case sketch.Tool == retouch.LassoTool:
		points := make([]retouch.Point, len(k.dabs))
		for i, d := range k.dabs {
			points[i] = d.Point
		}
		k.shape = retouch.Lasso(points)
	}
	v.t.redraw()
}

// dragged returns a shape moved or resized as it looks on screen, whatever the scale of frequency.
func (v *View) dragged(shape retouch.Shape, h hold, from, to retouch.Point) retouch.Shape {
	s, b := &v.t.sight, v.within(shape)
	band, whole := s.Display.Band, s.Display.Band.Scale.Whole(s.RateHz)
	byS, up := to.S-from.S, band.Share(to.Hz)-band.Share(from.Hz)
	moves := h == hold{}
	// A hand that moves an edit along in time strays a little, which would take it off its tone.
	if moves && math.Abs(up)*v.laneHeight() < slackPt && math.Abs(byS) > 2*slackPt*v.secondsPerPt() {
		up = 0
	}
	along := func(x, low, high, least, most, by float64, side int) float64 {
		switch {
		case moves:
			return x + min(max(by, least-low), most-high)
		case side < 0:
			return x + max(by, least-low)*(high-x)/(high-low)
		case side > 0:
			return x + min(by, most-high)*(x-low)/(high-low)
		}
		return x
	}
	return shape.Mapped(func(p retouch.Point) retouch.Point {
		return retouch.Point{
			S:  along(p.S, b.StartS, b.EndS, 0, float64(s.Viewport.Frames)/float64(s.RateHz), byS, h.time),
			Hz: band.Hz(along(band.Share(p.Hz), band.Share(b.LowHz), band.Share(b.HighHz), band.Share(whole.LowHz), band.Share(whole.HighHz), up, h.frequency)),
		}
	})
}

func (v *View) endStroke() {
	t, k := v.t, v.t.stroke
	v.gesture, t.stroke = gesture{}, nil
	switch t.redraw(); {
	case k.held.Empty() && t.sight.Sketch.Tool == retouch.WandTool:
		t.easel.Wand(k.dabs[0].Point, k.channel, k.add)
	case k.held.Empty():
		t.easel.Select(k.shape, k.channel, k.add)
	case !k.shape.Empty():
		t.easel.Reshape(k.shape)
	}
}
