package ui

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"burnish/audio"
	"burnish/audio/player"
	"burnish/audio/player/playertest"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/timeline"
	"burnish/ui/internal/workspace"
)

// patience bounds every wait. It is no measure of speed.
const patience = 3 * time.Minute

// A user drives the window on Fyne's test driver. The test's goroutine is the UI thread.
type user struct {
	*editor
	t      testing.TB
	device *playertest.Device // nil on a machine with no sound
	dir    string
	queue  chan func()
	leave  func()
}

func newUser(t testing.TB) *user { return newUserIn(t, t.TempDir(), &playertest.Device{}) }

func newUserIn(t testing.TB, dir string, device *playertest.Device) *user {
	u := &user{t: t, device: device, dir: dir, queue: make(chan func(), 1<<16)}
	u.editor = newEditor(test.NewApp(), host{
		do:     func(f func()) { u.queue <- f },
		folder: filepath.Join(dir, "state"),
		openDevice: func() (player.Device, error) {
			if device == nil {
				return nil, errors.New("no sound device was found")
			}
			return device, nil
		},
	})
	u.leave = sync.OnceFunc(u.work.ShutDown)
	t.Cleanup(u.leave)
	u.window.Show()
	u.begin(Options{})
	u.settle()
	return u
}

func (u *user) doc() *workspace.Document { return u.work.Document() }
func (u *user) sight() workspace.Sight   { return u.work.Scene.Sight() }
func (u *user) player() *player.Player   { return u.work.Playback.Player() }

// layer returns the marks that have a name in the legend.
func (u *user) layer(name string) workspace.Layer {
	for _, l := range u.sight().Layers {
		if l.Kind.Name == name {
			return l
		}
	}
	return workspace.Layer{}
}

func (u *user) spans(name string) (spans []dsp.Span) {
	for _, m := range u.layer(name).Marks {
		spans = append(spans, m.Span)
	}
	return spans
}

// until runs the UI thread until something holds.
func (u *user) until(what string, holds func() bool) {
	u.t.Helper()
	for deadline := time.Now().Add(patience); !holds(); {
		select {
		case f := <-u.queue:
			f()
		case <-time.After(time.Millisecond):
			if u.tick(); time.Now().After(deadline) {
				u.t.Fatalf("still waiting for %s", what)
			}
		}
	}
}

// settle waits for all background work.
func (u *user) settle() {
	u.t.Helper()
	u.until("the background work to end", u.work.Runner.Idle)
}

func (u *user) must(err error) {
	u.t.Helper()
	if err != nil {
		u.t.Fatal(err)
	}
}

func (u *user) path(name string) string { return filepath.Join(u.dir, name) }

func (u *user) write(name string, b dsp.Buffer) string {
	u.must(os.MkdirAll(filepath.Dir(u.path(name)), 0o777))
	_, err := audio.Export(u.t.Context(), u.path(name), b, audio.ExportOptions{Depth: "32f", Overwrite: true})
	u.must(err)
	return u.path(name)
}

func (u *user) read(name string) dsp.Buffer {
	u.t.Helper()
	f, err := audio.Open(u.t.Context(), u.path(name), audio.OpenOptions{})
	u.must(err)
	b := dsp.Buffer{RateHz: f.Rate(), Samples: dsp.Planes(f.Channels(), f.Frames())}
	u.must(errors.Join(f.Read(b.Samples, 0), f.Close()))
	return b
}

// drop drops a file on the window.
func (u *user) drop(path string) {
	u.dropped(fyne.Position{}, []fyne.URI{fileURI{path: path}})
	u.settle()
}

// fileURI needs no storage repository, of which the test driver has none for files.
type fileURI struct {
	fyne.URI
	path string
}

func (f fileURI) Path() string { return f.path }

// restore opens a recording and switches on exactly the given modules, by their lights.
func (u *user) restore(b dsp.Buffer, modules ...string) {
	u.drop(u.write("take.wav", b))
	for key, row := range u.sidebar.Rows {
		if key != "loudness" && u.work.Scope(key).On() != slices.Contains(modules, key) {
			test.Tap(row.Light)
		}
	}
	if len(modules) > 0 {
		test.Tap(u.sidebar.Rows[modules[0]].Button)
	}
	u.settle()
}

// visible returns the widgets in the top dialog, or else in the window.
func (u *user) visible() (all []fyne.CanvasObject) {
	var walk func(fyne.CanvasObject)
	walk = func(o fyne.CanvasObject) {
		if !o.Visible() {
			return
		}
		var children []fyne.CanvasObject
		switch o := o.(type) {
		case *fyne.Container:
			children = o.Objects
		case fyne.Widget:
			all, children = append(all, o), test.WidgetRenderer(o).Objects()
		}
		for _, child := range children {
			walk(child)
		}
	}
	if top := u.window.Canvas().Overlays().Top(); top != nil {
		walk(top)
	} else {
		walk(u.window.Content())
	}
	return all
}

func find[W fyne.CanvasObject](u *user, what string, matches func(W) bool) W {
	u.t.Helper()
	for _, o := range u.visible() {
		if w, ok := o.(W); ok && matches(w) {
			return w
		}
	}
	u.t.Fatalf("there is no %q on screen, only: %s", what, u.screenText())
	panic("unreachable")
}

func (u *user) screenText() string {
	var texts []string
	for _, o := range u.visible() {
		switch o := o.(type) {
		case *widget.Label:
			texts = append(texts, o.Text)
		case *controls.Caption:
			texts = append(texts, o.Text)
		}
	}
	return strings.Join(texts, " | ")
}

func (u *user) sees(text string) {
	u.t.Helper()
	if !strings.Contains(u.screenText(), text) {
		u.t.Fatalf("the screen does not say %q, only: %s", text, u.screenText())
	}
}

// tapOnly taps a button and does not wait for what follows.
func (u *user) tapOnly(label string) {
	u.t.Helper()
	if u.dialogs.Busy() {
		find(u, label, func(b *controls.Answer) bool { return b.Text == label }).OnTapped()
		return
	}
	test.Tap(find(u, label, func(o fyne.CanvasObject) bool {
		switch o := o.(type) {
		case *widget.Button:
			return o.Text == label
		case *controls.Tool:
			return o.Text == label
		case *controls.Caption:
			return o.Text == label
		}
		return false
	}).(fyne.Tappable))
}

func (u *user) tap(label string) {
	u.t.Helper()
	u.tapOnly(label)
	u.settle()
}

func (u *user) fill(placeholder, text string) {
	u.t.Helper()
	find(u, placeholder, func(e *controls.Entry) bool { return e.PlaceHolder == placeholder }).SetText(text)
}

// pick chooses from whichever list offers an option that starts with the text.
func (u *user) pick(text string) {
	u.t.Helper()
	starts := func(option string) bool { return strings.HasPrefix(option, text) }
	s := find(u, text, func(s *controls.Select) bool { return slices.ContainsFunc(s.Options, starts) })
	s.SetSelectedIndex(slices.IndexFunc(s.Options, starts))
	u.settle()
}

func (u *user) menu(label string) {
	u.t.Helper()
	for _, m := range u.window.MainMenu().Items {
		for _, item := range m.Items {
			if item.Label == label && !item.Disabled {
				item.Action()
				u.settle()
				return
			}
		}
	}
	u.t.Fatalf("no menu offers %q", label)
}

// keys types as the driver does: to the focused widget, or else to the window.
func (u *user) keys(text string) {
	for _, r := range text {
		if focused := u.window.Canvas().Focused(); focused != nil {
			focused.TypedRune(r)
		} else {
			u.window.Canvas().OnTypedRune()(r)
		}
	}
	u.settle()
}

func (u *user) key(name fyne.KeyName) {
	if focused := u.window.Canvas().Focused(); focused != nil {
		focused.TypedKey(&fyne.KeyEvent{Name: name})
	} else {
		u.window.Canvas().OnTypedKey()(&fyne.KeyEvent{Name: name})
	}
	u.settle()
}

func (u *user) row(key string) *controls.Row {
	module, _, _ := strings.Cut(key, ".")
	test.Tap(u.sidebar.Rows[module].Button)
	return u.panel.Rows[key]
}

// enter types a number into a setting's field.
func (u *user) enter(key, text string) { u.typeInto(u.row(key).Field, text) }

func (u *user) typeInto(field *controls.Field, text string) {
	u.window.Canvas().Focus(field)
	controls.SelectAll(&field.Entry)
	u.keys(text)
	u.key(fyne.KeyReturn)
}

// dragAcross drags a widget from one x to another, in several moves.
func dragAcross(w fyne.Draggable, from, to float32) {
	holdAcross(w, from, to)
	w.DragEnd()
}

func holdAcross(w fyne.Draggable, from, to float32) {
	const moves = 4
	for i := range moves {
		at := from + (to-from)*float32(i+1)/moves
		w.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: fyne.NewPos(at, 10)}, Dragged: fyne.Delta{DX: (to - from) / moves}})
	}
}

// slide drags a setting's slider to a share of its travel.
func (u *user) slide(key string, share float32) {
	s := u.row(key).Slider
	dragAcross(s, s.Size().Width/2, share*s.Size().Width)
	u.settle()
}

// mouseAt points at a frame, among the flags of the first lane.
func mouseAt(v *timeline.View, frame int) *desktop.MouseEvent {
	return &desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: v.At(frame, 0, 0.02)}, Button: desktop.MouseButtonPrimary}
}

// drag drags on the input from one frame to another.
func (u *user) drag(from, to int) {
	v := u.timeline.Views[0]
	v.MouseDown(mouseAt(v, from))
	dragAcross(v, v.At(from, 0, 0).X, v.At(to, 0, 0).X)
	u.settle()
}

func (u *user) click(frame int) {
	v := u.timeline.Views[0]
	v.MouseDown(mouseAt(v, frame))
	v.MouseUp(mouseAt(v, frame))
	u.settle()
}

func (u *user) doubleClick(frame int) {
	u.click(frame)
	u.click(frame)
	u.timeline.Views[0].DoubleTapped(&mouseAt(u.timeline.Views[0], frame).PointEvent)
	u.settle()
}

// zoomTo turns the wheel over a frame until fewer than some frames are in view.
func (u *user) zoomTo(frame, visible int) {
	u.menu("Zoom to Fit")
	for v := u.timeline.Views[0]; u.sight().Viewport.Span().Len() > visible; {
		v.Scrolled(&fyne.ScrollEvent{PointEvent: mouseAt(v, frame).PointEvent, Scrolled: fyne.Delta{DY: 25}})
	}
	u.settle()
}

// exported goes through the export dialog, and returns the file's audio.
func (u *user) exported() dsp.Buffer {
	u.t.Helper()
	entries, err := os.ReadDir(u.dir)
	u.must(err)
	name := fmt.Sprintf("export-%d.wav", len(entries))
	u.tap("Export…")
	u.fill("File name", u.path(name))
	if u.tap("Export"); u.dialogs.Busy() {
		u.sees("Exported")
		u.tap("OK")
	}
	return u.read(name)
}

// hear returns the next seconds of sound.
func (u *user) hear(seconds float64) dsp.Buffer {
	heard := u.device.Hear(u.t, u.player(), int(seconds*player.DeviceRateHz))
	u.tick()
	return heard
}

// Test signals are at a low rate, to be quick.
const rateHz = 16000

// music has a faint noise floor, as any recording has.
func music(channels int, seconds float64) dsp.Buffer {
	return withNoise(dsptest.Music(7, rateHz, channels, int(seconds*rateHz)), 1e-4)
}

func withNoise(b dsp.Buffer, rms float64) dsp.Buffer {
	b = dsptest.Map(b, func(v float32) float32 { return v })
	for c, x := range b.Samples {
		for i, v := range dsptest.Noise(uint64(c)+uint64(1/rms), len(x), rms) {
			x[i] += v
		}
	}
	return b
}

func withClicks(b dsp.Buffer, frames ...int) dsp.Buffer {
	b = dsptest.Map(b, func(v float32) float32 { return v })
	for _, x := range b.Samples {
		for _, at := range frames {
			x[at] += 0.3
			x[at+1] -= 0.2
			x[at+2] += 0.1
		}
	}
	return b
}

func clipped(b dsp.Buffer, level float32) dsp.Buffer {
	return dsptest.Map(b, func(v float32) float32 { return min(max(v, -level), level) })
}

func part(b dsp.Buffer, start, end int) (planes [][]float32) {
	for _, x := range b.Samples {
		planes = append(planes, x[start:end])
	}
	return planes
}

func around(b dsp.Buffer, frame int) [][]float32 { return part(b, frame-40, frame+40) }

func levelDB(planes [][]float32) float64 {
	var sum float64
	for _, x := range planes {
		for _, v := range x {
			sum += float64(v) * float64(v)
		}
	}
	return 10 * math.Log10(sum/float64(len(planes)*len(planes[0])))
}
