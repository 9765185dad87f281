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
func (s *Stack) float(title string, content fyne.CanvasObject, corner fyne.Position, refresh func()) {
	s.Sink()
	heading := container.NewBorder(nil, nil, nil, widget.NewButton("Close", s.Sink), widget.NewLabelWithStyle(title, fyne.TextAlignLeading, fyne.TextStyle{Bold: true}))
	up := widget.NewPopUp(container.NewPadded(container.NewBorder(heading, nil, nil, nil, content)), s.window.Canvas())
	s.floating, s.refresh = up, refresh
	up.ShowAtPosition(corner.SubtractXY(up.MinSize().Width, 0))
	refresh()
}

// A History is the steps that can be undone and redone.
type History interface {
	Steps() (names []string, at int)
	GoTo(step int)
}

// History lists the steps, and jumps to the one chosen.
func (s *Stack) History(h History, corner fyne.Position) {
	const rowPt, fewest, most = 29, 5, 12
	steps, at := h.Steps()
	list := controls.NewList(func() int { return len(steps) }, func() fyne.CanvasObject { return controls.Faint("") }, func(i int, row fyne.CanvasObject) {
		importance := widget.MediumImportance
		if i > at { // undone
			importance = widget.LowImportance
		}
		controls.SetLabel(row.(*widget.Label), fmt.Sprintf("%d.  %s", i, steps[i]), importance)
	})
	size := fyne.NewSize(280, float32(rowPt*min(max(len(steps), fewest), most)))
	s.float("History", container.NewGridWrap(size, list), corner, func() {
		steps, at = h.Steps()
		list.Refresh()
		list.Select(at)
	})
	list.OnSelected = h.GoTo
}

// Show brings the floating dialog up to date, if there is one.
func (s *Stack) Show() {
	if s.floating != nil && s.floating.Visible() {
		s.refresh()
	}
}

// Sink closes the floating dialog, if there is one.
func (s *Stack) Sink() {
	if s.floating != nil {
		s.floating.Hide()
		s.floating, s.refresh = nil, nil
	}
}
