package project

import (
	"testing"

	"burnish/internal/numeric/vec"
	"burnish/internal/testrig/dsptest"
)

func TestRumbleAndOffsetAreNamedInWordsAndRemoved(t *testing.T) {
	clean, in := dsptest.Music(1, testRate, 2, 30*testRate), dsptest.Music(1, testRate, 2, 30*testRate)
	for c, x := range in.Samples {
		vec.AddScaled(x[12*testRate:22*testRate], dsptest.Sine(testRate, 10*testRate, 8, 0.1414), 1)
		for i := range x {
			x[i] += 0.03 * float32(c)
		}
	}
	r := openBuffer(t, in)
	const want = "rumble under 20 Hz, -20 dBFS, 0:12 to 0:22; offset of +3 %, -30 dBFS, channel 2"
	if f := findingFor(t, r, "rumble"); !f.Advised || f.Reason != want {
		t.Errorf("%s: %s; want %s", f.Verdict, f.Reason, want)
	}
	if sdr := dsptest.SDR(clean.Samples, preview(t, r, recipeOf(t, "rumble"), Output)); sdr < 35 {
		t.Errorf("the SDR is %.0f dB", sdr)
	}
	if sdr := dsptest.SDR(clean.Samples, preview(t, r, recipeOf(t, "rumble", "rumble.cutoff_hz=5"), Output)); sdr > 10 {
		t.Errorf("a cutoff under the rumble gave an SDR of %.0f dB", sdr)
	}
}
