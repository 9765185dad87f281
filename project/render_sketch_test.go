package project

import (
	"testing"

	"burnish/internal/testrig/dsptest"
)

func TestASketchIsCloseToTheExactSoundAndLeavesThatAlone(t *testing.T) {
	in := damaged(1, 8)
	r := openBuffer(t, in)
	before := must(r.Preview(t.Context(), everything(t)))(t)
	for name, recipe := range map[string]Recipe{
		"declick": everything(t, "declick.threshold=6"),
		"rumble":  everything(t, "rumble.cutoff_hz=20").WithSwitch("rumble", On),
		// Hum that rumble has taken out must not be subtracted again.
		"rumble above the hum": everything(t, "rumble.cutoff_hz=150").WithSwitch("rumble", On),
	} {
		sketch := readAll(t, must(before.Sketch(t.Context(), recipe))(t).Signal(t.Context(), Output))
		exact := preview(t, r, recipe, Output)
		// With the hum left in, they would differ at about -20 dB.
		if sdr := dsptest.SDR(exact, sketch); sdr < 30 || dsptest.Equal(exact, sketch) {
			t.Errorf("%s: they differ at %.1f dB", name, -sdr)
		}
		if !dsptest.Equal(exact, preview(t, openBuffer(t, in), recipe, Output)) {
			t.Errorf("%s: the sketch got into the exact render", name)
		}
	}
}

func TestThereIsNoSketchWhereItGainsNothing(t *testing.T) {
	r := openBuffer(t, damaged(1, 3))
	for name, c := range map[string][2]Recipe{
		"a change after dehum": {everything(t), everything(t, "denoise.reduction=3")},
		"a marked click":       {everything(t), everything(t, "declick.add=1-1.001")},
		"no dehum":             {recipeOf(t, "declip,denoise"), recipeOf(t, "declip,denoise", "declip.quality=draft")},
	} {
		if must(must(r.Preview(t.Context(), c[0]))(t).Sketch(t.Context(), c[1]))(t) != nil {
			t.Errorf("%s has a sketch", name)
		}
	}
}
