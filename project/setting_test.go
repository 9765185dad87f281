package project

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
)

func allSettings() (all []*Setting) {
	for _, m := range modules {
		all = append(all, m.Settings...)
	}
	return all
}

// randomValue returns any of the values that s takes.
func randomValue(random *rand.Rand, s *Setting) Value {
	var values []Value
	for _, c := range s.Choices {
		values = append(values, word(c.Word))
	}
	if s.Numeric() {
		n := s.Range.Min + random.Float64()*(s.Range.Max-s.Range.Min)
		if s.Range.Whole {
			n = math.Round(n)
		}
		values = append(values, number(n), number(s.Range.Min), number(s.Range.Max))
	}
	if s.Text != "" {
		for _, text := range []string{"8000", "1000.5,15625", "1ch 0:-90 22050:-100.5"} {
			if v, err := s.Parse(text); err == nil {
				values = append(values, v)
			}
		}
	}
	if s.Regions {
		regions := make([]Region, 1+random.IntN(4))
		for i := range regions {
			start := random.Float64() * math.Pow(80000, random.Float64())
			regions[i] = Region{Start: start, End: start + 1e-6 + 0.09*random.Float64()}
			if s.PerChannel {
				regions[i].Channel = random.IntN(3)
			}
		}
		values = append(values, Value{Regions: regions})
	}
	return values[random.IntN(len(values))]
}

func randomRecipe(t testing.TB, random *rand.Rand) (r Recipe) {
	for _, m := range modules {
		r = r.WithSwitch(m.Key, Switch(random.IntN(3)))
	}
	all := allSettings()
	for _, i := range random.Perm(len(all))[random.IntN(len(all)):] {
		r = must(r.With(all[i].Key, randomValue(random, all[i])))(t)
	}
	return r
}

// Each line of the file is a key, and then words and extremes that a release has taken.
func TestReleasedSettingsKeepWorking(t *testing.T) {
	var released []string
	for line := range strings.Lines(string(must(os.ReadFile("testdata/released-settings.txt"))(t))) {
		fields := strings.Fields(line)
		released = append(released, fields[0])
		for _, value := range fields[1:] {
			if _, err := (Recipe{}).Set(fields[0] + "=" + value); err != nil {
				t.Error(err)
			}
		}
	}
	for _, s := range allSettings() {
		if !slices.Contains(released, s.Key) {
			t.Errorf("%s is new: add it to testdata/released-settings.txt", s.Key)
		}
	}
}

// A saved file leaves out what follows its preset, so a preset can never change.
func TestReleasedPresetsKeepTheirCurves(t *testing.T) {
	for preset, want := range map[string][4]float64{
		"manual": {1, 0.5, 0.2, 0.9}, "brickwall": {1.2, 0.8, 0.05, 0.95}, "soft": {2, 0.6, 0.4, 0.8},
		"distortion": {5, 0.4, 0.01, 0.6}, "glue": {1, 0.7, 0.5, 1}, "fuzz": {8, 0.1, 0.1, 0.5},
	} {
		if c := recipeOf(t, "clipper", "clipper.preset="+preset).Clipper().Curve; [4]float64{c.Drive, c.Threshold, c.Knee, c.Output} != want {
			t.Errorf("%s is %v, want %v", preset, c, want)
		}
	}
}

func TestEverySettingIsDescribedAndTakesItsDefault(t *testing.T) {
	for _, s := range allSettings() {
		initial := Recipe{}.Default(s.Key)
		if v, err := s.Parse(initial.String()); err != nil || !v.Equal(initial) || s.Label == "" || s.Help == "" || s.Numeric() && s.Range.Step <= 0 {
			t.Errorf("%+v: %v", s, err)
		}
	}
}

func TestSetReadsWhatPeopleType(t *testing.T) {
	for assignment, want := range map[string]string{
		" EQ.Boom = +12,5 ":                  "12.5",
		"loudness.target=−16":                "-16",
		"loudness.target=Podcast":            "podcast",
		"denoise.noise=1:02-1:04.5, 0–1.5,":  "0-1.5,62-64.5",
		"declip.only=1:00:00-1:00:01":        "3600-3601",
		"declip.skip=1-2,1-2":                "1-2",
		"declick.add=":                       "none",
		"declick.add=7.00000004-7.100000004": "7-7.1",
		"declick.skip=1-2/2, 1-2 / 1,1-2":    "1-2,1-2/1,1-2/2",
		"clipper.threshold=-6dB":             "0.501187",
		"clipper.threshold=0.25 FS":          "0.25",
		"clipper.drive=+20 dB":               "10",
		"clipper.knee=−6,0 dBFS":             "0.5",
		"clipper.output=-inf dB":             "0",
		"declip.lower=-20dB":                 "-0.1",
		"denoise.reduction=9 dB":             "9",
		"loudness.ceiling=-2dB":              "-2",
		"loudness.target=-16 LUFS":           "-16",
		"clipper.high_hz=1.1 kHz":            "1100",
		"clipper.lookahead_ms=5ms":           "5",
	} {
		if got := recipeOf(t, "none", assignment).Get(must(FindSetting(strings.Split(assignment, "=")[0]))(t).Key); got.String() != want {
			t.Errorf("%s gives %s, want %s", assignment, got, want)
		}
	}
}

func TestSetNamesWhatIsValid(t *testing.T) {
	for assignment, want := range map[string]string{
		"eq.boom":                "module.key=value",
		"reverb.size=1":          "denoise, ",
		"eq.bass=1":              "boom, warmth, brightness",
		"eq.boom=51":             "-50 to 50",
		"eq.boom=NaN":            "-50 to 50",
		"eq.boom=":               "-50 to 50",
		"dehum.harmonics=2.5":    "whole number",
		"clipper.oversample=3":   "1, 2, 4 or 8",
		"declip.only=2-1":        "does not end after",
		"declip.only=0-1,5":      `"5" is not a region`,
		"declip.only=1:75-2:00":  "not a region",
		"declip.only=0-90000":    "not a region",
		"declick.add=1-1.2":      "longer than 100 ms",
		"declip.only=1-2@80-300": "declip.only has no use for the band in 1-2@80-300",
		"denoise.noise=1-2/1":    "denoise.noise has no use for the channel in 1-2/1",
		"declip.only=1-2/0":      "channels count from 1",
		"declip.only=1-2@300-80": "no rising band",
		"clipper.threshold=3dB":  `clipper.threshold takes 0.01 to 1 FS (-40 to 0 dB), not "3db"`,
		"clipper.output=9999dB":  "clipper.output takes",
		"clipper.mix=-6dB":       "clipper.mix takes 0 to 1",
		"denoise.reduction=9 Hz": "0 to 40 dB",
	} {
		_, err := Recipe{}.Set(assignment)
		wantError(t, err, want)
	}
	for _, v := range []Value{{Number: 5}, {Regions: []Region{{Start: 1, End: 1.00000001}}}, {Regions: []Region{{Start: math.NaN(), End: 1}}}, {Regions: []Region{{End: 1, Channel: -1}}}} {
		_, err := Recipe{}.With("declip.only", v)
		wantError(t, err, "declip.only")
	}
}

func TestALevelComesBackFromItsField(t *testing.T) {
	levels := slices.DeleteFunc(allSettings(), func(s *Setting) bool { return !s.Level() })
	if len(levels) < 6 {
		t.Errorf("only %d settings are levels", len(levels))
	}
	for _, s := range levels {
		for _, n := range []float64{s.Range.Min, s.Range.Max, (s.Range.Min + s.Range.Max) / 2} {
			shown := s.Format(number(n))
			for _, typed := range []string{shown, strings.TrimSuffix(shown, " dB")} {
				if v, err := s.ParseTyped(typed); err != nil || math.Abs(v.Number-n) > 0.006*math.Abs(n) {
					t.Errorf("%s: %g, typed as %q, came back as %v, %v", s.Key, n, typed, v, err)
				}
			}
		}
	}
}

func TestTypedTimesAndRegions(t *testing.T) {
	if got := must(ParseTime(" 1:01:02,5"))(t); got != 3662.5 {
		t.Errorf("the time is %g s", got)
	}
	for text, want := range map[string]string{"": "not a time", "-1": "not a time", "1:60": "not a time", "25:00:00": "past 24 hours"} {
		_, err := ParseTime(text)
		wantError(t, err, want)
	}
	want := Region{Start: 62, End: 62.4, LowHz: 800, HighHz: 3000, Channel: 2}
	if got := must(ParseRegion("1:02-1:02.4@800-3k/2"))(t); got != want || got.String() != "62-62.4@800-3000/2" {
		t.Errorf("the region is %v", got)
	}
}

func TestAPresetComesFirstAndResetsTheCurve(t *testing.T) {
	r := recipeOf(t, "clipper", "clipper.drive=3", "clipper.preset=soft")
	if c := r.Clipper().Curve; c.Drive != 3 || c.Threshold != 0.6 {
		t.Errorf("soft with a drive of 3 is %v", c)
	}
	if c := must(r.Set("clipper.preset=fuzz"))(t).Clipper().Curve; c.Drive != 8 || r.Clipper().Curve.Drive != 3 {
		t.Errorf("a new preset gives %v, and leaves the old recipe at %v", c, r.Clipper().Curve)
	}
}

func TestRegionsHoldEveryFrameOfTheLongestRecording(t *testing.T) {
	random := newRandom(3)
	for _, rate := range []int{4000, 44100, 768000} {
		for range 1000 {
			start := random.IntN(maxSeconds * rate)
			want := Region{}.Span(rate)
			want.Start, want.End = start, start+1
			if got := must(ParseRegion(RegionOf(want, rate).String()))(t).Span(rate); got != want {
				t.Fatalf("%v at %d Hz came back as %v", want, rate, got)
			}
		}
	}
}

func FuzzSet(f *testing.F) {
	random := newRandom(1)
	for _, s := range allSettings() {
		f.Add(s.Key + "=" + randomValue(random, s).String())
	}
	f.Add("Denoise.Noise = 1:02–1:04.5,0-1:00:00")
	f.Fuzz(func(t *testing.T, assignment string) {
		r, err := Recipe{}.Set(assignment)
		if err != nil {
			return
		}
		key := must(FindSetting(strings.Split(assignment, "=")[0]))(t).Key
		if again := recipeOf(t, "none", key+"="+r.Get(key).String()); !again.Equal(r) {
			t.Errorf("%v came back as %v", r.Get(key), again.Get(key))
		}
	})
}
