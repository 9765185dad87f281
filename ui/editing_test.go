package ui

import (
	"math"
	"slices"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"pgregory.net/rapid"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/controls"
)

var clickFrames = []int{9000, 21000, 37000}

// mended reports whether the audio around a frame is close to the clean original.
func mended(clean, out dsp.Buffer, frame int) bool {
	return dsptest.SDR(around(clean, frame), around(out, frame)) > 25
}

func TestClicksAreListedAndSteppedThrough(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(2, 3), clickFrames...), "declick")
	u.sees("3 clicks")
	for _, step := range []struct {
		key   string
		frame int
	}{{"n", 9000}, {"n", 21000}, {"n", 37000}, {"N", 21000}} {
		u.keys(step.key)
		if view := u.sight().Viewport.Span(); !u.sight().Chosen.Contains(step.frame) || !view.Contains(step.frame) || view.Len() > 1000 {
			t.Fatalf("after %s, chose %v with %v in view; want a close view of frame %d", step.key, u.sight().Chosen, view, step.frame)
		}
	}
	u.list().Select(0)
	u.settle()
	for _, p := range u.sight().Panes {
		if !p.Detail.Covers(dsp.Span{Start: 9000, End: 9003}) {
			t.Errorf("choosing the first row does not show its samples in view %d", p.Tap)
		}
	}
}

func (u *user) list() *controls.List {
	return find(u, "list", func(*controls.List) bool { return true })
}

func TestADeletedClickStaysDeleted(t *testing.T) {
	u, clean := newUser(t), music(2, 3)
	in := withClicks(clean, clickFrames...)
	u.restore(in, "declick")
	u.keys("n")
	u.key(fyne.KeyDelete)
	u.menu("Zoom to Fit")
	u.doubleClick(37000)
	u.enter("declick.threshold", "6,5")
	out := u.exported()
	if !dsptest.Equal(around(out, 9000), around(in, 9000)) || !dsptest.Equal(around(out, 37000), around(in, 37000)) {
		t.Error("a deleted click was repaired all the same")
	}
	if !mended(clean, out, 21000) {
		t.Error("the click that was kept was not repaired")
	}
	u.menu("Undo")
	u.menu("Undo")
	if !mended(clean, u.exported(), 37000) {
		t.Error("undo did not bring the click back")
	}
}

func TestAMissedClickIsMarkedAndItsEndsDragged(t *testing.T) {
	u, clean := newUser(t), music(1, 3)
	in := withClicks(clean, 21000, 21060)
	u.restore(in, "declick")
	u.tap("More")
	u.pick("Derivative")
	u.enter("declick.min_level_db", "0") // so that the detector misses both
	if !dsptest.Equal(u.exported().Samples, in.Samples) {
		t.Fatal("the detector was meant to find nothing")
	}
	u.zoomTo(21030, 400)
	u.drag(20995, 21010)
	u.keys("m")
	out := u.exported()
	if !mended(clean, out, 21000) || !dsptest.Equal(part(out, 21055, 21070), part(in, 21055, 21070)) {
		t.Error("the mark did not repair its own click alone")
	}
	u.drag(21010, 21070)
	if out := u.exported(); !mended(clean, out, 21060) || len(u.spans("Marked click")) != 1 {
		t.Errorf("the mark, dragged over the second click, left it; marks: %v", u.spans("Marked click"))
	}
}

func TestDraggingADetectionsEndMakesItTheUsers(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(1, 3), 21000), "declick")
	before := u.exported()
	u.keys("n")
	found := u.sight().Chosen
	u.drag(found.End, found.End+30)
	if want := []dsp.Span{{Start: found.Start, End: found.End + 30}}; !slices.Equal(slices.Concat(u.spans("Marked click"), u.spans("Click"), u.spans("Dropped")), want) {
		t.Fatalf("the marks are %v, want only %v", u.sight().Layers, want)
	}
	if dsptest.Equal(part(u.exported(), found.End, found.End+30), part(before, found.End, found.End+30)) {
		t.Error("the longer region changed nothing")
	}
	if u.menu("Undo"); !dsptest.Equal(u.exported().Samples, before.Samples) {
		t.Error("one undo did not take the drag back")
	}
}

// speech is hiss, with music from 1.5 s to 3 s and from 4.5 s on.
func speech() dsp.Buffer {
	b := music(1, 6)
	clear(b.Samples[0][:3*rateHz/2])
	clear(b.Samples[0][3*rateHz : 9*rateHz/2])
	return withNoise(b, 0.005)
}

func TestNoiseRegionsByHand(t *testing.T) {
	u, in := newUser(t), speech()
	u.restore(in, "denoise")
	if len(u.spans("Noise")) != 2 {
		t.Fatalf("proposed %v, want the two pauses", u.spans("Noise"))
	}
	proposed := u.exported()
	if drop := levelDB(part(in, 4000, 16000)) - levelDB(part(proposed, 4000, 16000)); drop < 9 {
		t.Errorf("the pause is only %.1f dB quieter", drop)
	}
	if u.slide("denoise.quiet", 0); len(u.spans("Noise")) != 0 {
		t.Errorf("with the slider at 0, %v is still proposed", u.spans("Noise"))
	}
	u.menu("Undo")

	first, second := u.spans("Noise")[0], u.spans("Noise")[1]
	u.doubleClick((second.Start + second.End) / 2)
	u.drag(first.End, rateHz)
	u.slide("denoise.quiet", 0)
	if got := u.spans("Noise"); len(got) != 1 || got[0].Start != first.Start || math.Abs(float64(got[0].End-rateHz)) > 2 {
		t.Fatalf("after a delete, a drag and the slider, the regions are %v", got)
	}

	// Music marked as noise is learned, and lost.
	learned := func() []float64 { return u.plot().Chart.Series[1].Y }
	before := learned()
	u.drag(7*rateHz/4, 11*rateHz/4)
	u.doubleClick(rateHz / 2)
	u.drag(7*rateHz/4, 11*rateHz/4)
	u.tap("Mark selection as noise")
	if after := learned(); slices.Max(after) < slices.Max(before)+10 {
		t.Errorf("the learned spectrum peaks at %.0f dB, and did at %.0f", slices.Max(after), slices.Max(before))
	}
	if loss := levelDB(part(proposed, 2*rateHz, 5*rateHz/2)) - levelDB(part(u.exported(), 2*rateHz, 5*rateHz/2)); loss < 1 {
		t.Errorf("the export lost only %.1f dB of what was marked as noise", loss)
	}
}

func (u *user) plot() *controls.Plot {
	return find(u, "plot", func(*controls.Plot) bool { return true })
}

func TestClipLevelsAreDraggedInTheHistogram(t *testing.T) {
	u, in := newUser(t), clipped(music(1, 3), 0.35)
	u.restore(in, "declip")
	changedBetween := func(out dsp.Buffer, low, high float32) bool {
		for i, v := range in.Samples[0] {
			if low < v && v < high && out.Samples[0][i] != v {
				return true
			}
		}
		return false
	}
	if out := u.exported(); changedBetween(out, -0.34, 0.34) || dsptest.Peak(out.Samples) < 0.4 {
		t.Fatal("at the detected levels, want the peaks restored and the rest untouched")
	}
	under := slices.IndexFunc(in.Samples[0], func(v float32) bool { return v > 0.16 })
	plot := u.plot()
	dragAcross(plot, plot.X(plot.Chart.Rules[1].At), plot.X(0.15))
	u.settle()
	if !u.sight().Panes[0].Clipped.Any(0, dsp.Span{Start: under, End: under + 1}) {
		t.Error("the marks did not follow the upper line")
	}
	if out := u.exported(); !changedBetween(out, 0.16, 0.3) || changedBetween(out, -0.34, 0.14) {
		t.Error("the repair did not follow the upper line alone")
	}
	dragAcross(plot, plot.X(plot.Chart.Rules[0].At), plot.X(-0.2))
	if u.settle(); !changedBetween(u.exported(), -0.3, -0.21) {
		t.Error("the repair did not follow the lower line")
	}
	u.menu("Undo")
	if u.menu("Undo"); u.doc().Recipe().Get("declip.upper").Word != "auto" {
		t.Error("two drags took more than two steps to undo")
	}
}

func TestARepairIsConfinedToTheSelectionOrKeptOut(t *testing.T) {
	u, clean := newUser(t), music(2, 3)
	in := withClicks(clean, clickFrames...)
	u.restore(in, "declick")
	for button, want := range map[string][]bool{"Only in selection": {false, true, false}, "Not in selection": {true, false, true}} {
		u.drag(15000, 30000)
		u.tap(button)
		out := u.exported()
		for i, frame := range clickFrames {
			if untouched := dsptest.Equal(around(out, frame), around(in, frame)); mended(clean, out, frame) != want[i] || untouched == want[i] {
				t.Errorf("%s: the click at %d is untouched: %v", button, frame, untouched)
			}
		}
		u.tap("Everywhere")
	}
	u.sees("3 clicks")
}

func TestControlsShapeTheExport(t *testing.T) {
	u := newUser(t)
	in := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{dsptest.Sine(rateHz, 2*rateHz, 300, 0.1)}}
	u.restore(in)
	gainDB := func() float64 { return levelDB(part(u.exported(), 8000, 24000)) - levelDB(part(in, 8000, 24000)) }
	if u.slide("eq.warmth", 1); u.sidebar.Rows["eq"].Light.State() != project.On || math.Abs(gainDB()-10) > 0.1 {
		t.Errorf("full warmth gave %.2f dB, want 10 with the light on", gainDB())
	}
	u.enter("eq.warmth", "51")
	u.sees("Warmth takes -50 to 50")
	test.Tap(u.row("eq.warmth").Reset)
	if u.settle(); gainDB() != 0 {
		t.Errorf("after the reset the gain is %.2f dB", gainDB())
	}

	u.tap("Loudness")
	u.pick("Streaming")
	u.sees("Out −14.0 LUFS")
	if got := gainDB() + u.doc().Loudness.IntegratedLUFS; math.Abs(got+14) > 0.05 {
		t.Errorf("the export is at %.2f LUFS, want -14", got)
	}
	u.pick("Keep")

	u.tap("Clipper")
	u.pick("Fuzz Face")
	if peak := dsptest.Peak(part(u.exported(), 8000, 24000)); math.Abs(float64(peak)-0.05) > 0.01 {
		t.Errorf("the fuzz peaks at %g, want its threshold times its output", peak)
	}
	u.tap("Export…")
	find(u, "a name with the preset", func(e *controls.Entry) bool { return e.Text == "take-restored-fuzz.wav" })
	if u.key(fyne.KeyEscape); u.dialogs.Busy() {
		t.Error("Escape did not close the dialog")
	}
}

func TestRandomEditsAllUndoAndSurviveReopening(t *testing.T) {
	in := clipped(withClicks(withNoise(music(1, 1.5), 0.002), 4000, 9000, 21000), 0.42)
	frame := rapid.IntRange(500, in.Frames()-500)
	gestures := rapid.Custom(func(r *rapid.T) func(*user) {
		from, to := frame.Draw(r, "from"), frame.Draw(r, "to")
		module := rapid.SampledFrom(project.Modules()[:6]).Draw(r, "module")
		slider := rapid.SampledFrom([]string{"declick.threshold", "denoise.reduction", "denoise.quiet", "eq.boom", "clipper.drive", "loudness.target"}).Draw(r, "slider")
		share := rapid.Float32Range(0, 1).Draw(r, "share")
		all := []func(*user){
			func(u *user) { test.Tap(u.sidebar.Rows[module.Key].Light); u.settle() },
			func(u *user) { u.slide(slider, share) },
			func(u *user) { u.drag(from, from+200); u.keys("m") },
			func(u *user) { u.drag(from, to); u.keys("M") },
			func(u *user) { u.tap("Declick"); u.drag(from, to); u.tap("Not in selection") },
			func(u *user) { u.tap("Declick"); u.doubleClick(9000) },
			func(u *user) { u.menu("Undo") },
		}
		return all[rapid.IntRange(0, len(all)-1).Draw(r, "gesture")]
	})
	for seed := range 3 {
		u := newUser(t)
		u.drop(u.write("take.wav", in))
		start, first := u.doc().Recipe(), u.exported()
		for i := range 8 {
			gestures.Example(100*seed + i)(u)
			if i%4 != 3 {
				continue
			}
			if u.menu("Save Project"); u.dialogs.Busy() {
				u.tap("Save")
			}
			other := newUser(t)
			other.drop(u.path("take.burnish"))
			again := other.exported()
			other.leave()
			if fyne.SetCurrentApp(u.app); !dsptest.Equal(again.Samples, u.exported().Samples) {
				t.Fatalf("seed %d, gesture %d: the reopened project exports something else", seed, i)
			}
		}
		last, steps := u.doc().Recipe(), 0
		for _, at := u.doc().Steps(); at > 0; _, at = u.doc().Steps() {
			u.menu("Undo")
			steps++
		}
		if steps == 0 || !u.doc().Recipe().Equal(start) || !dsptest.Equal(u.exported().Samples, first.Samples) {
			t.Fatalf("seed %d: %d steps of undo did not lead back to the start", seed, steps)
		}
		for range steps {
			u.menu("Redo")
		}
		if !u.doc().Recipe().Equal(last) {
			t.Fatalf("seed %d: redo did not lead back to the end", seed)
		}
		u.leave()
	}
}

func TestTheHumsFrequencyIsDraggedInTheSpectrum(t *testing.T) {
	u, in := newUser(t), speech()
	for i, v := range dsptest.Sine(rateHz, in.Frames(), 83, 0.05) {
		in.Samples[0][i] += v
	}
	u.restore(in, "dehum")
	plot := u.plot()
	dragAcross(plot, plot.X(plot.Chart.Rules[0].At), plot.X(83.5))
	if u.settle(); levelDB(part(u.exported(), 4000, 20000)) > levelDB(part(in, 4000, 20000))-15 {
		t.Errorf("the hum is still there, with the line at %s Hz", u.doc().Recipe().Get("dehum.frequency"))
	}
}
