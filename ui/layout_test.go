package ui

import (
	"image"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/bars"
	"burnish/ui/internal/look"
)

func TestEveryPanelFitsASmallScreen(t *testing.T) {
	u := newUser(t)
	u.restore(clipped(withClicks(music(6, 1), 9000), 0.4))
	for _, m := range project.Modules() {
		u.tap(m.Label)
		u.sees(m.Help)
		const menuBarPt = 30
		if size := u.window.Content().MinSize(); size.Width > 1280 || size.Height > 720-menuBarPt {
			t.Errorf("with %s open the window needs %v", m.Label, size)
		}
	}
	const modules, headings = 14, 3
	if room := u.sidebar.Object.Size().Height; room < (modules+headings)*(bars.SidebarRowPt+1) {
		t.Errorf("the sidebar is only %g high", room)
	}
}

func TestViewsZoomScrollAndShowSpectrograms(t *testing.T) {
	u := newUser(t)
	u.restore(music(2, 4))
	u.drag(rateHz, 2*rateHz)
	u.keys("z")
	zoomed := u.sight().Viewport
	if span := zoomed.Span(); span.Intersect(u.sight().Selection.Span) != u.sight().Selection.Span || span.Len() > 2*rateHz {
		t.Errorf("zoomed to %v for a selection of %v", span, u.sight().Selection.Span)
	}
	if u.timeline.Views[1].Scrolled(&fyne.ScrollEvent{PointEvent: fyne.PointEvent{Position: fyne.NewPos(300, 50)}, Scrolled: fyne.Delta{DX: -25}}); u.sight().Viewport != zoomed.Scroll(0.1) {
		t.Error("Shift+wheel did not scroll")
	}
	strip := u.timeline.Strip
	if test.TapAt(strip, fyne.NewPos(strip.Size().Width, 5)); u.sight().Viewport.Span().End != 4*rateHz {
		t.Error("a click at the end of the overview did not go there")
	}
	u.keys("sS")
	if u.sight().Panes[0].Spectrogram.View != u.sight().Viewport || u.sight().Panes[1].Spectrogram.View != u.sight().Viewport {
		t.Error("the spectrograms are not of the view")
	}
}

func TestTheLightThemeIsDrawnAndRemembered(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	brightness := func(picture image.Image) uint32 { r, _, _, _ := picture.At(2, 150).RGBA(); return r >> 8 }
	dark := brightness(u.window.Canvas().Capture())
	u.menu("Light Theme")
	if light := brightness(u.window.Canvas().Capture()); dark > 60 || light < 200 || look.Palette() != paint.Light || !u.app.Preferences().Bool(lightThemeKey) {
		t.Errorf("the background went from %d to %d", dark, light)
	}
}

func TestOddRecordingsOpenAndDraw(t *testing.T) {
	for name, b := range map[string]dsp.Buffer{
		"one frame": {RateHz: 4000, Samples: [][]float32{{0.5}}},
		"silence":   {RateHz: 192000, Samples: dsp.Planes(2, 96000)},
		"many":      music(64, 0.1),
	} {
		u := newUser(t)
		u.restore(b, "declip", "declick", "dehum", "denoise", "eq", "clipper")
		for _, m := range project.Modules() {
			u.tap(m.Label)
			u.keys("n+s")
			u.window.Canvas().Capture()
		}
		if out := u.exported(); out.Frames() != b.Frames() {
			t.Errorf("%s: exported %d frames of %d", name, out.Frames(), b.Frames())
		}
		u.leave()
	}
}

func TestNoTwoCommandsShareAKey(t *testing.T) {
	u := newUser(t)
	u.key(fyne.KeyF1)
	taken := map[string]string{}
	for _, entry := range u.commands.Keys() {
		key, label := entry[0], entry[1]
		if other, ok := taken[key]; ok {
			t.Errorf("%s is the key of both %s and %s", key, other, label)
		}
		taken[key] = label
		u.sees(key)
	}
}

func TestAPossibleFindingIsTriedWithOneClick(t *testing.T) {
	u, clean := newUser(t), music(1, 40)
	u.drop(u.write("take.wav", withClicks(clean, 21000)))
	if f, _ := u.work.Scope("declick").Finding(); f.Verdict != project.Possible || u.work.Scope("declick").On() {
		t.Fatalf("one click in 40 s is %q, and must be left off", f.Verdict)
	}
	u.sees("? Try")
	test.Tap(u.sidebar.Rows["declick"].Figure)
	if u.settle(); !mended(clean, u.exported(), 21000) {
		t.Error("the click was not repaired")
	}
}
