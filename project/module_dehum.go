package project

import (
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/dehum"
)

func dehumModule() *Module {
	auto := []Choice{{"auto", "Auto"}}
	return &Module{
		Key: "dehum", Label: "Dehum", Group: GroupRepair,
		Help: "Follows the mains tone and its harmonics as they drift, and subtracts them.",
		Settings: []*Setting{
			{
				Key: "dehum.reduction", Label: "Reduction", Unit: "dB", initial: number(40),
				Range: Range{Max: 60, Step: 1}, Help: "How far the hum is turned down.",
			},
			{
				Key: "dehum.frequency", Label: "Frequency", Unit: "Hz", initial: word("auto"),
				Choices: auto, Range: Range{Min: 20, Max: 400, Step: 0.1, Start: 50, Log: true},
				Help: "The hum's fundamental. Auto looks near 50 and 60 Hz.",
			},
			{
				Key: "dehum.harmonics", Label: "Harmonics", initial: word("auto"),
				Choices: auto, Range: Range{Min: 1, Max: 60, Step: 1, Start: 12, Whole: true},
				Help: "How many harmonics to remove, counting the fundamental. Auto takes those that stand out.",
			},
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
		examine: examineHum,
	}
}

// Hum returns the hum in the source, near the frequency that recipe names.
func (r *Recording) Hum(ctx context.Context, recipe Recipe) (*dehum.Report, error) {
	hz := recipe.number("dehum.frequency")
	return remember(ctx, r, fmt.Sprint("hum ", hz), func(ctx context.Context) (*dehum.Report, error) {
		return dehum.Survey(ctx, r, hz)
	})
}

func examineHum(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.Hum(ctx, Recipe{})
	if err != nil || found.FrequencyHz == 0 {
		return nothingFound("no hum"), err
	}
	fault, doubt := Fault{Kind: "hum", Figure: fmt.Sprintf("%.0f Hz", found.FrequencyHz)}, ""
	fault.Text = fmt.Sprintf("hum at %.2f Hz, %.1f dBFS", found.FrequencyHz, found.LevelDB)
	if !found.Advised() {
		doubt = "too faint or too short to be sure"
	}
	return findingOf(fault.judged(doubt)), nil
}
