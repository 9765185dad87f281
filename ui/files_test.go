package ui

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fyne.io/fyne/v2/widget"

	"burnish/audio"
	"burnish/audio/player/playertest"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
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
	if u.sidebar.rows["declip"].light.State() != project.On || u.sidebar.rows["dehum"].light.State() != project.Off || u.doc.unsaved() {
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
	open, source := u.doc, u.bytesOf("take.wav")
	u.must(os.WriteFile(u.path("empty.wav"), nil, 0o666))
	u.must(os.WriteFile(u.path("text.wav"), []byte("a shopping list, and no audio at all"), 0o666))
	u.must(os.WriteFile(u.path("bad.burnish"), []byte("version = 1\n[eq]\nboom = 99\n"), 0o666))
	for name, cause := range map[string]string{"missing.wav": "", "empty.wav": "empty", "text.wav": "audio", "bad.burnish": "line 3"} {
		u.drop(u.path(name))
		u.sees(name)
		u.sees(cause)
		if u.tap("OK"); u.doc != open || u.inDialog() {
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
	find(u, "the box for what was removed", func(*widget.Check) bool { return true }).SetChecked(true)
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
	recipe, err := u.doc.recipe().WithSwitch("declip", project.On).Set("declip.quality=best", "declip.upper=0.02", "declip.lower=-0.02")
	u.must(err)
	u.edit("Declip", recipe)
	u.tapOnly("Repair")
	u.tapOnly("Cancel")
	u.sees("Repair was cancelled")
	u.tapOnly("Export…")
	u.tapOnly("Export")
	u.tap("Cancel")
	if left, _ := filepath.Glob(u.path("*restored*")); len(left) > 0 || u.doc.render.Plan != nil {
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
		if u.tap("Cancel"); u.doc == nil || u.discarded {
			t.Fatalf("%s went ahead", command)
		}
	}
	want := u.exported()
	u.menu("Close")
	u.tap("Save")
	u.tap("Save")
	u.tap("take.burnish") // among the recent files of the empty window
	if !dsptest.Equal(u.exported().Samples, want.Samples) || u.doc.unsaved() {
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
	if u.drop(u.path("new/take.burnish")); u.inDialog() || !dsptest.Equal(u.exported().Samples, want.Samples) {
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
	if u.tap("Recover"); !dsptest.Equal(u.exported().Samples, want.Samples) || !u.doc.unsaved() {
		t.Error("want the same export, from work that is still unsaved")
	}
	u.menu("Save Project")
	if u.tap("Save"); newUserIn(t, crashed.dir, nil).inDialog() {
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
	other.applyRecipe(u.path("recipe.burnish"))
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
	other.applyLabels(u.path("take-labels.txt"))
	if other.settle(); !dsptest.Equal(other.exported().Samples, want.Samples) {
		t.Error("the imported labels export something else")
	}
	u.must(os.WriteFile(u.path("mine.txt"), []byte("1,000000\t1,010000\tscratch?\r\n"), 0o666))
	other.applyLabels(u.path("mine.txt"))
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
	if u.tap("Mix"); u.inDialog() {
		u.tap("Open it")
	}
	u.restore(u.read("mix.wav"))
	want := dsp.Buffer{RateHz: rateHz, Samples: [][]float32{slices.Concat(tone(1, 0.2).Samples[0], tone(1, 0.1).Samples[0])}}
	if sdr := dsptest.SDR(want.Samples, u.exported().Samples); sdr < 80 || !slices.Contains(u.recent(), u.path("mix.wav")) {
		t.Errorf("the mix is %.0f dB from the sum; opened %v", sdr, u.recent())
	}
}

func TestCheckReportsOnAFolder(t *testing.T) {
	u := newUser(t)
	u.write("intake/loud.wav", clipped(tone(1, 1.5), 1))
	u.write("intake/fine.wav", tone(1, 0.5))
	u.menu("Check a Folder…")
	u.fill("Folder of recordings", u.path("intake"))
	u.tap("Check")
	u.sees("fine.wav: clean")
	u.sees("loud.wav: clipped")
}
