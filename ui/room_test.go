package ui

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

func TestAViewFillsTheWindowWithOneLane(t *testing.T) {
	u := newUser(t)
	u.restore(music(2, 2))
	usual := u.timeline.Views[workspace.Lower].Size()
	u.keys("SFc")
	u.key(fyne.KeyF8)
	u.key(fyne.KeyF9)
	if g := u.sight().Panes[workspace.Lower].Spectrogram; g.Show != 1 || g.Rows < 500 || g.Columns < 1180 {
		t.Errorf("the spectrogram of lane %d is %d by %d", g.Show, g.Columns, g.Rows)
	}
	for _, button := range []string{"Both", "List ◄", "Declip"} {
		u.tap(button)
	}
	if got := u.timeline.Views[workspace.Lower].Size(); got != usual {
		t.Errorf("the view came back at %v, and was %v", got, usual)
	}
}

func TestThePointerReadsTimeFrequencyAndLevel(t *testing.T) {
	u := newUser(t)
	u.restore(tone(2, 0.1))
	v := u.timeline.Views[workspace.Upper]
	v.MouseMoved(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: v.At(rateHz, 0, 0.5)}})
	u.sees("0:01.000    – Hz    −20 dBFS")
	u.keys("fs")
	v.MouseMoved(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: v.At(rateHz, 1, float32(1-u.sight().Display.Band.Share(300)))}})
	u.sees("0:01.000    300 Hz    −2")
}

func TestScalesZoomUnderTheWheel(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 2))
	u.keys("S")
	before, over := u.sight(), fyne.PointEvent{Position: fyne.NewPos(20, 100)}
	for _, v := range u.timeline.Views {
		v.Scrolled(&fyne.ScrollEvent{PointEvent: over, Scrolled: fyne.Delta{DY: 50}})
	}
	u.settle()
	if now := u.sight(); now.Reach() != before.Reach()/2 || now.Panes[1].Spectrogram.Band.HighHz > 0.8*rateHz/2 || now.Viewport != before.Viewport {
		t.Errorf("the reach went from %g to %g, and the band is %v", before.Reach(), now.Reach(), now.Display.Band)
	}
	for range 2 {
		u.timeline.Views[0].MouseDown(&desktop.MouseEvent{PointEvent: over})
	}
	if u.timeline.Views[0].DoubleTapped(&over); u.sight().Display != before.Display {
		t.Error("a double-click did not take the zoom back")
	}
}

func TestTheSpectrogramStartsFromTheRecordingsLevelAndIsSet(t *testing.T) {
	u := newUser(t)
	u.restore(tone(2, 0.01))
	u.keys("d")
	if top := u.sight().Display.Shading.TopDB; math.Abs(top+40) > 3 {
		t.Errorf("a tone at -40 dBFS starts with white at %g", top)
	}
	u.pick("Linear")
	u.pick("12 ms")
	if g := u.sight().Panes[0].Spectrogram; g.Band != wave.Linear.Whole(rateHz) || g.WindowMs != 12 {
		t.Errorf("the spectrogram is of %+v", g.Analysis)
	}
}

func TestASelectionIsTypedAndNonsenseIsMarked(t *testing.T) {
	u := newUser(t)
	u.restore(music(2, 4))
	fields := u.selection.Fields
	u.typeInto(fields[workspace.Start], "0:01,5")
	u.typeInto(fields[workspace.Length], "250 ms")
	want := dsp.Span{Start: 24000, End: 28000}
	for text, reason := range map[string]string{"soon": "soon", "9": "recording ends at 0:04.000", "1": "must end after its start"} {
		u.typeInto(fields[workspace.End], text)
		if u.sees(reason); !fields[workspace.End].Refused() || u.sight().Selection.Span != want {
			t.Errorf("after %q the selection is %v, want it unchanged and the field marked", text, u.sight().Selection)
		}
	}
	if u.key(fyne.KeyEscape); fields[workspace.End].Refused() || fields[workspace.End].Text != "0:01.750" {
		t.Errorf("Escape left %q", fields[workspace.End].Text)
	}
}

func TestCtrlSelectsOneChannelAndARepairKeepsToIt(t *testing.T) {
	u, clean := newUser(t), music(2, 3)
	in := withClicks(clean, 21000)
	u.restore(in, "declick")
	v := u.timeline.Views[workspace.Upper]
	v.MouseDown(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: v.At(15000, 1, 0.5)}, Button: desktop.MouseButtonPrimary, Modifier: fyne.KeyModifierShortcutDefault})
	dragAcross(v, v.At(15000, 0, 0).X, v.At(30000, 0, 0).X)
	u.tap("Only in selection")
	if out := u.exported(); !dsptest.Equal(out.Samples[:1], in.Samples[:1]) || dsptest.SDR(around(clean, 21000)[1:], around(out, 21000)[1:]) < 25 {
		t.Error("want the right channel alone repaired")
	}
}

func TestADragPastTheEdgeScrollsAndSoDoesTheBar(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 4))
	u.keys("++")
	v, seen := u.timeline.Views[workspace.Upper], u.sight().Viewport.Span()
	holdAcross(v, v.At(8000, 0, 0).X, v.Size().Width+50)
	for range 10 {
		u.tick()
	}
	if v.DragEnd(); u.sight().Selection.Start != 8000 || u.sight().Selection.End < seen.End+seen.Len()/2 {
		t.Errorf("with %v in view, the drag selected %v", seen, u.sight().Selection)
	}
	if dragAcross(u.timeline.Scrollbar, 200, 2000); u.sight().Viewport.Span() != (dsp.Span{Start: 3 * rateHz, End: 4 * rateHz}) {
		t.Errorf("the scrollbar led to %v", u.sight().Viewport.Span())
	}
}

func TestARightClickOffersWhatApplies(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(1, 3), clickFrames...), "declick")
	offered := func(frame int) string {
		v := u.timeline.Views[workspace.Upper]
		v.TappedSecondary(&mouseAt(v, frame).PointEvent)
		var labels []string
		for _, text := range test.LaidOutObjects(find(u, "menu", func(*widget.PopUpMenu) bool { return true })) {
			if text, ok := text.(*canvas.Text); ok {
				labels = append(labels, text.Text)
			}
		}
		u.window.Canvas().Overlays().Top().Hide()
		return strings.Join(labels, "|")
	}
	if items := offered(9000); !strings.Contains(items, "Drop the click") || strings.Contains(items, "noise") {
		t.Errorf("on a click: %s", items)
	}
	u.drag(12000, 18000)
	if items := offered(15000); !strings.Contains(items, "Learn the noise here") || strings.Contains(items, "click|") {
		t.Errorf("on a long selection: %s", items)
	}
}

func TestTheHistoryIsAListToJumpIn(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	for _, value := range []string{"10", "20", "30"} {
		u.enter("eq.boom", value)
	}
	u.keys("u")
	u.sees("EQ: Boom")
	_, last := u.doc().Steps()
	for step, want := range map[int]float64{last - 2: 10, last - 1: 20, 0: 0} {
		if u.list().Select(step); u.doc().Recipe().Get("eq.boom").Number != want {
			t.Errorf("step %d has %s, want %g", step, u.doc().Recipe().Get("eq.boom"), want)
		}
	}
}

func TestLevelsAreTypedInDecibelsAndNonsenseChangesNothing(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	u.enter("clipper.threshold", "-6 dB")
	field, taken := u.row("clipper.threshold").Field, u.doc().Recipe()
	if got := taken.Get("clipper.threshold").Number; math.Abs(got-0.501) > 0.001 || field.Text != "-6.0" {
		t.Errorf("-6 dB is stored as %g and shown as %q", got, field.Text)
	}
	u.enter("clipper.threshold", "loud")
	if u.sees("Threshold takes"); !field.Refused() || !u.doc().Recipe().Equal(taken) {
		t.Error("want the field marked, and nothing changed")
	}
}

func TestEverySlidersNumberRisesToTheRight(t *testing.T) {
	test.NewTempApp(t)
	for _, m := range project.Modules() {
		for _, s := range m.Settings {
			var row *controls.Row
			row = controls.NewRow(s, controls.RowEvents{OnChange: func(_ *project.Setting, v project.Value, _ bool) { row.Display(v, project.Value{}, math.NaN()) }})
			if row.Slider == nil {
				continue
			}
			var shown [2]float64
			for i, share := range []float64{0.3, 0.7} {
				row.Slider.SetValue(share * row.Slider.Max)
				shown[i], _ = strconv.ParseFloat(row.Field.Text, 64)
			}
			if shown[1] <= shown[0] {
				t.Errorf("%s goes from %g to %g", s.Key, shown[0], shown[1])
			}
		}
	}
}

func TestAProjectsViewAndTheWindowsSizeComeBack(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 4), "eq")
	u.click(40000)
	u.keys("++")
	before := u.sight()
	u.menu("Save Project")
	u.key(fyne.KeyReturn)
	u.window.Resize(fyne.NewSize(1400, 900))
	u.until("the size to be kept", func() bool { return len(u.app.Preferences().FloatList(sizeKey)) > 0 })

	other := newUser(t)
	other.drop(u.path("take.burnish"))
	if now := other.sight(); now.Viewport.Span() != before.Viewport.Span() || now.Playhead != 40000 || other.work.Opened().Module().Key != "eq" {
		t.Errorf("came back to %v at %d in %s", now.Viewport, now.Playhead, other.work.Opened().Module().Key)
	}
	fyne.SetCurrentApp(u.app)
	again := newEditor(u.app, u.host)
	defer again.work.ShutDown()
	if got := again.window.Canvas().Size(); got != fyne.NewSize(1400, 900) {
		t.Errorf("the next window is %v", got)
	}
}
