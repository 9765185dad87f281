package controls

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"
)

// Width gives an object a fixed width in points, so that rows line up and
// changing text moves nothing.
func Width(width float32, o fyne.CanvasObject) *fyne.Container {
	return container.New(fixedWidth(width), o)
}

type fixedWidth float32

func (w fixedWidth) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(float32(w), objects[0].MinSize().Height)
}

func (fixedWidth) Layout(objects []fyne.CanvasObject, size fyne.Size) { objects[0].Resize(size) }

// SetText changes a label only if it must, since each change repaints the window.
func SetText(l *widget.Label, text string) {
	if l.Text != text {
		l.SetText(text)
	}
}

// SetEnabled enables or disables a widget only if it must.
func SetEnabled(w fyne.Disableable, enabled bool) {
	switch {
	case enabled && w.Disabled():
		w.Enable()
	case !enabled && !w.Disabled():
		w.Disable()
	}
}

// SetVisible shows or hides an object only if it must.
func SetVisible(o fyne.CanvasObject, visible bool) {
	switch {
	case visible && !o.Visible():
		o.Show()
	case !visible && o.Visible():
		o.Hide()
	}
}

// SetLit highlights a button that stands for a state.
func SetLit(b *widget.Button, lit bool) {
	importance := widget.MediumImportance
	if lit {
		importance = widget.HighImportance
	}
	if b.Importance != importance {
		b.Importance = importance
		b.Refresh()
	}
}

// Height gives an object a fixed height in points.
func Height(height float32, o fyne.CanvasObject) *fyne.Container {
	return container.New(fixedHeight(height), o)
}

type fixedHeight float32

func (h fixedHeight) MinSize(objects []fyne.CanvasObject) fyne.Size {
	return fyne.NewSize(objects[0].MinSize().Width, float32(h))
}

func (fixedHeight) Layout(objects []fyne.CanvasObject, size fyne.Size) { objects[0].Resize(size) }

// Centred keeps a label's text in the middle of a row that is lower than the label.
func Centred(o fyne.CanvasObject) *fyne.Container { return container.New(centred{}, o) }

type centred struct{}

func (centred) MinSize(objects []fyne.CanvasObject) fyne.Size { return objects[0].MinSize() }

func (centred) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	height := objects[0].MinSize().Height
	objects[0].Resize(fyne.NewSize(size.Width, height))
	objects[0].Move(fyne.NewPos(0, float32(int(size.Height-height)/2)))
}

// Rows stacks objects closely.
func Rows(objects ...fyne.CanvasObject) *fyne.Container {
	return container.New(layout.NewCustomPaddedVBoxLayout(1), objects...)
}

// Faint returns a label of lesser weight, which is cut short where it does not fit.
func Faint(text string) *widget.Label {
	return &widget.Label{Text: text, Importance: widget.LowImportance, Truncation: fyne.TextTruncateEllipsis}
}

// SetLabel changes a label's text and weight only if it must.
func SetLabel(l *widget.Label, text string, importance widget.Importance) {
	if l.Text != text || l.Importance != importance {
		l.Text, l.Importance = text, importance
		l.Refresh()
	}
}

// SetTitle changes a button's text only if it must.
func SetTitle(b *widget.Button, text string) {
	if b.Text != text {
		b.SetText(text)
	}
}
