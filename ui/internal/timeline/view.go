package timeline

import (
	"image"
	"image/color"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
)

// headerPt is the height of a view's title and legend.
const headerPt = 20

// Content is what a view draws. Any pointer in it may be nil.
type Content struct {
	Tap         project.Tap
	Heard       bool // whether this is what plays
	Overview    *wave.Overview
	Detail      *wave.Detail
	Clipped     *wave.Flags
	Spectrogram *wave.Spectrogram
}

// A View draws one tap as a waveform or a spectrogram, one lane a channel.
type View struct {
	controls.Picture
	Content
	Toggle *widget.Button // between waveform and spectrogram

	t        *Timeline
	overlay  *overlay
	spectral bool
	gesture  gesture
}

func newView(t *Timeline) *View {
	v := &View{t: t}
	v.Init(v, fyne.NewSize(200, 90), v.draw)
	v.Toggle = widget.NewButton("Show spectrogram", func() { v.SetSpectral(!v.spectral) })
	v.overlay = &overlay{
		owner: v, picture: v.Raster, extra: controls.Width(togglePt, v.Toggle), topPt: headerPt, onResize: t.events.OnView,
		shares: func() (from, to, playhead float64) {
			return t.viewport.Share(t.selection.Start), t.viewport.Share(t.selection.End), t.viewport.Share(t.playhead)
		},
	}
	v.overlay.init()
	return v
}

const togglePt = 136

// CreateRenderer implements fyne.Widget.
func (v *View) CreateRenderer() fyne.WidgetRenderer { return v.overlay }

// Spectral reports whether the view shows a spectrogram.
func (v *View) Spectral() bool { return v.spectral }

// SetSpectral chooses between spectrogram and waveform.
func (v *View) SetSpectral(on bool) {
	if v.spectral = on; on {
		v.Toggle.SetText("Show waveform")
	} else {
		v.Toggle.SetText("Show spectrogram")
	}
	v.Refresh()
	v.t.events.OnView()
}

// LanesPx returns the size of the area that the lanes share, in device pixels.
func (v *View) LanesPx() image.Point {
	scale := v.Scale()
	return image.Pt(int(float64(lanesWidth(v))*scale+0.5), max(int(float64(v.Size().Height-headerPt)*scale), 1))
}

// X returns where a frame lies across the view, in points.
func (v *View) X(frame int) float32 { return xAt(v, v.t.viewport.Share(frame)) }

func (v *View) ink(p *paint.Palette) color.NRGBA {
	return [...]color.NRGBA{project.Input: p.Input, project.Output: p.Output, project.Removed: p.Removed}[v.Tap]
}

func (v *View) draw(c paint.Canvas) {
	left, top := c.Px(gutterPt), c.Px(headerPt)
	if v.Overview == nil || c.Rect.Max.X <= left || c.Rect.Max.Y <= top {
		return
	}
	gutter, lanes := c.Within(image.Rect(0, top, left, c.Rect.Max.Y)), c.Within(image.Rect(left, top, c.Rect.Max.X, c.Rect.Max.Y))
	if v.spectral {
		if v.Spectrogram != nil {
			v.Spectrogram.Draw(lanes, v.t.viewport, v.Overview.Fresh)
		}
		wave.DrawFrequencies(gutter, v.Overview.Channels, v.t.RateHz)
	} else {
		w := wave.Waveform{Overview: v.Overview, Detail: v.Detail, Clipped: v.Clipped, Reach: v.t.reach(), Ink: v.ink(c.Palette)}
		w.Draw(lanes, v.t.viewport)
		w.DrawScale(gutter)
	}
	if v == v.t.Upper {
		for _, layer := range v.t.Layers {
			v.drawLayer(lanes, layer)
		}
	}
	if m := v.t.Chosen; v.t.ghost.mark.Kind != 0 {
		v.drawChosen(lanes, Mark{v.t.ghostSpan, v.t.ghost.mark.Kind})
	} else if m.Kind != 0 {
		v.drawChosen(lanes, m)
	}
	v.drawHeader(c.Within(image.Rect(0, 0, c.Rect.Max.X, top)))
}

func (v *View) drawHeader(c paint.Canvas) {
	p, y := c.Palette, c.Rect.Dy()/2
	c.Fill(c.Rect, p.Panel)
	c.Text(c.Px(4), y, paint.Left, [...]string{"Input", "Output", "Removed"}[v.Tap], v.ink(p))
	x := c.Px(gutterPt)
	if v.Heard {
		c.Text(x, y, paint.Left, "► listening", p.Accent)
	}
	x += c.Px(84)
	entry := func(name string, ink color.NRGBA) {
		c.Fill(image.Rect(x, y-c.Px(4), x+c.Px(8), y+c.Px(4)), ink)
		x = c.Text(x+c.Px(12), y, paint.Left, name, p.Faint).Max.X + c.Px(12)
	}
	if v.Clipped != nil && !v.spectral {
		entry("Clipped", p.Clipped)
	}
	for _, layer := range v.t.Layers {
		if v == v.t.Upper && len(layer.Spans) > 0 {
			entry(layer.Kind.String(), layer.Kind.ink(p))
		}
	}
	if v == v.t.Lower && !v.Overview.Fresh(v.t.viewport.Span()) {
		entry("Not rendered yet", paint.Mix(p.Background, p.Faint, 0.4))
	}
	if v.spectral {
		wave.DrawLegend(c, c.Rect.Max.X-c.Px(togglePt+10), y)
	}
}

// bounds returns the pixels of a span, at least one wide.
func (v *View) bounds(c paint.Canvas, s dsp.Span) image.Rectangle {
	x := func(frame int) int {
		return c.Rect.Min.X + int(min(max(v.t.viewport.Share(frame), -1), 2)*float64(c.Rect.Dx()))
	}
	return image.Rect(x(s.Start), c.Rect.Min.Y, max(x(s.End), x(s.Start)+1), c.Rect.Max.Y)
}

// drawLayer gives every mark a flag at the top. It shades only those that are
// wide enough, so that thousands of clicks do not hide the audio.
func (v *View) drawLayer(c paint.Canvas, layer Layer) {
	ink, drawn := layer.Kind.ink(c.Palette), c.Rect.Min.X
	for _, s := range layer.near(v.t.viewport.Span()) {
		r := v.bounds(c, s)
		if r.Max.X <= drawn && r.Dx() == 1 {
			continue
		}
		drawn = r.Max.X
		if r.Dx() < c.Px(3) {
			c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Min.X+c.Px(1.4), r.Min.Y+c.Px(9)), ink)
			continue
		}
		c.Fill(r, paint.Fade(ink, 0.16))
		c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+c.Px(4)), ink)
		c.Column(r.Min.X, r.Min.Y, r.Max.Y, ink)
		c.Column(r.Max.X-1, r.Min.Y, r.Max.Y, ink)
	}
}

// drawChosen gives a mark a handle at each end.
func (v *View) drawChosen(c paint.Canvas, m Mark) {
	r, ink := v.bounds(c, m.Span), m.Kind.ink(c.Palette)
	for _, x := range []int{r.Min.X, r.Max.X - 1} {
		c.Fill(image.Rect(x, r.Min.Y, x+c.Px(1), r.Max.Y), ink)
		if v == v.t.Upper {
			c.Fill(image.Rect(x-c.Px(3), r.Min.Y, x+c.Px(4), r.Min.Y+c.Px(16)), ink)
		}
	}
}
