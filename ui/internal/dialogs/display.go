package dialogs

import (
	"fmt"
	"math"
	"strconv"

	"fyne.io/fyne/v2"

	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// A Screen is what the display's settings act on.
type Screen interface {
	Sight() workspace.Sight
	UsualShading() wave.Shading
	Adjust(func(*workspace.Display))
}

// A knob is one of the display's settings, declared as a module's is, for its row.
type knob struct {
	project.Setting
	get func(workspace.Display) project.Value
	set func(*workspace.Display, project.Value)
}

func numberKnob(label, unit string, limits project.Range, help string, field func(*workspace.Display) *float64) knob {
	return knob{
		project.Setting{Key: label, Label: label, Unit: unit, Range: limits, Help: help},
		func(d workspace.Display) project.Value {
			return project.Value{Number: controls.Snap(limits, *field(&d))}
		},
		func(d *workspace.Display, v project.Value) { *field(d) = v.Number },
	}
}

func knobs(rateHz int) []knob {
	windows := []project.Choice{{Word: "0", Label: "Blend of two"}}
	for _, ms := range []int{3, 6, 12, 23, 46, 93, 186, 372} {
		windows = append(windows, project.Choice{Word: fmt.Sprint(ms), Label: fmt.Sprint(ms, " ms")})
	}
	const leastHz = 50
	topHz := max(float64(rateHz)/2, 2*leastHz)
	low := numberKnob("Lowest", "Hz", project.Range{Max: topHz - leastHz, Step: 1}, "The frequency at the bottom of each lane.", func(d *workspace.Display) *float64 { return &d.Band.LowHz })
	low.set = func(d *workspace.Display, v project.Value) {
		d.Band.LowHz = max(v.Number, d.Band.Scale.Whole(rateHz).LowHz)
		d.Band.HighHz = max(d.Band.HighHz, d.Band.LowHz+leastHz)
	}
	high := numberKnob("Highest", "Hz", project.Range{Min: 2 * leastHz, Max: max(topHz, 2*leastHz+1), Step: 1, Log: true}, "The frequency at the top of each lane.", func(d *workspace.Display) *float64 { return &d.Band.HighHz })
	high.set = func(d *workspace.Display, v project.Value) {
		d.Band.HighHz, d.Band.LowHz = v.Number, min(d.Band.LowHz, v.Number-leastHz)
	}
	return []knob{
		numberKnob("White at", "dBFS", project.Range{Min: -90, Step: 1}, "The level that is drawn white.", func(d *workspace.Display) *float64 { return &d.Shading.TopDB }),
		numberKnob("Range", "dB", project.Range{Min: 20, Max: 160, Step: 1}, "From white down to black.", func(d *workspace.Display) *float64 { return &d.Shading.RangeDB }),
		numberKnob("Contrast", "", project.Range{Min: 0.5, Max: 3, Step: 0.05}, "More darkens the faint levels.", func(d *workspace.Display) *float64 { return &d.Shading.Contrast }),
		{
			project.Setting{Key: "Window", Label: "Window", Choices: windows, Help: "A short window shows clicks sharply, a long one partials, and the blend both."},
			func(d workspace.Display) project.Value { return project.Value{Word: fmt.Sprint(d.WindowMs)} },
			func(d *workspace.Display, v project.Value) { d.WindowMs, _ = strconv.ParseFloat(v.Word, 64) }, // one of the choices
		},
		{
			project.Setting{Key: "Scale", Label: "Scale", Help: "Mel has room for both hum and hiss. Logarithmic favours the bass, and linear the treble.", Choices: []project.Choice{
				{Word: string(wave.Mel), Label: "Mel"}, {Word: string(wave.Log), Label: "Logarithmic"}, {Word: string(wave.Linear), Label: "Linear"},
			}},
			func(d workspace.Display) project.Value { return project.Value{Word: string(d.Band.Scale)} },
			func(d *workspace.Display, v project.Value) { d.Band = wave.Scale(v.Word).Whole(rateHz) },
		},
		low, high,
		{
			project.Setting{Key: "Waveform", Label: "Waveform", Unit: "%", Range: project.Range{Max: 100, Step: 1}, Help: "Blends the waveform over the spectrogram."},
			func(d workspace.Display) project.Value { return project.Value{Number: math.Round(100 * d.Waveform)} },
			func(d *workspace.Display, v project.Value) { d.Waveform = v.Number / 100 },
		},
	}
}

// Display shows the spectrogram's settings, and a spectrogram to try them on if none is shown.
func (s *Stack) Display(screen Screen, corner fyne.Position) {
	screen.Adjust(func(d *workspace.Display) {
		if !d.ShowsSpectrogram() {
			d.Spectral = [2]bool{true, true}
		}
	})
	all, box := knobs(screen.Sight().RateHz), controls.Rows()
	rows := make([]*controls.Row, len(all))
	show := func() {
		now := screen.Sight()
		usual := workspace.Display{Shading: screen.UsualShading(), Band: now.Display.Band.Scale.Whole(now.RateHz)}
		usual.Band.Scale = wave.Mel
		for i, k := range all {
			rows[i].Display(k.get(now.Display), k.get(usual), math.NaN())
		}
	}
	for i := range all {
		rows[i] = controls.NewRow(&all[i].Setting, controls.RowEvents{OnHint: s.around.OnHint, OnChange: func(_ *project.Setting, v project.Value, _ bool) {
			screen.Adjust(func(d *workspace.Display) { all[i].set(d, v) })
		}, OnProblem: func(*controls.Row) {
			if s.floating != nil {
				s.floating.Resize(s.floating.MinSize())
			}
		}})
		box.Add(rows[i].Object)
	}
	s.float("Spectrogram", controls.Width(430, box), corner, show)
}
