package bars

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
)

// Media offers a recipe for each medium. It stands beside the work, and asks for no answer.
type Media struct {
	Object fyne.CanvasObject

	buttons []*controls.Tool
}

// NewMedia returns the offer, in rows no wider than the sidebar.
func NewMedia(recipes []project.BuiltIn, apply func(project.BuiltIn), onHint func(string)) *Media {
	m, row := &Media{}, container.NewHBox()
	rows := controls.Rows(controls.Height(SidebarRowPt+4, widget.NewLabel("What was it recorded on?")), controls.Height(SidebarRowPt, row))
	for _, r := range recipes {
		button := controls.NewTool(r.Label, r.Help, onHint, func() { apply(r) })
		if row.MinSize().Width+button.MinSize().Width > sidebarWidthPt {
			row = container.NewHBox()
			rows.Add(controls.Height(SidebarRowPt, row))
		}
		row.Add(button)
		m.buttons = append(m.buttons, button)
	}
	m.Object = rows
	return m
}

// Show lights the recipe with a label, if any has it.
func (m *Media) Show(label string) {
	for _, button := range m.buttons {
		controls.SetLit(&button.Button, button.Text == label)
	}
}
