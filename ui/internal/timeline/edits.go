package timeline

import (
	"image"
	"image/color"

	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/workspace"
)

// drawCuts veils and hatches what is left out, in a canvas that shows a view.
func drawCuts(c paint.Canvas, layers []workspace.Layer, view wave.Viewport) {
	for _, l := range layers {
		if !l.Kind.Cuts || l.Idle {
			continue
		}
		ink := l.Kind.Ink(c.Palette)
		for _, m := range l.Near(view.Span()) {
			left, right := columns(c, view, m)
			cut := c.Within(image.Rect(left, c.Rect.Min.Y, right, c.Rect.Max.Y))
			cut.Fill(cut.Rect, paint.Fade(c.Palette.Background, 0.7))
			for r, x := cut.Rect, cut.Rect.Min.X-cut.Rect.Dy(); x < r.Max.X && r.Dx() > c.Px(slackPt); x += c.Px(14) {
				cut.Line(float64(x), float64(r.Max.Y), float64(x+r.Dy()), float64(r.Min.Y), 1, paint.Fade(ink, 0.35))
			}
			c.Column(left, c.Rect.Min.Y, c.Rect.Max.Y, ink)
			c.Column(right-1, c.Rect.Min.Y, c.Rect.Max.Y, ink)
		}
	}
}

// drawFade draws a fade's gain across a lane, from 0 at the bottom to 1 at the top, with a handle at each end.
func drawFade(c paint.Canvas, view wave.Viewport, m workspace.Mark, ink color.NRGBA) {
	left, right := columns(c, view, m)
	room := c.Rect.Inset(c.Px(4))
	y := func(x int) float64 {
		share := (view.Frame(float64(x-c.Rect.Min.X)/float64(c.Rect.Dx())) - float64(m.Start)) / float64(m.Len())
		return float64(room.Max.Y) - m.Kind.Fade(min(max(share, 0), 1))*float64(room.Dy())
	}
	for x, step := max(left, c.Rect.Min.X), c.Px(3); x < min(right, c.Rect.Max.X); x += step {
		next := min(x+step, right)
		c.Line(float64(x), y(x), float64(next), y(next), 1.6, ink)
	}
	for _, x := range []int{left, right} {
		c.Fill(image.Rect(x, int(y(x)), x, int(y(x))).Inset(-c.Px(4)), ink)
	}
}
