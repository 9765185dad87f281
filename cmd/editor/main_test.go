package main

import (
	"context"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
)

const testRate = 8000

// makeStudio fills a new working folder with recordings, and with what is taken for one.
func makeStudio(t *testing.T) {
	t.Chdir(t.TempDir())
	music := dsptest.Map(dsptest.Music(1, testRate, 2, 3*testRate), func(v float32) float32 { return -v }) // its peaks point up
	savePlanes(t, "clean.wav", testRate, "32f", music.Samples...)
	savePlanes(t, "clipped.wav", testRate, "32f", dsptest.Map(music, func(v float32) float32 { return min(v, 0.25) }).Samples...)
	one := savePlanes(t, "one.wav", testRate, "16", []float32{0.5})
	savePlanes(t, "silent.wav", testRate, "16", make([]float32, testRate))
	for name, text := range map[string]string{
		"none.wav": string(one[:len(one)-2]), "empty.wav": "", "text.wav": "hello",
		"recipe.burnish": "version = 1\n[eq]\nboom = 10\nwarmth = 20\n",
		"typo.burnish":   "version = 1\n[eq]\nbom = 10\n",
		"lost.burnish":   "version = 1\n[source]\npath = \"gone.wav\"\n",
		"work.burnish":   "version = 1\n[source]\npath = \"clipped.wav\"\n[declip]\nquality = \"draft\"\nonly = [\"0-1\"]\n",
	} {
		saveText(t, name, text)
	}
	if err := os.Mkdir("folder", 0o777); err != nil {
		t.Fatal(err)
	}
}

func saveText(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// contents returns everything under the working folder. A folder holds "".
func contents(t *testing.T) map[string]string {
	t.Helper()
	files := map[string]string{}
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		data, _ := os.ReadFile(path)
		files[filepath.ToSlash(path)] = string(data)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func samplesOf(t *testing.T, path string) [][]float32 {
	t.Helper()
	f, err := audio.Open(t.Context(), path, audio.OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	planes := dsp.Planes(f.Channels(), f.Frames())
	if err := f.Read(planes, 0); err != nil {
		t.Fatal(err)
	}
	return planes
}

func TestBadInputGetsOneMessageAndChangesNothing(t *testing.T) {
	makeStudio(t)
	before := contents(t)
	for code, cases := range map[int]map[string]string{
		exitFailed: {
			"analyze gone.wav":                                        "gone.wav: ",
			"analyze empty.wav":                                       "empty.wav: not an audio file",
			"analyze folder":                                          "folder: it is a folder",
			"analyze clean.wav --plot no/a.png":                       "no/a.png: ",
			"repair none.wav -o out.wav":                              "none.wav: ",
			"repair text.wav -o folder/new/":                          "text.wav: not an audio file",
			"repair gone.wav -o one.wav":                              "gone.wav: ",
			"repair folder -o out":                                    "folder: holds no audio",
			"repair clean.wav -o one.wav":                             "one.wav: file already exists; --force",
			"repair clean.wav -o ./clean.wav --force":                 "never overwritten",
			"repair work.burnish -o clipped.wav --force":              "never overwritten",
			"repair clean.wav -o . --force":                           "never overwritten",
			"repair clean.wav -o no/out.wav":                          "the folder no does not exist",
			"repair clean.wav -o out.wma":                             "must end in .wav",
			"repair clean.wav -o out.flac --depth 32f":                "FLAC cannot hold",
			"repair clean.wav -o out.wav --region 5-6":                "no audio in 5-6",
			"repair clean.wav one.wav -o out.wav":                     "out.wav: is not a folder",
			"repair clean.wav -o out.wav --removed OUT.wav":           "cannot hold both",
			"repair clean.wav -o out.wav --removed one.wav":           "one.wav: file already exists",
			"repair clean.wav -o out.wav --removed clean.wav --force": "never overwritten",
			"repair clean.wav -o out.wav --recipe typo.burnish":       "typo.burnish: line 3: ",
			"repair clean.wav -o out.wav --recipe one.wav":            "one.wav: not a text file",
			"repair clean.wav -o out.wav --recipe shelac":             "are shellac, vinyl, tape, voice, concert",
			"learn silent.wav -o new.burnish":                         "silent.wav: has no noise to learn",
			"learn clean.wav -o recipe.burnish":                       "--force",
			"repair recipe.burnish -o out.wav":                        "names no recording",
			"repair lost.burnish -o out.wav":                          "gone.wav is missing",
			"demo -o one.wav":                                         "--force",
		},
		exitUsage: {
			"repiar clean.wav -o out.wav": "did you mean repair?",
			"analyse":                     "did you mean analyze?",
			"analyze":                     "1 arg",
			"analyze clean.wav --plot one.wav --force":             "ends in .png",
			"repair clean.wav":                                     "-o",
			"repair clean.wav -o out.wav --loud":                   "--loud",
			"repair clean.wav -o out.wav --modules reverb":         "declip, rumble",
			"repair clean.wav -o out.wav --set eq.boom=99":         "-50 to 50",
			"repair clean.wav -o out.wav --set decrackle.amount=2": "decrackle.amount takes 0 to 1",
			"repair clean.wav -o out.wav --set denoise.print=hiss": "denoise.print takes none or a print",
			"learn clean.wav -o one.wav --force":                   "ending in .burnish",
			"repair clean.wav -o out.wav --depth 12":               "24",
			"repair clean.wav -o out.wav --rate 44":                "4000 to 768000",
			"repair clean.wav -o out.wav --region 2-1":             "does not end after",
			"repair clean.wav -o out.wav --format flac":            "does not fit",
			"repair clean.wav -o out --format ogg":                 "wav, flac, aiff, mp3",
			"repair clean.wav one.wav -o out --removed r.wav":      "one input",
			"settings reverb":                                      "the modules are",
		},
	} {
		for line, want := range cases {
			stdout, stderr := runLine(t, code, nil, line)
			message, rest, _ := strings.Cut(stderr, "\n")
			if stdout != "" || !strings.Contains(message, want) || (code == exitUsage) != strings.HasSuffix(rest, "--help'\n") || strings.Count(stderr, "\n") > code {
				t.Errorf("%s: printed %q and %q, want one message with %q", line, stdout, stderr, want)
			}
			if after := contents(t); !maps.Equal(before, after) {
				t.Fatalf("%s: changed the files, which are now %q", line, slices.Sorted(maps.Keys(after)))
			}
		}
	}
}

func TestAnUnreadableSourceIsNamed(t *testing.T) {
	makeStudio(t)
	if err := os.Chmod("one.wav", 0); err != nil || contents(t)["one.wav"] != "" {
		t.Skip("this user can read any file")
	}
	if _, stderr := runLine(t, exitFailed, nil, "repair one.wav -o out.wav"); stderr != "burnish: one.wav: permission denied\n" {
		t.Errorf("got %q", stderr)
	}
}

// An interrupter interrupts the program as soon as it prints a result.
type interrupter struct{ interrupt func() }

func (i interrupter) Write(p []byte) (int, error) {
	i.interrupt()
	return len(p), nil
}

func TestAnInterruptedBatchKeepsWhatIsDoneAndStops(t *testing.T) {
	makeStudio(t)
	ctx, interrupt := context.WithCancel(t.Context())
	var stderr strings.Builder
	code := run(ctx, strings.Fields("repair one.wav clean.wav clipped.wav -o folder"), nil, interrupter{interrupt}, &stderr)
	written, err := os.ReadDir("folder")
	if code != exitFailed || err != nil || len(written) != 1 || stderr.String() != "burnish: interrupted; no unfinished file was left\n" {
		t.Errorf("exit %d, wrote %v, said %q", code, written, &stderr)
	}
}

func TestDemoWithoutADisplayRepairsAndLeavesNothing(t *testing.T) {
	t.Setenv("DISPLAY", "")
	t.Setenv("WAYLAND_DISPLAY", "")
	if hasWindow && (runtime.GOOS == "darwin" || runtime.GOOS == "windows") {
		t.Skip("this system always has a display")
	}
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	stdout, _ := runLine(t, exitDone, nil, "demo")
	for _, module := range []string{"declip", "declick", "dehum", "denoise"} {
		if !strings.Contains(strings.Join(strings.Fields(stdout), " "), module+" on:") {
			t.Errorf("%s did not run:\n%s", module, stdout)
		}
	}
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
	if _, stderr := runLine(t, exitFailed, nil, ""); !strings.Contains(stderr, "the verbs work without one") {
		t.Errorf("with no verb: %q", stderr)
	}
}

func readDoc(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../docs/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func TestTheSettingsPageIsCurrent(t *testing.T) {
	if stdout, _ := runLine(t, exitDone, nil, "settings --markdown"); stdout != readDoc(t, "settings.md") {
		t.Error("run: go run -tags nogui ./cmd/editor settings --markdown > docs/settings.md")
	}
}

func TestSettingsListsAModuleInTheFormThatSetTakes(t *testing.T) {
	stdout, _ := runLine(t, exitDone, nil, "settings EQ")
	assignments := slices.DeleteFunc(strings.Fields(stdout), func(word string) bool { return !strings.Contains(word, "=") })
	if r, err := (project.Recipe{}).Set(assignments...); err != nil || len(assignments) != 27 || !r.Equal(project.Recipe{}) {
		t.Errorf("%q: %v", assignments, err)
	}
}

func TestReleasedFlagsRemainAndAllAreDocumented(t *testing.T) {
	page := readDoc(t, "cli.md")
	for verb, flags := range map[string]string{
		"analyze":  "--json --plot=a --force",
		"repair":   "-o=a --output=a --modules=a --set=a --recipe=a --depth=a --rate=1 --format=a --region=a --removed=a --json --force",
		"check":    "--threshold=1 --run=1 --max-events=1 --json",
		"mix":      "-o=a --output=a --method=a --gain=1 --ceiling=1 --headroom=1 --depth=a --json --force",
		"demo":     "-o=a --output=a --force",
		"settings": "--markdown",
	} {
		if code := run(t.Context(), strings.Fields(verb+" "+flags+" --help"), nil, io.Discard, io.Discard); code != exitDone {
			t.Errorf("%s no longer takes %s", verb, flags)
		}
	}
	for _, verb := range rootCommand().Commands() {
		_, section, _ := strings.Cut(page, "\n## "+verb.Name()+"\n")
		section, _, _ = strings.Cut(section, "\n## ")
		for _, flag := range regexp.MustCompile(`--[a-z-]+`).FindAllString(verb.Flags().FlagUsages(), -1) {
			if !strings.Contains(section, "`"+flag) {
				t.Errorf("docs/cli.md lacks %s %s", verb.Name(), flag)
			}
		}
	}
}
