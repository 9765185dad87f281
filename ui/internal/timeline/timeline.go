// Package timeline shows a recording against time: an overview strip, a ruler, the markers,
// two views that share their zoom, selection and playhead, and a scrollbar.
// It draws the sight that it is given, and reports gestures.
package timeline

import (
	"image"
	"math"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// gutterPt is the width of the scale to the left of the lanes.
const gutterPt = 72

// A Scene takes the gestures that change where the user looks.
type Scene interface {
	Look(wave.Viewport)
	Seek(frame int)
	Drag(workspace.Selection)
	Select(workspace.Selection)
	Adjust(func(*workspace.Display))
	Fit(pane int, sizePx image.Point)
}

// Marks takes the gestures on marks.
type Marks interface {
	Choose(workspace.Mark)
	Resize(m workspace.Mark, to dsp.Span)
	Remove(workspace.Mark)
}

// Events are what the timeline asks of the window around it.
type Events struct {
	OnHint    func(string)
	OnPointer func(Pointer)
	OnMenu    func(at fyne.Position) // after a right-click has chosen the mark there, if any
	OnDisplay func(at fyne.Position) // the top right corner for the display's settings

	OnRename    func(workspace.Mark)
	OnStripMenu func(at fyne.Position) // like OnMenu, on the marker strip
}

// A Pointer is what lies under the pointer. What is not known is NaN.
type Pointer struct{ Seconds, Hz, LevelDB float64 }

// Nowhere is the pointer outside the views.
var Nowhere = Pointer{math.NaN(), math.NaN(), math.NaN()}

// A Timeline is the widgets, and the sight that they share.
type Timeline struct {
	Object    fyne.CanvasObject
	Views     [2]*View
	Strip     *Strip
	Markers   *MarkerStrip
	Scrollbar *Scrollbar

	scene   Scene
	marks   Marks
	markers Markers
	easel   Easel
	events  Events
	sight   workspace.Sight
	ruler   *ruler
	lanes   *controls.Menu[wave.Pick]
	panes   *fyne.Container
	ghost   workspace.Mark // where a mark whose end is being dragged would go
	stroke  *stroke        // nil unless one is being drawn
}

// New returns a timeline with nothing to show.
func New(scene Scene, marks Marks, markers Markers, easel Easel, events Events) *Timeline {
	t := &Timeline{scene: scene, marks: marks, markers: markers, easel: easel, events: events, sight: workspace.Sight{RateHz: 1, Channels: 1, Viewport: wave.Fit(0)}}
	t.Views, t.Strip, t.ruler, t.Scrollbar = [2]*View{newView(t, workspace.Upper), newView(t, workspace.Lower)}, newStrip(t), newRuler(t), newScrollbar(t)
	t.Markers = newMarkerStrip(t)
	t.lanes = controls.NewMenu(func(p wave.Pick) { scene.Adjust(func(d *workspace.Display) { d.Show = p }) }, Picks(1, "Each")...)
	t.lanes.Keyless = true
	t.panes = container.New(evenRows{}, t.Views[0], t.Views[1])
	ruler := container.NewStack(t.ruler, container.NewHBox(controls.Width(gutterPt-4, t.lanes.Select)))
	t.Object = container.NewBorder(controls.Rows(t.Strip, controls.Height(22, ruler), t.Markers), t.Scrollbar, nil, nil, t.panes)
	return t
}

// Picks lists the ways to show or hear a recording's channels. all names [wave.Each].
func Picks(channels int, all string) []controls.Option[wave.Pick] {
	options := []controls.Option[wave.Pick]{{Label: all, Value: wave.Each}}
	if channels == 1 {
		return options
	}
	for c := range channels {
		options = append(options, controls.Option[wave.Pick]{Label: wave.ChannelName(c, channels), Value: wave.Pick(c + 1)})
	}
	return append(options, controls.Option[wave.Pick]{Label: "Sum", Value: wave.Sum})
}

// Show takes a new sight. It paints again only if the picture has changed.
func (t *Timeline) Show(s workspace.Sight, change workspace.Change) {
	before := t.sight
	t.sight = s
	if before.Display.Hidden != s.Display.Hidden {
		for i, v := range t.Views {
			controls.SetVisible(v, !s.Display.Hidden[i])
		}
		t.panes.Layout.Layout(t.panes.Objects, t.panes.Size())
	}
	if before.Viewport != s.Viewport || before.RateHz != s.RateHz {
		t.ruler.Refresh()
		t.Scrollbar.Refresh()
	}
	if change&workspace.Picture != 0 {
		t.lanes.Offer(Picks(s.Channels, "Each")...)
		t.lanes.Set(s.Display.Show)
		controls.SetVisible(t.lanes.Select, s.Channels > 1)
		t.Strip.Raster.Refresh()
		t.Markers.Raster.Refresh()
		t.redraw()
	}
	for _, o := range []*overlay{t.Views[0].overlay, t.Views[1].overlay, t.Strip.overlay} {
		o.place()
	}
}

func (t *Timeline) redraw() {
	for _, v := range t.Views {
		v.syncTools()
		v.Raster.Refresh()
		v.report()
	}
}

// Tick scrolls while a drag is held past an edge.
func (t *Timeline) Tick() {
	for _, v := range t.Views {
		v.scrollAlong()
	}
	t.Markers.scrollAlong()
}

// scrollPast scrolls if x lies past an edge of a widget's lanes, faster the further it is, and reports whether it does.
func (t *Timeline) scrollPast(o fyne.CanvasObject, x float32) bool {
	const leastShare, sharePerPt = 0.01, 0.001 // at each tick
	past := float64(x - min(max(x, gutterPt), o.Size().Width-edgePt))
	if past != 0 {
		t.scene.Look(t.sight.Viewport.Scroll(math.Copysign(leastShare, past) + sharePerPt*past))
	}
	return past != 0
}

// evenRows shares the height between the objects that are visible.
type evenRows struct{}

func (evenRows) MinSize(objects []fyne.CanvasObject) fyne.Size {
	size := objects[0].MinSize()
	return fyne.NewSize(size.Width, size.Height*float32(len(objects)))
}

func (evenRows) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	var shown []fyne.CanvasObject
	for _, o := range objects {
		if o.Visible() {
			shown = append(shown, o)
		}
	}
	for i, o := range shown {
		height := float32(int(size.Height) / len(shown))
		o.Move(fyne.NewPos(0, float32(i)*height))
		o.Resize(fyne.NewSize(size.Width, height))
	}
}

// lanesWidth returns the width to the right of a widget's gutter.
func lanesWidth(o fyne.CanvasObject) float32 { return max(o.Size().Width-gutterPt, 1) }

func shareAt(o fyne.CanvasObject, x float32) float64 { return float64((x - gutterPt) / lanesWidth(o)) }

func xAt(o fyne.CanvasObject, share float64) float32 {
	return gutterPt + float32(share*float64(lanesWidth(o)))
}

// frameAt returns the boundary between frames that is nearest to a share of the width, within the view.
func (t *Timeline) frameAt(share float64) int {
	return min(int(math.Round(t.sight.Viewport.Frame(min(max(share, 0), 1)))), t.sight.Viewport.Frames)
}

// notch is what Fyne reports for one step of a wheel.
const notch = 25

// wheel zooms at the pointer, or scrolls: Fyne turns Shift+wheel sideways.
func (t *Timeline) wheel(e *fyne.ScrollEvent, anchor float64) {
	if dx, dy := float64(e.Scrolled.DX), float64(e.Scrolled.DY); math.Abs(dx) > math.Abs(dy) {
		t.scene.Look(t.sight.Viewport.Scroll(-0.1 * dx / notch))
	} else {
		t.scene.Look(t.sight.Viewport.Zoom(math.Pow(1.5, dy/notch), min(max(anchor, 0), 1)))
	}
}
