package panels

import (
	"context"
	"fmt"
	"math"

	"fyne.io/fyne/v2"

	pair "burnish/dsp/channels"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// match is how the channels compare, and what is corrected.
type match struct {
	*pair.Report
	inUse pair.Settings
}

const delayKey, levelKey, outputKey = "channels.delay_us", "channels.level_db", "channels.output"

// chooseOutput switches the module on for its output alone: the corrections that were off stay off.
func chooseOutput(s *workspace.Scope, v project.Value) {
	s.Edit("Channels: Output", func(e *workspace.Edit) {
		if e.Set(outputKey, v); s.On() || v.Equal(e.Recipe().Default(outputKey)) {
			return
		}
		if f, found := s.Finding(); found && len(f.Faults()) > 0 {
			for key, none := range map[string]string{delayKey: "0", levelKey: "0", "channels.polarity": "keep"} {
				if e.Recipe().Get(key).Word == "auto" {
					e.Parse(key, none)
				}
			}
		}
		e.Switch(project.On)
	})
}

func channels(s *workspace.Scope) declaration {
	found := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[match]) (m match, err error) {
		if m.Report, err = in.Recording.ChannelMatch(ctx); err == nil {
			m.inUse, err = in.Recording.ChannelCorrection(ctx, in.Recipe)
		}
		return m, err
	})
	var output *controls.Row
	written := func() string {
		if s.Source().Channels == 1 {
			return ""
		}
		return map[pair.Output]string{pair.Mono: "mono", pair.Left: "left only", pair.Right: "right only", pair.Swap: "swapped"}[pair.Output(s.Recipe().Get(outputKey).Word)]
	}
	return declaration{
		Part:   workspace.Part{Figure: written, Written: written},
		hidden: []string{outputKey},
		controls: func(onHint func(string)) fyne.CanvasObject {
			setting, _ := project.FindSetting(outputKey) // it is the module's
			output = controls.NewRow(setting, controls.RowEvents{OnHint: onHint, OnChange: func(_ *project.Setting, v project.Value, _ bool) { chooseOutput(s, v) }})
			return output.Object
		},
		show: func(workspace.Change) {
			output.Display(s.Recipe().Get(outputKey), s.Recipe().Default(outputKey), math.NaN())
		},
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
