package timeline

import (
	"image"

	"fyne.io/fyne/v2"

	"burnish/internal/drawing/paint"
	"burnish/ui/internal/controls"
)

// minThumbPt keeps the thumb of a close view large enough to take hold of.
const minThumbPt = 28

// A Scrollbar moves the view when its thumb is dragged, and by a page on a click beside that.
type Scrollbar struct {
	controls.Picture
	t *Timeline
}

func newScrollbar(t *Timeline) *Scrollbar {
	s := &Scrollbar{t: t}
	s.Init(s, fyne.NewSize(200, 9), func(c paint.Canvas) {
		left, width := s.thumb()
		c.Fill(image.Rect(0, 0, c.Px(gutterPt), c.Rect.Max.Y), c.Palette.Panel)
		c.Fill(image.Rect(c.Px(left), c.Px(1), c.Px(left+width), c.Rect.Max.Y-c.Px(1)), paint.Mix(c.Palette.Control, c.Palette.Faint, 0.45))
	})
	return s
}

// thumb returns its place in points.
func (s *Scrollbar) thumb() (left, width float64) {
	v, track := s.t.sight.Viewport, float64(lanesWidth(s))
	width = min(max(track*v.Length/max(float64(v.Frames), 1), minThumbPt), track)
	return gutterPt + (track-width)*v.Start/max(float64(v.Frames)-v.Length, 1), width
}

// Tapped implements fyne.Tappable.
func (s *Scrollbar) Tapped(e *fyne.PointEvent) {
	if left, width := s.thumb(); float64(e.Position.X) < left {
		s.t.scene.Look(s.t.sight.Viewport.Scroll(-0.9))
	} else if float64(e.Position.X) > left+width {
		s.t.scene.Look(s.t.sight.Viewport.Scroll(0.9))
	}
}

// Dragged implements fyne.Draggable.
func (s *Scrollbar) Dragged(e *fyne.DragEvent) {
	v := s.t.sight.Viewport
	_, width := s.thumb()
	framesPerPt := (float64(v.Frames) - v.Length) / max(float64(lanesWidth(s))-width, 1)
	s.t.scene.Look(v.Scroll(float64(e.Dragged.DX) * framesPerPt / v.Length))
}

// DragEnd implements fyne.Draggable.
func (s *Scrollbar) DragEnd() {}

// Scrolled implements fyne.Scrollable.
func (s *Scrollbar) Scrolled(e *fyne.ScrollEvent) {
	s.t.scene.Look(s.t.sight.Viewport.Scroll(-0.1 * float64(e.Scrolled.DX+e.Scrolled.DY) / notch))
}
