package panels

import (
	"math"
	"slices"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/ui/internal/workspace"
)

var analyzing = chart.Chart{Note: "Analyzing…"}

func frequencyAxis(s workspace.Source) chart.Axis {
	return chart.Axis{Min: 20, Max: float64(s.Rate) / 2, Log: true, Title: "Frequency (Hz)"}
}

func timeAxis(s workspace.Source) chart.Axis {
	if seconds := s.Seconds(s.Frames); seconds > 60 {
		return chart.Axis{Max: seconds, Title: "Time", Label: func(s float64) string { return chart.Clock(s, 0) }}
	}
	return chart.Axis{Max: s.Seconds(s.Frames), Title: "Time (s)"}
}

// spectrumSeries returns a spectrum from lowHz up, and its highest level.
func spectrumSeries(name string, s wave.Spectrum, lowHz float64) (series chart.Series, topDB float64) {
	series.Name, topDB = name, -140
	for k := max(int(lowHz/s.BinHz), 1); k < len(s.DB); k++ {
		series.X, series.Y = append(series.X, float64(k)*s.BinHz), append(series.Y, float64(s.DB[k]))
		topDB = max(topDB, float64(s.DB[k]))
	}
	return series, topDB
}

func spectrumChart(s workspace.Source, p *paint.Palette) chart.Chart {
	if s.Spectrum.DB == nil {
		return analyzing
	}
	series, topDB := spectrumSeries("Recording", s.Spectrum, 20)
	series.Ink, series.Filled = paint.Fade(p.Input, 0.55), true
	topDB = 10 * math.Ceil(topDB/10+0.2)
	return chart.Chart{X: frequencyAxis(s), Y: chart.Axis{Min: topDB - 100, Max: topDB, Title: "dBFS/Hz"}, Series: []chart.Series{series}}
}

// trace samples a function evenly along an axis.
func trace(name string, axis chart.Axis, f func(float64) float64) chart.Series {
	return traceAt(400, name, axis, f)
}

func traceAt(points int, name string, axis chart.Axis, f func(float64) float64) chart.Series {
	s := chart.Series{Name: name, WidthPt: 2}
	for i := range points + 1 {
		x := axis.Value(float64(i) / float64(points))
		s.X, s.Y = append(s.X, x), append(s.Y, f(x))
	}
	return s
}

// overTime turns values at even steps into at most 2000 points, each the highest of its stretch.
func overTime(name string, values []float32, stepS float64) chart.Series {
	s, stride := chart.Series{Name: name, WidthPt: 1.5}, len(values)/2000+1
	for i := 0; i < len(values); i += stride {
		s.X, s.Y = append(s.X, float64(i)*stepS), append(s.Y, float64(slices.Max(values[i:min(i+stride, len(values))])))
	}
	return s
}
