package ui

import (
	"fmt"
	"math"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
)

// A sidebar lists the modules, each with its light and what analysis found.
type sidebar struct {
	e      *editor
	object fyne.CanvasObject
	rows   map[string]sidebarRow
}

type sidebarRow struct {
	light  *controls.Light
	button *widget.Button
	figure *controls.Caption
}

// sidebarRowPt lets fourteen modules and their headings fit a small screen.
const sidebarRowPt = 22

func newSidebar(e *editor) *sidebar {
	s, list := &sidebar{e: e, rows: map[string]sidebarRow{}}, rowBox()
	modules := project.Modules()
	for i, m := range modules {
		if i == 0 || m.Group != modules[i-1].Group {
			list.Add(controls.Height(sidebarRowPt, &widget.Label{Text: string(m.Group), Importance: widget.LowImportance}))
		}
		row := sidebarRow{
			light:  controls.NewLight(func() { e.toggle(m) }),
			button: widget.NewButton(m.Label, func() { e.showModule(m.Key) }),
			figure: controls.NewCaption("", "", e.status.hint),
		}
		row.figure.Alignment = fyne.TextAlignTrailing
		s.rows[m.Key] = row
		list.Add(controls.Height(sidebarRowPt, container.NewHBox(row.light, controls.Width(86, row.button), controls.Width(100, row.figure))))
	}
	s.object = container.NewVScroll(list)
	return s
}

func (s *sidebar) sync() {
	for key, row := range s.rows {
		state, figure, importance := project.Auto, "", widget.MediumImportance
		row.figure.Hint, row.figure.OnTapped = "", nil
		if d := s.e.doc; d != nil {
			state, figure = d.recipe().Switch(key), s.figure(d, key)
			f, found := d.finding(key)
			if found {
				row.figure.Hint = "Analysis: " + f.Reason + "."
			}
			switch {
			case state == project.On:
			case f.Verdict == project.Possible:
				figure, importance = f.Figure+"? Try", widget.WarningImportance
				row.figure.Hint, row.figure.OnTapped = "Possible: "+f.Reason+". Click to try the repair.", func() { s.e.try(f) }
			case f.Verdict == project.NotFound:
				importance = widget.LowImportance
			}
		}
		row.light.Set(state)
		controls.SetLit(row.button, key == s.e.module.Key)
		row.figure.Display(strings.Replace(figure, "-", "−", 1), importance)
	}
}

// try repairs what analysis only thinks possible, as one step.
func (e *editor) try(f project.Finding) {
	next := e.doc.recipe().WithSwitch(f.Module, project.On)
	for _, fault := range f.Faults() {
		if fault.Setting == "" {
			continue
		}
		var err error
		if next, err = next.Set(fault.Setting); err != nil {
			e.status.say(err.Error())
			return
		}
	}
	e.showModule(f.Module)
	e.edit("Try "+e.module.Label, next)
	e.status.say("Trying " + e.module.Label + ". Press 3 to hear what it takes out, and Ctrl+Z to take it back.")
}

// figure sums a module up in a few characters.
func (s *sidebar) figure(d *document, module string) string {
	recipe := d.recipe()
	switch {
	case module == "declip" && d.clipping != nil && (recipe.Get("declip.upper").Word == "" || recipe.Get("declip.lower").Word == ""):
		return fmt.Sprintf("%.2f %%", 100*d.clipping.Share)
	case module == "declick" && d.on(module) && d.clicks != nil && d.tasks.clicks.running():
		return fmt.Sprint(len(d.clicks), " so far")
	case module == "declick" && d.on(module) && d.clicks != nil:
		return controls.Count(len(d.clicks), "click")
	case module == "dehum" && recipe.Get("dehum.frequency").Word == "":
		return recipe.Get("dehum.frequency").String() + " Hz"
	case module == "clipper" && d.on(module):
		return recipe.Get("clipper.preset").Word
	case module == "loudness" && recipe.Loudness().Keep:
		return "keep"
	case module == "loudness":
		return fmt.Sprintf("%g LUFS", math.Round(10*recipe.Loudness().TargetLUFS)/10)
	}
	if f, ok := d.finding(module); ok {
		return f.Figure
	}
	if m, err := project.FindModule(module); err == nil && m.Examined() {
		return "…"
	}
	return ""
}
