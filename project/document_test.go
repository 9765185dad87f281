package project

import (
	"bytes"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/internal/testrig/dsptest"
)

func TestEverySettingSurvivesSaving(t *testing.T) {
	random, path := newRandom(1), filepath.Join(t.TempDir(), "a.burnish")
	for range 200 {
		var text bytes.Buffer
		want := randomRecipe(t, random)
		encodeDocument(&text, Document{Recipe: want})
		if got := must(Load(saveText(t, path, text.String())))(t); !got.Recipe.Equal(want) || got.Source != "" {
			t.Fatalf("%v\ncame back as\n%v", want, got)
		}
	}
}

// The files in testdata were saved by a release, and are never edited.
func TestVersion1OpensWhole(t *testing.T) {
	assignments := strings.Fields(string(must(os.ReadFile("testdata/version-1.txt"))(t)))
	want := recipeOf(t, "declick,eq,clipper", slices.Concat(migrations[1], assignments)...).WithSwitch("declip", Auto).WithSwitch("denoise", Auto)
	d := must(Load("testdata/version-1-project.burnish"))(t)
	if !d.Recipe.Equal(want) {
		t.Errorf("the project holds\n%v, want\n%v", d.Recipe, want)
	}
	if d.Source != realPath("testdata/tapes/Côté A.wav") || d.Fingerprint != (Fingerprint{1234, strings.Repeat("0123456789abcdef", 4)}) {
		t.Errorf("its source is %s, %v", d.Source, d.Fingerprint)
	}
	d = must(Load("testdata/version-1-recipe.burnish"))(t)
	if d.Source != "" || !d.Recipe.Equal(want.WithRegionsOf(Recipe{})) {
		t.Errorf("the recipe holds %v", d)
	}
}

// version2 returns what the files of that version hold.
func version2(t *testing.T) Document {
	assignments := strings.Split(strings.TrimSpace(string(must(os.ReadFile("testdata/version-2.txt"))(t))), "\n")
	recipe := recipeOf(t, "auto,rumble,declick,decrackle,retouch,eq,clipper,edit,speed", assignments...).WithSwitch("dehum", Off)
	lasso := retouch.NewEdit(retouch.Gain, retouch.Lasso([]retouch.Point{{S: 1, Hz: 500}, {S: 1.5, Hz: 900}, {S: 1.2, Hz: 1400}}))
	lasso.Channel, lasso.Strength, lasso.GainDB, lasso.Off = 2, 0.5, -9, true
	recipe.edits = []retouch.Edit{lasso, retouch.NewEdit(retouch.Replace, retouch.TimeRange(2, 2.25))} // beside the lists, as a hand may write them
	recipe = must(recipe.WithMarkers([]Label{{Region{End: 90}, "Track 1"}, {Region{Start: 95, End: 95}, "Côté B"}}))(t)
	recipe = must(recipe.WithAlbum(Album{Title: "Live", Artist: "Motörhead", Date: "1977", Genre: "Rock", FirstTrack: 6, TotalTracks: 10}))(t)
	recipe.sleeve.markersTaken = true
	return Document{
		Recipe: recipe, Stream: 2, Source: realPath("testdata/tapes/Côté A.wav"), Fingerprint: Fingerprint{1234, strings.Repeat("0123456789abcdef", 4)},
		View: View{Shown: Region{Start: 2, End: 6.5}, PlayheadS: 3.25, Panel: "declick"},
	}
}

func TestVersion2OpensWhole(t *testing.T) {
	want, d := version2(t), must(Load("testdata/version-2-project.burnish"))(t)
	if !d.Recipe.Equal(want.Recipe) || d.Source != want.Source || d.Stream != want.Stream || d.Fingerprint != want.Fingerprint || d.View != want.View {
		t.Errorf("the project holds\n%v, want\n%v", d, want)
	}
	d = must(Load("testdata/version-2-recipe.burnish"))(t)
	if d.Source != "" || !d.Recipe.Equal(want.Recipe.WithRegionsOf(Recipe{})) {
		t.Errorf("the recipe holds %v", d)
	}
}

func TestAMigrationSetsWhatAnOldFileDoesNot(t *testing.T) {
	for version := 1; version < formatVersion; version++ {
		if _, ok := migrations[version]; !ok {
			t.Errorf("version %d has no migration", version)
		}
	}
	defer func(real []string) { migrations[1] = real }(migrations[1])
	migrations[1] = []string{"eq.boom=7"}
	for text, want := range map[string]float64{"version = 1": 7, "version = 1\neq.boom = 3": 3, "version = 2": 0} {
		if got := must(decodeDocument(text))(t).Recipe.number("eq.boom"); got != want {
			t.Errorf("%q gives %g, want %g", text, got, want)
		}
	}
}

func TestMarkersAndTheViewSurviveSaving(t *testing.T) {
	markers := []Label{{Region{End: 1.5}, `AC/DC: "Live", \ é 🎸` + "\u200d"}, {Region{Start: 2, End: 2, HighHz: 90}, ""}, {Region{Start: 3, End: 4}, "12"}}
	want := Document{Recipe: must(Recipe{}.WithMarkers(markers))(t), View: View{Shown: Region{Start: 1, End: 2.5}, PlayheadS: 1.25, Panel: "declick"}}
	path := filepath.Join(t.TempDir(), "a.burnish")
	succeed(t, want.Save(path))
	if got := must(Load(path))(t); !slices.Equal(got.Recipe.Markers(), markers) || got.View != want.View {
		t.Errorf("%v came back as %v", want, got)
	}
	if text := string(must(os.ReadFile(path))(t)); !strings.HasPrefix(text, "version = 2\n") {
		t.Errorf("the file starts with %.20q", text)
	}
}

// saveProject makes a recording and its project, and returns the project's path.
func saveProject(t *testing.T, source, path string, recipe Recipe) string {
	t.Helper()
	r := must(Open(t.Context(), saveAudio(t, source, "16", damaged(1, 2)), OpenOptions{}))(t)
	succeed(t, must(r.Document(t.Context(), recipe))(t).Save(path))
	succeed(t, r.Close())
	return path
}

func TestAProjectFindsItsSource(t *testing.T) {
	source := "old/tapes/\"a\"\u00a0é.wav"
	if runtime.GOOS == "windows" { // which allows no such quote in a name
		source = strings.ReplaceAll(source, `"`, "'")
	}
	for name, c := range map[string]struct{ from, to, project, want string }{
		"moved together":     {"old", "new", "new/a.burnish", "new" + source[3:]},
		"project moved":      {"old/a.burnish", "old/tapes/a.burnish", "old/tapes/a.burnish", source},
		"renamed beside it":  {source, "old/b.wav", "old/a.burnish", "old/b.wav"},
		"moved out of reach": {source, "b.wav", "old/a.burnish", ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			saveProject(t, source, "old/a.burnish", Recipe{})
			decoy := must(os.ReadFile(source))(t)
			decoy[len(decoy)-1]++
			saveText(t, "old/a-decoy.wav", string(decoy))
			succeed(t, os.Rename(c.from, c.to))
			d, err := Resolve(t.Context(), c.project)
			if c.want == "" {
				wantError(t, err, "a.burnish: ", "é.wav is missing")
			} else if err != nil || !sameFile(d.Source, c.want) || must(openPath(t, d.Source).Changed(t.Context(), d))(t) != "" {
				t.Errorf("found %q, %v", d.Source, err)
			}
		})
	}
}

func TestAChangedSourceGetsAWarning(t *testing.T) {
	t.Chdir(t.TempDir())
	saveProject(t, "a.wav", "a.burnish", Recipe{})
	saveAudio(t, "a.wav", "16", dsptest.Map(damaged(1, 2), func(v float32) float32 { return -v }))
	result := must(Job{Input: "a.burnish", Output: "out.wav"}.Run(t.Context(), unadjusted, ExportOptions{}))(t)
	if len(result.Notices) != 1 || !strings.Contains(result.Notices[0], "has changed") {
		t.Errorf("notices: %q", result.Notices)
	}
}

func TestTextNeverReplacesARecording(t *testing.T) {
	for _, name := range []string{"a.wav", "a.flac", "a.aiff"} {
		path := saveAudio(t, filepath.Join(t.TempDir(), name), "16", damaged(1, 1))
		before := must(os.ReadFile(path))(t)
		wantError(t, Document{}.Save(path), name, "not a text file")
		wantError(t, WriteLabels(path, nil), name, "not a text file")
		if !bytes.Equal(must(os.ReadFile(path))(t), before) {
			t.Errorf("%s was changed", name)
		}
	}
}

// asEditorsSaveIt returns text in other encodings, line ends and letter cases.
func asEditorsSaveIt(t testing.TB, text string) []string {
	crlf := strings.ReplaceAll(text, "\n", "\r\n")
	forms := []string{text, crlf, "\uFEFF" + crlf, strings.ReplaceAll(text, "\n", "\r"), strings.ToUpper(text), "\n\n" + strings.TrimSpace(text)}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			forms = append(forms, must(unicode.UTF16(order, mark).NewEncoder().String(crlf))(t))
		}
	}
	return forms
}

const handWritten = `version = 1 # für Bänder
eq.boom = "12,5"
[denoise]
reduction = 9
noise = ["0,5-1,5", "1:02-1:04"]
[dehum]
enabled = "auto"
[clipper]
preset = "soft"
enabled = "off"
`

func TestAHandWrittenRecipeReadsTheSameHoweverItWasSaved(t *testing.T) {
	want := recipeOf(t, "eq,denoise", "eq.boom=12.5", "denoise.reduction=9", "denoise.noise=0.5-1.5,62-64", "clipper.preset=soft", "denoise.track=off").WithSwitch("dehum", Auto)
	latin1 := strings.NewReplacer("ü", "\xfc", "ä", "\xe4").Replace(handWritten)
	twoCases := strings.Replace(handWritten, "[clipper]\npreset = \"soft\"\n", "[clipper]\npreset = \"soft\"\n[Clipper]\n", 1)
	for _, text := range append(asEditorsSaveIt(t, handWritten), latin1, twoCases) {
		if d, err := Load(saveText(t, filepath.Join(t.TempDir(), "a.burnish"), text)); err != nil || !d.Recipe.Equal(want) {
			t.Errorf("%q gives %v, %v", text, d.Recipe, err)
		}
	}
}

func TestAPresetChangedByHandTakesEffect(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.burnish")
	succeed(t, Document{Recipe: recipeOf(t, "clipper", "clipper.output=1.5")}.Save(path))
	saveText(t, path, strings.Replace(string(must(os.ReadFile(path))(t)), `"manual"`, `"fuzz"`, 1))
	if c := must(Load(path))(t).Recipe.Clipper().Curve; c.Drive != 8 || c.Output != 1.5 {
		t.Errorf("the curve is %v", c)
	}
}

func TestAMistakeIsNamedWithItsLine(t *testing.T) {
	for _, c := range [][3]string{
		{"reduction = 9", "reduction = 9,5", "line 4: "},
		{"reduction = 9", "reduction = 90", "line 4: denoise.reduction takes 0 to 40 dB"},
		{"reduction = 9", "Reductoin = 9", "line 4: there is no setting"},
		{"reduction = 9", "reduction = 9\nReduction = 8", "line 4: denoise.reduction is set twice"},
		{"reduction = 9", "reduction = 2020-01-01", "line 4: expected a number"},
		{"reduction = 9", "reduction = [9]", "line 4: a list holds regions"},
		{`"12,5"`, "nan", "line 2: eq.boom takes"},
		{"1:04", "1:01", "line 5: denoise.noise takes"},
		{"[dehum]", "[dehumm]", "line 6: there is no module"},
		{"[dehum]", "[[dehum]]", "line 6: "},
		{`"auto"`, `"perhaps"`, "line 7: dehum.enabled takes"},
		{`"soft"`, "soft", "line 9: "},
		{"eq.boom", "boom", `line 2: "boom" belongs under a heading`},
		{"version = 1", "version = 3", "line 1: format version 3 needs a newer Burnish"},
		{"version = 1", "version = 1.5", "line 1: there is no format version"},
		{"[dehum]", "[view]\nplayhead = -1\n[dehum]", "line 7: view.playhead: "},
		{"[dehum]", "[[marker]]\nname = 'a'\n[dehum]", "line 6: marker 1: it lacks a place"},
		{"[dehum]", "[marker]\nname = 'a'\n[dehum]", "line 6: each marker stands under [[marker]]"},
		{"version = 1", "", "line 1: not a Burnish project"},
		{"version", "RIFF\x00\x00\x00\x00", "not a text file"},
	} {
		_, err := Load(saveText(t, filepath.Join(t.TempDir(), "a.burnish"), strings.Replace(handWritten, c[0], c[1], 1)))
		wantError(t, err, "a.burnish: "+c[2])
	}
}

// manyRegions returns a recipe with 50,000 clicks marked by hand and as many deleted.
func manyRegions(t testing.TB, rateHz, spacing int) Recipe {
	spans := make([]dsp.Span, 50000)
	for i := range spans {
		spans[i] = dsp.Span{Start: spacing * i, End: spacing*i + 3}
	}
	v := Value{Regions: RegionsOf(spans, rateHz)}
	return must(must(recipeOf(t, "declick").With("declick.add", v))(t).With("declick.ignore", v))(t)
}

func TestAProjectHoldsTensOfThousandsOfRegions(t *testing.T) {
	want, path := manyRegions(t, 44100, 1000), filepath.Join(t.TempDir(), "a.burnish")
	succeed(t, Document{Recipe: want}.Save(path))
	if !must(Load(path))(t).Recipe.Equal(want) {
		t.Error("the regions came back changed")
	}
}

func BenchmarkManyRegions(b *testing.B) {
	d, path := Document{Recipe: manyRegions(b, testRate, 100)}, filepath.Join(b.TempDir(), "a.burnish")
	r := openBuffer(b, dsp.Buffer{RateHz: testRate, Samples: dsp.Planes(1, 50000*100)})
	succeed(b, d.Save(path))
	for name, job := range map[string]func(){
		"save":    func() { succeed(b, d.Save(path)) },
		"load":    func() { must(Load(path))(b) },
		"edit":    func() { must(d.Recipe.With("declick.add", d.Recipe.Get("declick.add")))(b) },
		"preview": func() { must(r.Preview(b.Context(), d.Recipe))(b) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				job()
			}
		})
	}
}

func FuzzDocument(f *testing.F) {
	f.Add(handWritten)
	f.Add("version = 2\n[view]\nshown = '1-2'\n[[marker]]\nat = '1-1@0-9'\nname = 'a'")
	f.Add(string(must(os.ReadFile("testdata/version-1-project.burnish"))(f)))
	f.Fuzz(func(t *testing.T, text string) {
		d, err := decodeDocument(text)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "line ") {
				t.Errorf("%q names no line", err)
			}
			return
		}
		var saved bytes.Buffer
		encodeDocument(&saved, d)
		if again := must(decodeDocument(saved.String()))(t); !again.Recipe.Equal(d.Recipe) || !slices.Equal([]rune(again.Source), []rune(d.Source)) {
			t.Errorf("%v came back as %v", d, again)
		}
	})
}
