//go:build e2e && linux

package e2e

import (
	"bytes"
	"image"
	"math"
	"strconv"
	"testing"

	"burnish/internal/drawing/paint"
	"burnish/project"
)

// pointer gives xdotool's words for a move to a place.
func pointer(p image.Point) []string {
	return []string{"mousemove", strconv.Itoa(p.X), strconv.Itoa(p.Y)}
}

func (w *window) click(button string, at image.Point) {
	w.t.Helper()
	w.run("xdotool", append(pointer(at), "click", button)...)
}

// hold presses the button at one place, and moves to another.
func (w *window) hold(from, to image.Point) {
	w.t.Helper()
	w.run("xdotool", append(pointer(from), "mousedown", "1")...)
	for i := 1; i <= 3; i++ {
		w.run("xdotool", pointer(from.Add(to.Sub(from).Mul(i).Div(3)))...)
	}
}

var thumb = paint.Mix(paint.Dark.Control, paint.Dark.Faint, 0.45)

// inputLanes returns the extent of the input's waveform after analysis, with all of it in view.
// Its width is the scrollbar's, since marks may tint its ends.
func (w *window) inputLanes() (lanes image.Rectangle) {
	w.t.Helper()
	w.await("the analysis", func() bool {
		s := w.look()
		lanes = s.extent(paint.Dark.Input, image.Rect(scalePx, 0, s.Rect.Dx(), s.Rect.Dy()/2))
		for y := range s.Rect.Dy() {
			if bar := s.extent(thumb, image.Rect(0, y, s.Rect.Dx(), y+1)); stripes(s.Rect.Dx(), s.Rect.Dx()/2, func(x int) bool { return s.NRGBAAt(x, y) == thumb }) > 0 {
				lanes.Min.X, lanes.Max.X = bar.Min.X, bar.Max.X
				return s.plain() && s.lightsOn() > 1 && !lanes.Empty()
			}
		}
		return false
	})
	return lanes
}

// scalePx is right of every view's title, which has the colour of its waveform.
const scalePx = 70

// saved saves the project under a new name, and returns what is in it.
func (w *window) saved(name string) project.Document {
	w.t.Helper()
	w.press("ctrl+shift+s")
	w.awaitDialog("the save dialog")
	w.run("xdotool", "type", w.path(name))
	w.press("Return")
	w.awaitTitle(name)
	w.await("the dialog to close", func() bool { return w.look().plain() })
	file, err := project.Load(w.path(name))
	must(w.t, err)
	return file
}

func TestAViewFillsTheWindow(t *testing.T) {
	w := newDesktop(t).openDemo()
	usual := w.inputLanes()
	w.press("f", "F8", "F9", "c")
	w.await("one lane of the input in all the room", func() bool {
		s := w.look()
		lanes := s.extent(paint.Dark.Input, image.Rect(scalePx, 0, s.Rect.Dx(), s.Rect.Dy()))
		middle := image.Rect(scalePx, s.Rect.Dy()/2, s.Rect.Dx(), s.Rect.Dy()/2+20)
		return lanes.Dx() > usual.Dx()+150 && s.shows(paint.Dark.Input, middle) && !s.shows(paint.Dark.Output, s.Rect) && s.lightsOn() == 0
	})
	w.quit()
}

func TestATypedSelectionIsUsedAndNonsenseIsMarked(t *testing.T) {
	d := newDesktop(t)
	want := d.repairDemo("--set", "denoise.noise=0-16")
	w := d.open("demo.wav")
	lanes := w.inputLanes()
	// The outline is smoothed, and has no pixel of its very colour.
	marked := func() bool {
		s := w.look()
		for y := s.Rect.Dy() / 2; y < s.Rect.Dy(); y++ {
			if stripes(lanes.Dx()/3, 50, func(x int) bool { c := s.NRGBAAt(x, y); return c.R > 170 && c.G < 100 }) > 0 {
				return true
			}
		}
		return false
	}
	w.press("t")
	w.run("xdotool", "type", "0\t0:99")
	w.press("Return")
	w.await("the field to be marked", marked)
	w.press("ctrl+a")
	w.run("xdotool", "type", "16 s")
	w.press("Return")
	w.await("the mark to go", func() bool { return !marked() })
	w.press("shift+m")
	w.awaitTitle("*demo.wav")
	if !bytes.Equal(w.export("exported.wav"), want) {
		t.Error("the export differs from that of burnish repair with the same region")
	}
}

func TestCtrlDragSelectsAChannelAndTheRightClickMenuActsOnIt(t *testing.T) {
	w := newDesktop(t).openDemo()
	lanes := w.inputLanes()
	y := lanes.Max.Y - 5 // in the right channel
	from, to := image.Pt(lanes.Min.X+lanes.Dx()/4, y), image.Pt(lanes.Min.X+lanes.Dx()/2, y)
	w.run("xdotool", "keydown", "ctrl")
	w.hold(from, to)
	w.run("xdotool", "mouseup", "1", "keyup", "ctrl")
	w.click("3", from.Add(to).Div(2))
	w.press("Down", "Return") // the first is "only here"
	w.awaitTitle("*demo.wav")
	file := w.saved("a.burnish")
	only := file.Recipe.Get(file.View.Panel + ".only").Regions
	if len(only) != 1 || only[0].Channel != 2 || math.Abs(only[0].Start-4) > 0.2 || math.Abs(only[0].End-8) > 0.2 {
		t.Errorf("%s is confined to %v, want 4 to 8 s of channel 2", file.View.Panel, only)
	}
	w.quit()
}

func TestADragPastTheEdgeScrollsAndTheViewIsSaved(t *testing.T) {
	w := newDesktop(t).openDemo()
	lanes := w.inputLanes()
	y := lanes.Max.Y - 5
	w.press("plus") // the first half
	w.hold(image.Pt(lanes.Min.X+lanes.Dx()/2, y), image.Pt(lanes.Max.X+100, y))
	w.await("the scrollbar to reach the end", func() bool {
		s := w.look()
		return stripes(s.Rect.Dy(), 4, func(y int) bool { return s.NRGBAAt(lanes.Max.X-2, y) == thumb }) == 1
	})
	w.run("xdotool", "mouseup", "1")
	w.press("shift+m")
	file := w.saved("a.burnish")
	noise := file.Recipe.Get("denoise.noise").Regions
	if last := noise[len(noise)-1]; math.Abs(last.Start-4) > 0.2 || last.End < demoSeconds-0.1 || math.Abs(file.View.Shown.Start-8) > 0.1 {
		t.Errorf("marked %v with %v in view, want 4 s to the end, and the second half", noise, file.View.Shown)
	}
	w.quit()
}

func TestAPathIsTypedInOurChooserAndEscapeClosesIt(t *testing.T) {
	d := newDesktop(t)
	d.run(burnish(t), "demo", "-o", "typed.wav")
	w := d.open()
	w.await("the empty window", func() bool { return w.look().plain() })
	for _, last := range []string{"Escape", "Return"} {
		w.press("ctrl+o")
		w.awaitDialog("the chooser")
		w.run("xdotool", "type", d.path("typed.wav"))
		w.press(last)
		w.await("the chooser to close", func() bool { return w.look().plain() })
		if title := w.ask("getwindowname", w.id); last == "Escape" && title != "Burnish" {
			t.Errorf("after Escape the title is %q", title)
		}
	}
	w.awaitTitle("typed.wav")
	w.quit()
}
