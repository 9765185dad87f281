package project

import (
	"slices"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// findingFor returns what analysis says for one module.
func findingFor(t *testing.T, r *Recording, module string) Finding {
	t.Helper()
	return must(r.Examine(t.Context(), Recipe{}.WithSwitch(module, Auto)))(t)[0]
}

func TestChannelsAreNamedInWordsAndCorrected(t *testing.T) {
	x := dsptest.Music(1, testRate, 1, 3*testRate).Samples[0]
	n := len(x) - 2
	stereo := func(left, right []float32, gain float32) *Recording {
		right = dsptest.Map(dsp.Buffer{Samples: [][]float32{right[:n]}}, func(v float32) float32 { return gain * v }).Samples[0]
		return openBuffer(t, dsp.Buffer{RateHz: testRate, Samples: [][]float32{left[:n], right}})
	}
	late := stereo(x[2:], x, -1)
	for _, c := range []struct {
		r       *Recording
		verdict Advice
		reason  string
	}{
		{late, Advised, "one channel is reversed in polarity, with a correlation of -1.00; the right channel is 250 µs late"},
		{stereo(x, x, 0.5), Possible, "the left channel is 6.0 dB louder (it may be panned on purpose)"},
		{stereo(x, x, 0), Possible, "a dead channel, channel 2"},
		{stereo(x, x, 1), NotFound, "mono stored as stereo"},
	} {
		if f := findingFor(t, c.r, "channels"); f.Verdict != c.verdict || !strings.HasPrefix(f.Reason, c.reason) {
			t.Errorf("%s: %s; want %s: %s", f.Verdict, f.Reason, c.verdict, c.reason)
		}
	}
	want := [][]float32{x[1 : n+1], x[1 : n+1]}
	for _, recipe := range []Recipe{recipeOf(t, "channels"), recipeOf(t, "channels", "channels.delay_us=250 us", "channels.polarity=invert", "channels.level_db=0")} {
		if sdr := dsptest.SDR(want, preview(t, late, recipe, Output)); sdr < 45 || dsptest.Peak(preview(t, late, recipe, Removed)) != 0 {
			t.Errorf("%v: the SDR is %.0f dB, or the correction counts as removed", recipe, sdr)
		}
	}
	kept := preview(t, late, recipeOf(t, "channels", "channels.delay_us=0", "channels.polarity=keep"), Output)
	if !slices.Equal(kept[0], x[2:]) || kept[1][100] != -x[100] {
		t.Error("settings by hand did not overrule the measurements")
	}
}
