package panels

import (
	"cmp"
	"context"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strings"

	tones "burnish/dsp/dehum"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/workspace"
)

const (
	fundamentalKey = "dehum.frequency"
	addedKey       = "dehum.add"
	sparedKey      = "dehum.spare"
)

func dehum(s *workspace.Scope) declaration {
	found := workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*tones.Report]) (*tones.Report, error) {
		return in.Recording.Hum(ctx, in.Recipe)
	})
	return declaration{
		Part: workspace.Part{Figure: func() string {
			if v := s.Recipe().Get(fundamentalKey); v.Word == "" {
				return wave.Hertz(v.Number)
			}
			return ""
		}},
		summary: func() string {
			if found.Known() && len(found.Get().Series) == 0 {
				return "No tone found. Click a peak to remove it, or drag the line onto a hum's lowest."
			}
			return "Click a marked tone to spare it, and any other peak to remove it."
		},
		plot: func(p *paint.Palette) chart.Chart {
			if !found.Known() {
				return analyzing
			}
			return toneChart(s, found.Get(), p)
		},
		rules: []string{fundamentalKey},
		tapped: func(hz, beside float64) {
			if found.Known() {
				pickTone(s, found.Get(), hz, beside-hz)
			}
		},
		standsFor: func(key string) float64 {
			if key == fundamentalKey && found.Known() && found.Get().FrequencyHz != 0 {
				return found.Get().FrequencyHz
			}
			return math.NaN()
		},
	}
}

// toneChart puts a pin on each line of each series, in a colour for the series. One that stays is grey.
func toneChart(s *workspace.Scope, found *tones.Report, p *paint.Palette) chart.Chart {
	ch, spectrum := spectrumChart(s.Source(), p), s.Source().Spectrum
	fundamentalHz := cmp.Or(s.Recipe().Get(fundamentalKey).Number, found.FrequencyHz, 50)
	ch.Rules = []chart.Rule{{At: fundamentalHz, Handle: wave.Hertz(fundamentalHz), Ink: p.Accent}}
	const mostNamed, pinsDB = 3, 10
	ch.Y.Min, ch.Y.Max = ch.Y.Min+2*pinsDB, ch.Y.Max+pinsDB
	inks := []color.NRGBA{p.Click, p.Marked, p.Output, p.Noise}
	for i, series := range found.Series {
		pins := chart.Series{Name: fmt.Sprint(series.Kind, " ", wave.Hertz(math.Round(10*series.Hz)/10)), Ink: inks[i%len(inks)], Pins: true}
		if !series.Removed {
			pins.Name, pins.Ink = pins.Name+" stays", p.Faint
		}
		if i >= mostNamed {
			pins.Name = ""
		}
		for _, line := range series.Lines {
			_, db := peakNear(spectrum, line.Hz, spectrum.BinHz)
			pins.X, pins.Y = append(pins.X, line.Hz), append(pins.Y, db)
		}
		ch.Series = append(ch.Series, pins)
	}
	return ch
}

// peakNear returns the highest place of a spectrum within some hertz of a frequency.
func peakNear(s wave.Spectrum, hz, within float64) (peakHz, db float64) {
	bin := func(hz float64) int { return min(max(int(math.Round(hz/s.BinHz)), 1), len(s.DB)-2) }
	around := s.DB[bin(hz-within) : bin(hz+within)+1]
	k := bin(hz-within) + slices.Index(around, slices.Max(around))
	offset := 0.0 // from a parabola through the three bins
	if below, top, above := float64(s.DB[k-1]), float64(s.DB[k]), float64(s.DB[k+1]); top > max(below, above) {
		offset = (below - above) / (2 * (below - 2*top + above))
	}
	return (float64(k) + offset) * s.BinHz, float64(s.DB[k])
}

// pickTone spares the series that has a line at a frequency, or has the tone there removed.
func pickTone(s *workspace.Scope, found *tones.Report, hz, within float64) {
	within = max(within, s.Source().Spectrum.BinHz)
	toneHz, _ := peakNear(s.Source().Spectrum, hz, within)
	removed, nearest := false, within
	for _, series := range found.Series {
		for _, line := range series.Lines {
			if distance := math.Abs(line.Hz - hz); distance <= nearest {
				toneHz, removed, nearest = series.Hz, series.Removed, distance
			}
		}
	}
	verb, into, outOf := "Remove", addedKey, sparedKey
	if removed {
		verb, into, outOf = "Spare", sparedKey, addedKey
	}
	name := verb + " the tone at " + wave.Hertz(toneHz)
	if s.Edit(name, func(e *workspace.Edit) {
		e.Parse(outOf, strings.Join(tonesBesides(e, outOf, toneHz), ","))
		e.Parse(into, strings.Join(append(tonesBesides(e, into, toneHz), fmt.Sprintf("%.1f", toneHz)), ","))
		if !removed {
			e.Switch(project.On)
		}
	}) {
		s.Say(name + ": done. Ctrl+Z undoes it.")
	}
}

// tonesBesides returns the frequencies that a setting lists, less any that stands for hz.
func tonesBesides(e *workspace.Edit, key string, hz float64) []string {
	const sameShare = 0.015
	return slices.DeleteFunc(strings.Split(e.Recipe().Get(key).Word, ","), func(text string) bool {
		listed, err := project.ParseFrequency(text)
		return err != nil || math.Abs(listed-hz) <= sameShare*hz // "none" is no frequency
	})
}
