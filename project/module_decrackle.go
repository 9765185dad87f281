package project

import (
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/decrackle"
)

func decrackleModule() *Module {
	return &Module{
		Key: "decrackle", Label: "Decrackle", Group: GroupRepair,
		Help: "Takes out crackle so dense that no click stands out, as on a 78 or a cylinder.",
		Settings: []*Setting{
			{
				Key: "decrackle.amount", Label: "Amount", Unit: "×", initial: number(decrackle.DefaultAmount), Range: Range{Max: 1, Step: 0.01},
				Help: "More takes fainter crackle, and begins to soften attacks and consonants.",
			},
			{
				Key: "decrackle.where", Label: "Where", initial: word("found"),
				Choices: []Choice{{"found", "Where found"}, {"everywhere", "Everywhere"}},
				Help:    "If analysis found crackle only in places, found keeps to those.",
			},
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			found, err := r.Crackle(ctx)
			if err != nil {
				return nil, err
			}
			return decrackle.New(r.Rate(), found, decrackle.Settings{
				Amount: recipe.number("decrackle.amount"), Everywhere: recipe.word("decrackle.where") == "everywhere",
			}), nil
		},
		examine: examineCrackle,
	}
}

// Crackle returns the survey of the source's crackle.
func (r *Recording) Crackle(ctx context.Context) (*decrackle.Report, error) {
	return survey(ctx, r, "crackle", decrackle.Survey)
}

func examineCrackle(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.Crackle(ctx)
	if err != nil || found.PerSecond == 0 {
		return nothingFound("no crackle"), err
	}
	fault := Fault{
		Kind: "crackle", Figure: fmt.Sprintf("%.0f/s", found.PerSecond), Regions: RegionsOf(found.Spans, r.Rate()),
		Text: fmt.Sprintf("crackle, %.0f pulses a second", found.PerSecond),
	}
	if found.Walls() {
		fault.Text += ", on both walls of a mono groove"
	}
	return findingOf(fault.judged(found.Doubt)), nil
}
