package project

import (
	"context"
	"fmt"
	"math"

	"burnish/dsp"
	"burnish/dsp/denoise"
)

func denoiseModule() *Module {
	return &Module{
		Key: "denoise", Label: "Denoise", Group: GroupRepair,
		Help: "Learns steady noise such as hiss, from stretches that hold nothing else, and turns it down.",
		Settings: []*Setting{
			{
				Key: "denoise.reduction", Label: "Reduction", Unit: "dB", initial: number(12),
				Range: Range{Max: 40, Step: 0.5}, Help: "The most that the noise is turned down.",
			},
			{
				Key: "denoise.noise", Label: "Learn from", initial: word("auto"), Regions: true,
				Choices: []Choice{{"auto", "Quiet stretches"}, {"blind", "Whole recording"}},
				Help:    "Regions that hold only noise. Auto proposes them; blind estimates the noise under the signal.",
			},
			{
				Key: "denoise.quiet", Label: "Quiet below", Unit: "×", initial: number(0.1), Range: Range{Max: 1, Step: 0.005},
				Help: "Auto proposes steady stretches whose level is under this share of the peak.",
			},
			{
				Key: "denoise.method", Label: "Method", initial: word("wiener"), Expert: true,
				Choices: []Choice{{"wiener", "Wiener"}, {"map", "MAP"}},
				Help:    "Wiener averages several resolutions; map is Wolfe and Godsill's rule.",
			},
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			noise, err := r.Noise(ctx, recipe)
			if err != nil {
				return nil, err
			}
			return denoise.New(r.Rate(), noise, denoise.Settings{
				Method:      denoise.Method(recipe.word("denoise.method")),
				ReductionDB: recipe.number("denoise.reduction"),
			}), nil
		},
		examine: examineNoise,
	}
}

// NoiseFloor returns the survey of the source's steady noise.
func (r *Recording) NoiseFloor(ctx context.Context) (*denoise.Report, error) {
	return remember(ctx, r, "floor", func(ctx context.Context) (*denoise.Report, error) { return denoise.Survey(ctx, r) })
}

// NoiseRegions returns where recipe learns the noise. None means blind.
func (r *Recording) NoiseRegions(ctx context.Context, recipe Recipe) ([]dsp.Span, error) {
	if noise := recipe.Get("denoise.noise"); noise.Word != "auto" {
		return noise.Spans(r.Rate()), nil
	}
	found, err := r.NoiseFloor(ctx)
	if err != nil {
		return nil, err
	}
	if recipe.Switch("dehum") == On {
		hum, err := r.Hum(ctx, recipe)
		if err != nil {
			return nil, err
		}
		for _, h := range hum.Harmonics {
			found = found.WithTone(h.Hz, h.LevelDB)
		}
	}
	return found.Propose(recipe.number("denoise.quiet")), nil
}

// Noise returns the noise that recipe learns.
func (r *Recording) Noise(ctx context.Context, recipe Recipe) (*denoise.Profile, error) {
	regions, err := r.NoiseRegions(ctx, recipe)
	if err != nil {
		return nil, err
	}
	// Clicks and hum must not be learned as noise. But noise is not clipped, and
	// no single click matters, so work on those two does not learn it anew.
	quick := recipe.WithRegionsOf(Recipe{}).WithSwitch("declip", Off)
	for key := range quick.values {
		if moduleOf(key) == "declick" {
			delete(quick.values, key)
		}
	}
	input, err := r.chain(ctx, quick, "denoise")
	if err != nil {
		return nil, err
	}
	key := fmt.Sprint("noise ", input.stamp(r.Whole()), regions)
	return remember(ctx, r, key, func(ctx context.Context) (*denoise.Profile, error) {
		return denoise.Learn(ctx, r.signal(ctx, input), regions)
	})
}

func examineNoise(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.NoiseFloor(ctx)
	if err != nil || math.IsInf(found.FloorDB, 0) || math.IsNaN(found.FloorDB) {
		return nothingFound("no noise floor to measure"), err
	}
	if !found.Advised() {
		return nothingFound(fmt.Sprintf("no steady noise to speak of; the floor is at %.1f dBFS", found.FloorDB)), nil
	}
	fault := Fault{Kind: "noise", Figure: fmt.Sprintf("%.0f dB", found.FloorDB), Text: fmt.Sprintf("steady noise at %.1f dBFS", found.FloorDB)}
	return findingOf(fault.judged("")), nil
}
