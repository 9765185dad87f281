package project

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/dsp/retouch"
	"burnish/internal/testrig/dsptest"
)

func someEdits(t testing.TB, base Recipe) Recipe {
	t.Helper()
	lasso := retouch.NewEdit(retouch.Attenuate, retouch.Lasso([]retouch.Point{{S: 2, Hz: 100}, {S: 2.5, Hz: 1000.0 / 3}, {S: 2.1, Hz: 3000}}))
	lasso.Channel, lasso.Strength, lasso.Reference = 2, 1.0/3, retouch.AboveAndBelow
	off := retouch.NewEdit(retouch.Lift, retouch.TimeRange(4, 4.1))
	off.Off = true
	return must(base.AddEdits(lasso, off, retouch.NewEdit(retouch.Replace, retouch.TimeRange(2.3, 2.6)),
		retouch.NewEdit(retouch.Gain, retouch.Rectangle(retouch.Box{StartS: 9, EndS: 10, LowHz: 200, HighHz: 900}))))(t)
}

func TestEditsAreSavedAndRenderTheSame(t *testing.T) {
	r, path := openBuffer(t, damaged(2, 12)), filepath.Join(t.TempDir(), "a.burnish")
	recipe := must(someEdits(t, Recipe{}).Set("retouch.attenuate=6-6.2@100-900"))(t)
	succeed(t, must(r.Document(t.Context(), recipe))(t).Save(path))
	loaded := must(Load(path))(t).Recipe
	if !loaded.Equal(recipe) || len(loaded.Edits()) != 5 || loaded.Equal(recipe.WithoutEdit(1)) {
		t.Fatalf("came back as %v", loaded.Edits())
	}
	out := preview(t, r, recipe, Output)
	if !dsptest.Equal(out, preview(t, openPath(t, r.Path()), loaded, Output)) || dsptest.Equal(out, readAll(t, r)) {
		t.Error("the saved project sounds different, or does nothing")
	}
	if !dsptest.Equal(cutOut(out, secondsSpan(2.61, 5.99)), cutOut(readAll(t, r), secondsSpan(2.61, 5.99))) {
		t.Error("samples changed away from the edits that are on")
	}
	if !dsptest.Equal(preview(t, r, must(recipe.Set("retouch.only=0-1"))(t), Output), readAll(t, r)) {
		t.Error("edits acted outside retouch.only")
	}
	if edits := recipe.WithRegionsOf(Recipe{}).Edits(); len(edits) > 0 {
		t.Errorf("a recipe for other recordings kept %v", edits)
	}
}

func TestOverlappingEditsActInTurn(t *testing.T) {
	r, half := openBuffer(t, damaged(1, 8)), retouch.NewEdit(retouch.Gain, retouch.TimeRange(1, 7))
	twice := must(Recipe{}.AddEdits(half, half))(t)
	half.GainDB *= 2
	span := secondsSpan(1, 7)
	if sdr := dsptest.SDR(cutOut(preview(t, r, must(Recipe{}.AddEdits(half))(t), Output), span), cutOut(preview(t, r, twice, Output), span)); sdr < 90 {
		t.Errorf("two gains match their sum by %.0f dB", sdr)
	}
}

func TestAnEditRendersOnlyWhatIsNearIt(t *testing.T) {
	r, log := openBuffer(t, damaged(2, 60)), logRenders(t)
	plain := recipeOf(t, "rumble,eq", "eq.warmth=10")
	preview(t, r, plain, Output)
	log.take()
	edited := must(plain.AddEdits(retouch.NewEdit(retouch.Attenuate, retouch.TimeRange(3, 3.5))))(t)
	preview(t, r, edited, Output)
	counts := log.take()
	for chunk := range counts {
		if chunk.module != "eq" || !chunk.core.Overlaps(secondsSpan(1, 6)) {
			t.Errorf("%v was rendered again", chunk)
		}
	}
	a, b := must(r.Preview(t.Context(), plain))(t), must(r.Preview(t.Context(), edited))(t)
	if near, far := secondsSpan(3, 4), secondsSpan(40, 50); len(counts) == 0 || a.Stamp(Output, near) == b.Stamp(Output, near) || a.Stamp(Output, far) != b.Stamp(Output, far) {
		t.Error("the stamps do not tell where the edit is")
	}
}

func TestAutoKeepsEdits(t *testing.T) {
	none := []Finding{{Module: RetouchKey, Verdict: NotFound}}
	if must(someEdits(t, Recipe{}).WithModules("auto"))(t).Resolve(none).Switch(RetouchKey) != On || AutoRecipe().Resolve(none).Switch(RetouchKey) != Off {
		t.Error("under auto, retouch should run just if it has edits")
	}
}

func TestEditsThatDoNotFitAreNamed(t *testing.T) {
	r := openBuffer(t, damaged(1, 3))
	for assignment, want := range map[string]string{
		"retouch.gain=1-2":           "",
		"retouch.gain=2-9":           "gain 2-9 is trimmed to the recording's end",
		"retouch.lift=8-9":           "lift 8-9 covers nothing",
		"retouch.gain=1-2@5000-6000": "1-2@5000-6000 covers nothing",
		"retouch.gain=1-2@500-6000":  "is trimmed to 4000 Hz",
		"retouch.gain=1-2/2":         "has no channel 2",
		"retouch.strength=1":         "nothing is marked",
	} {
		_, result := export(t, r, recipeOf(t, RetouchKey, assignment), ExportOptions{})
		if got := strings.Join(result.Notices, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", assignment, got, want)
		}
	}
	_, err := Recipe{}.Set("retouch.replace=1-5.5")
	wantError(t, err, "retouch.replace", "1-5.5", "longer")
	_, err = Recipe{}.AddEdits(retouch.NewEdit(retouch.Replace, retouch.TimeRange(1, 5.5)))
	wantError(t, err, "replace 1-5.5", "longer")
	_, err = decodeDocument("version = 2\n[[stroke]]\nkind = \"lift\"\nshape = \"box 1@2 x\"\n")
	wantError(t, err, "stroke 1", `"x"`)
}

func TestBoxesGoThroughLabels(t *testing.T) {
	r, recipe := openBuffer(t, damaged(2, 12)), someEdits(t, Recipe{})
	labels := must(r.Labels(t.Context(), recipe))(t)
	back, _, err := Recipe{}.WithLabels(labels, "retouch.attenuate")
	succeed(t, err)
	if !slices.EqualFunc(back.Edits(), recipe.Edits()[2:], retouch.Edit.Equal) || back.Switch(RetouchKey) != On {
		t.Errorf("%v came back as %v", labels, back.Edits())
	}
	if again, _, err := recipe.WithLabels(labels, ""); err != nil || !again.Equal(recipe) {
		t.Errorf("its own labels changed a project to %v: %v", again.Edits(), err)
	}
}
