package timeline

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"

	"burnish/internal/drawing/paint"
	"burnish/ui/internal/look"
)

// An overlay renders a picture with a shaded range and a playhead above it, as
// objects of their own that move without the picture being drawn again.
type overlay struct {
	owner    fyne.CanvasObject
	picture  *canvas.Raster
	extra    fyne.CanvasObject // at the top right, or nil
	topPt    float32           // where the lanes begin
	shares   func() shares
	onResize func()

	shade, line *canvas.Rectangle
}

// shares are places across and down the lanes, from 0 to 1.
type shares struct{ from, to, top, bottom, playhead float64 }

func (o *overlay) init() {
	o.shade, o.line = &canvas.Rectangle{StrokeWidth: 1}, &canvas.Rectangle{}
	o.colour()
}

func (o *overlay) colour() {
	p := look.Palette()
	o.shade.FillColor, o.shade.StrokeColor, o.line.FillColor = paint.Fade(p.Text, 0.13), paint.Fade(p.Text, 0.45), p.Text
}

func (o *overlay) place() {
	s, height := o.shares(), o.owner.Size().Height-o.topPt
	put := func(r *canvas.Rectangle, from, to, top, bottom float64, visible bool) {
		left, size := xAt(o.owner, from), fyne.Size{}
		if visible {
			size = fyne.NewSize(max(xAt(o.owner, to)-left, 1.5), float32(bottom-top)*height)
		}
		if r.Resize(size); visible {
			r.Move(fyne.NewPos(left, o.topPt+float32(top)*height))
		}
	}
	put(o.shade, max(s.from, 0), min(s.to, 1), s.top, s.bottom, min(s.to, 1) > max(s.from, 0))
	put(o.line, s.playhead, s.playhead, 0, 1, 0 <= s.playhead && s.playhead <= 1)
}

func (o *overlay) Layout(size fyne.Size) {
	if o.extra != nil {
		o.extra.Resize(fyne.NewSize(o.extra.MinSize().Width, o.topPt-2))
		o.extra.Move(fyne.NewPos(size.Width-o.extra.Size().Width, 1))
	}
	o.place()
	if resized := size != o.picture.Size(); resized {
		o.picture.Resize(size)
		o.onResize()
	}
}

func (o *overlay) Objects() []fyne.CanvasObject {
	objects := []fyne.CanvasObject{o.picture, o.shade, o.line}
	if o.extra != nil {
		objects = append(objects, o.extra)
	}
	return objects
}

func (o *overlay) Refresh() {
	o.colour()
	o.place()
	for _, object := range o.Objects() {
		object.Refresh()
	}
}

func (o *overlay) MinSize() fyne.Size { return o.picture.MinSize() }
func (o *overlay) Destroy()           {}
