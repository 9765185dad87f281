package panels

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// A page is a few settings that are shown together.
type page struct {
	label string
	keys  []string
}

// pages show a module's rows a few at a time, with a button for each page.
type pages struct {
	scope   *workspace.Scope
	all     []page
	open    int
	buttons []*widget.Button
}

func (p *pages) newButtons() fyne.CanvasObject {
	box := container.NewHBox()
	for i, page := range p.all {
		p.buttons = append(p.buttons, widget.NewButton(page.label, func() { p.turnTo(i) }))
		box.Add(controls.Width(p.buttons[i].MinSize().Width+12, p.buttons[i])) // with room for the dot
	}
	return box
}

func (p *pages) turnTo(i int) {
	if p.open != i {
		p.open = i
		p.scope.Open()
	}
}

// show reports whether other rows are to be seen. A dot marks each page with a setting
// off its default, so that nothing acts unseen.
func (p *pages) show(recipe project.Recipe, rows map[string]*controls.Row) (turned bool) {
	for i, b := range p.buttons {
		title := p.all[i].label
		if slices.ContainsFunc(p.all[i].keys, func(key string) bool { return !recipe.Get(key).Equal(recipe.Default(key)) }) {
			title += " •"
		}
		controls.SetTitle(b, title)
		controls.SetLit(b, i == p.open)
		for _, key := range p.all[i].keys {
			turned = turned || rows[key].Object.Visible() != (i == p.open)
			controls.SetVisible(rows[key].Object, i == p.open)
		}
	}
	return turned
}
