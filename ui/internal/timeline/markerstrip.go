package timeline

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

const markerStripPt = 18

// Markers takes the gestures on the marker strip.
type Markers interface {
	Choose(workspace.Mark)
	Add(span dsp.Span, name string)
	Drop(held workspace.Hold, frame int)
}

// A MarkerStrip shows the named regions and points, each with the number of its track.
type MarkerStrip struct {
	controls.Picture
	t *Timeline

	pressedAt, pressedBefore fyne.Position
	pressed, dragging        bool
	apart                    bool // Shift was down
	held                     workspace.Hold
	anchor                   int              // where a new region began, if nothing is held
	x                        float32          // of the drag
	moved                    []workspace.Mark // where the drag would put them
	cursor                   desktop.Cursor
}

func newMarkerStrip(t *Timeline) *MarkerStrip {
	s := &MarkerStrip{t: t, cursor: desktop.DefaultCursor}
	s.Init(s, fyne.NewSize(200, markerStripPt), s.draw)
	return s
}

func (s *MarkerStrip) draw(c paint.Canvas) {
	p, strip, middle := c.Palette, s.t.sight.Strip, c.Rect.Dy()/2
	c.Fill(c.Rect, p.Panel)
	c.Text(c.Px(4), middle, paint.Left, "Markers", p.Faint)
	c = c.Within(image.Rect(c.Px(gutterPt), 0, max(c.Rect.Max.X, c.Px(gutterPt)+1), c.Rect.Max.Y))
	if len(strip.Marks) == 0 && !s.dragging {
		c.Text(c.Rect.Min.X+c.Px(4), middle, paint.Left, "Drag here to mark a region. A right-click finds the tracks of a side.", paint.Mix(p.Panel, p.Faint, 0.7))
	}
	type entry struct {
		workspace.Mark
		number int
	}
	var entries []entry
	for i, m := range strip.Marks {
		if j := s.held.Index(m); j >= 0 && j < len(s.moved) {
			m = s.moved[j]
		}
		if m.Widen(1).Overlaps(s.t.sight.Viewport.Span()) {
			entries = append(entries, entry{m, strip.Numbers[i]})
		}
	}
	if s.held.Empty() && len(s.moved) > 0 {
		entries = append(entries, entry{Mark: s.moved[0]})
	}
	// Short ones lie on top of long ones, and points on top of all.
	slices.SortStableFunc(entries, func(a, b entry) int { return cmp.Compare(b.Len(), a.Len()) })
	for _, e := range entries {
		s.drawMarker(c, e.Mark, e.number)
	}
}

func (s *MarkerStrip) drawMarker(c paint.Canvas, m workspace.Mark, number int) {
	p, text, tint := c.Palette, m.Text, 0.22
	if number > 0 {
		text = strings.TrimSpace(fmt.Sprintf("%d  %s", number, text))
	}
	if m == s.t.sight.Chosen || slices.Contains(s.moved, m) {
		tint = 0.5
	}
	left, right := columns(c, s.t.sight.Viewport, m)
	box := image.Rect(left, c.Px(1), right, c.Rect.Max.Y-c.Px(1))
	if m.Empty() && text != "" { // a flag, as wide as its name
		box.Max.X = left + c.TextSize(text).X + c.Px(10)
	}
	c.Fill(box, paint.Mix(p.Panel, p.Accent, tint))
	if room := box.Intersect(c.Rect); room.Dx() > c.Px(12) {
		c.Within(room).Text(room.Min.X+c.Px(6), c.Rect.Dy()/2, paint.Left, text, p.Text)
	}
	for _, x := range []int{left, right - 1} {
		c.Fill(image.Rect(x-c.Px(1), 0, x+c.Px(1), c.Rect.Max.Y), p.Accent)
	}
}

func (s *MarkerStrip) spot(x float32) workspace.Spot {
	view := s.t.sight.Viewport
	return workspace.Spot{Frame: view.Frame(shareAt(s, x)), Slack: slackPt * view.Length / float64(lanesWidth(s))}
}

func (s *MarkerStrip) frameAt(x float32) int { return s.t.frameAt(shareAt(s, x)) }

// markerAt also takes a point by its flag.
func (s *MarkerStrip) markerAt(at fyne.Position) (workspace.Mark, workspace.Spot) {
	strip, spot := s.t.sight.Strip, s.spot(at.X)
	found := strip.At(spot)
	if found.Kind != nil && found.Empty() {
		return found, spot
	}
	flags := paint.New(nil, 1, 1, 1, paint.Dark) // to measure in points
	for _, m := range slices.Backward(strip.Near(dsp.Span{Start: int(s.spot(at.X - 400).Frame), End: int(spot.Frame)})) {
		if m.Empty() && m.Text != "" && s.spot(at.X-float32(flags.TextSize(m.Text).X+10)).Frame <= float64(m.Start) {
			spot.Frame = float64(m.Start)
			return m, spot
		}
	}
	return found, spot
}

// MouseDown implements desktop.Mouseable.
func (s *MarkerStrip) MouseDown(e *desktop.MouseEvent) {
	s.pressedBefore, s.pressedAt = s.pressedAt, e.Position
	s.pressed, s.apart = e.Button == desktop.MouseButtonPrimary, e.Modifier&fyne.KeyModifierShift != 0
}

// MouseUp chooses the marker there, and goes to its start.
func (s *MarkerStrip) MouseUp(e *desktop.MouseEvent) {
	if !s.pressed || s.dragging || inGutter(e.Position) {
		return
	}
	s.pressed = false
	s.t.events.OnHint("") // which would hide what the keys then say
	m, _ := s.markerAt(e.Position)
	if s.t.markers.Choose(m); m.Kind == nil {
		m.Start = s.frameAt(e.Position.X)
	}
	s.t.scene.Seek(m.Start)
}

// DoubleTapped renames the marker there, or adds a point.
func (s *MarkerStrip) DoubleTapped(e *fyne.PointEvent) {
	if inGutter(e.Position) || math.Abs(float64(e.Position.X-s.pressedBefore.X)) > slackPt {
		return
	}
	if m, _ := s.markerAt(e.Position); m.Kind != nil {
		s.t.events.OnRename(m)
	} else {
		frame := s.frameAt(e.Position.X)
		s.t.markers.Add(dsp.Span{Start: frame, End: frame}, "")
	}
}

// TappedSecondary chooses the marker there, puts the playhead under the pointer, and asks for the menu.
func (s *MarkerStrip) TappedSecondary(e *fyne.PointEvent) {
	if !inGutter(e.Position) {
		m, _ := s.markerAt(e.Position)
		s.t.marks.Choose(m)
		s.t.scene.Seek(s.frameAt(e.Position.X))
	}
	s.t.events.OnStripMenu(e.AbsolutePosition)
}

// Dragged moves a marker or a border, or marks a new region.
func (s *MarkerStrip) Dragged(e *fyne.DragEvent) {
	if !s.dragging {
		if !s.pressed {
			s.pressedAt = e.Position.Subtract(e.Dragged)
		}
		s.held, s.anchor, s.dragging = s.holdAt(s.pressedAt), s.frameAt(s.pressedAt.X), true
	}
	s.x = e.Position.X
	s.follow()
}

// holdAt prefers a border to a flag that lies over it.
func (s *MarkerStrip) holdAt(at fyne.Position) workspace.Hold {
	if held := s.t.sight.Strip.HoldAt(s.spot(at.X), s.apart); held.Border() {
		return held
	}
	_, spot := s.markerAt(at)
	return s.t.sight.Strip.HoldAt(spot, s.apart)
}

// follow shows where the drag would put things, also through the views.
func (s *MarkerStrip) follow() {
	t, frame := s.t, s.frameAt(s.x)
	if s.moved = s.held.Moved(frame, t.sight.Viewport.Frames); s.held.Empty() {
		s.moved = []workspace.Mark{{Span: workspace.Grip{Fixed: s.anchor}.Stretch(frame), Kind: t.sight.Strip.Kind}}
	}
	t.ghost = s.moved[0]
	t.events.OnHint(chart.Clock(float64(frame)/float64(t.sight.RateHz), 3))
	t.redraw()
	s.Raster.Refresh()
}

// scrollAlong scrolls towards a drag that is held past an edge.
func (s *MarkerStrip) scrollAlong() {
	if s.dragging && s.t.scrollPast(s, s.x) {
		s.follow()
	}
}

// DragEnd implements fyne.Draggable.
func (s *MarkerStrip) DragEnd() {
	t, held, moved := s.t, s.held, s.moved
	s.pressed, s.dragging, s.held, s.moved, t.ghost = false, false, workspace.Hold{}, nil, workspace.Mark{}
	t.redraw()
	s.Raster.Refresh()
	t.events.OnHint("")
	switch {
	case !held.Empty():
		t.markers.Drop(held, s.frameAt(s.x))
	case len(moved) > 0 && !moved[0].Empty():
		t.markers.Add(moved[0].Span, "")
	}
}

// Scrolled implements fyne.Scrollable.
func (s *MarkerStrip) Scrolled(e *fyne.ScrollEvent) { s.t.wheel(e, shareAt(s, e.Position.X)) }

// MouseIn implements desktop.Hoverable.
func (s *MarkerStrip) MouseIn(e *desktop.MouseEvent) { s.MouseMoved(e) }

// MouseMoved implements desktop.Hoverable.
func (s *MarkerStrip) MouseMoved(e *desktop.MouseEvent) {
	if s.dragging {
		return
	}
	hint := "Drag to mark a region, or double-click to add a point."
	switch held := s.holdAt(e.Position); {
	case held.Border():
		s.cursor, hint = desktop.HResizeCursor, "Drag the border. With Shift, two tracks that touch come apart."
	case !held.Empty():
		s.cursor, hint = desktop.PointerCursor, "A click selects it, a double-click renames it, and a drag moves it."
	default:
		s.cursor = desktop.DefaultCursor
	}
	s.t.events.OnHint(hint)
}

// MouseOut implements desktop.Hoverable.
func (s *MarkerStrip) MouseOut() { s.t.events.OnHint("") }

// Cursor implements desktop.Cursorable.
func (s *MarkerStrip) Cursor() desktop.Cursor { return s.cursor }
