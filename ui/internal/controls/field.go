package controls

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/look"
)

// A Field takes a typed value. Enter or leaving it submits the text, and Escape
// takes it back. Text that is refused stays, outlined, until it is mended.
type Field struct {
	widget.Entry
	Object fyne.CanvasObject // the field with its outline

	submit    func(text string) error
	onProblem func(reason string)
	outline   *canvas.Rectangle
	shown     string // the value in force
	entered   bool   // by the click that is still down
}

// NewField returns an empty field. onProblem is told why a text was refused, and "" once that is over.
func NewField(submit func(text string) error, onProblem func(reason string)) *Field {
	f := &Field{submit: submit, onProblem: onProblem, outline: &canvas.Rectangle{StrokeWidth: 2, CornerRadius: 3}}
	f.ExtendBaseWidget(f)
	f.Scroll, f.Wrapping = fyne.ScrollNone, fyne.TextWrapOff // or it would swallow the wheel
	f.outline.Hide()
	f.Object = container.NewStack(f, f.outline)
	return f
}

// Display shows the value in force. What is being typed stays, unless that value has changed.
func (f *Field) Display(text string) {
	if text != f.shown {
		f.shown = text
		f.Revert()
	}
}

// Revert drops what was typed.
func (f *Field) Revert() {
	if f.Text != f.shown {
		f.SetText(f.shown)
	}
	if f.Refused() {
		f.outline.Hide()
		f.onProblem("")
	}
}

// Refused reports whether the field is marked as holding nonsense.
func (f *Field) Refused() bool { return f.outline.Visible() }

func (f *Field) commit() (taken bool) {
	if f.Text != f.shown {
		if err := f.submit(f.Text); err != nil {
			f.outline.StrokeColor = look.Palette().Off
			f.outline.Show()
			f.outline.Refresh()
			f.onProblem(err.Error())
			return false
		}
	}
	f.Revert()
	return true
}

// TypedRune passes Space on to the window, unless it comes in the midst of typing, as in "-3 dB".
func (f *Field) TypedRune(r rune) {
	if r != ' ' || f.Text != f.shown {
		f.Entry.TypedRune(r)
		return
	}
	f.leave()
	passRune(f, r)
}

// TypedKey implements fyne.Focusable.
func (f *Field) TypedKey(key *fyne.KeyEvent) {
	switch {
	case key.Name == fyne.KeyEscape:
		f.Revert()
		f.leave()
	case !IsEnter(key.Name):
		f.Entry.TypedKey(key)
	case f.commit():
		f.leave()
	}
}

// FocusGained selects the text, so that typing replaces it.
func (f *Field) FocusGained() {
	f.Entry.FocusGained()
	f.entered = true
	SelectAll(&f.Entry)
}

// MouseUp selects the text again, after the click that entered the field has placed the cursor.
func (f *Field) MouseUp(e *desktop.MouseEvent) {
	if f.Entry.MouseUp(e); f.entered && f.SelectedText() == "" {
		SelectAll(&f.Entry)
	}
	f.entered = false
}

// FocusLost implements fyne.Focusable.
func (f *Field) FocusLost() {
	f.Entry.FocusLost()
	f.commit()
}

func (f *Field) leave() {
	if c := fyne.CurrentApp().Driver().CanvasForObject(f); c != nil {
		c.Unfocus()
	}
}

// SelectAll selects an entry's text. Done to an empty one, Fyne's own would go on to select the first letter typed.
func SelectAll(e *widget.Entry) {
	if e.Text != "" {
		e.TypedShortcut(&fyne.ShortcutSelectAll{})
	}
}
