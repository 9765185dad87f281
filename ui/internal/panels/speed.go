package panels

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"

	tones "burnish/dsp/dehum"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

const ratioKey, centsInOctave = "speed.ratio", 1200

var mainsHz = [...]float64{50, 60}

// A speedPanel offers the one ratio in the terms that an engineer knows it in.
type speedPanel struct {
	scope *workspace.Scope
	hum   *workspace.Derived[*tones.Report]

	cents   *controls.Row
	played  *controls.Menu[float64] // in rpm
	rpm     *controls.Field
	toMains [len(mainsHz)]*controls.Tool
}

func speed(s *workspace.Scope) declaration {
	p := &speedPanel{scope: s}
	p.hum = workspace.Derive(s, workspace.WhileOpen, func(ctx context.Context, in workspace.Input[*tones.Report]) (*tones.Report, error) {
		return in.Recording.Hum(ctx, in.Recipe)
	}, project.SpeedKey, ratioKey)
	return declaration{
		Part:     workspace.Part{Figure: p.figure, Written: p.figure},
		controls: p.newControls, show: p.show, plot: p.chart, summary: p.summary,
	}
}

func (p *speedPanel) ratio() float64 { return p.scope.Recipe().Get(ratioKey).Number }

func (p *speedPanel) figure() string {
	if p.ratio() == 1 {
		return ""
	}
	return workspace.Reading("%+.0f", centsInOctave*math.Log2(p.ratio()), "cents")
}

// set rounds to the six decimals that the field has room for, which are 0.002 cents apart.
func (p *speedPanel) set(ratio float64, done bool) {
	p.scope.Change(p.scope.Module().Settings[0], project.Value{Number: math.Round(1e6*ratio) / 1e6}, done)
}

// humHz returns the fundamental of the mains hum, or else of the loudest tone that could be it at a wrong speed, or 0.
func (p *speedPanel) humHz() float64 {
	const lowestHz, highestHz = 35, 85
	found := p.hum.Get()
	if found == nil {
		return 0
	}
	for _, s := range slices.Concat([]tones.Series{{Hz: found.FrequencyHz}}, found.Series) {
		if lowestHz <= s.Hz && s.Hz <= highestHz {
			return s.Hz
		}
	}
	return 0
}

func (p *speedPanel) newControls(onHint func(string)) fyne.CanvasObject {
	s := p.scope
	p.cents = controls.NewRow(&project.Setting{
		Key: "Pitch", Label: "Pitch", Unit: "cents", Range: project.Range{Min: -centsInOctave, Max: centsInOctave, Step: 1}, Help: "The same change, in hundredths of a semitone.",
	}, controls.RowEvents{OnHint: onHint, OnChange: func(_ *project.Setting, v project.Value, done bool) { p.set(math.Exp2(v.Number/centsInOctave), done) }})

	type speed = controls.Option[float64]
	p.played = controls.NewMenu(func(float64) { s.Open() }, speed{Label: "33 1/3 rpm", Value: 100.0 / 3}, speed{Label: "45 rpm", Value: 45}, speed{Label: "78 rpm", Value: 78})
	p.rpm = controls.NewField(func(text string) error {
		played := p.played.Value()
		v, err := s.Module().Settings[0].Parse(fmt.Sprint(played, " to ", strings.TrimSuffix(strings.ToLower(strings.TrimSpace(text)), "rpm"), " rpm"))
		if err != nil {
			return fmt.Errorf("a disc played at %s can be brought to between %.1f and %.1f rpm, not %q", p.played.Selected, played/2, 2*played, text)
		}
		p.set(v.Number, true)
		return nil
	}, s.Say)
	caption := func(text, hint string) fyne.CanvasObject {
		return controls.Width(112, controls.NewCaption(text, hint, onHint))
	}
	const discHint = "The turntable's speed in the transfer, and the speed that the disc was cut at."
	disc := container.NewHBox(caption("Disc played at", discHint), controls.Width(104, p.played.Select),
		controls.NewCaption("should run at", discHint, onHint), controls.Width(70, p.rpm.Object), controls.NewCaption("rpm", discHint, onHint))

	const humHint = "Hum that was recorded with the programme gives its true speed. Hum from the transfer does not."
	hum := container.NewHBox(caption("Bring the hum", humHint))
	for i, hz := range mainsHz {
		p.toMains[i] = controls.NewTool(fmt.Sprintf("to %g Hz", hz), humHint, onHint, guarded(s, func() { p.set(hz/p.humHz(), true) }))
		hum.Add(p.toMains[i])
	}
	return controls.Rows(p.cents.Object, disc, hum)
}

func (p *speedPanel) show(change workspace.Change) {
	if change&workspace.State == 0 {
		return
	}
	p.cents.Display(project.Value{Number: math.Round(10*centsInOctave*math.Log2(p.ratio())) / 10}, project.Value{}, 0)
	p.rpm.Display(fmt.Sprintf("%.2f", p.played.Value()*p.ratio()))
	for _, b := range p.toMains {
		controls.SetEnabled(b, p.humHz() != 0)
	}
}

func (p *speedPanel) summary() string {
	hum := ""
	switch hz := p.humHz(); {
	case hz != 0 && p.ratio() != 1:
		hum = fmt.Sprintf("The hum at %.2f Hz becomes %.2f Hz. ", hz, hz*p.ratio())
	case hz != 0:
		hum = fmt.Sprintf("The hum is at %.2f Hz. ", hz)
	case p.hum.Known():
		hum = "No hum was found. "
	}
	return hum + writtenLength(p.scope)
}

func (p *speedPanel) chart(palette *paint.Palette) chart.Chart {
	ch := spectrumChart(p.scope.Source(), palette)
	if len(ch.Series) > 0 && p.ratio() != 1 {
		moved := chart.Series{Name: "At this speed", Y: ch.Series[0].Y, Ink: palette.Output, WidthPt: 1.2}
		for _, hz := range ch.Series[0].X {
			moved.X = append(moved.X, hz*p.ratio())
		}
		ch.Series = append(ch.Series, moved)
	}
	return ch
}
