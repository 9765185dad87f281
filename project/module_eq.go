package project

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"burnish/dsp"
	"burnish/dsp/eq"
)

const inverseRIAA = "inverse-riaa"

// A discCurve is a choice of eq.curve.
type discCurve struct {
	Choice
	curve eq.Curve
}

// discCurves never change, since a saved file holds only the name.
func discCurves() []discCurve {
	shellac := func(word, name string, turnoverHz, rolloffDB float64) discCurve {
		return discCurve{Choice{word, name}, eq.Curve{}.WithTurnover(turnoverHz).WithRolloff(rolloffDB)}
	}
	return []discCurve{
		{Choice{"none", "None"}, eq.Curve{}}, {Choice{"riaa", "RIAA"}, eq.RIAA()}, {Choice{inverseRIAA, "Inverse RIAA"}, eq.RIAA()},
		shellac("blumlein", "Blumlein 78", 250, 0), shellac("american-78", "American 78", 500, 0), shellac("decca-78", "Decca 78", 250, 5),
		shellac("bsi-78", "BSI 78", 353, 10.5), shellac("aes", "AES", 400, 12), shellac("columbia-78", "Columbia 78", 300, 16),
	}
}

func eqModule() *Module {
	tone := func(name, label, help string) *Setting {
		return &Setting{Key: "eq." + name, Label: label, Unit: "steps", Range: Range{Min: -50, Max: 50, Step: 1}, Help: help}
	}
	return &Module{
		Key: "eq", Label: "EQ", Group: GroupFinish, Help: "Shapes the tone: three broad controls, a disc's curve, two cuts and four bands.",
		Settings: slices.Concat(
			[]*Setting{
				tone("boom", "Boom", "A low shelf at 60 Hz. 50 is 13 dB."),
				tone("warmth", "Warmth", "A wide peak at 300 Hz. 50 is 10 dB."),
				tone("brightness", "Brightness", "A high shelf at 9 kHz. 50 is 8 dB."),
			},
			curveSettings(),
			cutSettings("low", "Low", Range{Min: 10, Max: 2000, Step: 1, Start: 30, Log: true}),
			cutSettings("high", "High", Range{Min: 500, Max: 40000, Step: 10, Start: 12000, Log: true}),
			bandSettings(1, 120), bandSettings(2, 700), bandSettings(3, 2000), bandSettings(4, 5000),
		),
		build: func(_ context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			if recipe.EQ() == (eq.Settings{}) {
				return nil, nil
			}
			return eq.New(r.Rate(), recipe.EQ()), nil
		},
	}
}

func curveSettings() []*Setting {
	var curves []Choice
	for _, c := range discCurves() {
		curves = append(curves, c.Choice)
	}
	asCurve := Choice{"curve", "As the curve"}
	return []*Setting{
		{
			Key: "eq.curve", Label: "Curve", Choices: curves, initial: word("none"), resets: []string{"eq.turnover_hz", "eq.rolloff_db"},
			Help: "A disc's playback curve, at 0 dB for 1 kHz.",
		},
		{
			Key: "eq.turnover_hz", Label: "Turnover", Unit: "Hz", Choices: []Choice{asCurve}, initial: word("curve"),
			Range: Range{Min: 100, Max: 1000, Step: 1, Start: 300, Log: true}, Help: "Under this the curve raises the bass, down to 50 Hz.",
		},
		{
			Key: "eq.rolloff_db", Label: "Roll-off", Unit: "dB", Choices: []Choice{asCurve}, initial: word("curve"),
			Range: Range{Max: 24, Step: 0.1}, Help: "How far the curve lowers the treble at 10 kHz.",
		},
		{
			Key: "eq.preamp", Label: "Preamp", Choices: []Choice{{"flat", "Flat"}, {"riaa", "RIAA"}}, initial: word("flat"),
			Help: "What the transfer went through. RIAA is taken out, so that a 78's own curve can take its place.",
		},
	}
}

func cutSettings(side, label string, hz Range) []*Setting {
	var slopes []Choice
	for _, db := range []string{"6", "12", "18", "24", "36", "48"} {
		slopes = append(slopes, Choice{db, db + " dB an octave"})
	}
	return []*Setting{
		{
			Key: "eq." + side + "_cut_hz", Label: label + " cut", Unit: "Hz", Choices: []Choice{{"off", "Off"}}, initial: word("off"),
			Range: hz, Help: "Where the " + side + " cut is 3 dB down.",
		},
		{Key: "eq." + side + "_cut_slope", Label: label + " slope", Choices: slopes, initial: word("24"), Help: "How steep it is, in dB an octave."},
	}
}

func bandSettings(n int, hz float64) []*Setting {
	key, label := fmt.Sprintf("eq.band%d_", n), fmt.Sprintf("Band %d ", n)
	return []*Setting{
		{
			Key: key + "shape", Label: label + "shape", Choices: []Choice{{"bell", "Bell"}, {"notch", "Notch"}}, initial: word("bell"),
			Help: "A notch takes its frequency out wholly, whatever the gain.",
		},
		{Key: key + "hz", Label: label + "centre", Unit: "Hz", initial: number(hz), Range: Range{Min: 20, Max: 20000, Step: 1, Log: true}, Help: "The middle of the band."},
		{Key: key + "db", Label: label + "gain", Unit: "dB", Range: Range{Min: -20, Max: 20, Step: 0.1}, Help: "The height of the bell."},
		{
			Key: key + "q", Label: label + "Q", initial: number(1), Range: Range{Min: 0.1, Max: 100, Step: 0.01, Log: true},
			follows: func(r Recipe) Value {
				if r.word(key+"shape") == "notch" {
					return number(10)
				}
				return number(1)
			},
			Help: "The centre over the width, which is never under 1 Hz. A notch starts at 10.",
		},
	}
}

// EQ returns the settings of the equalizer. What does nothing is left at zero.
func (r Recipe) EQ() eq.Settings {
	s := eq.Settings{
		Boom: r.number("eq.boom"), Warmth: r.number("eq.warmth"), Brightness: r.number("eq.brightness"),
		Curve: r.discCurve(), LowCut: r.eqCut("eq.low_cut_"), HighCut: r.eqCut("eq.high_cut_"),
	}
	if r.word("eq.curve") == inverseRIAA {
		s.Curve, s.Undo = eq.Curve{}, s.Curve
	} else if r.word("eq.preamp") == "riaa" {
		s.Undo = eq.RIAA()
	}
	for i := range s.Bands {
		key := fmt.Sprintf("eq.band%d_", i+1)
		b := eq.Band{Hz: r.number(key + "hz"), GainDB: r.number(key + "db"), Q: r.number(key + "q"), Notch: r.word(key+"shape") == "notch"}
		if b.Notch || b.GainDB != 0 {
			s.Bands[i] = b
		}
	}
	return s
}

func (r Recipe) discCurve() eq.Curve {
	curves := discCurves()
	curve := curves[slices.IndexFunc(curves, func(c discCurve) bool { return c.Word == r.word("eq.curve") })].curve
	if v := r.Get("eq.turnover_hz"); v.Word == "" {
		curve = curve.WithTurnover(v.Number)
	}
	if v := r.Get("eq.rolloff_db"); v.Word == "" {
		curve = curve.WithRolloff(v.Number)
	}
	return curve
}

func (r Recipe) eqCut(prefix string) eq.Cut {
	v := r.Get(prefix + "hz")
	if v.Word != "" {
		return eq.Cut{}
	}
	slopeDB, _ := strconv.Atoi(r.word(prefix + "slope")) // one of the choices
	return eq.Cut{Hz: v.Number, Order: slopeDB / 6}
}
