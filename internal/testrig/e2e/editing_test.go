//go:build e2e && linux

package e2e

import (
	"bytes"
	"image"
	"math"
	"slices"
	"testing"

	"burnish/dsp/retouch"
	"burnish/internal/drawing/paint"
)

// stroke drags through some places.
func (w *window) stroke(way ...image.Point) {
	w.t.Helper()
	w.hold(way[0], way[1])
	for _, p := range way[2:] {
		w.run("xdotool", append(pointer(p), "sleep", "0.1")...)
	}
	w.run("xdotool", "sleep", "0.1", "mouseup", "1")
}

// demoAt returns the place of a time of the demo, a share of the way down the input's lanes.
func demoAt(lanes image.Rectangle, seconds, down float64) image.Point {
	return image.Pt(lanes.Min.X+int(seconds/demoSeconds*float64(lanes.Dx())), lanes.Min.Y+int(down*float64(lanes.Dy())))
}

// exportsAsTheCommandLine checks that the window and burnish repair make the same of a saved project.
func (w *window) exportsAsTheCommandLine(projectName string) {
	w.t.Helper()
	exported := w.export("exported.wav")
	if w.run(burnish(w.t), "repair", projectName, "-o", "again.wav"); !bytes.Equal(exported, w.read("again.wav")) {
		w.t.Error("the export differs from what burnish repair makes of the saved project")
	}
}

func TestEachRetouchToolDrawsAnEditThatTheCommandLineRepeats(t *testing.T) {
	w := newDesktop(t).openDemo()
	lanes := w.inputLanes()
	at := func(seconds, down float64) image.Point { return demoAt(lanes, seconds, down) }
	w.press("c", "4") // one lane, so that no stroke leaves it
	w.stroke(at(1, 0.5), at(1.5, 0.5))
	w.press("r", "5")
	w.stroke(at(3, 0.2), at(3.5, 0.5))
	w.run("xdotool", "keydown", "shift")
	w.stroke(at(4, 0.2), at(4.5, 0.5))
	w.run("xdotool", "keyup", "shift")
	w.press("e", "7")
	w.stroke(at(6, 0.5), at(6.5, 0.1), at(7, 0.5), at(6.5, 0.7))
	w.press("e", "8")
	w.stroke(at(8, 0.3), at(9, 0.4))
	w.press("g")
	w.stroke(at(8.5, 0.35), at(10.5, 0.35)) // moves it
	w.press("6")
	w.stroke(at(13, 0.05), at(13, 0.12))
	w.press("e", "Escape", "9")
	outlined := func() bool {
		s := w.look()
		return s.shows(paint.Dark.Text, image.Rectangle{at(11.5, 0.2), at(15.5, 1)})
	}
	w.await("no selection", func() bool { return !outlined() })
	w.click("1", at(13.5, 0.8))
	w.await("the wand's outline", outlined)
	w.press("e")

	edits := w.saved("a.burnish").Recipe.Edits()
	var tools []retouch.Tool
	for _, e := range edits {
		tools = append(tools, e.Shape.Tool())
	}
	if !slices.Equal(tools, []retouch.Tool{retouch.RangeTool, retouch.BoxTool, retouch.LassoTool, retouch.BrushTool, retouch.BandTool, retouch.WandTool}) {
		t.Fatalf("the edits are %v, by %v", edits, tools)
	}
	if boxes, moved := edits[1].Shape, edits[3].Shape.Bounds(); len(boxes.Outlines()) != 2 || math.Abs(moved.StartS+moved.EndS-21) > 0.3 {
		t.Errorf("want two boxes in %v, and %v moved to 10 to 11 s", edits[1], edits[3])
	}
	w.exportsAsTheCommandLine("a.burnish")
	w.quit()
}

func TestTrimCutAndFadeAreSavedAsTheyWereDragged(t *testing.T) {
	w := newDesktop(t).openDemo()
	lanes := w.inputLanes()
	at := func(seconds float64) image.Point { return demoAt(lanes, seconds, 0.8) }
	w.stroke(at(2), at(14))
	w.press("ctrl+t", "bracketleft")
	w.stroke(at(3), at(5)) // the fade's handle
	w.stroke(at(8), at(9))
	w.press("Delete")
	recipe := w.saved("a.burnish").Recipe
	for key, want := range map[string][]float64{"edit.cut": {0, 2, 8, 9, 14, 16}, "edit.fade_in": {2, 5}} {
		var got []float64
		for _, r := range recipe.Get(key).Regions {
			got = append(got, r.Start, r.End)
		}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.15 }) {
			t.Errorf("%s is %v, want %v", key, got, want)
		}
	}
	w.exportsAsTheCommandLine("a.burnish")
	w.quit()
}
