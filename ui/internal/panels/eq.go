package panels

import (
	"burnish/dsp/eq"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/ui/internal/workspace"
)

func equalizer(s *workspace.Scope) declaration {
	return declaration{plot: func(p *paint.Palette) chart.Chart {
		source, settings := s.Source(), s.Recipe().EQ()
		ch := chart.Chart{X: frequencyAxis(source), Y: chart.Axis{Min: -20, Max: 20, Title: "Gain (dB)"}}
		if behind := spectrumChart(source, p); behind.Series != nil {
			// The spectrum has no scale of its own here: it shows where the sound lies.
			spectrum := behind.Series[0]
			for i, db := range spectrum.Y {
				spectrum.Y[i] = ch.Y.Value(behind.Y.Share(db))
			}
			spectrum.Ink = paint.Fade(p.Input, 0.25)
			ch.Series = append(ch.Series, spectrum)
		}
		response := trace("Response", ch.X, func(hz float64) float64 { return eq.ResponseDB(source.Rate, settings, hz) })
		response.Ink = p.Accent
		ch.Series = append(ch.Series, response)
		return ch
	}}
}
