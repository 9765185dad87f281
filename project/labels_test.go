package project

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/project/internal/textfile"
)

func TestLabelsGoOutAndComeBackAsRegions(t *testing.T) {
	r, path := openBuffer(t, damaged(2, 4)), filepath.Join(t.TempDir(), "labels.txt")
	plain := recipeOf(t, "declip,declick", "declip.quality=draft")
	marked := must(plain.Set("declick.add=1.000125-1.01,2-2.05/2", "dehum.skip=0-3", "denoise.noise=0.1-0.9"))(t)
	labels := must(r.Labels(t.Context(), marked))(t)
	succeed(t, WriteLabels(path, labels))
	read := must(ReadLabels(path))(t)
	if !slices.Equal(read, labels) {
		t.Errorf("%v came back as %v", labels, read)
	}
	found := map[string]bool{}
	for _, l := range read {
		found[l.Text] = true
		if frame := l.Span(testRate).Start; l.Text == detectedLabel && frame < testRate && (frame+20-300)%1499 > 20 {
			t.Errorf("there is no click at %v", l)
		}
	}
	if !found[clippedLabel] || !found[detectedLabel] {
		t.Errorf("the findings are missing from %v", found)
	}
	if got, used, err := plain.WithLabels(read, "declip.only"); err != nil || used != 4 || !got.Equal(marked) {
		t.Errorf("%d labels gave %v, %v", used, got, err)
	}
}

const audacityLabels = "0.500000\t1.500000\tnoise\n\\\t100.0\t2000.0\n2.000000\t2.000000\tClick\n3.000000\t3.020000\ta cough\n4.000000\t4.000000\t\n"

func TestLabelsFromAudacityAndSpreadsheets(t *testing.T) {
	start := recipeOf(t, "none", "declick.add=9-9.01")
	forms := append(asEditorsSaveIt(t, audacityLabels),
		strings.ReplaceAll(audacityLabels, ".", ","),
		strings.ReplaceAll(audacityLabels, "\t", "  "),
		strings.ReplaceAll(audacityLabels, "a cough", `"a cough"`))
	for _, text := range forms {
		labels := must(ReadLabels(saveText(t, filepath.Join(t.TempDir(), "labels.txt"), text)))(t)
		for otherwise, want := range map[string]string{
			"":            "2 0.5-1.5 1.999-2.001,9-9.01 none",
			"declick.add": "4 0.5-1.5 1.999-2.001,3-3.02,3.999-4.001,9-9.01 none",
			"dehum.skip":  "3 0.5-1.5 1.999-2.001,9-9.01 3-3.02",
		} {
			r, used, err := start.WithLabels(labels, otherwise)
			if got := fmt.Sprint(used, " ", r.Get("denoise.noise"), " ", r.Get("declick.add"), " ", r.Get("dehum.skip")); err != nil || got != want {
				t.Errorf("%q into %q: got %s, %v; want %s", text, otherwise, got, err, want)
			}
		}
	}
}

func TestNamedLabelsBecomeMarkersAndGoBackOut(t *testing.T) {
	const text = "0.0000000\t1.5000000\tTake 1/2\n1.0000000\t1.0000000\tcough\n\\\t800\t3000.5\n2.0000000\t2.0100000\tdeclick.add/2\n"
	path := saveText(t, filepath.Join(t.TempDir(), "labels.txt"), text)
	labels := must(ReadLabels(path))(t)
	recipe, used, err := Recipe{}.WithLabels(labels, AsMarkers)
	want := []Label{{Region{End: 1.5}, "Take 1/2"}, {Region{Start: 1, End: 1, LowHz: 800, HighHz: 3000.5}, "cough"}}
	if err != nil || used != 3 || !slices.Equal(recipe.Markers(), want) || recipe.Get("declick.add").String() != "2-2.01/2" {
		t.Fatalf("%d labels gave %v, %v", used, recipe, err)
	}
	if lost := recipe.LabelLosses(labels, AsMarkers); lost != nil {
		t.Errorf("losses: %q", lost)
	}
	succeed(t, WriteLabels(path, must(openBuffer(t, damaged(2, 3)).Labels(t.Context(), recipe))(t)))
	if got := string(must(os.ReadFile(path))(t)); got != text {
		t.Errorf("they went out as %q", got)
	}
}

func TestWhatASettingLeavesOfALabelIsNamed(t *testing.T) {
	labels := must(parseLabels(audacityLabels + "5\t6\tnoise/2\n7\t8\tnoise\n\\\t-1\t-1\n"))(t)
	want := []string{
		"dehum.skip has no use for a point: 1 left out",
		"denoise.noise has no use for a band: 1 left out", "denoise.noise has no use for a channel: 1 left out",
	}
	if got := (Recipe{}).LabelLosses(labels, "dehum.skip"); !slices.Equal(got, want) {
		t.Errorf("losses: %q", got)
	}
}

func TestLabelsThatAudacityTakesAreTaken(t *testing.T) {
	labels := must(parseLabels("-3\t-2\tgone\n-1\t2\tcut short\n\\\t100\t200\n2,5\n3\tAC/DC: \"Live\"\n1:04 two words\n5\t6\t\"12\"\" mix\"\n"))(t)
	recipe, _, err := Recipe{}.WithLabels(labels, AsMarkers)
	want := []Label{
		{Region{End: 2, LowHz: 100, HighHz: 200}, "cut short"}, {Region{Start: 2.5, End: 2.5}, ""}, {Region{Start: 3, End: 3}, `AC/DC: "Live"`},
		{Region{Start: 5, End: 6}, `12" mix`}, {Region{Start: 64, End: 64}, "two words"},
	}
	if err != nil || !slices.Equal(recipe.Markers(), want) {
		t.Errorf("markers %v, %v", recipe.Markers(), err)
	}
	if lost := recipe.LabelLosses(labels, AsMarkers); !slices.Equal(lost, []string{"a marker has no use for a time before the start: 1 left out"}) {
		t.Errorf("losses: %q", lost)
	}
}

func TestBadLabelsAreRefusedWhole(t *testing.T) {
	for _, line := range []string{"start\tend\ttext", "2\t1\tbackwards", "1,2,noise", "\t2\tno start", "1 234,5\t1 236\tnoise", "1.5;2.5;noise", "1\t2.x\tnoise", "\\\tlow\thigh", "1\t1e9"} {
		_, err := ReadLabels(saveText(t, filepath.Join(t.TempDir(), "labels.txt"), "0\t1\tfine\n"+line))
		wantError(t, err, "labels.txt: line 2: ")
	}
	r, _, err := Recipe{}.WithLabels([]Label{{Region{End: 1}, "noise"}, {Region{Start: 1, End: 2}, "click"}}, "")
	if wantError(t, err, "1-2 is longer than 100 ms"); !r.Equal(Recipe{}) {
		t.Errorf("a part was taken: %v", r)
	}
}

func FuzzLabels(f *testing.F) {
	for _, text := range asEditorsSaveIt(f, audacityLabels) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, _ := textfile.Decode(data)
		labels, _ := parseLabels(text)
		labels = slices.DeleteFunc(labels, func(l Label) bool { return l.End-l.Start > 0.1 })
		if _, used, err := (Recipe{}).WithLabels(labels, "declick.add"); err != nil || used > len(labels) {
			t.Errorf("%d of %v were used: %v", used, labels, err)
		}
	})
}
