package panels

import (
	"context"
	"fmt"
	"math"

	wavering "burnish/dsp/wow"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/workspace"
)

func wow(s *workspace.Scope) declaration {
	type result struct {
		*wavering.Report
		err error // a setting that this recording cannot take
	}
	found := workspace.Derive(s, workspace.WhileOn, func(ctx context.Context, in workspace.Input[result]) (result, error) {
		report, err := in.Recording.Wow(ctx, in.Recipe)
		return result{report, err}, ctx.Err()
	}, "wow.amount")
	wavers := func() bool { return found.Known() && found.Get().err == nil && found.Get().Found() }
	return declaration{
		Part: workspace.Part{Figure: func() string {
			if !wavers() {
				return ""
			}
			return fmt.Sprintf("%.2f %%", 100*found.Get().Depth)
		}},
		summary: func() string {
			if !wavers() {
				return ""
			}
			return "Wow of " + found.Get().String() + ". The plot follows the view."
		},
		tapped: func(seconds, _ float64) { s.Jump(seconds) },
		inView: true,
		plot: func(p *paint.Palette) chart.Chart {
			switch {
			case !found.Known():
				return analyzing
			case found.Get().err != nil:
				return chart.Chart{Note: found.Get().err.Error()}
			case !wavers():
				return chart.Chart{Note: "No wow was found, so nothing is changed."}
			}
			source, view := s.Source(), s.InView()
			axis := timeAxis(source)
			axis.Min, axis.Max = source.Seconds(view.Start), source.Seconds(max(view.End, view.Start+1))
			if axis.Max-axis.Min < 20 {
				axis.Label, axis.Title = nil, "Time (s)"
			}
			return speedChart(found.Get().Report, axis, p)
		},
	}
}

// speedChart draws the curve or, where its swings would run together, how far they reach each way.
func speedChart(r *wavering.Report, time chart.Axis, p *paint.Palette) chart.Chart {
	const longestS, turnS = 60, 2.0 // the slowest disc turns in 1.8 s
	curve := func(name string, percent func(seconds float64) float64) chart.Series {
		s := traceAt(1000, name, time, percent)
		s.Ink, s.WidthPt = p.Accent, 1.5
		return s
	}
	ch := chart.Chart{X: time, Y: chart.Axis{Min: -200 * r.Depth, Max: 200 * r.Depth, Title: "Speed (%)"}}
	if time.Max-time.Min <= longestS {
		ch.Series = []chart.Series{curve("", func(s float64) float64 { return 100 * r.Deviation(s) })}
		return ch
	}
	fastest := curve("How far it swings", func(s float64) (most float64) {
		for at := max(s-turnS/2, 0); at < min(s+turnS/2, time.Max); at += turnS / 29 {
			most = max(most, 100*math.Abs(r.Deviation(at)))
		}
		return most
	})
	slowest := chart.Series{X: fastest.X, Ink: fastest.Ink, WidthPt: fastest.WidthPt}
	for _, percent := range fastest.Y {
		slowest.Y = append(slowest.Y, -percent)
	}
	ch.Series = []chart.Series{fastest, slowest}
	return ch
}
