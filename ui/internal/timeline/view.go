package timeline

import (
	"image"
	"image/color"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// headerPt is the height of a view's title, legend and tools.
const headerPt = 22

// A View draws one pane as a waveform or a spectrogram.
type View struct {
	controls.Picture

	t                          *Timeline
	index                      int
	overlay                    *overlay
	kind, fill                 *controls.Tool
	gesture                    gesture
	pressedLast, pressedBefore fyne.Position
	pointer                    *fyne.Position // nil while it is elsewhere
	scale                      float64        // at which the scene was last told the size
}

func newView(t *Timeline, index int) *View {
	v := &View{t: t, index: index}
	v.Init(v, fyne.NewSize(200, 80), v.draw)
	shift := [...]string{"", "Shift+"}[index]
	v.kind = controls.NewTool("Spectrogram", "Changes between waveform and spectrogram ("+shift+"S).", t.events.OnHint, func() {
		t.scene.Adjust(func(d *workspace.Display) { d.Spectral[index] = !d.Spectral[index] })
	})
	v.fill = controls.NewTool("Fill", "Gives this view the room of both, or gives it back ("+shift+"F).", t.events.OnHint, func() {
		t.scene.Adjust(func(d *workspace.Display) { d.ToggleFill(index) })
	})
	display := controls.NewTool("Display…", "Sets the spectrogram's range, contrast, window and scale (D).", t.events.OnHint, func() {
		t.events.OnDisplay(fyne.CurrentApp().Driver().AbsolutePositionForObject(v).AddXY(v.Size().Width, headerPt))
	})
	tools := container.NewHBox(controls.Width(98, v.kind), controls.Width(46, v.fill), display)
	v.overlay = &overlay{owner: v, picture: v.Raster, extra: tools, topPt: headerPt, onResize: v.fit, shares: func() shares {
		s := &t.sight
		top, bottom := v.laneOf(s.Selection.Channel)
		if v.spectral() && (!s.Sketch.Shape.Empty() || t.stroke != nil && !t.stroke.add) { // the outline stands for it
			return shares{playhead: s.Viewport.Share(s.Playhead)}
		}
		return shares{s.Viewport.Share(s.Selection.Start), s.Viewport.Share(s.Selection.End), top, bottom, s.Viewport.Share(s.Playhead)}
	}}
	v.overlay.init()
	return v
}

// CreateRenderer implements fyne.Widget.
func (v *View) CreateRenderer() fyne.WidgetRenderer { return v.overlay }

func (v *View) pane() *workspace.Pane { return &v.t.sight.Panes[v.index] }
func (v *View) spectral() bool        { return v.t.sight.Display.Spectral[v.index] }
func (v *View) planes() []int         { return v.t.sight.Display.Show.Planes(v.t.sight.Channels) }
func (v *View) lanesHeight() float32  { return max(v.Size().Height-headerPt, 1) }

// marked reports whether the view has the marks. With the input hidden, they come along to the one that is left.
func (v *View) marked() bool {
	return v.index == workspace.Upper || v.t.sight.Display.Hidden[workspace.Upper]
}

// layers returns the marks that the view shows as stretches of time.
func (v *View) layers() []workspace.Layer {
	if !v.marked() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(v.t.sight.Layers), func(l workspace.Layer) bool { return l.Kind.Outlined && v.spectral() })
}

func (v *View) syncTools() {
	kind, fill := "Spectrogram", "Fill"
	if v.spectral() {
		kind = "Waveform"
	}
	if v.t.sight.Display.Hidden[1-v.index] {
		fill = "Both"
	}
	controls.SetTitle(&v.kind.Button, kind)
	controls.SetTitle(&v.fill.Button, fill)
	if v.scale != v.Scale() { // known only once the view has been painted
		v.fit()
	}
}

// fit tells the scene how many device pixels the lanes have.
func (v *View) fit() {
	v.scale = v.Scale()
	v.t.scene.Fit(v.index, image.Pt(int(float64(lanesWidth(v))*v.scale+0.5), int(float64(v.lanesHeight())*v.scale)))
}

// laneOf returns the shares of the height between which a channel, counted from 1, is drawn.
// They are equal if it is not. Channel 0 has every lane, and so has any channel in the sum.
func (v *View) laneOf(channel int) (top, bottom float64) {
	planes := v.planes()
	if channel == 0 || planes[0] == v.t.sight.Channels {
		return 0, 1
	}
	if i := slices.Index(planes, channel-1); i >= 0 {
		return float64(i) / float64(len(planes)), float64(i+1) / float64(len(planes))
	}
	return 0, 0
}

// At returns where a frame lies, a share of the way down a lane, in points.
func (v *View) At(frame, lane int, down float32) fyne.Position {
	return fyne.NewPos(xAt(v, v.t.sight.Viewport.Share(frame)), headerPt+(float32(lane)+down)*v.lanesHeight()/float32(len(v.planes())))
}

func (v *View) ink(p *paint.Palette) color.NRGBA {
	return [...]color.NRGBA{project.Input: p.Input, project.Output: p.Output, project.Removed: p.Removed}[v.pane().Tap]
}

func (v *View) waveform() wave.Waveform {
	p := v.pane()
	return wave.Waveform{Overview: p.Overview, Detail: p.Detail, Clipped: p.Clipped, Reach: v.t.sight.Reach(), Show: v.t.sight.Display.Show}
}

// spectrogram returns the pane's, unless there is none yet for the lanes that are shown.
func (v *View) spectrogram() *wave.Spectrogram {
	if g := v.pane().Spectrogram; g != nil && g.Show == v.t.sight.Display.Show {
		return g
	}
	return nil
}

func (v *View) draw(c paint.Canvas) {
	s, p := &v.t.sight, v.pane()
	left, top := c.Px(gutterPt), c.Px(headerPt)
	if p.Overview == nil || c.Rect.Max.X <= left || c.Rect.Max.Y <= top {
		return
	}
	gutter, lanes := c.Within(image.Rect(0, top, left, c.Rect.Max.Y)), c.Within(image.Rect(left, top, c.Rect.Max.X, c.Rect.Max.Y))
	if w := v.waveform(); v.spectral() {
		if g := v.spectrogram(); g != nil {
			g.DrawIn(lanes, s.Viewport, s.Display.Band, s.Display.Shading, p.Overview.Fresh)
		}
		if w.Ink = v.ink(paint.Dark); s.Display.Waveform > 0 { // a spectrogram is dark in either theme
			w.DrawOver(lanes, s.Viewport, s.Display.Waveform)
		}
		s.Display.Band.DrawScale(gutter, s.Display.Show, s.Channels)
	} else {
		w.Ink = v.ink(c.Palette)
		w.Draw(lanes, s.Viewport)
		w.DrawScale(gutter)
	}
	drawCuts(lanes, s.Layers, s.Viewport)
	if v.drawLayers(lanes); v.spectral() {
		v.drawSketch(lanes)
	}
	if v.t.ghost.Kind != nil {
		v.drawChosen(lanes, v.t.ghost)
	} else if s.Chosen.Kind != nil && (!s.Chosen.Kind.Outlined || !v.spectral()) {
		v.drawChosen(lanes, s.Chosen)
	}
	v.drawHeader(c.Within(image.Rect(0, 0, c.Rect.Max.X, top)))
}

func (v *View) drawHeader(c paint.Canvas) {
	s, pane, p, y := &v.t.sight, v.pane(), c.Palette, c.Rect.Dy()/2
	c.Fill(c.Rect, p.Panel)
	c.Text(c.Px(4), y, paint.Left, [...]string{"Input", "Output", "Removed"}[pane.Tap], v.ink(p))
	x, end := c.Px(gutterPt), c.Rect.Max.X-c.Px(float64(v.overlay.extra.MinSize().Width)+10)
	if pane.Heard {
		c.Text(x, y, paint.Left, "► listening", p.Accent)
	}
	if x += c.Px(76); v.spectral() {
		s.Display.Shading.DrawLegend(c, end, y)
		end -= c.Px(170)
	}
	entry := func(name string, ink color.NRGBA) {
		if x+c.Px(12)+c.TextSize(name).X < end {
			c.Fill(image.Rect(x, y-c.Px(4), x+c.Px(8), y+c.Px(4)), ink)
			x = c.Text(x+c.Px(12), y, paint.Left, name, p.Faint).Max.X + c.Px(12)
		}
	}
	if pane.Tap == project.Output && s.Written != "" {
		x = c.Text(x, y, paint.Left, s.Written, v.ink(p)).Max.X + c.Px(12)
	}
	if pane.Tap != project.Input && !pane.Overview.Fresh(s.Viewport.Span()) {
		entry("Not rendered yet", paint.Mix(p.Background, p.Faint, 0.4))
	}
	if pane.Clipped != nil && !v.spectral() {
		entry("Clipped", p.Clipped)
	}
	for _, layer := range s.Layers {
		switch {
		case len(layer.Marks) == 0 || !v.marked() && (!layer.Kind.Cuts || layer.Idle):
		case layer.Idle && !layer.Kind.Struck:
			entry(layer.Kind.Name+" (not in use)", inkOf(layer, p))
		default:
			entry(layer.Kind.Name, inkOf(layer, p))
		}
	}
}
