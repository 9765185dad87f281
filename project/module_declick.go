package project

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"burnish/dsp"
	"burnish/dsp/declick"
)

func declickModule() *Module {
	d := declick.DefaultSettings()
	add := regionList("declick.add", "Marked by hand", "Regions filled whatever the detector says, up to 100 ms each.")
	add.maxRegionS = 0.1
	return &Module{
		Key: "declick", Label: "Declick", Group: GroupRepair,
		Help: "Finds clicks, pops, bangs and dropouts, and fills each from the sound around it.",
		Settings: []*Setting{
			{
				Key: "declick.threshold", Label: "Threshold", Unit: "σ", initial: number(d.Threshold),
				Range: Range{Min: 3, Max: 15, Step: 0.1},
				Help:  "How far a click must stand out, in robust deviations. A lower number finds more.",
			},
			{
				Key: "declick.max_click_ms", Label: "Longest click", Unit: "ms", initial: number(d.MaxClickMs),
				Range: Range{Min: 0.1, Max: 50, Step: 0.1, Log: true},
				Help:  "A longer event is taken for music and left alone, unless it is a dropout or a bang.",
			},
			{
				Key: "declick.mix", Label: "Amount", Unit: "×", initial: number(d.Mix), Range: Range{Max: 1, Step: 0.01},
				Help: "The share of each click that is taken out.",
			},
			{
				Key: "declick.crackle", Label: "Crackle", Expert: true,
				Choices: []Choice{{"repair", "Repair"}, {"leave", "Leave to Decrackle"}},
				Help:    "Where clicks crowd, leave takes only the loud ones. It is the default while decrackle is on, which does better on the rest.",
				follows: func(r Recipe) Value {
					if r.Switch("decrackle") == On {
						return word("leave")
					}
					return word("repair")
				},
			},
			{
				Key: "declick.detector", Label: "Detector", initial: word(string(d.Detector)), Expert: true,
				Choices: []Choice{{"model", "Model"}, {"highpass", "High-pass"}, {"derivative", "Derivative"}, {"none", "None"}},
				Help:    "Model tells clicks from music best; high-pass and derivative are simple and fast. None repairs only what is marked by hand.",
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
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			s := declickSettings(recipe)
			for c := range r.Channels() {
				s.ByChannel = append(s.ByChannel, declick.Marks{
					Add: recipe.Get("declick.add").SpansIn(r.Rate(), c), Ignore: recipe.Get("declick.ignore").SpansIn(r.Rate(), c),
				})
			}
			return r.declicker(ctx, s)
		},
		examine: examineClicks,
	}
}

// declickSettings leaves out the regions.
func declickSettings(recipe Recipe) declick.Settings {
	return declick.Settings{
		Detector:     declick.Detector(recipe.word("declick.detector")),
		Fill:         declick.Fill(recipe.word("declick.fill")),
		Threshold:    recipe.number("declick.threshold"),
		SmoothMs:     recipe.number("declick.smooth_ms"),
		MinLevelDB:   recipe.number("declick.min_level_db"),
		MaxClickMs:   recipe.number("declick.max_click_ms"),
		PadMs:        recipe.number("declick.pad_ms"),
		MergeMs:      recipe.number("declick.merge_ms"),
		LeaveCrackle: recipe.word("declick.crackle") == "leave",
		Mix:          recipe.number("declick.mix"),
	}
}

// declicker returns the processor for s, with the recording's screening.
func (r *Recording) declicker(ctx context.Context, s declick.Settings) (*declick.Processor, error) {
	if s.Detector == declick.DetectModel {
		var err error
		if s.Screening, err = r.clickScreening(ctx); err != nil {
			return nil, err
		}
	}
	return declick.New(r.Rate(), s), nil
}

func (r *Recording) clickScreening(ctx context.Context) (*declick.Screening, error) {
	return remember(ctx, r, "click screening", func(ctx context.Context) (*declick.Screening, error) {
		source, err := r.unwrapped(ctx)
		if err != nil {
			return nil, err
		}
		return declick.Screen(ctx, source)
	})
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
		p, err := r.declicker(ctx, settings)
		if err != nil {
			return nil, err
		}
		parts, err := collect(ctx, r.signal(Background(ctx), input), p.Grid(), within, func(b dsp.Block) ([]declick.Click, error) {
			return p.Find(ctx, b)
		})
		return slices.Concat(parts...), err
	})
	ignored, allowed := make([][]dsp.Span, r.Channels()), make([][]dsp.Span, r.Channels())
	for c := range r.Channels() {
		ignored[c], allowed[c] = dsp.Merge(recipe.Get("declick.ignore").SpansIn(r.Rate(), c)), r.AllowedIn(recipe, "declick", c)
	}
	return slices.DeleteFunc(slices.Clone(all), func(c declick.Click) bool {
		return !within.Contains(c.Start) || len(dsp.Touching(ignored[c.Channel], c.Span)) > 0 || len(dsp.Touching(allowed[c.Channel], c.Span)) == 0
	}), err
}

// ClickRate returns how thickly clicks lie in the source, at the default settings.
func (r *Recording) ClickRate(ctx context.Context) (declick.Report, error) {
	return remember(ctx, r, "clicks", func(ctx context.Context) (declick.Report, error) {
		screened, err := r.clickScreening(ctx)
		if err != nil {
			return declick.Report{}, err
		}
		hum, err := r.Hum(ctx, Recipe{})
		if err != nil {
			return declick.Report{}, err
		}
		source, err := r.unwrapped(ctx)
		if err != nil {
			return declick.Report{}, err
		}
		return screened.Survey(ctx, source, hum.Pulses())
	})
}

func examineClicks(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.ClickRate(ctx)
	if err != nil {
		return Finding{}, err
	}
	var faults []Fault
	for _, d := range found.Damage() {
		faults = append(faults, clickFault(d, found, r.Rate()).judged(d.Doubt))
	}
	switch {
	case len(faults) > 0:
		finding := findingOf(faults...)
		finding.Figure = clickCount(found.Count, found.Exact) // as the list has them, of every kind
		return finding, nil
	case found.Count > 0:
		return nothingFound("no clicks but faint ones, as lips and keys make them"), nil
	}
	return nothingFound("no clicks"), nil
}

// clickCount returns "26", or "~2300" for an estimate.
func clickCount(n int, exact bool) string {
	if exact {
		return strconv.Itoa(n)
	}
	unit := math.Pow(10, max(math.Floor(math.Log10(float64(n)))-1, 0))
	return fmt.Sprintf("~%.0f", math.Round(float64(n)/unit)*unit)
}

// clickFault puts one kind of damage into words.
func clickFault(d declick.Damage, all declick.Report, rateHz int) Fault {
	f := Fault{Kind: string(d.Kind) + "s", Regions: RegionsOf(d.Spans, rateHz), Channel: d.Channel}
	f.Figure = clickCount(d.Count, all.Exact || d.Kind == declick.KindDropout || d.Kind == declick.KindBang)
	if f.Text = strings.Replace(f.Figure, "~", "about ", 1) + " " + string(d.Kind); d.Count != 1 {
		f.Text += "s"
	}
	switch d.Kind {
	case declick.KindClick:
		if len(d.Spans) > 0 && d.Plain < d.Count {
			f.Text += fmt.Sprintf(", %d of them plain", d.Plain)
		} else if !all.Exact && len(d.Spans) == 0 {
			f.Text += fmt.Sprintf(", %.0f a minute in the worst channel", all.PerMinute)
		}
	case declick.KindThump:
		f.Text += " of bass after a pop"
	case declick.KindDropout, declick.KindBang:
		ms := func(frames int) string {
			return formatNumber(max(math.Round(1e4*float64(frames)/float64(rateHz)), 1) / 10)
		}
		if f.Text += " of " + ms(d.Shortest); 10*d.Longest > 11*d.Shortest {
			f.Text += " to " + ms(d.Longest)
		}
		f.Text += " ms"
	}
	if d.RPM > 0 {
		f.Text += fmt.Sprintf(", on each turn at %.0f rpm", d.RPM)
	}
	if d.Kind == declick.KindBang && d.Doubt != "" {
		marks := make([]string, len(f.Regions))
		for i, region := range f.Regions {
			region.Channel = d.Channel
			marks[i] = region.String()
		}
		f.Setting = "declick.add=" + strings.Join(marks, ",")
	}
	return f
}
