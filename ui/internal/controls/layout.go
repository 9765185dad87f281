package controls

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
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

// A Caption is a label that explains itself while the pointer rests on it.
type Caption struct {
	widget.Label
	Hint     string
	OnTapped func() // may be nil

	onHint func(string)
}

// NewCaption returns a caption. onHint is told its hint, and "" when the pointer leaves.
func NewCaption(text, hint string, onHint func(string)) *Caption {
	c := &Caption{Hint: hint, onHint: onHint}
	c.Text = text
	c.ExtendBaseWidget(c)
	return c
}

// Display changes the caption only if it must.
func (c *Caption) Display(text string, importance widget.Importance) {
	if c.Text != text || c.Importance != importance {
		c.Text, c.Importance = text, importance
		c.Refresh()
	}
}

// Tapped implements fyne.Tappable.
func (c *Caption) Tapped(*fyne.PointEvent) {
	if c.OnTapped != nil {
		c.OnTapped()
	}
}

// Cursor implements desktop.Cursorable.
func (c *Caption) Cursor() desktop.Cursor {
	if c.OnTapped != nil {
		return desktop.PointerCursor
	}
	return desktop.DefaultCursor
}

// MouseIn implements desktop.Hoverable.
func (c *Caption) MouseIn(*desktop.MouseEvent) { c.onHint(c.Hint) }

// MouseMoved implements desktop.Hoverable.
func (c *Caption) MouseMoved(*desktop.MouseEvent) {}

// MouseOut implements desktop.Hoverable.
func (c *Caption) MouseOut() { c.onHint("") }
