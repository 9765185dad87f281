package project

import (
	"math"
	"strings"
)

// SpeedKey is the key of the module that changes pitch and length together.
const SpeedKey = "speed"

// speedModule has no stage: the render's form resamples once, for the speed and the rate together.
func speedModule() *Module {
	return &Module{
		Key: SpeedKey, Label: "Speed", Group: GroupFinish,
		Help: "Plays the recording faster or slower, which changes its pitch and its length together.",
		Settings: []*Setting{{
			Key: "speed.ratio", Label: "Ratio", initial: number(1), Range: Range{Min: 0.5, Max: 2, Step: 0.001, Log: true}, spelled: parseSpeed,
			Help: "1.25 is faster and higher. It can also be given as -31 cents, +2%, 45 to 78 rpm, or 49.2 to 50 Hz.",
		}},
	}
}

func (r Recipe) speed() float64 {
	if r.Switch(SpeedKey) != On {
		return 1
	}
	return r.number("speed.ratio")
}

// parseSpeed reads, in lower case, a change of pitch or in per cent, or what a
// turntable or a tone runs at and should run at. The ratio has nine decimals.
func parseSpeed(text string) (float64, bool) {
	steps := func(octave float64) func(string) (float64, bool) {
		return func(text string) (float64, bool) {
			n, ok := parseNumber(text)
			return math.Exp2(n / octave), ok
		}
	}
	change := func(unit string, parse func(string) (float64, bool)) func(string) (float64, bool) {
		return func(text string) (float64, bool) {
			first, second, found := strings.Cut(strings.Replace(text, ":", "to", 1), "to")
			from, okFrom := parse(strings.TrimSuffix(strings.TrimSpace(first), unit))
			to, okTo := parse(second)
			return to / from, found && okFrom && okTo && from > 0
		}
	}
	// 102% could only mean 1.02, but 60% might be either, so a change has a sign.
	percent := func(text string) (float64, bool) {
		n, ok := parseNumber(text)
		if strings.IndexAny(text, "+-−") == 0 {
			n += 100
		}
		return n / 100, ok
	}
	for unit, parse := range map[string]func(string) (float64, bool){
		"cent": steps(1200), "semitone": steps(12), "%": percent, "rpm": change("rpm", parseRPM), "hz": change("hz", parseHz),
	} {
		if rest, found := strings.CutSuffix(strings.TrimSuffix(text, "s"), unit); found {
			ratio, ok := parse(rest)
			return math.Round(ratio*1e9) / 1e9, ok
		}
	}
	return 0, false
}

// parseRPM takes the names of the two speeds that no decimal gives for those speeds.
func parseRPM(text string) (float64, bool) {
	switch strings.TrimSpace(text) {
	case "33", "33.3", "33.33", "33.333", "33\u2153", "33 1/3":
		return 100.0 / 3, true
	case "16", "16.7", "16.67", "16\u2154", "16 2/3":
		return 50.0 / 3, true
	}
	return parseNumber(text)
}
