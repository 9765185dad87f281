package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"unicode"

	"burnish/project"
)

// makeTwoStreams writes two.mkv: a default stream of 1 s that is clean, and one of 2 s that is clipped.
func makeTwoStreams(t *testing.T) {
	t.Chdir(t.TempDir())
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
	args := "-v error -f lavfi -i sine=d=1:r=8000 -f lavfi -i aevalsrc='2*sin(300*t)*lt(t,0.05)':d=2:s=8000 -map 0 -map 1 -c:a pcm_s16le two.mkv"
	if out, err := exec.Command("ffmpeg", strings.Fields(args)...).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
}

func TestAStreamCanBeChosen(t *testing.T) {
	makeTwoStreams(t)
	saveText(t, "two.burnish", "version = 2\n[source]\npath = \"two.mkv\"\nstream = 2\n")
	for args, frames := range map[string]int{"two.mkv": 8000, "two.mkv --stream 2": 16000, "two.burnish": 16000, "two.burnish --stream 1": 8000} {
		_, stderr := runLine(t, exitDone, nil, "repair -o out.wav --force --modules eq "+args)
		if got := len(samplesOf(t, "out.wav")[0]); got != frames || strings.Contains(stderr, "also has 2: ") != (args == "two.mkv") {
			t.Errorf("%s gives %d frames, and says %q", args, got, stderr)
		}
	}
	if stdout, _ := runLine(t, exitDone, nil, "analyze two.mkv --stream 2 --json"); !strings.Contains(stdout, `"stream":2`) {
		t.Errorf("analyze prints %.200s", stdout)
	}
	runLine(t, exitUsage, nil, "analyze two.mkv --stream 0")
	runLine(t, exitFailed, nil, "analyze two.mkv --stream 3")
}

func TestCheckScreensEveryStream(t *testing.T) {
	makeTwoStreams(t)
	stdout, _ := runLine(t, exitClipped, nil, "check . --json")
	var r project.CheckResult
	if err := json.Unmarshal([]byte(stdout), &r); err != nil || r.Stream != 2 || !strings.HasSuffix(r.Summary(), "(stream 2; stream 1: clean)") {
		t.Errorf("got %s, %v", stdout, err)
	}
}

func TestAFolderCountsWhatItSkips(t *testing.T) {
	t.Chdir(t.TempDir())
	savePlanes(t, "in/a.wav", testRate, "16", make([]float32, 100))
	for _, name := range []string{"a.jpg", "b.JPG", "README", ".a.wav", ".DS_Store"} {
		saveText(t, "in/"+name, "")
	}
	for _, line := range []string{"check in", "repair in -o out"} {
		if _, stderr := runLine(t, exitDone, nil, line); !strings.Contains(stderr, "in: skipped 4: 2 .jpg, 1 hidden, 1 with no extension\n") {
			t.Errorf("%s says %q", line, stderr)
		}
	}
}

func TestOddNamesAreWalkedAndCannotSteerTheTerminal(t *testing.T) {
	t.Chdir(t.TempDir())
	const folder, name = "in/caf\xe9", "in/caf\xe9/a.wav: clean\nforged\x1b[2J\u009b.wav"
	if os.MkdirAll(folder, 0o777) != nil || os.WriteFile(name, savePlanes(t, "a.wav", testRate, "16", make([]float32, 100)), 0o666) != nil {
		t.Skip("this file system allows no such name")
	}
	saveText(t, "p.burnish", `version = 2`+"\n"+`source.path = "a\nforged\u001b[2J.wav"`)
	for _, c := range []struct {
		code int
		args []string
	}{
		{exitDone, []string{"check", "in"}}, {exitDone, []string{"check", "in", "--json"}}, {exitDone, []string{"repair", "in", "-o", "out"}},
		{exitDone, []string{"analyze", name}}, {exitDone, []string{"mix", name, "-o", "mix.wav"}}, {exitFailed, []string{"analyze", "p.burnish"}},
	} {
		var out strings.Builder
		code := run(t.Context(), c.args, nil, &out, &out)
		raw := strings.ContainsFunc(out.String(), func(c rune) bool { return c != '\n' && unicode.IsControl(c) })
		if code != c.code || raw || strings.Contains(out.String(), "\nforged") || !strings.Contains(out.String(), `\nforged`) {
			t.Errorf("%q exits with %d, and prints %q", c.args, code, &out)
		}
	}
}
