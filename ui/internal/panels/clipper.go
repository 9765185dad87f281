package panels

import (
	"fyne.io/fyne/v2"

	"burnish/dsp/knee"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

func clipper(s *workspace.Scope) declaration {
	const presetKey, preference = "clipper.preset", "playNewPreset"
	prefs := fyne.CurrentApp().Preferences()
	return declaration{
		Part: workspace.Part{Figure: func() string {
			if !s.On() {
				return ""
			}
			return s.Recipe().Get(presetKey).Word
		}},
		tools: []fyne.CanvasObject{controls.NewCheck("Play each new preset at once", prefs.Bool(preference), func(on bool) { prefs.SetBool(preference, on) })},
		plot:  func(p *paint.Palette) chart.Chart { return curveChart(s.Recipe().Clipper().Curve, p) },
		changed: func(key string) {
			if key == presetKey && prefs.Bool(preference) {
				s.Preview()
			}
		},
	}
}

func curveChart(c knee.Curve, p *paint.Palette) chart.Chart {
	bend := min(c.Knee, c.Threshold)
	from, to, ceiling := (c.Threshold-bend)/c.Drive, (c.Threshold+bend)/c.Drive, c.Threshold*c.Output
	wide, high := min(max(1, 1.05*to), 2), 1.1*max(1, ceiling)
	ch := chart.Chart{
		X:     chart.Axis{Min: -wide, Max: wide, Title: "Input (full scale is 1)"},
		Y:     chart.Axis{Min: -high, Max: high, Title: "Output"},
		Bands: []chart.Band{{Name: "Knee", From: from, To: to, Ink: p.Accent}, {From: -to, To: -from, Ink: p.Accent}},
		Rules: []chart.Rule{{Name: "Threshold", At: ceiling, Level: true, Ink: p.Clipped}, {At: -ceiling, Level: true, Ink: p.Clipped}},
	}
	dry, curve := trace("Unchanged", ch.X, func(x float64) float64 { return x }), trace("Curve", ch.X, c.At)
	dry.Ink, dry.WidthPt, curve.Ink = paint.Fade(p.Faint, 0.6), 1, p.Output
	ch.Series = []chart.Series{dry, curve}
	return ch
}
