package project

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"burnish/dsp"
	"burnish/dsp/knee"
)

var clipperBands = [3]string{"Low", "Mid", "High"}

func bandKey(band int, name string) string {
	return "clipper." + strings.ToLower(clipperBands[band]) + "_" + name
}

func clipperModule() *Module {
	d := knee.DefaultSettings()
	preset := &Setting{
		Key: "clipper.preset", Label: "Preset", initial: word(knee.Presets()[0].Key),
		Help: "Sets drive, threshold, knee and output, each of which can then be adjusted.",
	}
	for _, p := range knee.Presets() {
		preset.Choices = append(preset.Choices, Choice{p.Key, p.Label})
	}
	curve := func(name, label, unit string, limits Range, of func(knee.Curve) float64, help string) *Setting {
		preset.resets = append(preset.resets, "clipper."+name)
		return &Setting{Key: "clipper." + name, Label: label, Unit: unit, Range: limits, Help: help, gain: true, follows: func(r Recipe) Value {
			presets := knee.Presets()
			return number(of(presets[slices.IndexFunc(presets, func(p knee.Preset) bool { return p.Key == r.word(preset.Key) })].Curve))
		}}
	}
	settings := []*Setting{
		preset,
		curve("drive", "Drive", "×", Range{Min: 0.1, Max: 20, Step: 0.01, Log: true}, func(c knee.Curve) float64 { return c.Drive }, "Gain before the curve."),
		curve("threshold", "Threshold", "FS", Range{Min: 0.01, Max: 1, Step: 0.01}, func(c knee.Curve) float64 { return c.Threshold }, "The level at which the curve goes flat. Full scale (FS) is 1."),
		curve("knee", "Knee", "FS", Range{Min: 0.001, Max: 0.5, Step: 0.001}, func(c knee.Curve) float64 { return c.Knee }, "Half the width of the bend. It stops at the threshold."),
		curve("output", "Output", "×", Range{Max: 2, Step: 0.01}, func(c knee.Curve) float64 { return c.Output }, "Gain after the curve."),
		{
			Key: "clipper.mix", Label: "Mix", Unit: "×", initial: number(d.Mix), Range: Range{Max: 1, Step: 0.01}, Expert: true,
			Help: "The share of clipped signal; the rest is the dry signal, aligned.",
		},
		{
			Key: "clipper.oversample", Label: "Oversampling", initial: word(strconv.Itoa(d.Oversample)), Expert: true,
			Choices: []Choice{{"1", "Off"}, {"2", "2×"}, {"4", "4×"}, {"8", "8×"}},
			Help:    "Keeps aliases down. At 1 the output is the curve exactly.",
		},
		{
			Key: "clipper.dynamic_knee", Label: "Dynamic knee", Unit: "×", initial: number(d.DynamicKnee), Range: Range{Max: 1, Step: 0.01}, Expert: true,
			Help: "How much louder passages widen the knee.",
		},
		{
			Key: "clipper.lookahead_ms", Label: "Lookahead", Unit: "ms", initial: number(d.LookaheadMs), Range: Range{Max: 20, Step: 0.1}, Expert: true,
			Help: "Eases the gain down before a peak that would pass the knee.",
		},
		{
			Key: "clipper.bands", Label: "Bands", initial: word(strconv.Itoa(d.Bands)), Expert: true,
			Choices: []Choice{{"1", "One"}, {"3", "Three"}}, Help: "Three bands are clipped apart and summed.",
		},
		{
			Key: "clipper.low_hz", Label: "Low crossover", Unit: "Hz", initial: number(d.LowHz), Expert: true,
			Range: Range{Min: 60, Max: 800, Step: 1, Log: true}, Help: "Between the low and mid bands.",
		},
		{
			Key: "clipper.high_hz", Label: "High crossover", Unit: "Hz", initial: number(d.HighHz), Expert: true,
			Range: Range{Min: 1000, Max: 12000, Step: 10, Log: true}, Help: "Between the mid and high bands.",
		},
	}
	for band, label := range clipperBands {
		for _, part := range []string{"drive", "threshold"} {
			settings = append(settings, &Setting{
				Key: bandKey(band, part+"_db"), Label: label + " " + part, Unit: "dB", Expert: true,
				Range: Range{Min: -12, Max: 12, Step: 0.1},
				Help:  "With three bands, trims the " + part + " of the " + strings.ToLower(label) + " band's curve.",
			})
		}
	}
	return &Module{
		Key: "clipper", Label: "Clipper", Group: GroupFinish, Settings: settings,
		Help: "Rounds peaks off along a curve with a soft knee, for level or for colour.",
		build: func(_ context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			return knee.New(r.Rate(), recipe.Clipper()), nil
		},
	}
}

// Clipper returns the settings of the knee clipper.
func (r Recipe) Clipper() knee.Settings {
	count := func(key string) int { n, _ := parseNumber(r.word(key)); return int(n) }
	s := knee.Settings{
		Curve: knee.Curve{
			Drive: r.number("clipper.drive"), Threshold: r.number("clipper.threshold"),
			Knee: r.number("clipper.knee"), Output: r.number("clipper.output"),
		},
		Oversample: count("clipper.oversample"), Bands: count("clipper.bands"),
		Mix: r.number("clipper.mix"), DynamicKnee: r.number("clipper.dynamic_knee"), LookaheadMs: r.number("clipper.lookahead_ms"),
		LowHz: r.number("clipper.low_hz"), HighHz: r.number("clipper.high_hz"),
	}
	for band := range clipperBands {
		s.BandDriveDB[band] = r.number(bandKey(band, "drive_db"))
		s.BandThresholdDB[band] = r.number(bandKey(band, "threshold_db"))
	}
	return s
}
