package project

import (
	"context"

	"burnish/dsp"
	"burnish/dsp/eq"
)

func eqModule() *Module {
	band := func(name, label, help string) *Setting {
		return &Setting{Key: "eq." + name, Label: label, Unit: "steps", Range: Range{Min: -50, Max: 50, Step: 1}, Help: help}
	}
	return &Module{
		Key: "eq", Label: "EQ", Group: GroupFinish, Help: "Shapes the tone with three broad bands.",
		Settings: []*Setting{
			band("boom", "Boom", "A low shelf at 60 Hz. 50 is 13 dB."),
			band("warmth", "Warmth", "A wide peak at 300 Hz. 50 is 10 dB."),
			band("brightness", "Brightness", "A high shelf at 9 kHz. 50 is 8 dB."),
		},
		build: func(_ context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			if recipe.EQ() == (eq.Settings{}) {
				return nil, nil
			}
			return eq.New(r.Rate(), recipe.EQ()), nil
		},
	}
}

// EQ returns the settings of the equalizer.
func (r Recipe) EQ() eq.Settings {
	return eq.Settings{Boom: r.number("eq.boom"), Warmth: r.number("eq.warmth"), Brightness: r.number("eq.brightness")}
}
