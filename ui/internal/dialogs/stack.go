// Package dialogs asks the user things. Each dialog is given plain values, and
// hands plain values back. Enter gives its usual answer, and Escape closes it.
package dialogs

import (
	"context"
	"errors"
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/controls"
	"burnish/ui/internal/syschooser"
	"burnish/ui/internal/workspace"
)

const widthPt = 560

// Surroundings are all that dialogs need beyond their window.
type Surroundings struct {
	// Go runs work off the UI thread, and then on it the function that work returns.
	Go     func(work func(context.Context) (then func()))
	Folder func() string // where choosers start
	// Choose shows the system's chooser. If it is nil or fails, ours is shown.
	Choose  func(context.Context, syschooser.Request) (path string, err error)
	OnHint  func(string)
	OnClose func()
}

// A Stack is the dialogs of one window.
type Stack struct {
	window   fyne.Window
	around   Surroundings
	open     []*sheet // topmost last
	choosing bool     // the system's chooser is up
	floating *widget.PopUp
	refresh  func() // of the floating dialog
}

// New returns a stack with no dialog open.
func New(window fyne.Window, around Surroundings) *Stack {
	return &Stack{window: window, around: around}
}

// Busy reports whether a dialog has the keys to itself.
func (s *Stack) Busy() bool { return len(s.open) > 0 || s.choosing }

// Key offers a key to the topmost dialog, and reports whether it was taken.
func (s *Stack) Key(key fyne.KeyName) bool {
	enter, top := controls.IsEnter(key), len(s.open)-1
	switch {
	case !enter && key != fyne.KeyEscape:
		return false
	case top >= 0 && enter:
		s.open[top].usual.Tapped(nil)
	case top >= 0:
		s.open[top].close(s.open[top].escape)
	case s.floating != nil && s.floating.Visible():
		s.Sink()
	default:
		return false
	}
	return true
}

// A sheet is one open dialog.
type sheet struct {
	stack   *Stack
	dialog  *dialog.CustomDialog
	usual   *controls.Answer
	escape  func()
	problem *widget.Label
	// check may keep the dialog open when the usual answer is given, and say why. It may be nil.
	check func() error
}

// errStay keeps a dialog open with nothing to say.
var errStay = errors.New("the dialog stays open")

var cancel = workspace.Answer{Label: "Cancel"}

// present shows content above a row of answers, of which the last is the usual one.
func (s *Stack) present(title string, content fyne.CanvasObject, answers ...workspace.Answer) *sheet {
	s.Sink()
	h := &sheet{stack: s, problem: &widget.Label{Importance: widget.DangerImportance, Wrapping: fyne.TextWrapWord}}
	h.problem.Hide()
	width := max(widthPt, content.MinSize().Width)
	h.problem.Resize(fyne.NewSize(width, 1))
	h.dialog = dialog.NewCustomWithoutButtons(title, controls.Width(width, container.NewBorder(nil, h.problem, nil, nil, content)), s.window)
	var buttons []fyne.CanvasObject
	for i, a := range answers {
		h.usual = controls.NewAnswer(a.Label, func() {
			if i < len(answers)-1 || h.passes() {
				h.close(a.Action)
			}
		})
		if buttons = append(buttons, h.usual); a.Escape {
			h.escape = a.Action
		}
	}
	h.usual.Importance = widget.HighImportance
	h.dialog.SetButtons(buttons)
	s.open = append(s.open, h)
	h.dialog.Show()
	s.window.Canvas().Focus(h.usual)
	return h
}

func (h *sheet) passes() bool {
	var err error
	if h.check != nil {
		err = h.check()
	}
	h.complain(err)
	return err == nil
}

// complain shows a problem under the content, or takes it away.
func (h *sheet) complain(err error) {
	text := ""
	if err != nil && !errors.Is(err, errStay) {
		text = workspace.Sentence(err.Error())
	}
	if text != h.problem.Text {
		h.problem.SetText(text)
		controls.SetVisible(h.problem, text != "")
		h.dialog.Refresh()
	}
}

func (h *sheet) close(then func()) {
	h.stack.open = slices.DeleteFunc(h.stack.open, func(open *sheet) bool { return open == h })
	if h.dialog.Hide(); then != nil {
		then()
	}
	h.stack.around.OnClose()
}

// focus puts the cursor in a field, with its text selected.
func (s *Stack) focus(e *controls.Entry) {
	s.window.Canvas().Focus(e)
	controls.SelectAll(&e.Entry)
}

// Ask implements workspace.Prompter.
func (s *Stack) Ask(title, message string, answers ...workspace.Answer) {
	text := &widget.Label{Text: message, Wrapping: fyne.TextWrapWord}
	text.Resize(fyne.NewSize(widthPt, 1)) // so that its height is known before the dialog's is
	s.present(title, text, answers...)
}

// Inform shows a message.
func (s *Stack) Inform(title, message string) { s.Ask(title, message, workspace.Answer{Label: "OK"}) }

// AskText asks for a line of text.
func (s *Stack) AskText(title, placeholder, text, verb string, given func(string)) {
	entry := controls.NewEntry(placeholder, text)
	s.present(title, entry, cancel, workspace.Answer{Label: verb, Action: func() { given(entry.Text) }})
	s.focus(entry)
}
