package panels

import (
	"context"

	crackle "burnish/dsp/decrackle"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/workspace"
)

func decrackle(s *workspace.Scope) declaration {
	found := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*crackle.Report]) (*crackle.Report, error) {
		return in.Recording.Crackle(ctx)
	})
	return declaration{
		summary: func() string { return "How thickly the crackle lies. Click the plot to go there." },
		tapped:  func(seconds, _ float64) { s.Jump(seconds) },
		plot: func(p *paint.Palette) chart.Chart {
			if !found.Known() {
				return analyzing
			}
			source, density, most := s.Source(), chart.Series{Ink: paint.Fade(p.Click, 0.7), Filled: true}, 10.0
			for _, d := range found.Get().Density {
				density.X, density.Y = append(density.X, source.Seconds(d.Frame)), append(density.Y, float64(d.PerSecond))
				most = max(most, float64(d.PerSecond))
			}
			ch := chart.Chart{X: timeAxis(source), Y: chart.Axis{Max: 1.1 * most, Title: "Pulses a second"}, Series: []chart.Series{density}}
			name := "Found here"
			for _, span := range found.Get().Spans {
				ch.Bands, name = append(ch.Bands, chart.Band{Name: name, From: source.Seconds(span.Start), To: source.Seconds(span.End), Ink: p.Output}), ""
			}
			return ch
		},
	}
}
