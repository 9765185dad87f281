package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"burnish/dsp"
	"burnish/dsp/denoise"
)

const noPrint = "none"

func denoiseModule() *Module {
	return &Module{
		Key: "denoise", Label: "Denoise", Group: GroupRepair,
		Help: "Learns noise such as hiss, follows it as it changes, and turns it down.",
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
				Key: "denoise.track", Label: "Follow", initial: word(string(denoise.TrackAuto)),
				Choices: []Choice{{"auto", "Auto"}, {"off", "Off"}, {"on", "On"}},
				Help:    "Follows noise that steps, swells or swishes. Auto does so where analysis saw it; on also where it could not tell noise from programme.",
			},
			{
				Key: "denoise.quiet", Label: "Quiet below", Unit: "×", initial: number(0.1), Range: Range{Max: 1, Step: 0.005}, gain: true,
				Help: "Auto proposes steady stretches whose level is under this share of the peak.",
			},
			{
				Key: "denoise.method", Label: "Method", initial: word("wiener"), Expert: true,
				Choices: []Choice{{"wiener", "Wiener"}, {"map", "MAP"}},
				Help:    "Wiener averages several resolutions; map is Wolfe and Godsill's rule.",
			},
			{
				Key: "denoise.print", Label: "Noise print", initial: word(noPrint), Expert: true, Choices: []Choice{{noPrint, "None"}},
				Text: "a print", tidy: tidyPrint,
				Help: "Noise learned from another recording. It is used unless regions are marked to learn from.",
			},
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			noise, err := r.Noise(ctx, recipe)
			if err != nil {
				return nil, err
			}
			return r.denoiser(noise, recipe), nil
		},
		sketch:  sketchNoise,
		examine: examineNoise,
	}
}

// sketchNoise keeps the noise that was learned before the change.
func sketchNoise(ctx context.Context, before *Render, m *Module, recipe Recipe, input node) (_ node, exact bool, _ error) {
	r := before.recording
	if !before.recipe.learnsNoise() || !recipe.learnsNoise() {
		output, err := r.extend(ctx, input, m, recipe)
		return output, true, err
	}
	old, oldErr := r.noiseLesson(ctx, *before.recipe)
	wanted, err := r.noiseLesson(ctx, recipe)
	if err := cmp.Or(oldErr, err); err != nil {
		return input, false, err
	}
	noise, err := r.Noise(ctx, *before.recipe)
	if err != nil {
		return input, false, err
	}
	return r.stage(input, m, recipe, old.key, r.denoiser(noise, recipe)), old.key == wanted.key, nil
}

func (r *Recording) denoiser(noise *denoise.Profile, recipe Recipe) dsp.Processor {
	return denoise.New(r.Rate(), noise.Tracked(denoise.Tracking(recipe.word("denoise.track"))), denoise.Settings{
		Method:      denoise.Method(recipe.word("denoise.method")),
		ReductionDB: recipe.number("denoise.reduction"),
	})
}

// NoiseFloor returns the survey of the source's noise.
func (r *Recording) NoiseFloor(ctx context.Context) (*denoise.Report, error) {
	return survey(ctx, r, "floor", denoise.Survey)
}

// NoiseRegions returns where recipe learns the noise. None means blind, or from a print.
func (r *Recording) NoiseRegions(ctx context.Context, recipe Recipe) ([]dsp.Span, error) {
	if noise := recipe.Get("denoise.noise"); noise.Word != "auto" || recipe.usesPrint() {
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
	found, err := r.NoiseFloor(ctx)
	if err != nil {
		return nil, err
	}
	if recipe.usesPrint() {
		saved, err := denoise.ParsePrint(recipe.word("denoise.print"))
		if err != nil {
			return nil, err
		}
		return found.Profile(saved, r.Rate(), r.Channels()), nil
	}
	l, err := r.noiseLesson(ctx, recipe)
	if err != nil {
		return nil, err
	}
	return remember(ctx, r, l.key, func(ctx context.Context) (*denoise.Profile, error) {
		return found.Learn(ctx, r.signal(Soon(ctx), l.input), l.regions)
	})
}

// A lesson is what the noise is learned from.
type lesson struct {
	input   node
	regions []dsp.Span
	key     string // names both
}

func (r *Recording) noiseLesson(ctx context.Context, recipe Recipe) (l lesson, err error) {
	if l.regions, err = r.NoiseRegions(ctx, recipe); err != nil {
		return l, err
	}
	// Clicks and hum must not be learned as noise. But noise is not clipped, and
	// no single click matters, so work on those two does not learn it anew.
	quick := recipe.WithRegionsOf(Recipe{}).WithSwitch("declip", Off)
	for key := range quick.values {
		if moduleOf(key) == "declick" {
			delete(quick.values, key)
		}
	}
	if l.input, err = r.chain(ctx, quick, "dehum"); err != nil {
		return l, err
	}
	// Hum that was fitted after those repairs would need 12 s of them around each region.
	if l.input, _, err = r.lessSourceHum(ctx, l.input, quick); err != nil {
		return l, err
	}
	l.key = fmt.Sprint("noise ", l.input.stamp(r.Whole()), l.regions)
	return l, nil
}

func tidyPrint(text string) (string, error) {
	saved, err := denoise.ParsePrint(text)
	return saved.String(), err
}

func (r Recipe) learnsNoise() bool { return r.Switch("denoise") == On && !r.usesPrint() }

func (r Recipe) usesPrint() bool {
	return r.word("denoise.print") != noPrint && len(r.Get("denoise.noise").Regions) == 0
}

// WithNoisePrint returns recipe with denoise on, and with the noise that it
// learns from r as its print, in place of any that it had.
func (r *Recording) WithNoisePrint(ctx context.Context, recipe Recipe) (Recipe, error) {
	recipe, err := recipe.WithSwitch("denoise", On).With("denoise.print", word(noPrint))
	if err != nil {
		return recipe, err
	}
	findings, err := r.Examine(ctx, recipe)
	if err != nil {
		return recipe, err
	}
	noise, err := r.Noise(ctx, recipe.Resolve(findings))
	if err != nil {
		return recipe, err
	}
	taken, ok := noise.Print()
	if !ok {
		return recipe, fileError(r.Path(), errors.New("has no noise to learn: it is silent, or too short"))
	}
	return recipe.With("denoise.print", word(taken.String()))
}

func examineNoise(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.NoiseFloor(ctx)
	if err != nil || math.IsInf(found.FloorDB, 0) || math.IsNaN(found.FloorDB) {
		return nothingFound("no noise floor to measure"), err
	}
	crackle, err := r.Crackle(ctx)
	if err != nil {
		return Finding{}, err
	}
	// Dense crackle keeps a groove's hiss from ever being seen bare, but is itself the proof of it.
	// Dust is not, so its floor must lie where a mistake would cost little.
	const densePerSecond = 40
	surface := crackle.Advised() && len(crackle.Spans) == 0 && found.LoudestDB > found.RMSDB-50 &&
		(crackle.PerSecond >= densePerSecond || found.Advised() || found.LoudestDB < found.RMSDB-25)
	if !found.Advised() && !surface && found.Doubt == "" {
		return nothingFound(fmt.Sprintf("no noise to speak of; the floor is at %.1f dBFS", found.FloorDB)), nil
	}
	kind, levelDB, doubt := "steady noise", found.FloorDB, found.Doubt
	switch {
	case found.Swishes():
		kind = "swishing noise"
	case len(found.Spans) > 0:
		kind, levelDB = "louder noise", found.LoudestDB
	case surface:
		kind = "surface noise"
	case found.Changes() || !found.Advised():
		kind = "noise"
	}
	if surface {
		doubt = ""
	}
	return findingOf(Fault{
		Kind: "noise", Figure: fmt.Sprintf("%.0f dB", levelDB), Regions: RegionsOf(found.Spans, r.Rate()),
		Text: fmt.Sprintf("%s at %.1f dBFS", kind, levelDB),
	}.judged(doubt)), nil
}
