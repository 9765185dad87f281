package bars

import (
	"path/filepath"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/assets"
)

// A Welcome fills the empty window.
type Welcome struct {
	Object fyne.CanvasObject

	open   func(path string)
	recent *fyne.Container
	listed []string
}

// NewWelcome returns the empty window's content.
func NewWelcome(choose, demo func(), open func(path string)) *Welcome {
	icon := canvas.NewImageFromResource(fyne.NewStaticResource("icon.png", assets.Icon))
	icon.FillMode = canvas.ImageFillContain
	icon.SetMinSize(fyne.NewSquareSize(120))
	title := widget.NewLabelWithStyle("Drop a recording here", fyne.TextAlignCenter, fyne.TextStyle{Bold: true})
	title.SizeName = theme.SizeNameHeadingText
	formats := widget.NewLabelWithStyle("WAV, AIFF, FLAC, MP3 or a Burnish project. Your file is never changed.", fyne.TextAlignCenter, fyne.TextStyle{})
	first := widget.NewButtonWithIcon("Open…", theme.FolderOpenIcon(), choose)
	first.Importance = widget.HighImportance
	buttons := container.NewCenter(container.NewGridWithColumns(2, first, widget.NewButtonWithIcon("Try the demo", theme.MediaMusicIcon(), demo)))

	w := &Welcome{open: open, recent: container.NewVBox()}
	w.Object = container.NewCenter(container.NewVBox(icon, title, formats, buttons, w.recent))
	return w
}

// Show lists the recent files.
func (w *Welcome) Show(recent []string) {
	if slices.Equal(recent, w.listed) {
		return
	}
	w.listed = recent
	w.recent.RemoveAll()
	w.recent.Add(&widget.Label{Text: "\nRecent", Alignment: fyne.TextAlignCenter, Importance: widget.LowImportance})
	for _, path := range recent {
		w.recent.Add(&widget.Button{Text: filepath.Base(path), Importance: widget.LowImportance, OnTapped: func() { w.open(path) }})
	}
}
