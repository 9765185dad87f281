package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/testrig/dsptest"
	"burnish/internal/testrig/tonetest"
	"burnish/project"
)

// makeStems fills a new working folder with two loud recordings that share no property.
func makeStems(t *testing.T) (a []byte) {
	t.Chdir(t.TempDir())
	savePlanes(t, "b.wav", 16000, "24", dsptest.Sine(16000, 48000, 161, 0.9), make([]float32, 48000))
	return savePlanes(t, "a.wav", 8000, "16", dsptest.Sine(8000, 20000, 100, 0.9))
}

func readMix(t *testing.T) [][]float32 {
	t.Helper()
	file, err := audio.Open(t.Context(), "mix.wav", audio.OpenOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	planes := dsp.Planes(file.Channels(), file.Frames())
	if err := file.Read(planes, 0); err != nil {
		t.Fatal(err)
	}
	return planes
}

func TestMixSumsUnlikeRecordingsWithTheirGains(t *testing.T) {
	makeStems(t)
	stdout, _ := runLine(t, exitDone, nil, "mix a.wav b.wav -o mix.wav --gain -6,-12 --json")
	var report mixReport
	if err := json.Unmarshal([]byte(stdout), &report); err != nil || report.RateHz != 16000 || report.Frames != 48000 || report.Depth != "24" {
		t.Fatalf("%s: %v", stdout, err)
	}
	out := readMix(t)
	for _, c := range []struct {
		channel    int
		hz, gainDB float64
	}{{0, 100, -6}, {1, 100, -6}, {0, 161, -12}} {
		if got := level.ToDB(tonetest.Amplitude(out[c.channel][16000:32000], 16000, c.hz) / 0.9); math.Abs(got-c.gainDB) > 0.01 {
			t.Errorf("%+v: measured %.3f dB", c, got)
		}
	}
}

func TestMixMethodsKeepTheirPeaks(t *testing.T) {
	makeStems(t)
	for flags, want := range map[string]struct {
		peakDB float64
		notice string
	}{
		"":                                 {-1, ""},
		"--ceiling -3":                     {-3, ""},
		"--method instant":                 {-1, ""},
		"--method envelope --ceiling 0":    {0, "overshoots"},
		"--method headroom":                {-1, "Turned down"},
		"--method headroom --headroom 0.3": {level.ToDB(0.54), ""},
		"--method quick":                   {level.ToDB(0.99), ""},
	} {
		_, stderr := runLine(t, exitDone, nil, "mix a.wav b.wav -o mix.wav --force "+flags)
		if got := level.ToDB(float64(dsptest.Peak(readMix(t)))); math.Abs(got-want.peakDB) > 0.05 || !strings.Contains(stderr, want.notice) {
			t.Errorf("%s: peaks at %.2f dB and says %q, want %+v", flags, got, stderr, want)
		}
	}
}

func TestMixRefusesAndLeavesEveryFileAsItWas(t *testing.T) {
	before := makeStems(t)
	if err := os.Link("a.wav", "link.wav"); err != nil {
		t.Fatal(err)
	}
	for line, want := range map[string]struct {
		code int
		word string
	}{
		"b.wav a.wav -o a.wav --force":                {exitFailed, "source"},
		"b.wav a.wav -o link.wav --force":             {exitFailed, "source"},
		"b.wav -o a.wav":                              {exitFailed, "--force"},
		"a.wav gone.wav -o mix.wav":                   {exitFailed, "gone.wav"},
		"a.wav -o mix.xyz":                            {exitFailed, "mix.xyz"},
		"a.wav b.wav":                                 {exitUsage, "-o"},
		"a.wav b.wav -o mix.wav --gain 1,2,3":         {exitUsage, "3 values"},
		"a.wav -o mix.wav --gain NaN":                 {exitUsage, "gain"},
		"a.wav -o mix.wav --method loud":              {exitUsage, strings.Join(project.MixMethods(), ", ")},
		"a.wav -o mix.wav --ceiling 1":                {exitUsage, "ceiling"},
		"a.wav -o mix.wav --method quick --ceiling 0": {exitUsage, "ceiling"},
		"a.wav -o mix.wav --headroom 0.3":             {exitUsage, "headroom method"},
	} {
		if _, stderr := runLine(t, want.code, nil, "mix "+line); !strings.Contains(stderr, want.word) {
			t.Errorf("%s: %q lacks %q", line, stderr, want.word)
		}
	}
	after, _ := os.ReadFile("a.wav")
	if entries, err := os.ReadDir("."); err != nil || len(entries) != 3 || !bytes.Equal(before, after) {
		t.Errorf("the folder holds %v (%v), or a.wav changed", entries, err)
	}
}
