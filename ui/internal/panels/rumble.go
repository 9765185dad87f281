package panels

import (
	"context"
	"math"

	low "burnish/dsp/rumble"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/internal/numeric/level"
	"burnish/ui/internal/workspace"
)

func rumble(s *workspace.Scope) declaration {
	const cutoffKey, lowestHz = "rumble.cutoff_hz", 2
	found := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*low.Report]) (*low.Report, error) {
		return in.Recording.Rumble(ctx)
	})
	cutoffHz := func() float64 {
		if v := s.Recipe().Get(cutoffKey); v.Word == "" {
			return v.Number
		}
		if !found.Known() {
			return math.NaN()
		}
		return found.Get().CutoffHz
	}
	return declaration{
		summary: func() string { return "Drag the line to just under the programme's lowest note." },
		plot: func(p *paint.Palette) chart.Chart {
			if !found.Known() {
				return analyzing
			}
			before, topDB := spectrumSeries("Recording", wave.Spectrum{BinHz: found.Get().BinHz, DB: found.Get().SpectrumDB}, lowestHz)
			if len(before.X) < 2 {
				return chart.Chart{Note: "The recording is too short to show its low end."}
			}
			after := chart.Series{Name: "Filtered", X: before.X, Ink: p.Output, WidthPt: 1.5}
			for i, hz := range before.X {
				after.Y = append(after.Y, max(before.Y[i]+level.ToDB(math.Abs(low.Gain(cutoffHz(), hz))), -200))
			}
			before.Ink, before.Filled, topDB = paint.Fade(p.Input, 0.55), true, 10*math.Ceil(topDB/10+0.5)
			return chart.Chart{
				X:      chart.Axis{Min: before.X[0], Max: before.X[len(before.X)-1], Log: true, Title: "Frequency (Hz)"},
				Y:      chart.Axis{Min: topDB - 80, Max: topDB, Title: "dBFS"},
				Series: []chart.Series{before, after},
				Rules:  []chart.Rule{{At: cutoffHz(), Handle: "Cutoff " + wave.Hertz(math.Round(2*cutoffHz())/2), Ink: p.Accent}},
			}
		},
		rules:     []string{cutoffKey},
		standsFor: func(string) float64 { return cutoffHz() },
	}
}
