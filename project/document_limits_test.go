package project

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"
)

func TestAbsurdTOMLIsRefusedBeforeParsing(t *testing.T) {
	const n = 20_000
	for text, want := range map[string]string{
		strings.Repeat("a.", n) + "a = 1":                       "nested deeper",
		strings.Repeat(`"a" . `, n) + "a = 1":                   "nested deeper",
		"[" + strings.Repeat("a.", n) + "a]":                    "nested deeper",
		"a = " + strings.Repeat("{a=", n):                       "nested deeper",
		"a = " + strings.Repeat("[", n):                         "nested deeper",
		`a = ['''']'''', "\"", ` + strings.Repeat("[ # ]\n", n): "nested deeper",
		"[" + strings.Repeat("a", n) + "]\nb = 1":               "a key is longer",
		"a = {'" + strings.Repeat("a", n) + "' = {b = 1}}":      "a key is longer",
		strings.Repeat("a.b.c.d.e = 1\n", maxEntries/4):         "more keys",
		strings.Repeat("[[marker]]\n", maxEntries):              "more keys",
	} {
		_, err := decodeDocument("version = 2\n" + text)
		wantError(t, err, "line ", want, "limit")
	}
	brackets := strings.Repeat("[{.", 200)
	d := must(decodeDocument("version = 2 # " + brackets + "\nmarker = [{at = '1-2', name = \"\"\"" + brackets + "\"\"\"}]"))(t)
	if got := d.Recipe.Markers(); len(got) != 1 || got[0].Text != brackets {
		t.Errorf("brackets in a name give %v", got)
	}
}

func TestANewerFileIsRefusedByName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "next.burnish")
	for _, text := range []string{
		"version = 3\n[eq]\nboom = 3",
		"# saved later\nversion = 3\n[reverb]\nsize = 3",
		"version = 3\n<<< no TOML that we know",
		"version = 3\na = " + strings.Repeat("[", 20),
		"eq.boom = 3\nversion = 2\nVersion = 3",
	} {
		d, err := Load(saveText(t, path, text))
		if wantError(t, err, "next.burnish: ", "version 3 needs a newer Burnish"); !d.Recipe.Equal(Recipe{}) {
			t.Errorf("%q was half read: %v", text, d.Recipe)
		}
	}
}

func TestAProjectKeepsItsStream(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.burnish")
	succeed(t, Document{Source: "a.mkv", Stream: 3}.Save(path))
	if got := must(Load(path))(t).Stream; got != 3 {
		t.Errorf("got stream %d", got)
	}
	if got := must(Load("testdata/version-1-project.burnish"))(t).Stream; got != 1 {
		t.Errorf("version 1 was made on the first stream, and gives %d", got)
	}
}

func TestAPathFromAnotherSystemIsFound(t *testing.T) {
	t.Chdir(t.TempDir())
	source := saveAudio(t, "tapes/Côté/take.wav", "16", damaged(1, 1))
	succeed(t, os.Mkdir("work", 0o777))
	for project, written := range map[string]string{
		"a.burnish":      `tapes\Côté\take.wav`,
		"work/a.burnish": `..\tapes\Côté\take.wav`,
		"b.burnish":      "Tapes/Co\u0302te\u0301/TAKE.WAV",
	} {
		d, err := Resolve(t.Context(), saveText(t, project, "version = 1\n[source]\npath = '"+written+"'"))
		if err != nil || !sameFile(d.Source, source) {
			t.Errorf("%s gives %q, %v", written, d.Source, err)
		}
	}
}

func nesting(value any) (depth int) {
	switch v := value.(type) {
	case []any:
		for _, item := range v {
			depth = max(depth, 1+nesting(item))
		}
	case map[string]any:
		for _, item := range v {
			depth = max(depth, nesting(item))
		}
	}
	return depth
}

// FuzzTOMLLimits checks that our scan and the parser agree on where strings
// and comments end: after any valid text, it sees lists just as deep as they are.
func FuzzTOMLLimits(f *testing.F) {
	f.Add("a = \"\"\"x\\\"\"\"\"\"\nb = '''\n[['''' # \"\nc = ['\\', \"'\", [1.5]]")
	f.Fuzz(func(t *testing.T, text string) {
		var parsed map[string]any
		if checkTOMLLimits(text) != nil {
			return
		} else if _, err := toml.Decode(text, &parsed); err != nil {
			return
		}
		lists := func(depth int) string {
			return text + "\nz = " + strings.Repeat("[", depth) + strings.Repeat("]", depth)
		}
		if nesting(parsed) > maxNesting || checkTOMLLimits(lists(maxNesting)) != nil || checkTOMLLimits(lists(maxNesting+1)) == nil {
			t.Errorf("the scan loses its place in %q", text)
		}
	})
}
