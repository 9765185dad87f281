package ui

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"burnish/dsp/eq"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
)

func frequencyAxis(d *document) chart.Axis {
	return chart.Axis{Min: 20, Max: float64(d.rec.Rate()) / 2, Log: true, Title: "Frequency (Hz)"}
}

// spectrumSeries returns a spectrum from 20 Hz up, and its highest level.
func spectrumSeries(name string, s wave.Spectrum) (series chart.Series, topDB float64) {
	series.Name, topDB = name, -140
	for k := max(int(20/s.BinHz), 1); k < len(s.DB); k++ {
		series.X, series.Y = append(series.X, float64(k)*s.BinHz), append(series.Y, float64(s.DB[k]))
		topDB = max(topDB, float64(s.DB[k]))
	}
	return series, topDB
}

func spectrumChart(d *document, p *paint.Palette) chart.Chart {
	if d.spectrum.DB == nil {
		return analyzing
	}
	series, topDB := spectrumSeries("Recording", d.spectrum)
	series.Ink, series.Filled = paint.Fade(p.Input, 0.55), true
	topDB = 10 * math.Ceil(topDB/10+0.2)
	return chart.Chart{X: frequencyAxis(d), Y: chart.Axis{Min: topDB - 100, Max: topDB, Title: "dBFS/Hz"}, Series: []chart.Series{series}}
}

func dehumChart(d *document, p *paint.Palette) chart.Chart {
	ch := spectrumChart(d, p)
	if ch.Series == nil || d.hum == nil {
		return analyzing
	}
	ch.X.Max, ch.Y.Min = min(ch.X.Max, 5000), ch.Y.Max-80
	fundamentalHz := cmp.Or(d.recipe().Get("dehum.frequency").Number, d.hum.FrequencyHz, 50)
	ch.Rules = []chart.Rule{{At: fundamentalHz, Handle: fmt.Sprintf("%.1f Hz", fundamentalHz), Ink: p.Accent}}
	if d.hum.FrequencyHz == 0 {
		ch.Note = "No hum found. Drag the line onto its lowest peak."
		return ch
	}
	mark := func(hz float64) { ch.Rules = append(ch.Rules, chart.Rule{At: hz, Ink: paint.Fade(p.Accent, 0.8)}) }
	count := int(d.recipe().Get("dehum.harmonics").Number)
	for k := range count {
		mark(float64(k+1) * d.hum.FrequencyHz)
	}
	for _, h := range d.hum.Harmonics {
		if count == 0 {
			mark(h.Hz)
		}
	}
	if len(ch.Rules) > 1 {
		ch.Rules[1].Name = fmt.Sprintf("Harmonics of %.2f Hz", d.hum.FrequencyHz)
	}
	return ch
}

func denoiseChart(d *document, p *paint.Palette) chart.Chart {
	ch := spectrumChart(d, p)
	if ch.Series == nil || d.noise == nil {
		return ch
	}
	binHz, db := d.noise.Spectrum()
	noise, _ := spectrumSeries("Learned noise", wave.Spectrum{BinHz: binHz, DB: db})
	noise.Ink, noise.WidthPt = p.Noise, 1.5
	ch.Series = append(ch.Series, noise)
	return ch
}

// trace samples a function evenly along a part of an axis.
func trace(name string, axis chart.Axis, f func(float64) float64) chart.Series {
	const points = 400
	s := chart.Series{Name: name, WidthPt: 2}
	for i := range points + 1 {
		x := axis.Value(float64(i) / points)
		s.X, s.Y = append(s.X, x), append(s.Y, f(x))
	}
	return s
}

func eqChart(d *document, p *paint.Palette) chart.Chart {
	ch := chart.Chart{X: frequencyAxis(d), Y: chart.Axis{Min: -20, Max: 20, Title: "Gain (dB)"}}
	if behind := spectrumChart(d, p); behind.Series != nil {
		// The spectrum has no scale of its own here: it shows where the sound lies.
		s := behind.Series[0]
		for i, db := range s.Y {
			s.Y[i] = ch.Y.Value(behind.Y.Share(db))
		}
		s.Ink = paint.Fade(p.Input, 0.25)
		ch.Series = append(ch.Series, s)
	}
	settings := d.recipe().EQ()
	response := trace("Response", ch.X, func(hz float64) float64 { return eq.ResponseDB(d.rec.Rate(), settings, hz) })
	response.Ink = p.Accent
	ch.Series = append(ch.Series, response)
	return ch
}

func clipperChart(d *document, p *paint.Palette) chart.Chart {
	c := d.recipe().Clipper().Curve
	knee := min(c.Knee, c.Threshold)
	from, to, ceiling := (c.Threshold-knee)/c.Drive, (c.Threshold+knee)/c.Drive, c.Threshold*c.Output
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

// overTime turns values at 100 ms steps into at most 2000 points, each the highest of its stretch.
func overTime(name string, values []float32) chart.Series {
	s, stride := chart.Series{Name: name, WidthPt: 1.5}, len(values)/2000+1
	for i := 0; i < len(values); i += stride {
		s.X, s.Y = append(s.X, float64(i)/10), append(s.Y, float64(slices.Max(values[i:min(i+stride, len(values))])))
	}
	return s
}

func loudnessChart(d *document, p *paint.Palette) chart.Chart {
	if d.loudness == nil {
		return analyzing
	}
	if math.IsNaN(d.loudness.IntegratedLUFS) {
		return chart.Chart{Note: "Silence, or a recording under 400 ms, has no loudness."}
	}
	seconds, settings := d.seconds(d.rec.Frames()), d.recipe().Loudness()
	in, lowest := overTime("Input", d.loudness.ShortTermLUFS), d.loudness.IntegratedLUFS
	in.Ink = p.Input
	ch := chart.Chart{X: chart.Axis{Max: seconds, Title: "Time (s)"}, Series: []chart.Series{in}}
	if seconds > 60 {
		ch.X.Title, ch.X.Label = "Time", func(s float64) string { return chart.Clock(s, 0) }
	}
	if !settings.Keep {
		lowest = min(lowest, settings.TargetLUFS)
		ch.Rules = []chart.Rule{{Name: "Target", At: settings.TargetLUFS, Level: true, Ink: p.Accent}}
	}
	ch.Y = chart.Axis{Min: min(10*math.Floor(lowest/10)-10, -40), Max: max(1, d.loudness.MaxShortTermLUFS+1), Title: "Short-term LUFS"}
	if math.IsNaN(ch.Y.Max) {
		ch.Y.Max = 1
	}
	if d.render == nil || d.render.Plan == nil {
		return ch
	}
	out := overTime("Output", d.render.Plan.Output.ShortTermLUFS)
	out.Ink = p.Output
	ch.Series = append(ch.Series, out)
	if reductions := d.render.Plan.ReductionDB; reductions != nil {
		reduction := overTime("Gain reduction (dB)", reductions)
		for i := range reduction.Y {
			reduction.Y[i] *= -1 // hangs from the top
		}
		reduction.Ink = p.Clipped
		ch.Series = append(ch.Series, reduction)
	}
	return ch
}
