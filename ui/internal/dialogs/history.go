package dialogs

import (
	"fmt"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/controls"
)

// float shows content with its top right corner at a place. It dims nothing, so
// that what it changes can be seen and heard, and a click elsewhere closes it.
func (s *Stack) float(title string, content fyne.CanvasObject, corner fyne.Position) {
	if s.floating != nil {
		s.floating.Hide()
	}
	var up *widget.PopUp
	heading := container.NewBorder(nil, nil, nil, widget.NewButton("Close", func() { up.Hide() }), widget.NewLabelWithStyle(title, fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))
	up = widget.NewPopUp(container.NewPadded(container.NewBorder(heading, nil, nil, nil, content)), s.window.Canvas())
	s.floating = up
	up.ShowAtPosition(corner.SubtractXY(up.MinSize().Width, 0))
}

// History lists the steps that can be undone and redone, and jumps to the one chosen.
// It returns the means to show which step is current.
func (s *Stack) History(steps []string, at int, corner fyne.Position, jump func(step int)) (show func(at int)) {
	list := controls.NewList(func() int { return len(steps) }, func() fyne.CanvasObject { return controls.Faint("") }, func(i int, row fyne.CanvasObject) {
		importance := widget.MediumImportance
		if i > at { // undone
			importance = widget.LowImportance
		}
		controls.SetLabel(row.(*widget.Label), fmt.Sprintf("%d.  %s", i, steps[i]), importance)
	})
	s.float("History", container.NewGridWrap(fyne.NewSize(260, 300), list), corner)
	list.Select(at)
	list.OnSelected = jump
	return func(step int) {
		if step != at && step < len(steps) {
			at = step
			list.Select(at)
			list.Refresh()
		}
	}
}
