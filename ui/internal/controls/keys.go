package controls

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/widget"
)

// Fyne gives every key to the focused widget, so after a touch on a slider Space
// would no longer play. The widgets here keep the keys they have a use for, and
// pass the rest on to the window.

func passRune(from fyne.CanvasObject, r rune) {
	if c := fyne.CurrentApp().Driver().CanvasForObject(from); c != nil && c.OnTypedRune() != nil {
		c.OnTypedRune()(r)
	}
}

func passKey(from fyne.CanvasObject, e *fyne.KeyEvent) {
	if c := fyne.CurrentApp().Driver().CanvasForObject(from); c != nil && c.OnTypedKey() != nil {
		c.OnTypedKey()(e)
	}
}

// IsEnter reports whether a key is either of the two.
func IsEnter(key fyne.KeyName) bool { return key == fyne.KeyReturn || key == fyne.KeyEnter }

func isArrow(e *fyne.KeyEvent) bool {
	return e.Name == fyne.KeyLeft || e.Name == fyne.KeyRight || e.Name == fyne.KeyUp || e.Name == fyne.KeyDown
}

// A Slider keeps the arrow keys.
type Slider struct{ widget.Slider }

// NewSlider returns a slider with whole steps.
func NewSlider(low, high float64) *Slider {
	s := &Slider{}
	s.Min, s.Max, s.Step = low, high, 1
	s.ExtendBaseWidget(s)
	return s
}

// TypedRune implements fyne.Focusable.
func (s *Slider) TypedRune(r rune) { passRune(s, r) }

// TypedKey implements fyne.Focusable.
func (s *Slider) TypedKey(e *fyne.KeyEvent) {
	if isArrow(e) {
		s.Slider.TypedKey(e)
	} else {
		passKey(s, e)
	}
}

// A Select keeps the arrow keys, unless it is one beside the timeline, which they move.
type Select struct {
	widget.Select
	Keyless bool
}

// FocusGained implements fyne.Focusable.
func (s *Select) FocusGained() {
	if !s.Keyless {
		s.Select.FocusGained()
	}
}

// NewSelect returns a list to choose from.
func NewSelect(options []string, changed func(string)) *Select {
	s := &Select{}
	s.Options, s.OnChanged = options, changed
	s.ExtendBaseWidget(s)
	return s
}

// Display shows a choice without reporting it as a change.
func (s *Select) Display(option string) {
	if s.Selected != option {
		s.Selected = option
		s.Refresh()
	}
}

// TypedRune implements fyne.Focusable.
func (s *Select) TypedRune(r rune) { passRune(s, r) }

// TypedKey implements fyne.Focusable.
func (s *Select) TypedKey(e *fyne.KeyEvent) {
	if isArrow(e) && !s.Keyless {
		s.Select.TypedKey(e)
	} else {
		passKey(s, e)
	}
}

// A Check keeps no key.
type Check struct{ widget.Check }

// NewCheck returns a box to tick.
func NewCheck(label string, checked bool, changed func(bool)) *Check {
	c := &Check{}
	c.Text, c.Checked, c.OnChanged = label, checked, changed
	c.ExtendBaseWidget(c)
	return c
}

// Display shows a state without reporting it as a change.
func (c *Check) Display(checked bool) {
	if c.Checked != checked {
		c.Checked = checked
		c.Refresh()
	}
}

// TypedRune implements fyne.Focusable.
func (c *Check) TypedRune(r rune) { passRune(c, r) }

// TypedKey implements fyne.Focusable.
func (c *Check) TypedKey(e *fyne.KeyEvent) { passKey(c, e) }

// A List keeps no key.
type List struct{ widget.List }

// NewList returns a list that draws only the rows in view, however many there are.
func NewList(length func() int, create func() fyne.CanvasObject, update func(int, fyne.CanvasObject)) *List {
	l := &List{}
	l.Length, l.CreateItem, l.UpdateItem, l.HideSeparators = length, create, update, true
	l.ExtendBaseWidget(l)
	return l
}

// TypedRune implements fyne.Focusable.
func (l *List) TypedRune(r rune) { passRune(l, r) }

// TypedKey implements fyne.Focusable.
func (l *List) TypedKey(e *fyne.KeyEvent) { passKey(l, e) }

// An Answer is a dialog's button. Enter presses it, like Space.
type Answer struct{ widget.Button }

// NewAnswer returns a dialog's button.
func NewAnswer(label string, tapped func()) *Answer {
	a := &Answer{}
	a.Text, a.OnTapped = label, tapped
	a.ExtendBaseWidget(a)
	return a
}

// TypedRune presses the button on Space. Were the key to do it, its rune would
// arrive after the dialog had closed, and start playback.
func (a *Answer) TypedRune(r rune) {
	if r == ' ' {
		a.Tapped(nil)
	}
}

// TypedKey implements fyne.Focusable.
func (a *Answer) TypedKey(e *fyne.KeyEvent) {
	switch e.Name {
	case fyne.KeyReturn, fyne.KeyEnter:
		a.Tapped(nil)
	case fyne.KeyEscape:
		passKey(a, e)
	}
}

// An Entry is a dialog's text field, which lets Enter and Escape through.
type Entry struct {
	widget.Entry
	OnFocus func() // may be nil
}

// FocusGained implements fyne.Focusable.
func (e *Entry) FocusGained() {
	if e.Entry.FocusGained(); e.OnFocus != nil {
		e.OnFocus()
	}
}

// NewEntry returns a dialog's text field.
func NewEntry(placeholder, text string) *Entry {
	e := &Entry{}
	e.PlaceHolder, e.Text, e.Wrapping = placeholder, text, fyne.TextWrap(fyne.TextTruncateClip)
	e.ExtendBaseWidget(e)
	return e
}

// TypedKey implements fyne.Focusable.
func (e *Entry) TypedKey(key *fyne.KeyEvent) {
	if key.Name == fyne.KeyEscape || IsEnter(key.Name) {
		passKey(e, key)
		return
	}
	e.Entry.TypedKey(key)
}
