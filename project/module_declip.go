package project

import (
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/dsp/declip"
	"burnish/internal/numeric/level"
)

func declipModule() *Module {
	auto := []Choice{{"auto", "Auto"}}
	return &Module{
		Key: "declip", Label: "Declip", Group: GroupRepair,
		Help: "Redraws peaks that were cut off, and unwraps those that overflowed. Every sound sample stays as it is.",
		Settings: []*Setting{
			{
				Key: "declip.quality", Label: "Quality", initial: word("standard"),
				Choices: []Choice{{"draft", "Draft"}, {"standard", "Standard"}, {"best", "Best"}},
				Help:    "How long the sparse method works on each stretch.",
			},
			{
				Key: "declip.upper", Label: "Upper level", Unit: "FS", initial: word("auto"),
				Choices: auto, Range: Range{Min: 0.0001, Max: 16, Step: 0.0001, Start: 0.9, Log: true},
				Help: "Samples at or above this level count as clipped. Full scale (FS) is 1.",
			},
			{
				Key: "declip.lower", Label: "Lower level", Unit: "FS", initial: word("auto"),
				Choices: auto, Range: Range{Min: -16, Max: -0.0001, Step: 0.0001, Start: -0.9, Log: true, Reversed: true},
				Help: "Samples at or below this level count as clipped.",
			},
			{
				Key: "declip.method", Label: "Method", initial: word("sparse"), Expert: true,
				Choices: []Choice{{"sparse", "Sparse"}, {"classic", "Classic"}},
				Help:    "Sparse restores far more; classic is a fast interpolation.",
			},
		},
		build: func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			found, err := r.Clipping(ctx, recipe)
			if err != nil {
				return nil, err
			}
			return declip.New(r.Rate(), found, declip.Settings{
				Method:  declip.Method(recipe.word("declip.method")),
				Quality: declip.Quality(recipe.word("declip.quality")),
			}), nil
		},
		examine: examineClipping,
	}
}

// Clipping returns the clip levels, with those that recipe sets by hand.
func (r *Recording) Clipping(ctx context.Context, recipe Recipe) (*clipping.Report, error) {
	found, err := remember(ctx, r, "clipping", func(ctx context.Context) (*clipping.Report, error) {
		wrap, err := r.wrap(ctx)
		if err != nil {
			return nil, err
		}
		return clipping.SurveyWrapped(ctx, r, wrap)
	})
	upper, lower := recipe.number("declip.upper"), recipe.number("declip.lower")
	if err != nil || upper == 0 && lower == 0 {
		return found, err
	}
	return found.WithLevels(float32(upper), float32(lower)), nil
}

func (r *Recording) wrap(ctx context.Context) (clipping.Wrap, error) {
	return remember(ctx, r, "wrap", func(ctx context.Context) (clipping.Wrap, error) { return clipping.FindWrap(ctx, r) })
}

// unwrapped returns the source without the jumps of wrapped peaks, which any other survey would take for its own damage.
func (r *Recording) unwrapped(ctx context.Context) (dsp.Signal, error) {
	wrap, err := r.wrap(ctx)
	return wrap.Undone(r), err
}

// survey runs a survey of the unwrapped source once, under a key.
func survey[V any](ctx context.Context, r *Recording, key string, run func(context.Context, dsp.Signal) (V, error)) (V, error) {
	return remember(ctx, r, key, func(ctx context.Context) (found V, err error) {
		source, err := r.unwrapped(ctx)
		if err != nil {
			return found, err
		}
		return run(ctx, source)
	})
}

// ClippedRuns returns the clipped runs within a span, by channel and then by start.
func (r *Recording) ClippedRuns(ctx context.Context, found *clipping.Report, within dsp.Span) ([]clipping.Interval, error) {
	const chunk = 1 << 17
	parts, err := collect(ctx, r, dsp.Grid{Chunk: chunk, Margin: clipping.Margin}, within, func(b dsp.Block) ([]clipping.Interval, error) {
		return found.Intervals(b), nil
	})
	var runs []clipping.Interval
	for c := range r.Channels() {
		for _, part := range parts {
			for _, run := range part {
				switch last := len(runs) - 1; {
				case run.Channel != c || !run.Overlaps(within):
				case run.Start%chunk == 0 && last >= 0 && runs[last].Channel == c && runs[last].End == run.Start:
					runs[last].End = run.End // one run, cut by a chunk's edge
				default:
					runs = append(runs, run)
				}
			}
		}
	}
	return runs, err
}

func examineClipping(ctx context.Context, r *Recording) (Finding, error) {
	found, err := r.Clipping(ctx, Recipe{})
	if err != nil {
		return Finding{}, err
	}
	if found.Runs == 0 {
		return nothingFound("no clipping"), nil
	}
	share := fmt.Sprintf("%.1f %%", 100*found.Share)
	if found.Share < 0.001 {
		share = fmt.Sprintf("%.3f %%", max(100*found.Share, 0.001))
	}
	fault, doubt := Fault{Kind: "clipping", Figure: share, Regions: RegionsOf(found.Spans, r.Rate())}, ""
	fault.Text = fmt.Sprintf("%s of the samples are clipped (%s), in %d runs", share, found.Kind, found.Runs)
	if found.Kind == clipping.Wrapped {
		fault.Kind = "wrapped peaks"
		fault.Text = fmt.Sprintf("%s of the samples wrapped around at %.1f dBFS, in %d runs", share, level.ToDB(float64(found.Wrap.Range)/2), found.Runs)
	}
	if !found.Advised() {
		doubt = "too few or too brief to be sure"
	}
	return findingOf(fault.judged(doubt)), nil
}
