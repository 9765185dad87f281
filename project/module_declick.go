package project

import (
	"context"
	"fmt"
	"slices"

	"burnish/dsp"
	"burnish/dsp/declick"
)

func declickModule() *Module {
	d := declick.DefaultSettings()
	add := regionList("declick.add", "Marked by hand", "Regions filled whatever the detector says, up to 100 ms each.")
	add.maxRegionS = 0.1
	return &Module{
		Key: "declick", Label: "Declick", Group: GroupRepair,
		Help: "Finds clicks, crackle and pops, and fills each from the sound around it.",
		Settings: []*Setting{
			{
				Key: "declick.threshold", Label: "Sensitivity", Unit: "σ", initial: number(d.Threshold),
				Range: Range{Min: 3, Max: 15, Step: 0.1, Reversed: true},
				Help:  "How far a click must stand out, in robust deviations. A lower number finds more.",
			},
			{
				Key: "declick.max_click_ms", Label: "Longest click", Unit: "ms", initial: number(d.MaxClickMs),
				Range: Range{Min: 0.1, Max: 50, Step: 0.1, Log: true},
				Help:  "A longer event is taken for music and left alone.",
			},
			{
				Key: "declick.mix", Label: "Amount", Unit: "×", initial: number(d.Mix), Range: Range{Max: 1, Step: 0.01},
				Help: "The share of each click that is taken out.",
			},
			{
				Key: "declick.detector", Label: "Detector", initial: word(string(d.Detector)), Expert: true,
				Choices: []Choice{{"model", "Model"}, {"highpass", "High-pass"}, {"derivative", "Derivative"}},
				Help:    "Model tells clicks from music best; the other two are simple and fast.",
			},
			{
				Key: "declick.fill", Label: "Fill", initial: word(string(d.Fill)), Expert: true,
				Choices: []Choice{{"model", "Model"}, {"linear", "Linear"}},
				Help:    "Model continues the sound through the click; linear draws a line across it.",
			},
			{
				Key: "declick.pad_ms", Label: "Padding", Unit: "ms", initial: number(d.PadMs), Expert: true,
				Range: Range{Max: 5, Step: 0.05}, Help: "Added to each side of a click.",
			},
			{
				Key: "declick.merge_ms", Label: "Merge within", Unit: "ms", initial: number(d.MergeMs), Expert: true,
				Range: Range{Max: 5, Step: 0.05}, Help: "Detections closer than this are one click.",
			},
			{
				Key: "declick.smooth_ms", Label: "Smoothing", Unit: "ms", initial: number(d.SmoothMs), Expert: true,
				Range: Range{Min: 0.05, Max: 10, Step: 0.05, Log: true}, Help: "Length of the high-pass detector's moving average.",
			},
			{
				Key: "declick.min_level_db", Label: "Floor", Unit: "dB", initial: number(d.MinLevelDB), Expert: true,
				Range: Range{Min: -80, Step: 1}, Help: "The high-pass and derivative detectors ignore anything quieter.",
			},
			add,
			regionList("declick.ignore", "Deleted", "A detection that overlaps one of these regions is left alone."),
		},
		build: func(_ context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			s := declickSettings(recipe)
			s.Add, s.Ignore = recipe.Get("declick.add").Spans(r.Rate()), recipe.Get("declick.ignore").Spans(r.Rate())
			return declick.New(r.Rate(), s), nil
		},
		examine: examineClicks,
	}
}

// declickSettings leaves out the regions.
func declickSettings(recipe Recipe) declick.Settings {
	return declick.Settings{
		Detector:   declick.Detector(recipe.word("declick.detector")),
		Fill:       declick.Fill(recipe.word("declick.fill")),
		Threshold:  recipe.number("declick.threshold"),
		SmoothMs:   recipe.number("declick.smooth_ms"),
		MinLevelDB: recipe.number("declick.min_level_db"),
		MaxClickMs: recipe.number("declick.max_click_ms"),
		PadMs:      recipe.number("declick.pad_ms"),
		MergeMs:    recipe.number("declick.merge_ms"),
		Mix:        recipe.number("declick.mix"),
	}
}

// Clicks returns, in order, the detections that start within a span and that
// declick repairs with this recipe, whether or not it is switched on.
func (r *Recording) Clicks(ctx context.Context, recipe Recipe, within dsp.Span) ([]declick.Click, error) {
	input, err := r.chain(ctx, recipe, "declick")
	if err != nil {
		return nil, err
	}
	settings := declickSettings(recipe)
	settings.Fill, settings.Mix = declick.DefaultSettings().Fill, 1 // neither changes what is found
	key := fmt.Sprint(input.stamp(r.Whole()), settings, within)
	all, err := r.clicks.Do(ctx, key, func(ctx context.Context) ([]declick.Click, error) {
		p := declick.New(r.Rate(), settings)
		parts, err := collect(ctx, r.signal(Background(ctx), input), p.Grid(), within, func(b dsp.Block) ([]declick.Click, error) {
			return p.Find(ctx, b)
		})
		return slices.Concat(parts...), err
	})
	ignored, allowed := dsp.Merge(recipe.Get("declick.ignore").Spans(r.Rate())), r.Allowed(recipe, "declick")
	return slices.DeleteFunc(slices.Clone(all), func(c declick.Click) bool {
		return !within.Contains(c.Start) || len(dsp.Touching(ignored, c.Span)) > 0 || len(dsp.Touching(allowed, c.Span)) == 0
	}), err
}

// ClickRate returns how thickly clicks lie in the source, at the default settings.
func (r *Recording) ClickRate(ctx context.Context) (declick.Report, error) {
	return remember(ctx, r, "clicks", func(ctx context.Context) (declick.Report, error) { return declick.Survey(ctx, r) })
}

func examineClicks(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.ClickRate(ctx)
	if found.PerMinute == 0 {
		return nothingFound("no clicks"), err
	}
	fault, doubt := Fault{Kind: "clicks", Figure: fmt.Sprintf("%.0f/min", found.PerMinute)}, ""
	fault.Text = fmt.Sprintf("%.0f clicks a minute", found.PerMinute)
	if !found.Advised() {
		doubt = "few or faint, as lips and keys make them"
	}
	return findingOf(fault.judged(doubt)), err
}
