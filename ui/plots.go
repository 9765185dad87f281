package ui

import (
	"fmt"
	"math"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp/clipping"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/look"
)

var analyzing = chart.Chart{Note: "Analyzing…"}

// extrasFor returns a module's plot. A module with none gets the spectrum.
func extrasFor(e *editor, module string) panelExtras {
	switch module {
	case "declip":
		return declipExtras(e)
	case "declick":
		return panelExtras{plot: e.clicks.object, sync: func(*document) { e.clicks.syncButtons() }}
	case "dehum":
		x := plotExtras(dehumChart, foundHum)
		e.bindRules(x, "dehum.frequency")
		return x
	case "denoise":
		return denoiseExtras(e)
	case "eq":
		return plotExtras(eqChart, nil)
	case "clipper":
		x := plotExtras(clipperChart, nil)
		prefs := e.app.Preferences()
		x.plot = withToolbar(x.plot, controls.NewCheck("Play each new preset at once", prefs.Bool(playPresetKey), func(on bool) { prefs.SetBool(playPresetKey, on) }))
		return x
	case "loudness":
		return plotExtras(loudnessChart, targetLUFS)
	}
	return plotExtras(spectrumChart, nil)
}

func plotExtras(build func(*document, *paint.Palette) chart.Chart, standsFor func(*document, string) float64) panelExtras {
	plot := controls.NewPlot()
	return panelExtras{plot, func(d *document) { plot.Set(build(d, look.Palette())) }, standsFor}
}

// bindRules makes a drag of the plot's first rules change these settings.
func (e *editor) bindRules(x panelExtras, keys ...string) {
	x.plot.(*controls.Plot).OnDrag = func(rule int, at float64, done bool) {
		if s, err := project.FindSetting(keys[rule]); err == nil {
			e.change(s, project.Value{Number: controls.Snap(s.Range, at)}, done)
		}
	}
}

func foundHum(d *document, key string) float64 {
	if key == "dehum.frequency" && d.hum != nil && d.hum.FrequencyHz != 0 {
		return d.hum.FrequencyHz
	}
	return math.NaN()
}

func targetLUFS(d *document, key string) float64 {
	switch s := d.recipe().Loudness(); {
	case key != "loudness.target":
	case !s.Keep:
		return s.TargetLUFS
	case d.loudness != nil:
		return d.loudness.IntegratedLUFS
	}
	return math.NaN()
}

func withToolbar(plot fyne.CanvasObject, tools ...fyne.CanvasObject) fyne.CanvasObject {
	return container.NewBorder(container.NewHBox(tools...), nil, nil, nil, plot)
}

// levelKeys are the settings behind the histogram's two rules.
var levelKeys = [2]string{"declip.lower", "declip.upper"}

func declipExtras(e *editor) panelExtras {
	var shownFor *document
	picker, summary := controls.NewSelect(nil, func(string) { e.sync() }), widget.NewLabel("")
	picker.PlaceHolder = "Channel"
	channel := func(d *document) clipping.Channel { return d.clipping.Channels[max(picker.SelectedIndex(), 0)] }
	x := plotExtras(func(d *document, p *paint.Palette) chart.Chart {
		if d.clipping == nil {
			controls.SetText(summary, "")
			return analyzing
		}
		if shownFor != d {
			shownFor, picker.Options = d, nil
			for c := range d.clipping.Channels {
				picker.Options = append(picker.Options, fmt.Sprint("Channel ", c+1))
			}
			first, _ := chart.FirstClipped(d.clipping)
			picker.Display(picker.Options[first])
		}
		if d.clipping.Runs == 0 {
			controls.SetText(summary, "No clipping found. Drag a line to set a level.")
		} else {
			controls.SetText(summary, fmt.Sprintf("%.2f %% clipped. Drag a line to change its level.", 100*d.clipping.Share))
		}
		return chart.Histogram(channel(d), p)
	}, nil)
	e.bindRules(x, levelKeys[:]...)
	x.plot = withToolbar(x.plot, controls.Width(120, picker), summary)
	x.standsFor = func(d *document, key string) float64 {
		if side := slices.Index(levelKeys[:], key); side >= 0 && d.clipping != nil {
			if level := [2]float32{channel(d).Lower, channel(d).Upper}[side]; level != 0 {
				return float64(level)
			}
		}
		return math.NaN()
	}
	return x
}

func denoiseExtras(e *editor) panelExtras {
	summary := widget.NewLabel("")
	x := plotExtras(func(d *document, p *paint.Palette) chart.Chart {
		regions := controls.Count(len(d.noiseRegions), "region")
		switch noise := d.recipe().Get("denoise.noise"); {
		case noise.Word == "":
			controls.SetText(summary, "Learning from "+regions+" marked by hand.")
		case len(d.noiseRegions) > 0:
			controls.SetText(summary, "Learning from "+regions+" proposed.")
		case noise.Word == "auto":
			controls.SetText(summary, "No quiet stretch found: learning from the whole recording.")
		default:
			controls.SetText(summary, "Learning from the whole recording.")
		}
		return denoiseChart(d, p)
	}, nil)
	x.plot = withToolbar(x.plot, widget.NewButton("Mark selection as noise", e.withDocument(e.markNoise)), summary, layout.NewSpacer())
	return x
}
