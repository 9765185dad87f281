package panels

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp/retouch"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

var retouchTools = []struct {
	tool             retouch.Tool
	label, key, hint string
}{
	{retouch.RangeTool, "Time", "4", "Drag to select all frequencies of a stretch"},
	{retouch.BoxTool, "Box", "5", "Drag a box around the sound"},
	{retouch.BandTool, "Band", "6", "Drag up or down to select a band of the whole recording"},
	{retouch.LassoTool, "Lasso", "7", "Draw a line around the sound"},
	{retouch.BrushTool, "Brush", "8", "Paint over the sound"},
	{retouch.WandTool, "Wand", "9", "Click a sound to select it with its harmonics"},
}

var retouchKinds = []struct {
	kind             retouch.Kind
	label, key, hint string
}{
	{retouch.Attenuate, "Attenuate", "E", "Turns down what exceeds the sound around the selection"},
	{retouch.Replace, "Replace", "R", "Draws the selection anew, up to 4 s"},
	{retouch.Lift, "Lift", "I", "Raises a tape dropout"},
	{retouch.Gain, "Gain", "G", "Changes the selection's level"},
}

// A retouchPanel has the tools, what they do, and the chosen edit's settings to the left, and the list to the right.
type retouchPanel struct {
	scope *workspace.Scope
	easel *workspace.Easel

	tools, kinds   []*controls.Tool
	alone, similar *controls.Tool
	brush, wand    fyne.CanvasObject

	chosen         *fyne.Container
	kind           *controls.Menu[retouch.Kind]
	reference      *controls.Menu[retouch.Reference]
	channel        *controls.Menu[int]
	on             *controls.Check
	strength, gain *controls.Row

	list                       *markList
	marks                      []workspace.Mark
	rows                       []markRow
	accept, acceptAll, dismiss *widget.Button
}

func retouching(s *workspace.Scope) declaration {
	r := &retouchPanel{scope: s, easel: s.Easel()}
	r.list = newMarkList(s, r.listed)
	r.list.describe, r.list.removal = r.describe, func(m workspace.Mark) string {
		switch {
		case !m.Proposed():
			return "Delete"
		case m.Kind.Struck:
			return "Take back"
		}
		return "Decline"
	}
	r.list.channel.Text = "Band"
	r.accept, r.acceptAll, r.dismiss = button(s, "Accept", r.easel.Accept), button(s, "Accept all", r.easel.AcceptAll), button(s, "Clear", r.easel.Dismiss)
	d := declaration{
		Part: workspace.Part{Layers: r.easel.Layers, Labels: workspace.LabelUse{Name: "Attenuate", Key: "retouch.attenuate"}, Figure: func() string {
			if n := len(s.Recipe().Edits()); n > 0 {
				return workspace.Count(n, "edit")
			}
			return ""
		}},
		controls: r.newControls, body: r.list.object, show: r.show, commands: r.commands(),
		tools: append(slices.Clip(r.list.tools), r.accept, r.acceptAll, r.dismiss),
	}
	for _, setting := range s.Module().Settings { // the command line's way in, which the list shows as edits
		d.hidden = append(d.hidden, setting.Key)
	}
	return d
}

func (r *retouchPanel) newControls(onHint func(string)) fyne.CanvasObject {
	s, a := r.scope, r.easel
	tools, kinds := container.NewHBox(), container.NewHBox()
	for _, t := range retouchTools {
		r.tools = append(r.tools, controls.NewTool(t.label, t.hint+" ("+t.key+"). Shift adds, and Ctrl takes one channel.", onHint, guarded(s, func() { a.Take(t.tool) })))
		tools.Add(controls.Width(58, r.tools[len(r.tools)-1]))
	}
	dial := func(label, hint string, low, high float64, value *float64) fyne.CanvasObject {
		slider := controls.NewSlider(low, high)
		slider.Value, slider.OnChanged = *value, func(to float64) {
			*value = to
			a.Take(a.Tool())
		}
		row := container.NewHBox(controls.NewCaption(label, hint, onHint), controls.Width(120, slider))
		tools.Add(row)
		return row
	}
	r.brush = dial("Size", "The width of the brush, on screen.", 2, 40, &a.BrushPt)
	r.wand = dial("Reach", "How far the wand follows a sound as it gets fainter.", 6, 60, &a.WandToleranceDB)

	var options []controls.Option[retouch.Kind]
	for _, k := range retouchKinds {
		r.kinds = append(r.kinds, controls.NewTool(k.label+" ("+k.key+")", k.hint+".", onHint, guarded(s, func() { a.Apply(k.kind) })))
		kinds.Add(r.kinds[len(r.kinds)-1])
		options = append(options, controls.Option[retouch.Kind]{Label: k.label, Value: k.kind})
	}
	r.alone = controls.NewTool("Hear alone", "Plays what the selection holds, and nothing else (O).", onHint, guarded(s, a.HearAlone))
	r.similar = controls.NewTool("Find similar", "Proposes the other places where this sound occurs (K).", onHint, guarded(s, a.FindSimilar))
	kinds.Objects = append(kinds.Objects, layout.NewSpacer(), r.alone, r.similar)

	r.kind = controls.NewMenu(func(k retouch.Kind) { a.Change("kind", true, func(e *retouch.Edit) { e.Kind = k }) }, options...)
	r.reference = controls.NewMenu(func(to retouch.Reference) { a.Change("reference", true, func(e *retouch.Edit) { e.Reference = to }) },
		controls.Option[retouch.Reference]{Label: "From before and after", Value: retouch.Sides},
		controls.Option[retouch.Reference]{Label: "From above and below", Value: retouch.AboveAndBelow})
	r.channel = controls.NewMenu(func(c int) { a.Change("channel", true, func(e *retouch.Edit) { e.Channel = c }) }, channelOptions(1)...)
	r.on = controls.NewCheck("In use", true, func(on bool) { a.Change("switch an edit", true, func(e *retouch.Edit) { e.Off = !on }) })
	row := func(setting *project.Setting, set func(*retouch.Edit, float64)) *controls.Row {
		return controls.NewRow(setting, controls.RowEvents{OnHint: onHint, OnChange: func(_ *project.Setting, v project.Value, done bool) {
			a.Change(strings.ToLower(setting.Label), done, func(e *retouch.Edit) { set(e, v.Number) })
		}})
	}
	r.strength = row(&project.Setting{Key: "Strength", Label: "Strength", Unit: "%", Range: project.Range{Max: 100, Step: 5}, Help: "How fully this edit acts."},
		func(e *retouch.Edit, percent float64) { e.Strength = percent / 100 })
	r.gain = row(levelSetting("The change of level in this edit."), func(e *retouch.Edit, db float64) { e.GainDB = db })
	r.chosen = controls.Rows(container.NewHBox(controls.Width(112, widget.NewLabel("Chosen edit")),
		controls.Width(112, r.kind.Select), controls.Width(70, r.channel.Select), r.on, controls.Width(190, r.reference.Select)), r.gain.Object, r.strength.Object)
	r.chosen.Hide()
	return controls.Rows(tools, kinds, r.chosen)
}

func channelOptions(channels int) []controls.Option[int] {
	options := []controls.Option[int]{{Label: "All"}}
	for c := 0; c < channels && channels > 1; c++ {
		options = append(options, controls.Option[int]{Label: wave.ChannelName(c, channels), Value: c + 1})
	}
	return options
}

// listed returns the list's rows, which are made again only when the marks are.
func (r *retouchPanel) listed() []markRow {
	if marks := r.easel.Marks(); len(marks) != len(r.marks) || len(marks) > 0 && &marks[0] != &r.marks[0] {
		sketch := r.easel.Sketch()
		r.marks, r.rows = marks, make([]markRow, len(marks))
		for i, m := range marks {
			e, _ := sketch.Edit(m)
			// By strength the proposals come first, the likeliest on top.
			r.rows[i] = markRow{Mark: &marks[i], strength: float32(e.Strength + sketch.Likeness(m))}
		}
	}
	return r.rows
}

func (r *retouchPanel) describe(m workspace.Mark, cells *[listColumns]string) {
	e, _ := r.easel.Sketch().Edit(m)
	band := "all"
	if m.HighHz < retouch.TopHz {
		band = fmt.Sprintf("%.1f–%.1f kHz", m.LowHz/1000, m.HighHz/1000)
		if m.HighHz < 1000 {
			band = fmt.Sprintf("%.0f–%.0f Hz", m.LowHz, m.HighHz)
		}
	}
	if m.Channel != 0 {
		band = cells[2] + " " + band
	}
	cells[2], cells[3], cells[4], cells[5] = band, fmt.Sprintf("%.0f %%", 100*e.Strength), string(e.Kind), "on"
	if e.Kind == retouch.Gain {
		cells[3] = workspace.Reading("%+.1f", e.Strength*e.GainDB, "dB")
	}
	switch {
	case m.Proposed():
		cells[5] = fmt.Sprintf("%.0f %% alike", 100*r.easel.Sketch().Likeness(m))
	case e.Off || !r.scope.On():
		cells[5] = "off"
	}
}

func (r *retouchPanel) show(change workspace.Change) {
	a := r.easel
	r.list.show(change, "No edits yet. Select a sound in the spectrogram, and press E.", func(workspace.Mark) bool { return true })
	if change&workspace.State == 0 {
		return
	}
	for i, t := range retouchTools {
		controls.SetLit(&r.tools[i].Button, t.tool == a.Tool())
	}
	controls.SetVisible(r.brush, a.Tool() == retouch.BrushTool)
	controls.SetVisible(r.wand, a.Tool() == retouch.WandTool)
	for _, b := range append(slices.Clip(r.kinds), r.alone, r.similar) {
		controls.SetEnabled(b, r.hasSubject())
	}
	open, declined := a.Proposals()
	controls.SetEnabled(r.accept, r.scope.Chosen().Proposed())
	controls.SetEnabled(r.acceptAll, open > 0)
	controls.SetEnabled(r.dismiss, open+declined > 0)

	e, chosen := a.Chosen()
	if controls.SetVisible(r.chosen, chosen); !chosen {
		return
	}
	r.kind.Set(e.Kind)
	r.reference.Set(e.Reference)
	r.channel.Offer(channelOptions(r.scope.Source().Channels)...)
	r.channel.Set(e.Channel)
	r.on.Display(!e.Off)
	controls.SetEnabled(r.reference, e.Kind == retouch.Attenuate || e.Kind == retouch.Replace)
	controls.SetVisible(r.gain.Object, e.Kind == retouch.Gain)
	controls.SetVisible(r.strength.Object, e.Kind != retouch.Gain || e.Strength != 1)
	r.strength.Display(project.Value{Number: math.Round(1e4*e.Strength) / 100}, project.Value{Number: 100}, 100)
	r.gain.Display(project.Value{Number: e.GainDB}, project.Value{Number: retouch.DefaultGainDB}, retouch.DefaultGainDB)
}

func (r *retouchPanel) hasSubject() bool {
	_, exists := r.easel.Subject()
	return exists
}

func (r *retouchPanel) hasChosen() bool {
	_, chosen := r.easel.Chosen()
	return chosen
}

func (r *retouchPanel) commands() (all []commands.Command) {
	const menu = "Retouch"
	a := r.easel
	applies := func() bool { return a.Sketch().Tool != "" && r.hasSubject() }
	for _, t := range retouchTools {
		all = append(all, commands.Command{
			Menu: menu, Label: t.label + " Tool", Key: t.key, Run: func() { a.Take(t.tool) }, Checked: func() bool { return a.Sketch().Tool == t.tool },
		})
	}
	for i, k := range retouchKinds {
		all = append(all, commands.Command{Menu: menu, Label: k.label, Key: k.key, Divided: i == 0, Run: func() { a.Apply(k.kind) }, Offered: commands.When(applies, k.label)})
	}
	return append(all, []commands.Command{
		{Menu: menu, Label: "Switch Edit Off or On", Key: "X", Run: a.Toggle, Offered: commands.When(r.hasChosen, "Switch it off or on")},
		{Menu: menu, Label: "Hear Selection Alone", Key: "O", Divided: true, Run: a.HearAlone, Offered: commands.When(applies, "Hear it alone")},
		{Menu: menu, Label: "Find Similar", Key: "K", Run: a.FindSimilar, Offered: commands.When(applies, "Find similar sounds")},
		{Menu: menu, Label: "Accept Proposal", Key: "Y", Run: a.Accept, Offered: commands.When(func() bool { return r.scope.Chosen().Proposed() }, "Accept it")},
		{Menu: menu, Label: "Accept All Proposals", Key: "Shift+Y", Run: a.AcceptAll},
	}...)
}
