package bars

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// SidebarRowPt lets fourteen modules and their headings fit a small screen.
const SidebarRowPt = 19

const sidebarWidthPt = 220

// A Sidebar lists the modules by group, each with its light and its verdict.
type Sidebar struct {
	Object fyne.CanvasObject
	Rows   map[string]SidebarRow // by the module's key
}

// A SidebarRow is one module.
type SidebarRow struct {
	Light  *controls.Light
	Button *widget.Button
	Figure *controls.Caption

	scope *workspace.Scope
}

// NewSidebar returns the sidebar. open is told the module whose name was clicked, and footer follows the modules.
func NewSidebar(scopes []*workspace.Scope, open func(*workspace.Scope), onHint func(string), footer fyne.CanvasObject) *Sidebar {
	b, list := &Sidebar{Rows: map[string]SidebarRow{}}, controls.Rows()
	for i, s := range scopes {
		m := s.Module()
		if i == 0 || m.Group != scopes[i-1].Module().Group {
			list.Add(controls.Height(SidebarRowPt, controls.Centred(controls.Faint(string(m.Group)))))
		}
		row := SidebarRow{controls.NewLight(s.Toggle), widget.NewButton(m.Label, func() { open(s) }), controls.NewCaption("", "", onHint), s}
		row.Figure.Alignment, row.Figure.Truncation = fyne.TextAlignTrailing, fyne.TextTruncateEllipsis
		b.Rows[m.Key] = row
		list.Add(controls.Height(SidebarRowPt, container.NewHBox(row.Light, controls.Width(82, row.Button), controls.Width(112, controls.Centred(row.Figure)))))
	}
	list.Add(footer)
	b.Object = container.NewVScroll(list)
	return b
}

// Show makes the rows show the state.
func (b *Sidebar) Show(opened *workspace.Scope) {
	for key, row := range b.Rows {
		s, state := row.scope, project.Auto
		if s.Ready() {
			state = s.Recipe().Switch(key)
		}
		row.Light.Set(state)
		controls.SetLit(row.Button, s == opened)

		figure, importance := s.Figure(), widget.MediumImportance
		finding, found := s.Finding()
		if row.Figure.Hint, row.Figure.OnTapped = "", nil; found {
			row.Figure.Hint = "Analysis: " + finding.Reason + "."
		}
		switch {
		case s.Untried() && s.On(): // besides what is being repaired
			figure, importance, row.Figure.OnTapped = figure+" +?", widget.WarningImportance, row.Button.OnTapped
		case s.Untried():
			figure, importance = figure+"? Try", widget.WarningImportance
			row.Figure.Hint, row.Figure.OnTapped = "Click to try. Possible: "+finding.Reason+".", func() { s.Try(finding.Faults()...) }
		case finding.Verdict == project.Possible && !s.On(): // with nothing to try
			importance = widget.WarningImportance
		case !s.On():
			importance = widget.LowImportance
		}
		controls.SetLabel(&row.Figure.Label, strings.Replace(figure, "-", "−", 1), importance)
	}
}
