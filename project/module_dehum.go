package project

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/dsp/dehum"
	"burnish/project/internal/engine"
)

func dehumModule() *Module {
	auto := []Choice{{"auto", "Auto"}}
	return &Module{
		Key: "dehum", Label: "Dehum", Group: GroupRepair,
		Help: "Finds steady tones such as hum, buzz and whine, follows them as they drift, and subtracts them.",
		Settings: []*Setting{
			{
				Key: "dehum.reduction", Label: "Reduction", Unit: "dB", initial: number(40),
				Range: Range{Max: 60, Step: 1}, Help: "How far the hum is turned down.",
			},
			{
				Key: "dehum.frequency", Label: "Frequency", Unit: "Hz", initial: word("auto"),
				Choices: auto, Range: Range{Min: lowestToneHz, Max: highestToneHz, Step: 0.1, Start: 50, Log: true},
				Help: "The fundamental of the one tone to remove. Auto looks for them all.",
			},
			{
				Key: "dehum.harmonics", Label: "Harmonics", initial: word("auto"),
				Choices: auto, Range: Range{Min: 1, Max: 1000, Step: 1, Start: 12, Whole: true, Log: true},
				Help: "How many harmonics of each tone to remove, counting the fundamental. Auto takes those that stand out.",
			},
			toneList("dehum.add", "Also remove", "Fundamentals of tones to remove besides those that are found."),
			toneList("dehum.spare", "Spare", "Tones to keep: a whole series by its fundamental, or one harmonic."),
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			found, err := r.Hum(ctx, recipe)
			if err != nil {
				return nil, err
			}
			return dehum.New(r.Rate(), found, dehum.Settings{
				Harmonics:   int(recipe.number("dehum.harmonics")),
				ReductionDB: recipe.number("dehum.reduction"),
			}), nil
		},
		sketch: func(ctx context.Context, before *Render, _ *Module, recipe Recipe, input node) (node, bool, error) {
			return before.recording.lessSourceHum(ctx, input, recipe)
		},
		examine: examineHum,
	}
}

// lessSourceHum takes from input the hum that recipe fits to the source. Only rumble, which is
// quick and may take hum out itself, runs first. exact says that this is dehum's own stage.
func (r *Recording) lessSourceHum(ctx context.Context, input node, recipe Recipe) (_ node, exact bool, _ error) {
	if recipe.Switch("dehum") != On {
		return input, true, nil
	}
	wet, err := r.extend(ctx, r.source(), declaredModule("rumble"), recipe)
	if err != nil {
		return input, false, err
	}
	dry, err := r.extend(ctx, wet, declaredModule("dehum"), recipe)
	if err != nil || input.stamp(r.Whole()) == wet.stamp(r.Whole()) {
		return dry, true, err
	}
	return node{engine.Less(input.Node, engine.Less(wet.Node, dry.Node))}, false, nil
}

const lowestToneHz, highestToneHz = 20, 96000

// toneList declares a list of frequencies.
func toneList(key, label, help string) *Setting {
	return &Setting{
		Key: key, Label: label, Help: help, Choices: []Choice{{"none", "None"}}, initial: word("none"),
		Text: fmt.Sprintf("frequencies from %d to %d Hz, with commas between", lowestToneHz, highestToneHz),
		tidy: func(text string) (string, error) {
			tones, err := parseTones(text)
			words := make([]string, len(tones))
			for i, hz := range tones {
				words[i] = formatNumber(hz)
			}
			return cmp.Or(strings.Join(words, ","), "none"), err
		},
	}
}

// parseTones returns the frequencies in a list, rising.
func parseTones(text string) (tones []float64, err error) {
	if text == "none" {
		return nil, nil
	}
	for _, part := range strings.Fields(strings.ReplaceAll(text, ",", " ")) {
		hz, ok := parseNumber(part)
		if !ok || hz < lowestToneHz || hz > highestToneHz {
			return nil, fmt.Errorf("%q is not one", part)
		}
		tones = append(tones, hz)
	}
	slices.Sort(tones)
	return slices.Compact(tones), nil
}

// Hum returns the steady tones in the source, and which of them recipe removes.
func (r *Recording) Hum(ctx context.Context, recipe Recipe) (*dehum.Report, error) {
	hz, add, spare := recipe.number("dehum.frequency"), recipe.word("dehum.add"), recipe.word("dehum.spare")
	found, err := survey(ctx, r, fmt.Sprint("hum ", hz), func(ctx context.Context, source dsp.Signal) (*dehum.Report, error) {
		return dehum.Survey(ctx, source, hz)
	})
	addHz, _ := parseTones(add) // a recipe holds only what its settings take
	spareHz, _ := parseTones(spare)
	if err != nil || len(addHz)+len(spareHz) == 0 {
		return found, err
	}
	return remember(ctx, r, fmt.Sprint("hum ", hz, addHz, spareHz), func(ctx context.Context) (*dehum.Report, error) {
		return found.Amend(ctx, r, addHz, spareHz)
	})
}

func examineHum(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.Hum(ctx, Recipe{})
	if err != nil || len(found.Series) == 0 {
		return nothingFound("no hum"), err
	}
	faults := make([]Fault, len(found.Series))
	for i, s := range found.Series {
		faults[i] = toneFault(s, r.Rate())
	}
	return findingOf(faults...), nil
}

func toneFault(s dehum.Series, rateHz int) Fault {
	figure, pitch := fmt.Sprintf("%.0f Hz", s.Hz), fmt.Sprintf("%.2f Hz", s.Hz)
	switch {
	case s.Hz >= 1000:
		figure = fmt.Sprintf("%.1f kHz", s.Hz/1000)
		pitch = figure
	case s.Kind == dehum.Whine, s.Kind == dehum.Phone:
		pitch = figure
	}
	fault := Fault{
		Kind: string(s.Kind), Figure: figure, Text: fmt.Sprintf("%s at %s, %.1f dBFS", s.Kind, pitch, s.LevelDB),
		LowHz: s.Lines[0].Hz, HighHz: s.Lines[len(s.Lines)-1].Hz, Channel: s.Channel,
	}
	if len(s.Spans) > 0 {
		fault.Regions = RegionsOf(s.Spans, rateHz)
	}
	if !s.Removed {
		fault.Setting = "dehum.add=" + formatNumber(max(math.Round(10*s.Hz)/10, lowestToneHz))
	}
	return fault.judged(s.Doubt)
}
