package ui

import (
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/test"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// listed returns the cells of the list's rows on screen, from the top.
func (u *user) listed() (rows [][]string) {
	type placed struct {
		y     float32
		cells []string
	}
	var found []placed
	var walk func(o fyne.CanvasObject, y float32)
	walk = func(o fyne.CanvasObject, y float32) {
		var children []fyne.CanvasObject
		switch y += o.Position().Y; o := o.(type) {
		case *canvas.Text:
			if last := len(found) - 1; last < 0 || found[last].y != y {
				found = append(found, placed{y: y})
			}
			found[len(found)-1].cells = append(found[len(found)-1].cells, o.Text)
		case *fyne.Container:
			children = o.Objects
		case fyne.Widget:
			children = test.WidgetRenderer(o).Objects()
		}
		for _, child := range children {
			walk(child, y)
		}
	}
	list := u.list()
	walk(list, -list.Position().Y)
	slices.SortFunc(found, func(a, b placed) int { return int(a.y - b.y) })
	for _, row := range found {
		if row.y >= 0 {
			rows = append(rows, row.cells)
		}
	}
	return rows
}

func TestTheListSortsAndFollowsTheView(t *testing.T) {
	u := newUser(t)
	var frames []int
	for i := range 30 {
		frames = append(frames, 4000*(i+1))
	}
	in := withClicks(music(1, 8), frames...)
	in.Samples[0][5*rateHz] += 3
	u.restore(in, "declick")
	u.sees("30 clicks")
	u.drag(3*rateHz-100, 4*rateHz)
	if u.keys("z"); !strings.HasPrefix(u.listed()[0][0], "0:02.99") {
		t.Errorf("with 3 s to 4 s in view, the list starts at %v", u.listed()[0])
	}
	u.tap("Strength")
	if u.tap("Next"); !u.sight().Chosen.Contains(5 * rateHz) {
		t.Errorf("by strength, the first is %v", u.sight().Chosen.Span)
	}
}

func TestADroppedClickIsStruckOutAndTakenBack(t *testing.T) {
	u, clean := newUser(t), music(2, 3)
	u.restore(withClicks(clean, clickFrames...), "declick")
	u.keys("n")
	u.tap("Drop")
	u.sees("2 clicks")
	if dropped := u.layer("Dropped"); len(dropped.Marks) != 1 || !dropped.Kind.Struck || u.listed()[0][5] != "dropped" || mended(clean, u.exported(), 9000) {
		t.Fatalf("want the first click struck out and left: %v", u.listed())
	}
	if u.tap("Take back"); !mended(clean, u.exported(), 9000) || len(u.spans("Click")) != 3 {
		t.Error("the click was not taken back")
	}
}

func TestAClickInOneChannelStaysInIt(t *testing.T) {
	u, clean := newUser(t), music(2, 3)
	in := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{withClicks(clean, 21000).Samples[0], clean.Samples[1]}}
	u.restore(in, "declick")
	u.keys("n")
	found := u.sight().Chosen
	u.drag(found.End, found.End+30)
	if marks, out := u.layer("Marked click").Marks, u.exported(); len(marks) != 1 || marks[0].Channel != 1 || !slices.Equal(out.Samples[1], in.Samples[1]) || !mended(clean, out, 21000) {
		t.Errorf("want the left channel alone marked and repaired, got %v", marks)
	}
}

func TestMarkingWhileDeclickIsOffRepairsThatClickAlone(t *testing.T) {
	u, clean := newUser(t), music(1, 3)
	in := withClicks(clean, clickFrames...)
	u.restore(in)
	if u.tap("Declick"); !u.layer("Click").Idle {
		t.Error("while Declick is off, its marks look like repairs")
	}
	u.zoomTo(21000, 600)
	u.drag(20960, 21040)
	u.keys("m")
	if out := u.exported(); dsptest.Equal(around(out, 21000), around(in, 21000)) || !dsptest.Equal(around(out, 9000), around(in, 9000)) {
		t.Error("want the marked click repaired, and the others left")
	}
	if u.tap("Repair all"); !mended(clean, u.exported(), 9000) || u.layer("Click").Idle {
		t.Error("Repair all left the other clicks")
	}
}

func TestTheFiguresForClicksAgreeOrSayWhyNot(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(2, 3), clickFrames...), "declick")
	if text := u.screenText(); strings.Count(text, "3 clicks") != 2 || len(u.listed()) != 3 || strings.Contains(text, "these settings") {
		t.Errorf("want 3 in the sidebar, the finding and the list: %s", text)
	}
	u.drag(15000, 30000)
	u.tap("Only in selection")
	u.sees("these settings find 1.")
}

func TestNothingUnseenIsDeleted(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(1, 6), 9000, 60000, 60200), "declick")
	before := u.doc().Recipe()
	for what, gesture := range map[string]func(){
		"a new selection": func() { u.click(9000); u.drag(20000, 30000) },
		"Escape":          func() { u.click(9000); u.key(fyne.KeyEscape) },
		"scrolling away":  func() { u.click(9000); u.zoomTo(80000, 5000) },
		"two quick seeks": func() {
			u.click(30000)
			u.click(9000)
			u.timeline.Views[0].DoubleTapped(&mouseAt(u.timeline.Views[0], 9000).PointEvent)
			u.key(fyne.KeyEscape)
		},
		"crowded flags": func() { u.doubleClick(60000) },
	} {
		u.menu("Zoom to Fit")
		gesture()
		if u.key(fyne.KeyDelete); len(u.spans("Dropped")) != 0 {
			t.Fatalf("after %s, a click was dropped", what)
		}
		u.doc().Edit("Take back the cut of a selection", before)
		u.work.Scope("declick").Open()
		u.settle()
	}
	u.zoomTo(60100, 2000)
	if u.doubleClick(60000); len(u.spans("Dropped")) != 1 {
		t.Error("zoomed in, the click cannot be dropped")
	}
}
