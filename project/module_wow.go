package project

import (
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/wow"
)

func wowModule() *Module {
	auto := Choice{"auto", "Auto"}
	return &Module{
		Key: "wow", Label: "Wow", Group: GroupTransfer,
		Help: "Steadies a wavering speed, and keeps the length. It leaves alone what it finds steady.",
		Settings: []*Setting{
			{
				Key: "wow.reference", Label: "Measure by", initial: word("auto"),
				Choices: []Choice{auto, {string(wow.Line), "A steady line"}, {string(wow.Hum), "The hum"}, {string(wow.Disc), "A disc's turns"}, {string(wow.Notes), "Held notes"}},
				Help:    "Auto takes the first of these that shows wow. One that is named is believed on less evidence.",
			},
			{
				Key: "wow.line_hz", Label: "Line", Unit: "Hz", initial: word("auto"),
				Choices: []Choice{auto}, Range: Range{Min: 500, Max: highestToneHz, Step: 1, Start: 15625, Log: true},
				Help: "A tone that was steady when it was recorded, within 1 %. Auto looks from 5 kHz up, and for a lone test tone.",
			},
			{
				Key: "wow.amount", Label: "Amount", initial: number(1), Range: Range{Max: 1, Step: 0.01},
				Help: "The share of the wow to take out.",
			},
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			found, err := r.Wow(ctx, recipe)
			if err != nil {
				return nil, err
			}
			return wow.New(r.Rate(), found, recipe.number("wow.amount")), nil
		},
		examine: examineWow,
	}
}

// Wow returns the source's speed curve, measured as recipe says.
func (r *Recording) Wow(ctx context.Context, recipe Recipe) (*wow.Report, error) {
	settings := wow.Settings{LineHz: recipe.number("wow.line_hz")}
	if reference := recipe.word("wow.reference"); reference != "auto" {
		settings.Reference = wow.Reference(reference)
	}
	if settings.LineHz >= float64(r.Rate())/2 {
		return nil, fmt.Errorf("wow.line_hz is %g, but a recording at %d Hz holds nothing from %d Hz up", settings.LineHz, r.Rate(), r.Rate()/2)
	}
	return survey(ctx, r, fmt.Sprint("wow ", settings), func(ctx context.Context, source dsp.Signal) (*wow.Report, error) {
		return wow.Survey(ctx, source, settings)
	})
}

func examineWow(ctx context.Context, r *Recording) (Finding, error) {
	found, err := survey(ctx, r, "wow glance", wow.Glance)
	if err != nil || !found.Found() {
		return nothingFound("no wow in the excerpts tried"), err
	}
	fault := Fault{Kind: "wow", Figure: fmt.Sprintf("%.2f %%", 100*found.Depth), Text: "wow of " + found.String()}
	return findingOf(fault.judged("the playing may waver so")), nil
}
