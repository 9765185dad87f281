package dialogs

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

var mouse = [][2]string{
	{"Wheel", "Zoom at the pointer"}, {"Shift+wheel", "Scroll"}, {"Wheel on a scale", "Zoom in level or frequency"},
	{"Click", "Seek, and choose a mark"}, {"Drag", "Select, or move a mark's end"}, {"Ctrl+drag", "Select one channel"},
	{"Shift+click", "Select from the playhead"}, {"Double-click", "Delete a mark, or take it back"}, {"Right-click", "What applies there"},
	{"Drag on the markers", "Mark a region, or move a border"},
	{"Shift+drag", "Add to a shape, in Retouch"},
}

// Keys shows each key with what it does, and the mouse's gestures.
func (s *Stack) Keys(keys [][2]string) {
	const columns, rowPt = 4, 21
	entries, sheet := slices.Concat(keys, mouse), container.NewHBox()
	for column := range slices.Chunk(entries, (len(entries)+columns-1)/columns) {
		names, meanings := controls.Rows(), controls.Rows()
		for _, entry := range column {
			names.Add(controls.Height(rowPt, widget.NewLabelWithStyle(entry[0], fyne.TextAlignTrailing, fyne.TextStyle{Bold: true})))
			meanings.Add(controls.Height(rowPt, widget.NewLabel(entry[1])))
		}
		sheet.Add(container.NewHBox(names, meanings))
	}
	s.present("Keys and mouse", sheet, workspace.Answer{Label: "Close"})
}
