package project

import (
	"slices"
	"strings"
	"testing"

	"burnish/internal/testrig/dsptest"
)

func TestWowIsOnlyPossibleAndMendedWhenAskedFor(t *testing.T) {
	steady := dsptest.Music(1, testRate, 1, 8*testRate)
	in := dsptest.Wavering(steady, dsptest.Swing(0.75, 0.005))
	r := openBuffer(t, in)
	f := findingFor(t, r, "wow")
	if f.Verdict != Possible || !strings.Contains(f.Reason, "from a disc at 45 rpm") || AutoRecipe().Resolve([]Finding{f}).Switch("wow") != Off {
		t.Errorf("%s: %s", f.Verdict, f.Reason)
	}
	if sdr := dsptest.SDR(steady.Samples, preview(t, r, recipeOf(t, "wow"), Output)); sdr < 18 {
		t.Errorf("the SDR is %.0f dB", sdr)
	}
	for _, idle := range []string{"wow.amount=0", "wow.reference=hum"} {
		if !dsptest.Equal(in.Samples, preview(t, r, recipeOf(t, "wow", idle), Output)) {
			t.Errorf("%s changed the samples", idle)
		}
	}
	if _, err := r.Wow(t.Context(), recipeOf(t, "wow", "wow.line_hz=50k")); err == nil || !strings.Contains(err.Error(), "wow.line_hz") {
		t.Errorf("a line above the recording gives %v", err)
	}
}

func TestWowLeavesASteadyRecordingAndSaysSo(t *testing.T) {
	steady := dsptest.Music(1, testRate, 2, 8*testRate)
	r, recipe := openBuffer(t, steady), recipeOf(t, "wow")
	if f := findingFor(t, r, "wow"); f.Verdict != NotFound || !dsptest.Equal(steady.Samples, preview(t, r, recipe, Output)) {
		t.Errorf("the finding is %q, or the samples changed", f.Reason)
	}
	if notices := must(r.Preview(t.Context(), recipe))(t).idleNotices(recipe); !slices.Contains(notices, "wow is on, but found nothing to do") {
		t.Errorf("the notices are %q", notices)
	}
}
