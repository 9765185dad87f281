package ui

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/test"
	"fyne.io/fyne/v2/widget"

	"burnish/audio"
	"burnish/audio/player/playertest"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
	"burnish/ui/internal/controls"
)

func (u *user) bytesOf(name string) []byte {
	u.t.Helper()
	data, err := os.ReadFile(u.path(name))
	u.must(err)
	return data
}

func TestOpeningFindsTheDamageAndExportsAsTheCommandLineDoes(t *testing.T) {
	u := newUser(t)
	u.sees("Drop a recording here")
	u.drop(u.write("take.wav", clipped(music(2, 3), 0.3)))
	if u.sidebar.Rows["declip"].Light.State() != project.On || u.sidebar.Rows["dehum"].Light.State() != project.Off || u.doc().Unsaved() {
		t.Errorf("want declip on and dehum off, and that as no edit: %s", u.screenText())
	}
	u.tap("Repair")
	u.sees("Repaired.")
	u.tap("Export…")
	u.tap("Export")
	job := project.Job{Input: u.path("take.wav"), Output: u.path("verb.wav")}
	_, err := job.Run(t.Context(), func(r project.Recipe) project.Recipe { return r }, project.ExportOptions{})
	if u.must(err); !bytes.Equal(u.bytesOf("take-restored.wav"), u.bytesOf("verb.wav")) {
		t.Error("the two exports differ")
	}
}

func TestBadInputGetsAMessageAndHarmsNothing(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	open, source := u.doc(), u.bytesOf("take.wav")
	u.must(os.WriteFile(u.path("empty.wav"), nil, 0o666))
	u.must(os.WriteFile(u.path("text.wav"), []byte("a shopping list, and no audio at all"), 0o666))
	u.must(os.WriteFile(u.path("bad.burnish"), []byte("version = 1\n[eq]\nboom = 99\n"), 0o666))
	for name, cause := range map[string]string{"missing.wav": "", "empty.wav": "empty", "text.wav": "audio", "bad.burnish": "line 3"} {
		u.drop(u.path(name))
		u.sees(name)
		u.sees(cause)
		if u.tap("OK"); u.doc() != open || u.dialogs.Busy() {
			t.Errorf("%s: want one message, and the recording still open", name)
		}
	}
	for name, cause := range map[string]string{"take.wav": "source", "nowhere/out.wav": "nowhere"} {
		u.tap("Export…")
		u.fill("File name", name)
		u.tap("Export")
		u.sees(cause)
		u.tap("OK")
	}
	u.tap("Export…")
	u.fill("File name", "text.wav")
	u.tap("Export")
	if u.tap("Keep it"); !bytes.Equal(u.bytesOf("take.wav"), source) || !bytes.HasPrefix(u.bytesOf("text.wav"), []byte("a shopping")) {
		t.Error("a file was changed")
	}
}

func TestExportTakesFormatDepthRateAndSelection(t *testing.T) {
	u := newUser(t)
	u.restore(withClicks(music(2, 3), clickFrames...), "declick")
	u.drag(rateHz, 2*rateHz)
	u.tap("Export…")
	for _, choice := range []string{"FLAC", "16-bit", "48 kHz", "The selection"} {
		u.pick(choice)
	}
	find(u, "the box for what was removed", func(c *controls.Check) bool { return strings.Contains(c.Text, "removed") }).SetChecked(true)
	u.tap("Export")
	f, err := audio.Open(t.Context(), u.path("take-restored.flac"), audio.OpenOptions{})
	u.must(err)
	if info := f.Info(); info.Format != "FLAC" || !strings.Contains(info.Encoding, "16") || info.Rate != 48000 || math.Abs(float64(info.Frames-48000)) > 6 {
		t.Errorf("wrote %+v", info)
	}
	u.must(f.Close())
	if removed := u.read("take-restored-removed.flac"); dsptest.Peak(around(removed, 3*(21000-rateHz))) < 0.1 {
		t.Error("the click is not in what was removed")
	}
}

func TestCancelLeavesNoFile(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 3))
	// Work that no test waits for: most of the samples clipped, at the best quality.
	recipe, err := u.doc().Recipe().WithSwitch("declip", project.On).Set("declip.quality=best", "declip.upper=0.02", "declip.lower=-0.02")
	u.must(err)
	u.doc().Edit("Declip", recipe)
	u.tapOnly("Repair")
	u.tapOnly("Cancel")
	u.sees("Repair was cancelled")
	u.tapOnly("Export…")
	u.tapOnly("Export")
	u.tap("Cancel")
	if left, _ := filepath.Glob(u.path("*restored*")); len(left) > 0 || u.doc().Render.Plan() != nil {
		t.Errorf("the work went on, and left %v", left)
	}
}

func TestUnsavedWorkIsNotLetGoUnasked(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	u.enter("eq.boom", "20")
	for _, command := range []string{"Quit", "Close", "Open Demo"} {
		u.menu(command)
		u.sees("not saved")
		if u.tap("Cancel"); u.doc() == nil {
			t.Fatalf("%s went ahead", command)
		}
	}
	want := u.exported()
	u.menu("Close")
	u.tap("Save")
	u.tap("Save")
	u.tap("take.burnish") // among the recent files of the empty window
	if !dsptest.Equal(u.exported().Samples, want.Samples) || u.doc().Unsaved() {
		t.Error("the project did not come back whole")
	}
}

func TestAProjectFindsItsSourceAndWarnsOfAChange(t *testing.T) {
	u := newUser(t)
	u.drop(u.write("old/take.wav", music(1, 1)))
	u.enter("eq.boom", "20")
	want := u.exported()
	u.menu("Save Project")
	u.tap("Save")
	u.menu("Close")
	u.must(os.Rename(u.path("old"), u.path("new")))
	if u.drop(u.path("new/take.burnish")); u.dialogs.Busy() || !dsptest.Equal(u.exported().Samples, want.Samples) {
		t.Errorf("the moved project does not export the same: %s", u.screenText())
	}
	u.menu("Close")
	u.write("new/take.wav", tone(1, 0.1))
	u.drop(u.path("new/take.burnish"))
	u.sees("has changed")
}

func TestWorkComesBackAfterACrash(t *testing.T) {
	crashed := newUser(t)
	crashed.restore(withClicks(music(1, 3), clickFrames...), "declick")
	crashed.doubleClick(9000)
	want := crashed.exported()

	// The first window never closes: only what it wrote along the way is there.
	u := newUserIn(t, crashed.dir, &playertest.Device{})
	u.sees("take.wav")
	if u.tap("Recover"); !dsptest.Equal(u.exported().Samples, want.Samples) || !u.doc().Unsaved() {
		t.Error("want the same export, from work that is still unsaved")
	}
	u.menu("Save Project")
	if u.tap("Save"); newUserIn(t, crashed.dir, nil).dialogs.Busy() {
		t.Error("saved work is offered for recovery again")
	}
}

func TestARecipeIsSavedLoadedAndRunOverAFolder(t *testing.T) {
	u, in := newUser(t), withClicks(music(1, 3), clickFrames...)
	u.restore(in, "declick")
	u.enter("eq.warmth", "-20")
	want := u.exported()
	u.tap("Declick")
	u.doubleClick(9000) // belongs to this recording, and not in the recipe
	u.menu("Save Recipe…")
	u.tap("Save")

	u.write("tapes/a.wav", in)
	u.write("tapes/side b/b.wav", in)
	u.must(os.WriteFile(u.path("tapes/broken.wav"), []byte("not audio"), 0o666))
	u.drop(u.path("tapes"))
	u.fill("Recipe file", u.path("recipe.burnish"))
	u.tap("Repair all")
	u.sees("Repaired 2 of 3 files")
	for _, name := range []string{"tapes/restored/a.wav", "tapes/restored/side b/b.wav"} {
		if !dsptest.Equal(u.read(name).Samples, want.Samples) {
			t.Errorf("%s is not what the window exports", name)
		}
	}

	other := newUser(t)
	other.restore(in)
	other.work.Files.LoadRecipe(u.path("recipe.burnish"))
	if other.settle(); !dsptest.Equal(other.exported().Samples, want.Samples) {
		t.Error("the loaded recipe exports something else")
	}
}

func TestLabelsGoOutAndComeIn(t *testing.T) {
	u, in := newUser(t), withClicks(music(1, 3), clickFrames...)
	u.restore(in, "declick")
	u.doubleClick(9000)
	u.drag(30000, 30300)
	u.keys("m")
	want := u.exported()
	u.menu("Export Labels…")
	u.tap("Save")
	u.sees("Wrote 4 labels")

	other := newUser(t)
	other.restore(in, "declick")
	other.work.Files.ImportLabels(u.path("take-labels.txt"))
	if other.settle(); !dsptest.Equal(other.exported().Samples, want.Samples) {
		t.Error("the imported labels export something else")
	}
	u.must(os.WriteFile(u.path("mine.txt"), []byte("1,000000\t1,010000\tscratch?\r\n"), 0o666))
	other.work.Files.ImportLabels(u.path("mine.txt"))
	other.settle()
	if other.tap("Clicks"); dsptest.Equal(part(other.exported(), rateHz, rateHz+160), part(in, rateHz, rateHz+160)) {
		t.Error("a label taken as a click was not filled")
	}
}

func TestAMixOpensAsARecording(t *testing.T) {
	u := newUser(t)
	u.menu("Mix…")
	u.fill("Recording 1", u.write("a.wav", tone(1, 0.1)))
	u.fill("Recording 2", u.write("b.wav", tone(2, 0.2)))
	u.fill("Gain 2", "-6,0206")
	u.fill("File name", u.path("mix.wav"))
	if u.tap("Mix"); u.dialogs.Busy() {
		u.tap("Open it")
	}
	u.restore(u.read("mix.wav"))
	want := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{slices.Concat(tone(1, 0.2).Samples[0], tone(1, 0.1).Samples[0])}}
	if sdr := dsptest.SDR(want.Samples, u.exported().Samples); sdr < 80 || !slices.Contains(u.work.Files.Recent(), u.path("mix.wav")) {
		t.Errorf("the mix is %.0f dB from the sum; opened %v", sdr, u.work.Files.Recent())
	}
}

func TestCheckReportsOnAFolder(t *testing.T) {
	u := newUser(t)
	u.write("intake/loud.wav", clipped(tone(1, 1.5), 1))
	u.write("intake/fine.wav", tone(1, 0.5))
	u.menu("Check a Folder…")
	u.fill("Folder of recordings", u.path("intake"))
	u.tap("Check")
	u.sees("fine.wav: no clipping at full scale")
	u.sees("loud.wav: ")
	if text := u.screenText(); strings.Contains(text, "abandoned") || !strings.Contains(text, "clipped: ") {
		t.Errorf("want the clipping named in plain words: %s", text)
	}
}

func TestTheNamePicksTheFormatOrIsRefused(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	u.tap("Export…")
	u.fill("File name", "x.wma")
	u.key(fyne.KeyReturn)
	u.sees(".wma files cannot be written")
	u.fill("File name", "x.flac")
	u.key(fyne.KeyReturn)
	if written, _ := filepath.Glob(u.path("x.*")); len(written) != 1 || !bytes.HasPrefix(u.bytesOf("x.flac"), []byte("fLaC")) {
		t.Errorf("wrote %v", written)
	}
}

func TestAnExportedSelectionIsReportedAsItWasWritten(t *testing.T) {
	u, in := newUser(t), tone(4, 0.01)
	copy(in.Samples[0], tone(1, 0.5).Samples[0])
	u.restore(in)
	u.drag(2*rateHz, 4*rateHz)
	u.sees("peak −40.0 dBFS")
	u.tap("Export…")
	u.pick("The selection")
	u.tap("Export")
	u.sees("−40.0 dBTP.")
}

func TestTheResultsFolderFollowsUntilItIsEdited(t *testing.T) {
	u := newUser(t)
	u.menu("Repair a Folder…")
	to := find(u, "To", func(e *controls.Entry) bool { return e.PlaceHolder == "Folder for the results" })
	if u.fill("Folder of recordings", u.path("a")); to.Text != u.path("a/restored") {
		t.Errorf("the results go to %s", to.Text)
	}
	to.SetText("mine")
	if u.fill("Folder of recordings", u.path("b")); to.Text != "mine" {
		t.Errorf("what was typed became %s", to.Text)
	}
}

func TestTrackLabelsBecomeNamedRegions(t *testing.T) {
	u, in := newUser(t), music(1, 3)
	u.restore(in)
	u.must(os.WriteFile(u.path("tracks.txt"), []byte("0\t1\tTrack 1\n1.5\t3\tTrack 2\n"), 0o666))
	u.work.Files.ImportLabels(u.path("tracks.txt"))
	u.settle()
	u.key(fyne.KeyReturn)
	if marks := u.sight().Strip.Marks; len(marks) != 2 || marks[1].Text != "Track 2" || marks[1].Start != 3*rateHz/2 || !dsptest.Equal(u.exported().Samples, in.Samples) {
		t.Errorf("want two named regions and the sound unchanged, got %v", marks)
	}
	if u.menu("Undo"); len(u.sight().Strip.Marks) != 0 {
		t.Error("undo left the regions")
	}
}

func TestOurChooserListsSizesAndTakesAPath(t *testing.T) {
	u := newUser(t)
	u.write("tapes/a+b.wav", tone(1, 0.1))
	u.menu("Open…")
	u.fill("Path", u.path("nowhere"))
	u.key(fyne.KeyReturn)
	u.sees("There is no " + u.path("nowhere"))
	u.fill("Path", u.path("tapes"))
	u.key(fyne.KeyReturn)
	u.sees("a+b.wav | 128 kB | 20")
	row := find(u, "the file's row", func(o fyne.Widget) bool {
		_, tappable := o.(fyne.Tappable)
		parts := test.WidgetRenderer(o).Objects()
		if !tappable || len(parts) != 1 {
			return false
		}
		row, ok := parts[0].(*fyne.Container)
		return ok && slices.ContainsFunc(row.Objects, func(o fyne.CanvasObject) bool { l, ok := o.(*widget.Label); return ok && l.Text == "a+b.wav" })
	})
	for range 2 {
		test.Tap(row.(fyne.Tappable))
		u.settle()
	}
	if u.doc() == nil || u.doc().Name() != "a+b.wav" {
		t.Errorf("two clicks did not open the file: %s", u.screenText())
	}
}

func TestEveryDialogClosesOnEscape(t *testing.T) {
	u := newUser(t)
	u.restore(music(1, 1))
	u.drag(1000, 9000)
	for _, menu := range u.window.MainMenu().Items {
		for _, item := range menu.Items {
			if !strings.HasSuffix(item.Label, "…") {
				continue
			}
			if u.menu(item.Label); u.window.Canvas().Overlays().Top() == nil {
				t.Errorf("%s shows nothing", item.Label)
			}
			if u.key(fyne.KeyEscape); u.window.Canvas().Overlays().Top() != nil || u.dialogs.Busy() {
				t.Fatalf("%s stays open", item.Label)
			}
		}
	}
}

func TestAMediumsRecipeIsOfferedAndExportsAsTheCommandLineDoes(t *testing.T) {
	u := newUser(t)
	u.drop(u.write("take.wav", withClicks(speech(), clickFrames...)))
	opened := u.doc().Recipe()
	for _, b := range project.BuiltIns() {
		u.tap(b.Label)
		job := project.Job{Input: u.path("take.wav"), Output: u.path(b.Name + ".wav")}
		_, err := job.Run(t.Context(), func(project.Recipe) project.Recipe { return b.Recipe }, project.ExportOptions{})
		if u.must(err); u.doc().Medium() != b.Label || !dsptest.Equal(u.exported().Samples, u.read(b.Name+".wav").Samples) {
			t.Errorf("%s: the two exports differ", b.Name)
		}
	}
	if u.tap("Any"); !u.doc().Recipe().Equal(opened) {
		t.Error("Any does not lead back to what analysis advised")
	}
}

func TestANoisePrintIsKeptSavedAndForgotten(t *testing.T) {
	u := newUser(t)
	u.restore(speech(), "denoise")
	u.drag(2000, 20000)
	u.keys("M")
	u.tap("Keep as print")
	u.menu("Save Recipe…")
	u.tap("Save")
	kept := u.doc().Recipe().Get("denoise.print")
	file, err := project.Load(u.path("recipe.burnish"))
	if u.must(err); len(kept.Word) < 100 || !file.Recipe.Get("denoise.print").Equal(kept) || len(file.Recipe.Get("denoise.noise").Regions) > 0 {
		t.Errorf("the recipe's print is %.40s, and the window's %.40s", file.Recipe.Get("denoise.print"), kept)
	}
	if u.tap("Forget print"); u.doc().Recipe().Get("denoise.print").Word != "none" {
		t.Error("the print is still there")
	}
}
