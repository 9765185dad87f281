package panels

import (
	"context"
	"fmt"
	"math"

	pair "burnish/dsp/channels"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/workspace"
)

// match is how the channels compare, and what is corrected.
type match struct {
	*pair.Report
	inUse pair.Settings
}

func channels(s *workspace.Scope) declaration {
	const delayKey, levelKey = "channels.delay_us", "channels.level_db"
	found := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[match]) (m match, err error) {
		if m.Report, err = in.Recording.ChannelMatch(ctx); err == nil {
			m.inUse, err = in.Recording.ChannelCorrection(ctx, in.Recipe)
		}
		return m, err
	})
	return declaration{
		summary: func() string {
			if m := found.Get(); found.Known() && len(m.Curve) > 0 {
				return fmt.Sprintf("Correlation %s at a delay of %s. The right is at %s.",
					chart.Number(math.Round(100*m.Correlation)/100), workspace.Reading("%.0f", m.DelayUS, "µs"), workspace.Reading("%+.1f", m.LevelDB, "dB"))
			}
			return ""
		},
		plot: func(p *paint.Palette) chart.Chart {
			m := found.Get()
			switch {
			case !found.Known():
				return analyzing
			case len(m.Curve) == 0:
				return chart.Chart{Note: "Only two channels with sound in both can be compared."}
			}
			curve := chart.Series{Ink: p.Input, WidthPt: 2}
			for i, correlation := range m.Curve {
				curve.X, curve.Y = append(curve.X, m.CurveDelayUS(i)), append(curve.Y, float64(correlation))
			}
			reach := max(-curve.X[0], 1.05*math.Abs(m.inUse.DelayUS))
			return chart.Chart{
				X:      chart.Axis{Min: -reach, Max: reach, Title: "How late the right channel is (µs)"},
				Y:      chart.Axis{Min: -1.1, Max: 1.1, Title: "Correlation"},
				Series: []chart.Series{curve},
				Rules: []chart.Rule{
					{At: m.inUse.DelayUS, Handle: chart.Number(math.Round(m.inUse.DelayUS)) + " µs", Ink: p.Accent},
					{Name: "Most alike", At: m.DelayUS, Ink: p.Output},
				},
			}
		},
		rules: []string{delayKey},
		standsFor: func(key string) float64 {
			if n, ok := map[string]float64{delayKey: found.Get().inUse.DelayUS, levelKey: found.Get().inUse.LevelDB}[key]; ok && found.Known() {
				return n
			}
			return math.NaN()
		},
	}
}
