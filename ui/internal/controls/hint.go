package controls

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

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

// A Tool is a button that explains itself while the pointer rests on it.
type Tool struct {
	widget.Button
	hint   string
	onHint func(string)
}

// NewTool returns a tool. onHint is told its hint, and "" when the pointer leaves.
func NewTool(text, hint string, onHint func(string), tapped func()) *Tool {
	t := &Tool{hint: hint, onHint: onHint}
	t.Text, t.OnTapped = text, tapped
	t.ExtendBaseWidget(t)
	return t
}

// MouseIn implements desktop.Hoverable.
func (t *Tool) MouseIn(e *desktop.MouseEvent) {
	t.Button.MouseIn(e)
	t.onHint(t.hint)
}

// MouseOut implements desktop.Hoverable.
func (t *Tool) MouseOut() {
	t.Button.MouseOut()
	t.onHint("")
}
