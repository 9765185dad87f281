package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/check"
	"burnish/internal/testrig/dsptest"
	"burnish/project"
)

// runLine runs a command line of plain words, and wants an exit code from it.
func runLine(t *testing.T, want int, stdin io.Reader, line string) (stdout, stderr string) {
	t.Helper()
	var out, errs strings.Builder
	if code := run(t.Context(), strings.Fields(line), stdin, &out, &errs); code != want {
		t.Errorf("%s: exit %d, want %d\n%s%s", line, code, want, &out, &errs)
	}
	return out.String(), errs.String()
}

// savePlanes writes a recording, clipped at full scale if its depth is an integer, and returns its bytes.
func savePlanes(t *testing.T, path string, rateHz int, depth audio.Depth, planes ...[]float32) []byte {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if _, err := audio.Export(t.Context(), path, dsp.Buffer{RateHz: rateHz, Samples: planes}, audio.ExportOptions{Depth: depth}); err != nil {
		t.Fatal(err)
	}
	saved, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return saved
}

// makeIntake fills a new working folder with a file for each verdict.
func makeIntake(t *testing.T) {
	t.Chdir(t.TempDir())
	quiet := dsptest.Sine(8000, 8000, 50, 0.5)
	savePlanes(t, "in/a-hopeless.wav", 8000, "16", dsptest.Sine(8000, 30*8000, 50, 2))
	savePlanes(t, "in/b-clean.wav", 8000, "16", quiet)
	savePlanes(t, "in/c/right.wav", 8000, "24", quiet, dsptest.Sine(8000, 8000, 50, 2))
	savePlanes(t, "in/c/warning.wav", 8000, "16", []float32{0, 0, 0.9, 0.9, 0, 0})
	for _, name := range []string{"in/b-empty.wav", "in/notes.txt"} {
		if err := os.WriteFile(name, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func TestCheckGivesEveryFileOfAFolderItsLineInOrder(t *testing.T) {
	makeIntake(t)
	stdout, stderr := runLine(t, exitFailed, nil, "check in gone.wav")
	want := `in/a-hopeless.wav: abandoned: 1024 hard, 0 soft, 0 intersample; first at 0:00.001; stopped at 0:10.240
in/b-clean.wav: clean
in/b-empty.wav: error
in/c/right.wav: clipped: 100 hard, 0 soft, 0 intersample; first at 0:00.001
in/c/warning.wav: warning: 0 hard, 0 soft, 1 intersample; first at 0:00.000
gone.wav: error
`
	if filepath.ToSlash(stdout) != want {
		t.Errorf("got\n%swant\n%s", stdout, want)
	}
	for _, word := range []string{"b-empty.wav: ", "gone.wav: ", "2 of 6 files failed"} {
		if !strings.Contains(stderr, word) {
			t.Errorf("%q lacks %q", stderr, word)
		}
	}
}

func TestCheckExitCodes(t *testing.T) {
	makeIntake(t)
	for line, want := range map[string]int{
		"in/b-clean.wav in/c/warning.wav": exitDone,
		"in/c":                            exitClipped,
		"in/a-hopeless.wav":               exitClipped,
		"in/c/right.wav --run 100":        exitDone,
		"in/b-clean.wav --threshold 0.01": exitClipped,
		"in/notes.txt":                    exitFailed,
		"":                                exitUsage,
		"- -":                             exitUsage,
		"in --run 0":                      exitUsage,
		"in --threshold NaN":              exitUsage,
		"in --max-events -1":              exitUsage,
	} {
		runLine(t, want, nil, "check "+line)
	}
	if err := os.Mkdir("none", 0o777); err != nil {
		t.Fatal(err)
	}
	if _, stderr := runLine(t, exitFailed, nil, "check none"); !strings.Contains(stderr, "none: holds no audio") {
		t.Errorf("an empty folder gives %q", stderr)
	}
}

func TestCheckJSON(t *testing.T) {
	makeIntake(t)
	stdout, _ := runLine(t, exitFailed, nil, "check in --json --max-events 0")
	lines := strings.Split(strings.TrimSpace(stdout), "\n")
	results := make([]project.CheckResult, len(lines))
	var verdicts []string
	for i, line := range lines {
		if err := json.Unmarshal([]byte(line), &results[i]); err != nil || strings.Contains(line, "null") {
			t.Fatalf("%s: %v", line, err)
		}
		verdicts = append(verdicts, fmt.Sprint(results[i].Verdict, " ", len(results[i].Events)))
	}
	if want := []string{"clipped 3000", "clean 0", "error 0", "clipped 100", "warning 1"}; !slices.Equal(verdicts, want) {
		t.Fatalf("%q, want %q", verdicts, want)
	}
	if slices.ContainsFunc(results[3].Events, func(e check.Event) bool { return e.Channel != 1 }) ||
		!strings.Contains(lines[3], `"counts":{"hard":100,"soft":0,"intersample":0},"events":[{"kind":"hard","channel":1,"start":14,"end":67},`) {
		t.Errorf("clipping on the right gives %s", lines[3])
	}
}

func TestCheckLeavesAHopelessPipeUnread(t *testing.T) {
	t.Chdir(t.TempDir())
	saved := savePlanes(t, "long.wav", 8000, "16", dsptest.Sine(8000, 300*8000, 50, 2))
	copy(saved[bytes.Index(saved, []byte("data"))+4:], "\x00\x00\x00\x40") // a claim of 18 hours
	pipe := bytes.NewBuffer(saved)
	if stdout, _ := runLine(t, exitClipped, pipe, "check -"); !strings.HasPrefix(stdout, "-: abandoned") || pipe.Len() < len(saved)/2 {
		t.Errorf("%q, with %d of %d bytes unread", stdout, pipe.Len(), len(saved))
	}
}

func TestCheckGivesUpOnAStalledPipeWhenInterrupted(t *testing.T) {
	stalled, writer := io.Pipe()
	defer writer.CloseWithError(errors.New("the test is over"))
	ctx, interrupt := context.WithCancel(t.Context())
	go func() {
		_, _ = writer.Write([]byte("R")) // returns once the verb is reading
		interrupt()
	}()
	if code := run(ctx, []string{"check", "-"}, stalled, io.Discard, io.Discard); code != exitFailed {
		t.Errorf("exit %d", code)
	}
}
