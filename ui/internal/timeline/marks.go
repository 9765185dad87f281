package timeline

import (
	"image"
	"image/color"
	"math"
	"slices"

	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/workspace"
)

const (
	flagPt   = 9  // the height of a narrow mark's flag
	ribbonPt = 15 // the height of a ribbon with its text
)

// inkOf returns a layer's colour, which is grey while it changes nothing.
func inkOf(l workspace.Layer, p *paint.Palette) color.NRGBA {
	if l.Idle && !l.Kind.Struck {
		return p.Faint
	}
	return l.Kind.Ink(p)
}

// bounds returns the pixels of a mark, at least one wide. It is empty if its channel is not shown.
func (v *View) bounds(c paint.Canvas, m workspace.Mark) image.Rectangle {
	top, bottom := v.laneOf(m.Channel)
	left, right := columns(c, v.t.sight.Viewport, m)
	return image.Rect(left, c.Rect.Min.Y+int(top*float64(c.Rect.Dy())), right, c.Rect.Min.Y+int(bottom*float64(c.Rect.Dy())))
}

func columns(c paint.Canvas, view wave.Viewport, m workspace.Mark) (left, right int) {
	x := func(frame int) int {
		return c.Rect.Min.X + int(min(max(view.Share(frame), -1), 2)*float64(c.Rect.Dx()))
	}
	return x(m.Start), max(x(m.End), x(m.Start)+1)
}

// drawLayers draws the marks in view. The ribbons of all layers share one strip.
func (v *View) drawLayers(c paint.Canvas) {
	var ribbons []workspace.Mark
	for _, layer := range v.layers() {
		if layer.Kind.Ribbon {
			ribbons = append(ribbons, layer.Near(v.t.sight.Viewport.Span())...)
		} else {
			v.drawLayer(c, layer)
		}
	}
	slices.SortStableFunc(ribbons, workspace.Mark.Compare)
	v.drawRibbons(c, ribbons)
}

// drawLayer draws each mark in the lanes of its channels.
func (v *View) drawLayer(c paint.Canvas, layer workspace.Layer) {
	planes, ink, marks := v.planes(), inkOf(layer, c.Palette), layer.Near(v.t.sight.Viewport.Span())
	view := v.t.sight.Viewport
	framesPerPx := view.Length / float64(c.Rect.Dx())
	for i, lane := range wave.Lanes(c.Rect, len(planes)) {
		inside, channel, drawnTo := c.Within(lane), planes[i]+1, math.MinInt // the frame up to which there are flags
		for j := range marks {
			if m := &marks[j]; m.End > drawnTo && (m.Channel == 0 || m.Channel == channel || channel > v.t.sight.Channels) {
				left, right := columns(c, view, *m)
				if drawMark(inside, image.Rect(left, lane.Min.Y, right, lane.Max.Y), layer, ink); right-left == 1 {
					drawnTo = int(view.Start + float64(right-c.Rect.Min.X)*framesPerPx)
				}
				switch {
				case right-left < c.Px(slackPt):
				case m.Kind.Fade != nil:
					drawFade(inside, view, *m, ink)
				case m.GainDB != 0:
					inside.Within(image.Rect(left, lane.Min.Y, right, lane.Max.Y)).Tag(
						max(left, lane.Min.X)+c.Px(7), lane.Min.Y+c.Px(14), paint.Left, workspace.Reading("%+.1f", m.GainDB, "dB"), ink)
				}
			}
		}
	}
}

// drawMark gives every mark a flag. It shades only one that is wide enough, so
// that thousands of clicks do not hide the audio, and only one that is in use.
func drawMark(c paint.Canvas, r image.Rectangle, layer workspace.Layer, ink color.NRGBA) {
	narrow := r.Dx() < c.Px(slackPt)
	if layer.Kind.Struck {
		box := r
		if middle := (r.Min.X + r.Max.X) / 2; narrow {
			box = image.Rect(middle-c.Px(4), r.Min.Y+c.Px(1), middle+c.Px(4), r.Min.Y+c.Px(flagPt))
		}
		c.Line(float64(box.Min.X), float64(box.Min.Y), float64(box.Max.X), float64(box.Max.Y), 1.3, ink)
		c.Line(float64(box.Min.X), float64(box.Max.Y), float64(box.Max.X), float64(box.Min.Y), 1.3, ink)
	}
	switch idle := layer.Idle || layer.Kind.Struck; {
	case narrow && layer.Kind.Struck:
	case narrow:
		c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Min.X+max(c.Px(1.4), r.Dx()), r.Min.Y+c.Px(flagPt)), ink)
	case idle:
		c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+c.Px(2)), ink)
		for y := r.Min.Y; y < r.Max.Y; y += c.Px(8) {
			c.Column(r.Min.X, y, y+c.Px(4), ink)
			c.Column(r.Max.X-1, y, y+c.Px(4), ink)
		}
	case layer.Kind.Cuts: // which is veiled already
	default:
		c.Fill(r, paint.Fade(ink, 0.16))
		c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+c.Px(4)), ink)
		c.Column(r.Min.X, r.Min.Y, r.Max.Y, ink)
		c.Column(r.Max.X-1, r.Min.Y, r.Max.Y, ink)
	}
}

// drawRibbons lays marks along the bottom, with the texts that have room. On a
// spectrogram, one that has a band is also outlined.
func (v *View) drawRibbons(c paint.Canvas, marks []workspace.Mark) {
	bottom, written := c.Rect.Max.Y, c.Rect.Min.X
	for _, m := range marks {
		r, ink := v.bounds(c, m), m.Kind.Ink(c.Palette)
		if r.Empty() {
			continue
		}
		c.Fill(image.Rect(r.Min.X, bottom-c.Px(3), max(r.Max.X, r.Min.X+c.Px(3)), bottom), ink)
		if x := max(r.Min.X, c.Rect.Min.X) + c.Px(5); x > written && m.Text != "" && r.Max.X > c.Rect.Min.X {
			c.Column(r.Min.X, bottom-c.Px(ribbonPt), bottom, ink)
			written = c.Tag(x, bottom-c.Px(10), paint.Left, m.Text, ink).Max.X + c.Px(4)
		}
		if band := v.t.sight.Display.Band; v.spectral() && m.HighHz > 0 {
			for _, lane := range wave.Lanes(c.Rect, len(v.planes())) {
				y := func(hz float32) int {
					return lane.Max.Y - int(min(max(band.Share(float64(hz)), -1), 2)*float64(lane.Dy()))
				}
				if inside := c.Within(lane); lane.Overlaps(r) {
					inside.Fill(image.Rect(r.Min.X, y(m.HighHz)-c.Px(4), r.Max.X, y(m.HighHz)-c.Px(3)), ink)
					inside.Fill(image.Rect(r.Min.X, y(m.LowHz)+c.Px(3), r.Max.X, y(m.LowHz)+c.Px(4)), ink)
				}
			}
		}
	}
}

// drawChosen gives a mark a line at each end, with a handle if it can be dragged.
func (v *View) drawChosen(c paint.Canvas, m workspace.Mark) {
	r, ink := v.bounds(c, m), m.Kind.Ink(c.Palette)
	for _, x := range []int{r.Min.X, r.Max.X - 1} {
		c.Fill(image.Rect(x, r.Min.Y, x+c.Px(1), r.Max.Y), ink)
		top := r.Min.Y
		if m.Kind.Ribbon {
			top = c.Rect.Max.Y - c.Px(ribbonPt)
		}
		if v.layers() != nil && m.Kind.Put != nil && !r.Empty() {
			c.Fill(image.Rect(x-c.Px(3), top, x+c.Px(4), top+c.Px(ribbonPt)), ink)
		}
	}
}
