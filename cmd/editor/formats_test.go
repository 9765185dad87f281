package main

import (
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestABatchTakesALossyFormatAndItsBitRate(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("needs ffmpeg")
	}
	makeStudio(t)
	stdout, _ := runLine(t, exitDone, nil, "repair clean.wav silent.wav -o out --format AAC --bitrate 32 --modules none --json")
	type line struct {
		Output, Codec, Depth string
		Kbps                 int `json:"bitrate_kbps"`
		Frames               int
	}
	got := decodeLines[line](t, stdout)
	for i, want := range []line{{filepath.Join("out", "clean.m4a"), "AAC", "", 32, 3 * testRate}, {filepath.Join("out", "silent.m4a"), "AAC", "", 32, testRate}} {
		if frames := len(samplesOf(t, want.Output)[0]); got[i] != want || frames != want.Frames {
			t.Errorf("got %+v, which opens with %d frames, want %+v", got[i], frames, want)
		}
	}
}

func TestWithoutFFmpegALossyBatchIsRefusedOnceAndAtOnce(t *testing.T) {
	makeStudio(t)
	t.Setenv("PATH", "")
	before := len(contents(t))
	_, stderr := runLine(t, exitFailed, nil, "repair clean.wav text.wav -o out --format mp3")
	if strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "install ffmpeg") || len(contents(t)) != before {
		t.Errorf("printed %q, and left %d files of %d", stderr, len(contents(t)), before)
	}
}
