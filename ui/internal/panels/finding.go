package panels

import (
	"fmt"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

// A findingList says what analysis found, a line for each fault. One that is only
// possible can be tried, and the places of all can be stepped through.
type findingList struct {
	scope *workspace.Scope
	box   *fyne.Container
	shown string // all that the lines depend on
}

// trimPt is taken from above and below each line, so that three faults leave the settings in sight.
const trimPt = 3

func newFindingList(s *workspace.Scope) *findingList {
	return &findingList{scope: s, box: container.New(layout.NewCustomPaddedVBoxLayout(-2 * trimPt))}
}

// show reports whether the lines have changed.
func (l *findingList) show() bool {
	s := l.scope
	finding, found := s.Finding()
	faults, state := finding.Faults(), fmt.Sprint(found, finding.Reason)
	for _, f := range faults {
		state += fmt.Sprint(s.Leaves(f))
	}
	if state == l.shown {
		return false
	}
	l.shown, l.box.Objects = state, nil
	switch {
	case !found:
		l.add("Analyzing…", widget.LowImportance)
	case len(faults) == 0:
		l.add("Analysis: "+finding.Reason+".", widget.LowImportance)
	}
	firstPlaced := slices.IndexFunc(faults, func(f project.Fault) bool { return len(f.Regions) > 0 })
	for i, f := range faults {
		verdict, importance := "Advised: ", widget.MediumImportance
		if f.Verdict == project.Possible {
			verdict, importance = "Possible: ", widget.WarningImportance
		}
		var buttons []fyne.CanvasObject
		if i == firstPlaced {
			buttons = append(buttons, button(s, "◄", func() { s.StepPlaces(-1) }), button(s, "Next place ►", func() { s.StepPlaces(1) }))
		}
		if s.Leaves(f) {
			buttons = append(buttons, button(s, "Try", func() { s.Try(f) }))
		}
		l.add(verdict+f.String()+".", importance, buttons...)
	}
	return true
}

func (l *findingList) add(text string, importance widget.Importance, buttons ...fyne.CanvasObject) {
	label := &widget.Label{Text: text, Importance: importance, Wrapping: fyne.TextWrapWord}
	label.Resize(fyne.NewSize(max(l.box.Size().Width, 500), 1)) // so that its height is known before its row's is
	l.box.Add(container.NewBorder(nil, nil, nil, container.New(layout.NewCustomPaddedLayout(trimPt, trimPt, 0, 0), container.NewVBox(controls.Height(19, container.NewHBox(buttons...)))), label))
}
