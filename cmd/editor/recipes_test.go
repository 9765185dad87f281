package main

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

func TestBuiltInRecipesRunWhatTheirMediumNeeds(t *testing.T) {
	makeStudio(t)
	if err := os.Mkdir("tape", 0o777); err != nil { // a folder is no recipe
		t.Fatal(err)
	}
	ran := func(recipe string) string {
		stdout, _ := runLine(t, exitDone, nil, "repair clipped.wav -o out.wav --force --json --recipe "+recipe)
		return strings.Join(decodeLines[struct{ Modules []string }](t, stdout)[0].Modules, " ")
	}
	for recipe, want := range map[string]string{
		"shellac": "declip rumble declick decrackle denoise", "Vinyl": "declip rumble declick", "tape": "declip denoise",
		"voice": "declip rumble denoise", "concert": "declip rumble",
	} {
		if got := ran(recipe); got != want {
			t.Errorf("%s ran %s, want %s", recipe, got, want)
		}
	}
	saveText(t, "voice", "version = 2\n[eq]\nboom = 5\n")
	if got := ran("voice"); got != "eq" {
		t.Errorf("a file named voice ran %s", got)
	}
}

func TestALearnedPrintServesABatchAtAnyRate(t *testing.T) {
	t.Chdir(t.TempDir())
	hiss := func(seed uint64, rateHz, seconds int) []float32 {
		return dsptest.Noise(seed, seconds*rateHz, 0.01*math.Sqrt(float64(rateHz)/16000)) // of one density
	}
	savePlanes(t, "blank.wav", 16000, "32f", hiss(1, 16000, 4))
	runLine(t, exitDone, nil, "learn blank.wav -o deck.burnish --modules none --set denoise.noise=0-4 --set denoise.reduction=20")
	if text := contents(t)["deck.burnish"]; strings.Contains(text, `"0-4"`) || strings.Contains(text, "[source]") {
		t.Errorf("the recipe is tied to its recording:\n%s", text)
	}
	if err := os.Mkdir("in", 0o777); err != nil {
		t.Fatal(err)
	}
	rates := map[string]int{"a.wav": 8000, "b.wav": 44100}
	for name, rateHz := range rates {
		// Noise that is 20 dB over the print is programme, where learning anew would take it all.
		loud := dsptest.Map(dsp.Buffer{Samples: [][]float32{hiss(3, rateHz, 2)}}, func(v float32) float32 { return 10 * v })
		savePlanes(t, "in/"+name, rateHz, "32f", hiss(2, rateHz, 2), loud.Samples[0], hiss(4, rateHz, 2))
	}
	runLine(t, exitDone, nil, "repair in -o out/ --recipe deck.burnish")
	for name := range rates {
		in, out := samplesOf(t, "in/"+name), samplesOf(t, "out/"+name)
		for c, want := range []float64{-20, 0, -20} {
			if got := 10 * math.Log10(float64(vec.Dot(out[c], out[c])/vec.Dot(in[c], in[c]))); math.Abs(got-want) > 1.5 {
				t.Errorf("%s, channel %d: changed by %.1f dB, want %g", name, c+1, got, want)
			}
		}
	}
}

func TestAPossibleFaultIsLeftWithTheFlagsThatRepairIt(t *testing.T) {
	t.Chdir(t.TempDir())
	savePlanes(t, "rain.wav", testRate, "32f", dsptest.Noise(1, 6*testRate, 0.1))
	stdout, _ := runLine(t, exitDone, nil, "analyze rain.wav --json")
	a := decodeLines[analysisFindings](t, stdout)[0]
	i := slices.IndexFunc(a.Findings, func(f findingReport) bool { return f.Module == "denoise" })
	if f := a.Findings[i]; f.Verdict != "possible" || f.Advised || f.Faults[0].Doubt == "" || !slices.Equal(a.Possible, []string{"denoise"}) || len(a.Advised) > 0 {
		t.Fatal(stdout)
	}
	flags := strings.Join(a.Findings[i].Faults[0].Flags, " ")
	stdout, _ = runLine(t, exitDone, nil, "repair rain.wav -o left.wav")
	runLine(t, exitDone, nil, "repair rain.wav -o mended.wav "+flags)
	in := samplesOf(t, "rain.wav")
	if !strings.Contains(stdout, flags) || !dsptest.Equal(in, samplesOf(t, "left.wav")) || dsptest.SDR(in, samplesOf(t, "mended.wav")) > 4 {
		t.Errorf("with %q, after\n%s", flags, stdout)
	}
}

type analysisFindings struct {
	Findings          []findingReport
	Advised, Possible []string
}
