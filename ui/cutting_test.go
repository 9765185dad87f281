package ui

import (
	"math"
	"slices"
	"testing"

	"fyne.io/fyne/v2"

	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

func seconds(startS, endS float64) dsp.Span {
	return dsp.Span{Start: frameAt(startS), End: frameAt(endS)}
}

func (u *user) selectS(startS, endS float64) {
	u.work.Scene.Select(workspace.Selection{Span: seconds(startS, endS)})
}

func (u *user) press(key string) {
	u.t.Helper()
	if !u.commands.Press(key) {
		u.t.Fatalf("%s is no key", key)
	}
	u.settle()
}

func (u *user) hasSpans(name string, want ...dsp.Span) {
	u.t.Helper()
	if got := u.spans(name); !slices.Equal(got, want) {
		u.t.Fatalf("%s lies at %v, want %v", name, got, want)
	}
}

// fieldShowing returns the field on screen that holds a text.
func (u *user) fieldShowing(text string) *controls.Field {
	u.t.Helper()
	return find(u, text, func(f *controls.Field) bool { return f.Text == text })
}

func TestDeleteCutsTheSelectionAndTheCutStaysEditable(t *testing.T) {
	u, in := newUser(t), music(2, 4)
	u.restore(in)
	u.selectS(1, 2)
	u.key(fyne.KeyDelete)
	if out := u.exported(); out.Frames() != 3*rateHz || !dsptest.Equal(during(out, 1.1, 3), during(in, 2.1, 4)) {
		t.Fatalf("the export has %d frames, or not those after the cut", out.Frames())
	}
	u.sees("0:04.0 becomes 0:03.0")
	u.selectS(1.5, 2.5)
	u.key(fyne.KeyDelete)
	u.hasSpans("Cut", seconds(1, 2.5))
	u.drag(frameAt(2.5), frameAt(3))
	u.hasSpans("Cut", seconds(1, 3))
	u.typeInto(u.fieldShowing("0:01.000"), "3.5")
	u.sees("must end after it starts")
	u.typeInto(u.fieldShowing("3.5"), "0.5")
	u.hasSpans("Cut", seconds(0.5, 3))
	if u.key(fyne.KeyDelete); !dsptest.Equal(u.exported().Samples, in.Samples) {
		t.Error("Delete on the chosen cut did not take it back")
	}
	for _, want := range []dsp.Span{seconds(0.5, 3), seconds(1, 3), seconds(1, 2.5), seconds(1, 2)} {
		u.menu("Undo")
		u.hasSpans("Cut", want)
	}
}

func TestACutIsShadedInTheOutputWhileEditIsOn(t *testing.T) {
	u := newUser(t)
	u.restore(tone(4, 0.5))
	v := u.timeline.Views[workspace.Lower]
	green := func(atS float64) uint32 {
		at := v.At(frameAt(atS), 0, 0.5)
		_, g, _, _ := v.Raster.Generator(int(v.Size().Width), int(v.Size().Height)).At(int(at.X), int(at.Y)).RGBA()
		return g
	}
	u.selectS(1, 2)
	if u.key(fyne.KeyDelete); green(1.5) > green(3)/2 {
		t.Error("the cut is as bright as the rest")
	}
	u.work.Scope(project.EditKey).Toggle()
	if u.settle(); green(1.5) < green(3)*9/10 {
		t.Error("the cut is shaded though it is not made")
	}
}

func TestWhatMustNotBeCutIsRefusedWithTheReason(t *testing.T) {
	u := newUser(t)
	u.restore(music(2, 4))
	before := u.doc().Recipe()
	for reason, prepare := range map[string]func(){
		"select something first": func() { u.selectS(0, 0) },
		"nothing would be left":  func() { u.selectS(0, 4) },
		"takes all channels":     func() { u.work.Scene.Select(workspace.Selection{Span: seconds(1, 2), Channel: 2}) },
		"a shape is selected":    func() { u.keys("5"); u.draw(0, pt(1, 500), pt(2, 2000)) },
		"out of view":            func() { u.selectS(3, 4); u.zoomTo(100, rateHz) },
	} {
		u.menu("Zoom to Fit")
		prepare()
		u.key(fyne.KeyDelete)
		if u.sees(reason); !u.doc().Recipe().Equal(before) {
			t.Fatalf("%s, and yet the recipe changed", reason)
		}
	}
}

func TestTrimAndFadesMeetAndTheHandlesMove(t *testing.T) {
	u, in := newUser(t), tone(6, 0.1)
	u.restore(in)
	u.selectS(1, 5)
	u.press("Ctrl+T")
	u.hasSpans("Cut", seconds(0, 1), seconds(5, 6))
	u.selectS(4.5, 5.5)
	u.keys("][")
	u.hasSpans("Fade out", seconds(4.5, 5))
	u.hasSpans("Fade in", seconds(1, 2))
	u.drag(frameAt(2), frameAt(3))
	u.hasSpans("Fade in", seconds(1, 3))
	out := u.exported()
	for _, c := range [][3]float64{{0, -200, -50}, {0.99, -6.3, -5.7}, {2.5, -0.1, 0.1}, {3.74, -6.3, -5.7}, {3.98, -200, -40}} {
		if got := levelDB(during(out, c[0], c[0]+0.02)) - levelDB(in.Samples); got < c[1] || got > c[2] {
			t.Errorf("at %g s the level is %.1f dB, want %g to %g", c[0], got, c[1], c[2])
		}
	}
	u.drag(frameAt(1), frameAt(1.5)) // where the cut ends too
	u.hasSpans("Fade in", seconds(1.5, 3))
	u.hasSpans("Cut", seconds(0, 1), seconds(5, 6))
}

func TestARegionIsSilencedOrGivenItsOwnGain(t *testing.T) {
	u, in := newUser(t), tone(4, 0.1)
	u.restore(in)
	u.work.Scene.Select(workspace.Selection{Span: seconds(0.5, 1), Channel: 2})
	u.press("Ctrl+L")
	u.selectS(2, 3)
	u.keys("G")
	u.typeInto(u.fieldShowing("-6"), "3 dB")
	u.drag(frameAt(3), frameAt(3.5))
	out := u.exported()
	if silent := during(out, 0.5, 1); dsptest.Peak(silent[1:]) != 0 || !slices.Equal(silent[0], during(in, 0.5, 1)[0]) {
		t.Error("want the right channel silent, and the left as it was")
	}
	if got := levelDB(during(out, 2.1, 3.4)) - levelDB(in.Samples); math.Abs(got-3) > 0.05 {
		t.Errorf("the gain is %.2f dB, want 3", got)
	}
	if u.pick("Cut"); u.exported().Frames() != frameAt(2.5) || len(u.spans("Gain")) != 0 {
		t.Error("the gain did not become a cut")
	}
}

func TestTheSpeedIsSetInCentsInRPMOrByTheHum(t *testing.T) {
	const humHz = 48.5
	u, in := newUser(t), music(1, 12)
	for k := 1.0; k <= 5; k++ {
		for i, v := range dsptest.Sine(rateHz, in.Frames(), k*humHz, 0.03/k) {
			in.Samples[0][i] += v
		}
	}
	u.restore(in)
	u.row("speed.ratio")
	u.settle()
	is := func(want float64) {
		t.Helper()
		if got := u.doc().Recipe().Get("speed.ratio").Number; math.Abs(got/want-1) > 2e-4 || !u.work.Opened().On() {
			t.Fatalf("the ratio is %g, want %g: %s", got, want, u.screenText())
		}
	}
	u.tap("to 50 Hz")
	is(50 / humHz)
	u.sees("becomes 50.00 Hz")
	u.pick("45 rpm")
	u.typeInto(u.fieldShowing("46.39"), "200")
	u.sees("between 22.5 and 90.0 rpm")
	u.typeInto(u.fieldShowing("200"), "90 rpm")
	is(2)
	u.typeInto(u.fieldShowing("1200"), "-100")
	is(math.Exp2(-1.0 / 12))
	if got, want := u.exported().Frames(), float64(in.Frames())*math.Exp2(1.0/12); math.Abs(float64(got)-want) > 1 || u.sight().Written != "−100 cents" {
		t.Errorf("the export has %d frames, want %.0f, and the Output says %q", got, want, u.sight().Written)
	}
}

func TestOneChannelIsWrittenAloneAndHeardAsLoudAsTheInput(t *testing.T) {
	u, in := newUser(t), music(1, 3)
	in.Samples = append(in.Samples, dsptest.Map(in, func(v float32) float32 { return -v }).Samples[0]) // which Channels would reverse
	u.restore(in)
	u.row("channels.delay_us")
	u.pick("Right only")
	if out := u.exported(); !dsptest.Equal(out.Samples, in.Samples[1:]) || u.sight().Written != "right only" {
		t.Errorf("want the right channel as it was; the Output says %q", u.sight().Written)
	}
	u.keys(" ")
	u.until("playback", u.player().Playing)
	heard, err := loudness.Measure(t.Context(), u.hear(2.9), 0)
	if u.must(err); math.Abs(heard.IntegratedLUFS+23) > 0.3 {
		t.Errorf("it plays at %.2f LUFS", heard.IntegratedLUFS)
	}
}
