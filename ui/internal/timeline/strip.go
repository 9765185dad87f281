package timeline

import (
	"image"

	"fyne.io/fyne/v2"

	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// A Strip shows the whole input, with the part in view shaded. A click or a
// drag moves the view there.
type Strip struct {
	controls.Picture
	t       *Timeline
	overlay *overlay
}

func newStrip(t *Timeline) *Strip {
	s := &Strip{t: t}
	s.Init(s, fyne.NewSize(200, 22), s.draw)
	s.overlay = &overlay{owner: s, picture: s.Raster, onResize: func() {}, shares: func() shares {
		whole, span := wave.Fit(t.sight.Viewport.Frames), t.sight.Viewport.Span()
		return shares{whole.Share(span.Start), whole.Share(span.End), 0, 1, whole.Share(t.sight.Playhead)}
	}}
	s.overlay.init()
	return s
}

// CreateRenderer implements fyne.Widget.
func (s *Strip) CreateRenderer() fyne.WidgetRenderer { return s.overlay }

func (s *Strip) draw(c paint.Canvas) {
	p, left, middle := c.Palette, c.Px(gutterPt), c.Rect.Dy()/2
	c.Text(c.Px(4), middle, paint.Left, "Overview", p.Faint)
	in := s.t.sight.Panes[workspace.Upper]
	if in.Overview == nil {
		return
	}
	whole := wave.Fit(in.Overview.Frames)
	pxPerUnit := float64(middle-1) / max(in.Overview.Reach(whole.Span()), 1e-6)
	for x := left; x < c.Rect.Max.X; x++ {
		span := wave.ColumnSpan(whole, x-left, c.Rect.Max.X-left)
		half := int(in.Overview.Reach(span) * pxPerUnit)
		c.Column(x, middle-half, middle+half+1, paint.Mix(p.Background, p.Input, 0.55))
		for channel := range in.Overview.Channels {
			if in.Clipped != nil && in.Clipped.Any(channel, span) {
				c.Column(x, 0, c.Px(2), p.Clipped)
			}
		}
	}
	drawCuts(c.Within(image.Rect(left, 0, c.Rect.Max.X, c.Rect.Max.Y)), s.t.sight.Layers, whole)
}

// Tapped implements fyne.Tappable.
func (s *Strip) Tapped(e *fyne.PointEvent) {
	v := s.t.sight.Viewport
	s.t.scene.Look(v.Centre(int(shareAt(s, e.Position.X) * float64(v.Frames))))
}

// Dragged implements fyne.Draggable.
func (s *Strip) Dragged(e *fyne.DragEvent) { s.Tapped(&e.PointEvent) }

// DragEnd implements fyne.Draggable.
func (s *Strip) DragEnd() {}

// Scrolled implements fyne.Scrollable.
func (s *Strip) Scrolled(e *fyne.ScrollEvent) { s.t.wheel(e, 0.5) }

// A ruler shows the time. A click on it seeks and keeps the selection.
type ruler struct {
	controls.Picture
	t *Timeline
}

func newRuler(t *Timeline) *ruler {
	r := &ruler{t: t}
	r.Init(r, fyne.NewSize(200, 19), func(c paint.Canvas) {
		c.Fill(c.Rect, c.Palette.Panel)
		wave.DrawRuler(c.Within(image.Rect(c.Px(gutterPt), 0, max(c.Rect.Max.X, c.Px(gutterPt)+1), c.Rect.Max.Y)), t.sight.Viewport, t.sight.RateHz)
	})
	return r
}

func (r *ruler) Tapped(e *fyne.PointEvent)    { r.t.scene.Seek(r.t.frameAt(shareAt(r, e.Position.X))) }
func (r *ruler) Scrolled(e *fyne.ScrollEvent) { r.t.wheel(e, shareAt(r, e.Position.X)) }
