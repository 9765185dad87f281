package panels

import (
	"fmt"
	"math"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/workspace"
)

func loudness(s *workspace.Scope) declaration {
	return declaration{
		Part: workspace.Part{Figure: func() string {
			if settings := s.Recipe().Loudness(); !settings.Keep {
				return fmt.Sprintf("%g LUFS", math.Round(10*settings.TargetLUFS)/10)
			}
			return "keep"
		}},
		plot: func(p *paint.Palette) chart.Chart { return loudnessChart(s, p) },
		standsFor: func(key string) float64 {
			switch settings, measured := s.Recipe().Loudness(), s.Source().Loudness; {
			case key != "loudness.target":
			case !settings.Keep:
				return settings.TargetLUFS
			case measured != nil:
				return measured.IntegratedLUFS
			}
			return math.NaN()
		},
	}
}

func loudnessChart(s *workspace.Scope, p *paint.Palette) chart.Chart {
	const stepS = 0.1
	measured, settings, plan := s.Source().Loudness, s.Recipe().Loudness(), s.Plan()
	if measured == nil {
		return analyzing
	}
	if math.IsNaN(measured.IntegratedLUFS) {
		return chart.Chart{Note: "Silence, or a recording under 400 ms, has no loudness."}
	}
	in, lowest := overTime("Input", measured.ShortTermLUFS, stepS), measured.IntegratedLUFS
	in.Ink = p.Input
	ch := chart.Chart{X: timeAxis(s.Source()), Series: []chart.Series{in}}
	if !settings.Keep {
		lowest = min(lowest, settings.TargetLUFS)
		ch.Rules = []chart.Rule{{Name: "Target", At: settings.TargetLUFS, Level: true, Ink: p.Accent}}
	}
	ch.Y = chart.Axis{Min: min(10*math.Floor(lowest/10)-10, -40), Max: max(1, measured.MaxShortTermLUFS+1), Title: "Short-term LUFS"}
	if math.IsNaN(ch.Y.Max) {
		ch.Y.Max = 1
	}
	if plan == nil {
		return ch
	}
	written := func(name string, values []float32) chart.Series {
		series := overTime(name, values, stepS)
		for i, seconds := range series.X {
			series.X[i] = s.PlanSeconds(seconds)
		}
		return series
	}
	out := written("Output", plan.Output.ShortTermLUFS)
	out.Ink = p.Output
	if ch.Series = append(ch.Series, out); plan.ReductionDB != nil {
		reduction := written("Gain reduction (dB)", plan.ReductionDB)
		for i := range reduction.Y {
			reduction.Y[i] *= -1 // hangs from the top
		}
		reduction.Ink = p.Clipped
		ch.Series = append(ch.Series, reduction)
	}
	return ch
}
