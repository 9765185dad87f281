package timeline

import (
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/workspace"
)

const (
	// slackPt is how near the pointer must be to a mark or its end.
	slackPt = 5
	// edgePt is how near an edge a drag scrolls: at the screen's own edge the pointer can go no further.
	edgePt = 4
)

// A gesture is what the pointer is doing on a view.
type gesture struct {
	pressedAt fyne.Position
	pressed   bool
	oneLane   bool // Ctrl was down
	add       bool // Shift was
	dragging  bool
	x, y      float32 // of the drag
	held      workspace.Grip
	cursor    desktop.Cursor
}

func inGutter(at fyne.Position) bool { return at.X < gutterPt }

// lane returns the lane at a height, and how far down it that is, from 0 to 1.
func (v *View) lane(y float32) (lane int, down float64) {
	lanes := len(v.planes())
	at := min(max(float64((y-headerPt)/v.lanesHeight()), 0), 0.9999) * float64(lanes)
	return int(at), at - math.Floor(at)
}

func (v *View) spot(at fyne.Position) workspace.Spot {
	s := &v.t.sight
	lane, down := v.lane(at.Y)
	p := workspace.Spot{
		Frame: s.Viewport.Frame(shareAt(v, at.X)), Slack: slackPt * s.Viewport.Length / float64(lanesWidth(v)),
		OnFlags:   down*float64(v.lanesHeight())/float64(len(v.planes())) <= flagPt+slackPt,
		OnRibbons: at.Y >= v.Size().Height-ribbonPt,
	}
	if plane := v.planes()[lane]; plane < s.Channels && s.Channels > 1 {
		p.Channel = plane + 1
	}
	return p
}

// markAt returns the mark under the pointer, and says why if there are too many.
func (v *View) markAt(at fyne.Position) workspace.Mark {
	if inGutter(at) || at.Y < headerPt {
		return workspace.Mark{}
	}
	if m := v.outlineAt(at); m.Kind != nil && !v.spot(at).OnRibbons {
		return m
	}
	m, crowded := workspace.MarkAt(v.layers(), v.spot(at))
	if crowded {
		v.t.events.OnHint("These marks lie too close to tell apart. Zoom in, or step through them with N.")
	}
	return m
}

// channelFor returns the channel of a new selection: one alone with Ctrl, or where no other is shown.
func (v *View) channelFor(at fyne.Position, oneLane bool) int {
	if oneLane || v.t.sight.Display.Show > wave.Each {
		return v.spot(at).Channel
	}
	return 0
}

// MouseDown implements desktop.Mouseable.
func (v *View) MouseDown(e *desktop.MouseEvent) {
	v.pressedBefore, v.pressedLast = v.pressedLast, e.Position
	v.gesture = gesture{pressedAt: e.Position, pressed: e.Button == desktop.MouseButtonPrimary, oneLane: e.Modifier&fyne.KeyModifierShortcutDefault != 0}
	v.gesture.add = e.Modifier&fyne.KeyModifierShift != 0
}

// MouseUp seeks, and chooses the mark there. Fyne holds a tap back in case it
// is half of a double one, which would make seeking feel slow.
func (v *View) MouseUp(e *desktop.MouseEvent) {
	if !v.gesture.pressed || v.gesture.dragging || inGutter(e.Position) {
		return
	}
	if v.gesture.pressed = false; v.sketchClick(e.Position) {
		return
	}
	t := v.t
	frame := t.frameAt(shareAt(v, e.Position.X))
	if e.Modifier&fyne.KeyModifierShift != 0 {
		t.scene.Select(workspace.Selection{Span: workspace.Grip{Fixed: t.sight.Playhead}.Stretch(frame), Channel: v.channelFor(e.Position, v.gesture.oneLane)})
		return
	}
	t.scene.Select(workspace.Selection{})
	t.scene.Seek(frame)
	t.marks.Choose(v.markAt(e.Position))
}

// DoubleTapped removes the mark there. On the scale it takes back the zoom.
func (v *View) DoubleTapped(e *fyne.PointEvent) {
	// Fyne takes any two quick clicks on a widget for a double one, however far apart.
	if moved := e.Position.Subtract(v.pressedBefore); math.Hypot(float64(moved.X), float64(moved.Y)) > slackPt {
		return
	}
	if inGutter(e.Position) {
		v.t.scene.Adjust(func(d *workspace.Display) { d.ZoomDB, d.Band = 0, d.Band.Scale.Whole(v.t.sight.RateHz) })
	} else if m := v.markAt(e.Position); m.Kind != nil {
		v.t.marks.Remove(m)
	}
}

// TappedSecondary chooses the mark there, and asks for the menu.
func (v *View) TappedSecondary(e *fyne.PointEvent) {
	v.t.marks.Choose(v.markAt(e.Position))
	v.t.events.OnMenu(e.AbsolutePosition)
}

// Dragged moves the end of a mark or of the selection, or starts a new selection.
// On a spectrogram's scale it moves the band.
func (v *View) Dragged(e *fyne.DragEvent) {
	t, g := v.t, &v.gesture
	if !g.dragging && !g.pressed {
		g.pressedAt = e.Position.Subtract(e.Dragged)
	}
	if g.x, v.pointer = e.Position.X, &e.Position; v.draggingScale() {
		g.dragging = true
		v.zoomBand(1, 0, float64(e.Dragged.DY/v.lanesHeight())*float64(len(v.planes())))
		return
	}
	if !g.dragging && v.sketches(g.pressedAt) {
		g.dragging = true
		v.beginStroke()
	}
	if g.y = e.Position.Y; !g.dragging {
		var gripped bool
		if g.held, gripped = workspace.GripAt(v.layers(), t.sight.Selection, t.sight.Chosen, v.spot(g.pressedAt)); !gripped {
			g.held = workspace.Grip{Mark: workspace.Mark{Channel: v.channelFor(g.pressedAt, g.oneLane)}, Fixed: t.frameAt(shareAt(v, g.pressedAt.X))}
		}
		g.dragging = true
	}
	v.stretch()
}

func (v *View) draggingScale() bool { return v.spectral() && v.gesture.pressedAt.X < gutterPt-slackPt }

func (v *View) stretch() {
	t, m := v.t, v.gesture.held.Mark
	if t.stroke != nil {
		v.extendStroke(fyne.NewPos(v.gesture.x, v.gesture.y))
		return
	}
	if m.Span = v.gesture.held.Stretch(t.frameAt(shareAt(v, v.gesture.x))); m.Kind == nil {
		t.scene.Drag(workspace.Selection{Span: m.Span, Channel: m.Channel})
		v.report()
		return
	}
	t.ghost = m
	t.redraw()
}

// scrollAlong scrolls towards a drag that is held past an edge.
func (v *View) scrollAlong() {
	if v.gesture.dragging && !v.draggingScale() && v.t.scrollPast(v, v.gesture.x) {
		v.stretch()
	}
}

// DragEnd implements fyne.Draggable.
func (v *View) DragEnd() {
	if v.t.stroke != nil {
		v.endStroke()
		return
	}
	t, held, ghost, scale := v.t, v.gesture.held, v.t.ghost, v.draggingScale()
	v.gesture, t.ghost = gesture{}, workspace.Mark{}
	switch {
	case scale:
	case held.Mark.Kind == nil:
		t.scene.Select(t.sight.Selection)
	default:
		if t.redraw(); !ghost.Empty() {
			t.marks.Resize(held.Mark, ghost.Span)
		}
	}
}

func (v *View) zoomBand(factor, anchor, up float64) {
	v.t.scene.Adjust(func(d *workspace.Display) {
		d.Band = d.Band.Zoom(factor, anchor, up, d.Band.Scale.Whole(v.t.sight.RateHz))
	})
}

// Scrolled zooms in time, or over the scale in level or frequency.
func (v *View) Scrolled(e *fyne.ScrollEvent) {
	steps := float64(e.Scrolled.DY) / notch
	switch _, down := v.lane(e.Position.Y); {
	case !inGutter(e.Position):
		v.t.wheel(e, shareAt(v, e.Position.X))
	case v.spectral():
		v.zoomBand(math.Pow(1.3, steps), 1-down, 0.1*float64(e.Scrolled.DX)/notch)
	default:
		v.t.scene.Adjust(func(d *workspace.Display) { d.ZoomDB += 3 * steps })
	}
}

// MouseIn implements desktop.Hoverable.
func (v *View) MouseIn(e *desktop.MouseEvent) { v.MouseMoved(e) }

// MouseMoved implements desktop.Hoverable.
func (v *View) MouseMoved(e *desktop.MouseEvent) {
	if v.gesture.dragging {
		return
	}
	hint, spot := "", v.spot(e.Position)
	mark, _ := workspace.MarkAt(v.layers(), spot)
	switch _, gripped := workspace.GripAt(v.layers(), v.t.sight.Selection, v.t.sight.Chosen, spot); {
	case e.Position.Y < headerPt:
		v.gesture.cursor = desktop.DefaultCursor
	case v.sketches(e.Position):
		v.gesture.cursor = v.sketchCursor(e.Position)
	case gripped:
		v.gesture.cursor = desktop.HResizeCursor
	case inGutter(e.Position):
		v.gesture.cursor, hint = desktop.VResizeCursor, "The wheel zooms this scale, and a double-click takes that back."
	case mark.Kind != nil && float64(mark.Len()) < spot.Slack:
		v.gesture.cursor = desktop.PointerCursor
	default:
		v.gesture.cursor = desktop.TextCursor
	}
	v.t.events.OnHint(hint)
	v.pointer = &e.Position
	v.report()
}

// MouseOut implements desktop.Hoverable.
func (v *View) MouseOut() {
	v.pointer = nil
	v.t.events.OnHint("")
	v.t.events.OnPointer(Nowhere)
}

// Cursor implements desktop.Cursorable.
func (v *View) Cursor() desktop.Cursor {
	if v.gesture.cursor == nil {
		return desktop.TextCursor
	}
	return v.gesture.cursor
}

// report says what is under the pointer: a spectrogram's level there, or a waveform's peak in that column.
func (v *View) report() {
	if v.pointer == nil || v.pane().Overview == nil {
		return
	}
	s, p := &v.t.sight, Nowhere
	share := min(max(shareAt(v, v.pointer.X), 0), 1)
	lane, down := v.lane(v.pointer.Y)
	p.Seconds = s.Viewport.Frame(share) / float64(s.RateHz)
	if !v.spectral() {
		width := int(lanesWidth(v))
		p.LevelDB = v.waveform().PeakDB(v.planes()[lane], wave.ColumnSpan(s.Viewport, int(share*float64(width)), width).Intersect(dsp.Span{End: s.Viewport.Frames}))
	} else if p.Hz = s.Display.Band.Hz(1 - down); v.spectrogram() != nil {
		p.LevelDB = v.spectrogram().LevelDB(lane, s.Viewport.Frame(share), p.Hz)
	}
	v.t.events.OnPointer(p)
}
