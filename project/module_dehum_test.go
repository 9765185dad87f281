package project

import (
	"math"
	"strings"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

// withTones returns music with a whine from 2 to 11 s, and a drone on A1 throughout.
func withTones() dsp.Buffer {
	const rateHz = 11025
	b := dsptest.Music(1, rateHz, 1, 13*rateHz)
	x := b.Samples[0]
	vec.AddScaled(x, dsptest.Noise(1, len(x), 1e-3), 1)
	vec.AddScaled(x, dsptest.Sine(rateHz, len(x), 55, 0.02), 1)
	vec.AddScaled(x[2*rateHz:11*rateHz], dsptest.Sine(rateHz, len(x), 5000, 0.01), 1)
	return b
}

func TestEachToneIsAFault(t *testing.T) {
	r := openBuffer(t, withTones())
	faults := must(examineHum(t.Context(), r))(t).Faults()
	if len(faults) != 2 {
		t.Fatalf("found %v", faults)
	}
	if got, want := faults[0].String(), "whine at 5.0 kHz, -43.0 dBFS, 0:02 to 0:11"; got != want || faults[0].Verdict != Advised {
		t.Errorf("%s: %q, want %q", faults[0].Verdict, got, want)
	}
	drone := faults[1]
	if drone.Verdict != Possible || drone.Setting != "dehum.add=55" {
		t.Fatalf("the drone is %+v", drone)
	}
	found := must(r.Hum(t.Context(), recipeOf(t, "dehum", drone.Setting, "dehum.spare=5000")))(t)
	if len(found.Harmonics) != 1 || math.Abs(found.Harmonics[0].Hz-55) > 0.01 {
		t.Errorf("with the drone added and the whine spared, it removes %v", found.Harmonics)
	}
}

func TestListsOfTones(t *testing.T) {
	for text, want := range map[string]string{"8000, 50.5 50.5": "50.5,8000", "": "none", ",": "none"} {
		if got := recipeOf(t, "dehum", "dehum.add="+text).Get("dehum.add").String(); got != want {
			t.Errorf("%q became %q, want %q", text, got, want)
		}
	}
	for _, text := range []string{"5", "50,loud", "1e9", "nan"} {
		if _, err := (Recipe{}).Set("dehum.spare=" + text); err == nil || !strings.Contains(err.Error(), "dehum.spare takes none or frequencies from 20 to 96000 Hz") {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
