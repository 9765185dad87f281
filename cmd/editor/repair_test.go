package main

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// decodeLines reads a value from each line of JSON.
func decodeLines[T any](t *testing.T, text string) (values []T) {
	t.Helper()
	for line := range strings.Lines(text) {
		var v T
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		values = append(values, v)
	}
	return values
}

// repaired returns the samples that repair writes with some arguments.
func repaired(t *testing.T, arguments string) [][]float32 {
	t.Helper()
	runLine(t, exitDone, nil, "repair -o out.wav --force "+arguments)
	return samplesOf(t, "out.wav")
}

func TestRepairMendsWhatItFindsAndWritesWhatItRemoved(t *testing.T) {
	makeStudio(t)
	stdout, stderr := runLine(t, exitDone, nil, "repair clipped.wav -o out.wav --removed removed.wav")
	clean, in, out, removed := samplesOf(t, "clean.wav"), samplesOf(t, "clipped.wav"), samplesOf(t, "out.wav"), samplesOf(t, "removed.wav")
	if gain := dsptest.SDR(clean, out) - dsptest.SDR(clean, in); gain < 10 || stderr != "" || !strings.Contains(stdout, "modules   declip\n") {
		t.Errorf("gained %.1f dB, and printed\n%s%s", gain, stdout, stderr)
	}
	for i := range in[1] {
		if in[1][i]-out[1][i] != removed[1][i] {
			t.Fatalf("frame %d: %g - %g is not %g", i, in[1][i], out[1][i], removed[1][i])
		}
	}
}

func TestFlagsApplyInTheOrderRecipeModulesSet(t *testing.T) {
	makeStudio(t)
	saveText(t, "declip.burnish", "version = 1\n[declip]\nmethod = \"classic\"\n")
	saveText(t, "later.burnish", "version = 1\n[declip]\nmethod = \"classic\"\nonly = [\"1-2\"]\n")
	var distinct [][][]float32
	for _, alike := range [][]string{
		{"--modules none", "--recipe recipe.burnish --modules none", "--modules none --set eq.boom=5"},
		{"--recipe recipe.burnish", "--modules eq --set eq.boom=10 --set eq.warmth=20"},
		{"--set eq.boom=1 --set eq.boom=-5 --recipe recipe.burnish", "--modules eq --set eq.boom=-5 --set eq.warmth=20"},
		{"--set eq.boom=5", "--modules declip,eq --set eq.boom=5", "--modules auto,eq --set eq.boom=5"},
		{"work.burnish", "--set declip.quality=draft --set declip.only=0-1", "--recipe work.burnish"},
		{"work.burnish --recipe declip.burnish", "--set declip.method=classic --set declip.only=0-1"},
		{"work.burnish --recipe later.burnish", "--set declip.method=classic --set declip.only=1-2"},
	} {
		var first [][]float32
		for _, arguments := range alike {
			if !strings.HasPrefix(arguments, "work") {
				arguments = "clipped.wav " + arguments
			}
			if got := repaired(t, arguments); first == nil {
				first = got
			} else if !dsptest.Equal(got, first) {
				t.Errorf("%s differs from %s", arguments, alike[0])
			}
		}
		if slices.ContainsFunc(distinct, func(other [][]float32) bool { return dsptest.Equal(other, first) }) {
			t.Errorf("%s gives the audio of an earlier line", alike[0])
		}
		distinct = append(distinct, first)
	}
}

func TestRepairWarnsOfFlagsThatMayNotDoWhatWasMeant(t *testing.T) {
	makeStudio(t)
	for flags, want := range map[string]string{
		"--set dehum.reduction=6": "dehum did not run",
		"--recipe work.burnish":   "regions marked on clipped.wav apply to every input",
	} {
		if _, stderr := runLine(t, exitDone, nil, "repair clean.wav -o out.wav --force "+flags); !strings.Contains(stderr, want) {
			t.Errorf("%s: said %q", flags, stderr)
		}
	}
}

func TestRepairDeliversAPartAtAnotherRateAndDepth(t *testing.T) {
	makeStudio(t)
	savePlanes(t, "tone.wav", testRate, "32f", dsptest.Sine(testRate, 3*testRate, 100, 0.5))
	stdout, _ := runLine(t, exitDone, nil, "repair tone.wav -o out --format FLAC --modules none --rate 16000 --depth 16 --region 0:01-2 --json")
	r := decodeLines[repairReport](t, stdout)[0]
	sdr := dsptest.SDR([][]float32{dsptest.Sine(16000, 16000, 100, 0.5)}, samplesOf(t, "out/tone.flac"))
	if r.RateHz != 16000 || r.Frames != 16000 || r.Depth != "16" || !r.Dithered || math.Abs(sdr-87) > 2 {
		t.Errorf("%.1f dB from the tone: %s", sdr, stdout)
	}
}

func TestOneBadFileDoesNotStopABatch(t *testing.T) {
	makeStudio(t)
	stdout, stderr := runLine(t, exitFailed, nil, "repair empty.wav one.wav lost.burnish folder clean.wav -o out --json")
	var failed []bool
	for _, r := range decodeLines[failureReport](t, stdout) {
		failed = append(failed, r.Error != "")
	}
	if !slices.Equal(failed, []bool{true, false, true, true, false}) || !strings.HasSuffix(stderr, "3 of 5 files failed\n") {
		t.Errorf("printed\n%s%s", stdout, stderr)
	}
	if !dsptest.Equal(samplesOf(t, "out/clean.wav"), samplesOf(t, "clean.wav")) {
		t.Error("the last file was not passed through")
	}
}

func TestSilenceAndASingleFramePassEveryRepair(t *testing.T) {
	makeStudio(t)
	for _, name := range []string{"silent.wav", "one.wav"} {
		got := repaired(t, name+" --modules declip,declick,dehum,denoise --set loudness.target=-14 --set loudness.limiter=lookahead")
		if !dsptest.Equal(got, samplesOf(t, name)) {
			t.Errorf("%s was changed", name)
		}
	}
}
