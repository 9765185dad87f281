package project

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/internal/testrig/dsptest"
)

// ticked returns two channels of music, both with a tick at each of the times.
func ticked(seconds ...float64) dsp.Buffer {
	b := dsptest.Music(3, testRate, 2, 3*testRate)
	for c, x := range b.Samples {
		for i, v := range dsptest.Noise(uint64(c), len(x), 3e-4) {
			x[i] += v
		}
		for _, s := range seconds {
			x[int(s*testRate)] += 0.6
		}
	}
	return b
}

func TestTheClickFindingCountsWhatTheListHas(t *testing.T) {
	b := ticked(0.3, 0.9, 1.4, 2.6)
	clear(b.Samples[1][2*testRate:][:testRate/50])
	r := openBuffer(t, b)
	var spans []dsp.Span
	for _, c := range must(r.Clicks(t.Context(), Recipe{}, r.Whole()))(t) {
		spans = append(spans, c.Span)
	}
	f := must(examineClicks(t.Context(), r))(t)
	if f.Verdict != Advised || f.Figure != "5" || f.Figure != strconv.Itoa(len(dsp.Merge(spans))) {
		t.Errorf("%s, %q over a list of %v", f.Verdict, f.Figure, spans)
	}
	if want := "4 clicks; 1 dropout of 20 ms, channel 2, at 0:02.0"; f.Reason != want {
		t.Errorf("got %q, want %q", f.Reason, want)
	}
}

func TestClickMarksActInTheirChannel(t *testing.T) {
	b := ticked(1, 2)
	r := openBuffer(t, b)
	for _, c := range []struct {
		settings []string
		repaired [][2]int // channel, second
		listed   int
	}{
		{[]string{"declick.detector=none", "declick.add=0.999-1.001/2"}, [][2]int{{1, 1}}, 0},
		{[]string{"declick.ignore=0.999-1.001/1"}, [][2]int{{0, 2}, {1, 1}, {1, 2}}, 3},
	} {
		recipe := recipeOf(t, "declick", c.settings...)
		var repaired [][2]int
		for channel, x := range preview(t, r, recipe, Output) {
			for _, second := range []int{1, 2} {
				if b.Samples[channel][second*testRate]-x[second*testRate] > 0.5 {
					repaired = append(repaired, [2]int{channel, second})
				}
			}
		}
		if listed := must(r.Clicks(t.Context(), recipe, r.Whole()))(t); !slices.Equal(repaired, c.repaired) || len(listed) != c.listed {
			t.Errorf("%v repaired %v, and lists %v", c.settings, repaired, listed)
		}
	}
}

func TestWrappedPeaksAreNoClicks(t *testing.T) {
	r := openBuffer(t, dsptest.Map(ticked(), func(v float32) float32 { return v - 0.8*float32(math.Round(float64(v)/0.8)) }))
	if f := must(examineClipping(t.Context(), r))(t); f.Verdict != Advised || f.Faults()[0].Kind != "wrapped peaks" {
		t.Errorf("declip: %s, %s", f.Verdict, f.Reason)
	}
	if f := must(examineClicks(t.Context(), r))(t); f.Verdict != NotFound {
		t.Errorf("declick: %s, %s", f.Verdict, f.Reason)
	}
}

func TestCrackleIsLeftToDecrackle(t *testing.T) {
	for modules, want := range map[string]bool{"declick": false, "declick,decrackle": true} {
		if s := declickSettings(recipeOf(t, modules)); s.LeaveCrackle != want || s.Detector != declick.DetectModel {
			t.Errorf("%s: %+v", modules, s)
		}
	}
}
