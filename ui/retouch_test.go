package ui

import (
	"math"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"

	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/controls"
)

const beepHz, beepS = 3000, 0.3

func frameAt(seconds float64) int { return int(seconds * rateHz) }

func during(b dsp.Buffer, startS, endS float64) [][]float32 {
	return part(b, frameAt(startS), frameAt(endS))
}

// hum is a steady bed for beeps, which lies far under them in frequency.
func hum(channels int, seconds float64) dsp.Buffer {
	x := dsptest.Sine(rateHz, frameAt(seconds), 300, 0.1)
	return withNoise(dsp.Buffer{RateHz: rateHz, Samples: slices.Repeat([][]float32{x}, channels)}, 1e-3)
}

func withBeeps(b dsp.Buffer, startsS ...float64) dsp.Buffer {
	b = dsptest.Map(b, func(v float32) float32 { return v })
	beep := dsptest.Sine(rateHz, frameAt(beepS), beepHz, 0.1)
	for _, x := range b.Samples {
		for _, s := range startsS {
			for i, v := range beep {
				x[frameAt(s)+i] += v * min(float32(min(i, len(beep)-i))/400, 1)
			}
		}
	}
	return b
}

// toneDB returns the level of one frequency, against a peak of 0.1.
func toneDB(x []float32, hz float64, rateHz int) float64 {
	var re, im float64
	for i, v := range x {
		sin, cos := math.Sincos(2 * math.Pi * hz * float64(i) / float64(rateHz))
		re, im = re+float64(v)*cos, im+float64(v)*sin
	}
	return 20 * math.Log10(20*math.Hypot(re, im)/float64(len(x)))
}

func beepDB(b dsp.Buffer, channel int, startS float64) float64 {
	return toneDB(during(b, startS, startS+beepS)[channel], beepHz, rateHz)
}

// retouching opens a recording in Retouch, with the input in all the room.
func retouching(t *testing.T, in dsp.Buffer) *user {
	u := newUser(t)
	u.restore(in)
	u.keys("5f")
	return u
}

func pt(seconds, hz float64) retouch.Point { return retouch.Point{S: seconds, Hz: hz} }

// draw drags through points of the input's first lane. With one point it clicks.
func (u *user) draw(held fyne.KeyModifier, way ...retouch.Point) {
	v := u.timeline.Views[0]
	last := &desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: v.PointAt(way[0], 0)}, Button: desktop.MouseButtonPrimary, Modifier: held}
	v.MouseDown(last)
	for _, p := range way[1:] {
		to := v.PointAt(p, 0)
		v.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: to}, Dragged: fyne.NewDelta(to.X-last.Position.X, to.Y-last.Position.Y)})
		last.Position = to
	}
	if v.MouseUp(last); len(way) > 1 {
		v.DragEnd()
	}
	u.settle()
}

func (u *user) boxBeep(held fyne.KeyModifier, startS float64) {
	u.draw(held, pt(startS-0.05, 2500), pt(startS+beepS+0.05, 3500))
}

func (u *user) edits() []retouch.Edit { return u.doc().Recipe().Edits() }

func TestEachToolTakesOutABeepAndLeavesTheRest(t *testing.T) {
	in := withBeeps(hum(1, 3), 1)
	u := retouching(t, in)
	for _, c := range []struct {
		key  string
		tool retouch.Tool
		way  []retouch.Point
	}{
		{"4", retouch.RangeTool, []retouch.Point{pt(0.95, 500), pt(1.35, 500)}},
		{"5", retouch.BoxTool, []retouch.Point{pt(1.35, 3500), pt(0.95, 2500)}},
		{"6", retouch.BandTool, []retouch.Point{pt(2, 2800), pt(2, 3200)}},
		{"7", retouch.LassoTool, []retouch.Point{pt(0.9, 3000), pt(1, 3600), pt(1.3, 3600), pt(1.4, 3000), pt(1.3, 2400), pt(1, 2400)}},
		{"8", retouch.BrushTool, []retouch.Point{pt(0.98, 3000), pt(1.15, 3000), pt(1.32, 3000)}},
		{"9", retouch.WandTool, []retouch.Point{pt(1.15, 3000)}},
	} {
		u.keys(c.key)
		u.draw(0, c.way...)
		if u.keys("e"); len(u.edits()) != 1 || u.edits()[0].Shape.Tool() != c.tool {
			t.Fatalf("the %s made %v", c.tool, u.edits())
		}
		out := u.exported()
		if beep, bed := beepDB(out, 0, 1), toneDB(during(out, 1, 1.3)[0], 300, rateHz); beep > -30 || math.Abs(bed) > 0.5 {
			t.Errorf("the %s left the beep at %.1f dB, and the rest at %.1f dB", c.tool, beep, bed)
		}
		if c.tool != retouch.BandTool && !dsptest.Equal(during(out, 1.6, 3), during(in, 1.6, 3)) {
			t.Errorf("the %s changed samples far from it", c.tool)
		}
		if u.menu("Undo"); len(u.edits()) != 0 {
			t.Fatalf("undo left %v", u.edits())
		}
	}
}

func TestShiftAddsToAShapeAndCtrlTakesOneChannel(t *testing.T) {
	u := retouching(t, withBeeps(hum(2, 4), 1, 1.75, 2.5))
	u.boxBeep(fyne.KeyModifierShortcutDefault, 1)
	u.boxBeep(fyne.KeyModifierShift, 2.5)
	u.keys("g")
	out := u.exported()
	for _, c := range []struct {
		channel        int
		startS, wantDB float64
	}{{0, 1, -12}, {0, 1.75, 0}, {0, 2.5, -12}, {1, 1, 0}, {1, 2.5, 0}} {
		if got := beepDB(out, c.channel, c.startS); math.Abs(got-c.wantDB) > 1.5 {
			t.Errorf("%+v: the beep is at %.1f dB", c, got)
		}
	}
}

func TestASelectionIsHeardAloneAndThenAllIsHeardAgain(t *testing.T) {
	u := retouching(t, withBeeps(hum(1, 3), 1))
	u.menu("Equal Loudness")
	u.boxBeep(0, 1)
	levels := func() (beep, bed float64) {
		u.until("playback", u.player().Playing)
		heard := u.hear(0.3)
		x := heard.Samples[0][heard.RateHz/10:]
		u.work.Playback.Stop()
		u.device.Pump(4800) // the fade out
		return toneDB(x, beepHz, heard.RateHz), toneDB(x, 300, heard.RateHz)
	}
	u.keys("o")
	if beep, bed := levels(); beep < -1 || bed > -60 {
		t.Errorf("alone, the beep is at %.1f dB and the rest at %.1f dB", beep, bed)
	}
	u.keys(" ")
	if beep, bed := levels(); beep < -1 || bed < -1 {
		t.Errorf("after that, the beep is at %.1f dB and the rest at %.1f dB", beep, bed)
	}
}

func TestAnEditStaysAnObjectAndEachChangeIsOneStep(t *testing.T) {
	u := retouching(t, withBeeps(hum(1, 4), 1, 2.5))
	u.boxBeep(0, 1)
	u.keys("e")
	u.key(fyne.KeyEscape)
	if u.draw(0, pt(1.1, 3100)); !u.chosen() {
		t.Fatal("a click on the edit did not choose it")
	}
	near := func(got, want, by float64) bool { return math.Abs(got-want) < by }
	was := []project.Recipe{u.doc().Recipe()}
	for _, c := range []struct {
		what  string
		do    func()
		holds func(retouch.Edit, retouch.Box) bool
	}{
		{"moving", func() { u.draw(0, pt(1.1, 3000), pt(2.6, 3020)) }, func(_ retouch.Edit, b retouch.Box) bool {
			out := u.exported()
			return near(b.StartS, 2.45, 0.01) && near(b.LowHz, 2500, 1) && beepDB(out, 0, 1) > -1 && beepDB(out, 0, 2.5) < -30
		}},
		{"resizing", func() { u.draw(0, pt(2.85, 3500), pt(3, 5000)) }, func(_ retouch.Edit, b retouch.Box) bool {
			return near(b.StartS, 2.45, 0.01) && near(b.EndS, 3, 0.01) && near(b.LowHz, 2500, 1) && near(b.HighHz, 5000, 10)
		}},
		{"R", func() { u.keys("r") }, func(e retouch.Edit, _ retouch.Box) bool { return e.Kind == retouch.Replace }},
		{"the menu of kinds", func() { u.pick("Attenuate") }, func(e retouch.Edit, _ retouch.Box) bool { return e.Kind == retouch.Attenuate }},
		{"the slider", func() {
			u.window.Content().Refresh() // the test driver lays nothing out by itself
			s := find(u, "the strength", func(s *controls.Slider) bool { return s.Max == 20 })
			dragAcross(s, s.Size().Width, s.Size().Width/2)
		}, func(e retouch.Edit, _ retouch.Box) bool { return e.Strength == 0.5 }},
		{"X", func() { u.keys("x") }, func(e retouch.Edit, _ retouch.Box) bool { return e.Off && beepDB(u.exported(), 0, 2.5) > -1 }},
	} {
		c.do()
		if u.settle(); len(u.edits()) != 1 || !c.holds(u.edits()[0], u.edits()[0].Shape.Bounds()) || !u.chosen() {
			t.Fatalf("%s made %+v", c.what, u.edits())
		}
		was = append(was, u.doc().Recipe())
	}
	if u.key(fyne.KeyDelete); len(u.edits()) != 0 {
		t.Fatal("Delete left the edit")
	}
	for i, want := range slices.Backward(was) {
		if u.menu("Undo"); !u.doc().Recipe().Equal(want) {
			t.Fatalf("undoing step %d gave %+v", i, u.edits())
		}
	}
}

func TestSimilarSoundsAreAcceptedOneByOneOrAllAtOnce(t *testing.T) {
	starts := []float64{0.7, 2, 3.3, 4.6}
	u := retouching(t, withBeeps(hum(1, 6), starts...))
	u.boxBeep(0, starts[0])
	u.keys("ek")
	u.sees("Found 3 similar sounds")
	u.keys("nyn")
	u.key(fyne.KeyDelete)
	if len(u.edits()) != 2 {
		t.Fatalf("one accepted and one declined made %v", u.edits())
	}
	u.tap("Accept all")
	out := u.exported()
	for i, s := range starts {
		if got := beepDB(out, 0, s); got < -25 == (i == 2) {
			t.Errorf("beep %d is at %.1f dB, and only the third was declined", i+1, got)
		}
	}
	if u.menu("Undo"); len(u.edits()) != 2 || len(u.layer("Similar").Marks) != 1 {
		t.Error("undo did not bring the proposal back")
	}
}

func TestADropoutIsProposedAndLifted(t *testing.T) {
	clean := withNoise(hum(1, 4), 0.03)
	in := dsptest.Map(clean, func(v float32) float32 { return v })
	for _, startS := range []float64{1, 2.5} {
		x, low := during(in, startS, startS+0.15)[0], float32(0)
		for i, v := range x {
			depth := float32(min(1, 2*math.Sin(math.Pi*float64(i)/float64(len(x)))))
			low += 0.15 * (v - low)
			x[i] += depth * (0.5*low - v)
		}
	}
	u := retouching(t, in)
	u.sees("2 tape dropouts")
	u.tap("Next place ►")
	if u.keys("i"); len(u.edits()) != 1 || u.edits()[0].Kind != retouch.Lift {
		t.Fatalf("I on a dropout made %v", u.edits())
	}
	if u.tap("Try"); len(u.edits()) != 2 {
		t.Fatalf("Try made %v, want the other one lifted too", u.edits())
	}
	loss := func(b dsp.Buffer) float64 { return levelDB(during(clean, 2.53, 2.62)) - levelDB(during(b, 2.53, 2.62)) }
	if before, after := loss(in), loss(u.exported()); math.Abs(after) > before/3 {
		t.Errorf("the dropout was %.1f dB deep, and is %.1f dB", before, after)
	}
}

func TestABoxGoesToLabelsAndComesBackWithItsBand(t *testing.T) {
	u := retouching(t, withBeeps(hum(1, 3), 1))
	u.boxBeep(0, 1)
	u.keys("r")
	want := u.edits()[0]
	u.menu("Export Labels…")
	u.tap("Save")
	u.menu("Undo")
	u.work.Files.ImportLabels(u.path("take-labels.txt"))
	if u.settle(); len(u.layer("Edit").Marks) != 1 || !u.edits()[0].Equal(want) {
		t.Errorf("%v came back as %v", want, u.edits())
	}
}

func TestAnEditThatCannotBeMadeSaysWhyAndKeepsTheSelection(t *testing.T) {
	u := retouching(t, hum(1, 6))
	u.keys("r")
	u.sees("Select a sound")
	u.draw(0, pt(0.5, 500), pt(5, 900))
	u.keys("r")
	if u.sees("longer than 4 s"); len(u.edits()) != 0 || !u.selected() {
		t.Errorf("it made %v, or lost the selection", u.edits())
	}
}
