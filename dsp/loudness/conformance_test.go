package loudness

import (
	"fmt"
	"math"
	"testing"

	"burnish/dsp"
	"burnish/internal/numeric/level"
)

// These tests assert the values of EBU Tech 3341 and 3342 with the tolerances
// of those documents, on signals made to their descriptions.

// A part is a stretch of a 1 kHz tone.
type part struct{ seconds, peakDB float64 }

var silent = math.Inf(-1)

func tone(rateHz int, parts ...part) []float32 {
	period := make([]float64, rateHz)
	for i := range period {
		period[i] = math.Sin(2 * math.Pi * 1000 * float64(i) / float64(rateHz))
	}
	var x []float32
	for _, p := range parts {
		peak := level.FromDB(p.peakDB)
		for range int(math.Round(p.seconds * float64(rateHz))) {
			x = append(x, float32(peak*period[len(x)%rateHz]))
		}
	}
	return x
}

func stereo(rateHz int, x []float32) dsp.Buffer {
	return dsp.Buffer{RateHz: rateHz, Samples: [][]float32{x, x}}
}

func measure(t testing.TB, s dsp.Signal) *Result {
	t.Helper()
	r, err := Measure(t.Context(), s, 0)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4f, want %.4f ± %g", what, got, want, tolerance)
	}
}

func TestTech3341SteadyTonesAtEveryRate(t *testing.T) {
	for _, rateHz := range []int{4000, 8000, 8192, 11025, 22050, 44100, 48000, 96000, 192000, 768000} {
		for _, want := range []float64{-23, -33} {
			r := measure(t, stereo(rateHz, tone(rateHz, part{3.2, want})))
			for name, got := range map[string]float64{"I": r.IntegratedLUFS, "S": r.MaxShortTermLUFS, "M": r.MaxMomentaryLUFS} {
				near(t, fmt.Sprintf("%s at %d Hz", name, rateHz), got, want, 0.1)
			}
		}
	}
}

func TestTech3341Gating(t *testing.T) {
	for number, parts := range map[int][]part{
		3: {{10, -36}, {60, -23}, {10, -36}},
		4: {{10, -72}, {10, -36}, {60, -23}, {10, -36}, {10, -72}},
		5: {{20, -26}, {20.1, -20}, {20, -26}},
	} {
		near(t, fmt.Sprint("case ", number), measure(t, stereo(48000, tone(48000, parts...))).IntegratedLUFS, -23, 0.1)
	}
}

func TestTech3341Surround(t *testing.T) {
	at := func(peakDB float64) []float32 { return tone(48000, part{2, peakDB}) }
	for name, channels := range map[string][][]float32{
		"5.0": {at(-28), at(-28), at(-24), at(-30), at(-30)},
		"5.1": {at(-28), at(-28), at(-24), at(-3), at(-30), at(-30)},
	} {
		near(t, name, measure(t, dsp.Buffer{RateHz: 48000, Samples: channels}).IntegratedLUFS, -23, 0.1)
	}
}

func TestTech3341BurstsAtAnyOffset(t *testing.T) {
	for i := range 20 {
		short := tone(48000, part{0.15 * float64(i), silent}, part{3, -23}, part{1, silent})
		near(t, fmt.Sprint("case 10, file ", i), measure(t, stereo(48000, short)).MaxShortTermLUFS, -23, 0.1)
		momentary := tone(48000, part{0.0205 * float64(i), silent}, part{0.4, -23}, part{1, silent})
		near(t, fmt.Sprint("case 13, file ", i), measure(t, stereo(48000, momentary)).MaxMomentaryLUFS, -23, 0.1)
	}
}

func TestTech3341TruePeak(t *testing.T) {
	for number, c := range map[int]struct{ period, degrees, peak, wantDB float64 }{
		15: {4, 0, 0.5, -6}, 16: {4, 45, 0.5, -6}, 17: {6, 60, 0.5, -6}, 18: {8, 67.5, 0.5, -6}, 19: {4, 45, 1.41, 3},
	} {
		x := make([]float32, 4800)
		for i := range x {
			fade := min(float64(min(i, len(x)-1-i))/480, 1)
			x[i] = float32(fade * c.peak * math.Sin(2*math.Pi*(float64(i)/c.period+c.degrees/360)))
		}
		near(t, fmt.Sprint("case ", number), measure(t, stereo(48000, x)).TruePeakDBTP, c.wantDB-0.1, 0.3) // +0.2, -0.4
	}
}

func TestTech3342Range(t *testing.T) {
	for want, parts := range map[float64][]part{
		10: {{20, -20}, {20, -30}},
		5:  {{20, -20}, {20, -15}},
		20: {{20, -40}, {20, -20}},
		15: {{20, -50}, {20, -35}, {20, -20}, {20, -35}, {20, -50}},
	} {
		near(t, "the range", measure(t, stereo(48000, tone(48000, parts...))).RangeLU, want, 1)
	}
}
