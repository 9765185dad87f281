package panels

import (
	"errors"
	"fmt"
	"image/color"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp"
	"burnish/dsp/edit"
	"burnish/dsp/retouch"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

const (
	usualFadeS  = 1 // with nothing selected
	usualGainDB = -6
)

// An editPanel has the edits to make and the chosen one's settings to the left, and the list to the right.
type editPanel struct {
	scope                               *workspace.Scope
	cut, silence, fadeIn, fadeOut, gain *workspace.Kind
	keys                                map[*workspace.Kind]string // of their settings

	chosen *fyne.Container
	kind   *controls.Menu[*workspace.Kind]
	ends   [2]*controls.Field
	level  *controls.Row

	list *markList
	rows []markRow
}

func editing(s *workspace.Scope) declaration {
	p := &editPanel{scope: s, keys: map[*workspace.Kind]string{}}
	p.cut = p.newKind("Cut", "edit.cut", func(p *paint.Palette) color.NRGBA { return p.Off })
	p.silence = p.newKind("Silence", "edit.silence", func(p *paint.Palette) color.NRGBA { return p.Removed })
	p.fadeIn = p.newKind("Fade in", "edit.fade_in", func(p *paint.Palette) color.NRGBA { return p.Accent })
	p.fadeOut = p.newKind("Fade out", "edit.fade_out", func(p *paint.Palette) color.NRGBA { return p.Accent })
	p.gain = p.newKind("Gain", "edit.gain", func(p *paint.Palette) color.NRGBA { return p.Output })
	p.cut.Cuts, p.cut.Removal = true, "Take the cut back"
	p.fadeIn.Fade = func(share float64) float64 { return edit.Shape(s.Recipe().Get("edit.fade_shape").Word).Gain(share) }
	p.fadeOut.Fade = func(share float64) float64 { return p.fadeIn.Fade(1 - share) }

	p.list = newMarkList(s, func() []markRow { return p.rows })
	p.list.describe, p.list.removal, p.list.strengthName = p.describe, func(workspace.Mark) string { return "Delete" }, "Gain"
	p.list.sort(false)
	d := declaration{
		Part:     workspace.Part{Layers: p.layers, Delete: p.cutSelection, Figure: p.figure},
		controls: p.newControls, body: p.list.object, tools: p.list.tools, show: p.show, summary: func() string { return writtenLength(s) },
	}
	for _, key := range p.keys {
		d.hidden = append(d.hidden, key)
	}
	for i, a := range p.actions() {
		d.commands = append(d.commands, commands.Command{
			Menu: "Edit", Label: a.item, Key: a.key, Divided: i == 0, Run: a.run,
			Offered: commands.When(func() bool { return !s.Selection().Empty() && !s.Shaped() }, a.label),
		})
	}
	return d
}

func (p *editPanel) kinds() []*workspace.Kind {
	return []*workspace.Kind{p.gain, p.silence, p.cut, p.fadeIn, p.fadeOut} // the last is drawn on top
}

// newKind returns a kind whose marks join where they meet, as they do in the sound.
func (p *editPanel) newKind(name, key string, ink func(*paint.Palette) color.NRGBA) *workspace.Kind {
	kind := &workspace.Kind{Name: name, Ink: ink, Removal: "Delete the " + strings.ToLower(name)}
	kind.Remove = func(e *workspace.Edit, m workspace.Mark) workspace.Mark {
		e.Remove(key, func(o workspace.Mark) bool { return m.SamePlace(o) && m.GainDB == o.GainDB })
		return workspace.Mark{}
	}
	kind.Put = func(e *workspace.Edit, m workspace.Mark) workspace.Mark {
		if kind == p.cut {
			m.Channel = 0
		}
		if kind != p.gain { // whose slider would swallow a neighbour on its way
			m.GainDB = 0
			e.Remove(key, func(o workspace.Mark) bool {
				meets := o.Channel == m.Channel && o.Widen(1).Overlaps(m.Span)
				if meets {
					m.Span = dsp.Span{Start: min(m.Start, o.Start), End: max(m.End, o.End)}
				}
				return meets
			})
		}
		e.Switch(project.On)
		if m = e.Add(key, m); p.scope.TimeMap(e.Recipe()).Frames() == 0 {
			e.Refuse(errors.New("nothing was cut, since nothing would be left"))
		}
		return m
	}
	p.keys[kind] = key
	return kind
}

// layers also makes the list's rows, since it is called whenever the marks may have changed.
func (p *editPanel) layers() (layers []workspace.Layer) {
	p.rows = nil
	for _, kind := range p.kinds() {
		l := p.scope.LayerOf(p.keys[kind], kind)
		for i, m := range l.Marks {
			p.rows = append(p.rows, markRow{Mark: &l.Marks[i], what: strings.ToLower(kind.Name), strength: float32(m.GainDB)})
		}
		layers = append(layers, l)
	}
	slices.SortStableFunc(p.rows, markRow.byTime)
	return layers
}

func (p *editPanel) figure() string {
	count := 0
	for _, key := range p.keys {
		count += len(p.scope.Recipe().Get(key).Regions)
	}
	if count == 0 {
		return ""
	}
	return workspace.Count(count, "edit")
}

// writtenLength says how long the export will be, if that differs from the recording.
func writtenLength(s *workspace.Scope) string {
	source, m := s.Source(), s.TimeMap(s.Recipe())
	if m.Frames() == source.Frames {
		return ""
	}
	return chart.Clock(source.Seconds(source.Frames), 1) + " becomes " + chart.Clock(source.Seconds(m.Frames()), 1) + "."
}

type editAction struct {
	label, item, key, hint string
	run                    func()
}

func (p *editPanel) actions() []editAction {
	return []editAction{
		{"Cut", "Cut Selection", "", "Leaves the selection out of what is played and written (Delete).", p.cutSelection},
		{"Trim", "Trim to Selection", "Ctrl+T", "Cuts all but the selection (Ctrl+T).", p.trim},
		{"Silence", "Silence", "Ctrl+L", "Makes the selection silent, and keeps its length (Ctrl+L).", func() { p.mark(p.silence, 0) }},
		{"Fade in", "Fade In", "[", "Fades in across the selection, or else the first second that is kept ([).", func() { p.fade(p.fadeIn) }},
		{"Fade out", "Fade Out", "]", "Fades out across the selection, or else the last second that is kept (]).", func() { p.fade(p.fadeOut) }},
		{"Gain", "Gain of Selection", "Shift+G", "Gives the selection a level of its own (Shift+G).", func() { p.mark(p.gain, usualGainDB) }},
	}
}

func (p *editPanel) mark(kind *workspace.Kind, gainDB float64) {
	if selected, ok := p.scope.Stretch(); ok {
		p.scope.Put(kind.Name, workspace.Mark{Span: selected.Span, Channel: selected.Channel, GainDB: gainDB, Kind: kind})
	}
}

func (p *editPanel) cutSelection() {
	switch selected, ok := p.scope.Stretch(); {
	case !ok:
	case selected.Channel != 0:
		p.scope.Say("A cut takes all channels, and one is selected. Ctrl+L silences that one.")
	case p.scope.Put("Cut", workspace.Mark{Span: selected.Span, Kind: p.cut}):
		p.scope.Say("Cut. A plays the join, and Ctrl+Z undoes it.")
	}
}

func (p *editPanel) trim() {
	selected, ok := p.scope.Stretch()
	if !ok {
		return
	}
	var cuts []workspace.Mark
	for _, span := range dsp.Subtract([]dsp.Span{p.scope.Source().Whole()}, []dsp.Span{selected.Span}) {
		cuts = append(cuts, workspace.Mark{Span: span, Kind: p.cut})
	}
	if len(cuts) == 0 {
		p.scope.Say("All is selected, so there is nothing to trim.")
	} else if p.scope.Put("Trim", cuts...) {
		p.scope.Say("Trimmed. [ fades in, and ] fades out.")
	}
}

// fade keeps a fade's ends out of the cuts, so that one drawn roughly over a cut's edge meets it exactly.
func (p *editPanel) fade(kind *workspace.Kind) {
	s, source := p.scope, p.scope.Source()
	selected, ok := workspace.Selection{Span: source.Whole()}, true
	if !s.Selection().Empty() {
		selected, ok = s.Stretch()
	}
	if !ok {
		return
	}
	kept := dsp.Subtract([]dsp.Span{selected.Span}, s.TimeMap(s.Recipe().WithSwitch(project.EditKey, project.On)).Cuts())
	if len(kept) == 0 {
		s.Say("All of the selection is cut, so there is nothing to fade.")
		return
	}
	span := dsp.Span{Start: kept[0].Start, End: kept[len(kept)-1].End}
	switch length := min(source.FramesIn(usualFadeS), span.Len()); {
	case !s.Selection().Empty():
	case kind == p.fadeIn:
		span.End = span.Start + length
	default:
		span.Start = span.End - length
	}
	if s.Put(kind.Name, workspace.Mark{Span: span, Channel: selected.Channel, Kind: kind}) {
		s.Say("Drag the fade's handles to change its length.")
	}
}

func (p *editPanel) newControls(onHint func(string)) fyne.CanvasObject {
	s, buttons := p.scope, container.NewHBox()
	for _, a := range p.actions() {
		buttons.Add(controls.Width(80, controls.NewTool(a.label, a.hint, onHint, guarded(s, a.run))))
	}
	var options []controls.Option[*workspace.Kind]
	for _, kind := range []*workspace.Kind{p.cut, p.silence, p.fadeIn, p.fadeOut, p.gain} {
		options = append(options, controls.Option[*workspace.Kind]{Label: kind.Name, Value: kind})
	}
	p.kind = controls.NewMenu(func(to *workspace.Kind) {
		s.Amend("kind", true, func(m *workspace.Mark) { m.Kind, m.GainDB = to, usualGainDB })
	}, options...)
	for end := range p.ends {
		p.ends[end] = controls.NewField(func(text string) error { return p.typeEnd(end, text) }, s.Say)
	}
	p.level = controls.NewRow(levelSetting("The change of level in this region."), controls.RowEvents{
		OnHint: onHint, OnChange: func(_ *project.Setting, v project.Value, done bool) {
			s.Amend("level", done, func(m *workspace.Mark) { m.GainDB = v.Number })
		},
	})
	p.chosen = controls.Rows(container.NewHBox(controls.Width(112, widget.NewLabel("Chosen edit")), controls.Width(148, p.kind.Select),
		widget.NewLabel("from"), controls.Width(96, p.ends[0].Object), widget.NewLabel("to"), controls.Width(96, p.ends[1].Object)), p.level.Object)
	p.chosen.Hide()
	return controls.Rows(buttons, p.chosen)
}

// levelSetting declares the row for one edit's own gain.
func levelSetting(help string) *project.Setting {
	return &project.Setting{Key: "Level", Label: "Level", Unit: "dB", Range: project.Range{Min: retouch.MinGainDB, Max: retouch.MaxGainDB, Step: 0.5}, Help: help}
}

// typeEnd moves the chosen edit's start (0) or its end (1) to a typed time.
func (p *editPanel) typeEnd(end int, text string) error {
	seconds, err := project.ParseTime(text)
	chosen := p.scope.Chosen()
	if err != nil || chosen.Kind == nil {
		return err
	}
	source, ends := p.scope.Source(), [2]int{chosen.Start, chosen.End}
	ends[end] = min(project.Region{End: seconds}.Span(source.Rate).End, source.Frames)
	if ends[0] >= ends[1] {
		return fmt.Errorf("the %s must end after it starts, and start within the recording", strings.ToLower(chosen.Kind.Name))
	}
	p.scope.Amend("time", true, func(m *workspace.Mark) { m.Span = dsp.Span{Start: ends[0], End: ends[1]} })
	return nil
}

func (p *editPanel) describe(m workspace.Mark, cells *[listColumns]string) {
	if cells[3], cells[5] = "", "on"; m.Kind == p.gain {
		cells[3] = workspace.Reading("%+.1f", m.GainDB, "dB")
	}
	if !p.scope.On() {
		cells[5] = "off"
	}
}

func (p *editPanel) show(change workspace.Change) {
	p.list.show(change, "No edits yet. Select a stretch, and press Delete to cut it.", func(workspace.Mark) bool { return true })
	m, source := p.scope.Chosen(), p.scope.Source()
	if controls.SetVisible(p.chosen, m.Kind != nil); m.Kind == nil {
		return
	}
	p.kind.Set(m.Kind)
	p.ends[0].Display(chart.Clock(source.Seconds(m.Start), 3))
	p.ends[1].Display(chart.Clock(source.Seconds(m.End), 3))
	controls.SetVisible(p.level.Object, m.Kind == p.gain)
	p.level.Display(project.Value{Number: m.GainDB}, project.Value{Number: usualGainDB}, usualGainDB)
}
