package project

import (
	"math"
	"testing"

	"burnish/dsp/eq"
)

func TestEQKeysGiveTheirResponses(t *testing.T) {
	for _, c := range []struct {
		set        []string
		hz, wantDB float64
	}{
		{[]string{"eq.curve=riaa"}, 10000, -13.73},
		{[]string{"eq.curve=inverse-riaa"}, 100, -13.09},
		{[]string{"eq.preamp=riaa"}, 10000, 13.73},
		{[]string{"eq.preamp=riaa", "eq.curve=riaa"}, 100, 0},
		{[]string{"eq.preamp=riaa", "eq.curve=inverse-riaa"}, 10000, 13.73},
		{[]string{"eq.rolloff_db=10"}, 10000, -10 + 0.37}, // the curve is raised to 0 dB at 1 kHz
		{[]string{"eq.low_cut_hz=100"}, 50, -24.1},
		{[]string{"eq.high_cut_hz=1k", "eq.high_cut_slope=6"}, 2000, -7},
		{[]string{"eq.band4_db=-7", "eq.band4_hz=3000"}, 3000, -7},
		{[]string{"eq.band1_shape=notch", "eq.band1_hz=1000"}, 951.2, -3},
	} {
		if got := eq.ResponseDB(96000, recipeOf(t, "eq", c.set...).EQ(), c.hz); !(math.Abs(got-c.wantDB) < 0.05) {
			t.Errorf("%v at %g Hz: %.2f dB, want %g", c.set, c.hz, got, c.wantDB)
		}
	}
	if s := recipeOf(t, "eq", "eq.band1_hz=99", "eq.low_cut_slope=6").EQ(); s != (eq.Settings{}) {
		t.Errorf("settings that do nothing give %+v", s)
	}
}

// A saved file holds only a curve's name.
func TestReleasedDiscCurvesKeepTheirShapes(t *testing.T) {
	for name, want := range map[string][2]float64{
		"none": {0, 0}, "riaa": {500.5, 13.66}, "blumlein": {250, 0}, "american-78": {500, 0}, "decca-78": {250, 5},
		"bsi-78": {353, 10.5}, "aes": {400, 12}, "columbia-78": {300, 16},
	} {
		if c := recipeOf(t, "eq", "eq.curve="+name).EQ().Curve; math.Abs(c.TurnoverHz-want[0]) > 0.05 || math.Abs(c.RolloffDB()-want[1]) > 0.01 {
			t.Errorf("%s turns over at %g Hz and rolls off by %g dB, want %v", name, c.TurnoverHz, c.RolloffDB(), want)
		}
	}
}
