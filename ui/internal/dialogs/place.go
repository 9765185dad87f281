package dialogs

import (
	"errors"
	"path/filepath"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/controls"
	"burnish/ui/internal/syschooser"
	"burnish/ui/internal/workspace"
)

// browsable returns a field with a button beside it that fills it from a chooser.
func (s *Stack) browsable(entry *controls.Entry, r syschooser.Request) fyne.CanvasObject {
	return container.NewBorder(nil, nil, nil, widget.NewButton("Browse…", func() {
		if r.Title = entry.PlaceHolder; r.Folders {
			r.Start = workspace.TypedPath(entry.Text)
		}
		s.choose(r, entry.SetText)
	}), entry)
}

// folderField returns a field for a folder, and the row that holds it with its button.
func (s *Stack) folderField(placeholder, folder string) (*controls.Entry, fyne.CanvasObject) {
	entry := controls.NewEntry(placeholder, folder)
	return entry, s.browsable(entry, syschooser.Request{Folders: true})
}

// A place asks where to write a file. Fyne's own save dialog is of no use here:
// it empties the chosen file at once, even if that is the source.
type place struct {
	folder, name *controls.Entry
	items        []*widget.FormItem
}

func (s *Stack) newPlace(folder, name string) place {
	field, row := s.folderField("Folder", folder)
	p := place{folder: field, name: controls.NewEntry("File name", name)}
	p.items = []*widget.FormItem{{Text: "Folder", Widget: row}, {Text: "Name", Widget: p.name}}
	return p
}

// path returns the place, with an extension added unless the name ends in it.
func (p place) path(extension string) string {
	path := workspace.TypedPath(p.name.Text)
	if !strings.EqualFold(filepath.Ext(path), extension) {
		path += extension
	}
	return p.within(path)
}

// within returns a path as it lies in the folder, unless it is absolute.
func (p place) within(path string) string {
	if path = workspace.TypedPath(path); filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(workspace.TypedPath(p.folder.Text), path)
}

func (p place) check() error {
	if strings.TrimSpace(p.name.Text) == "" {
		return errors.New("the file needs a name")
	}
	return nil
}

// askPlace shows a place above further items.
func (s *Stack) askPlace(title, verb string, p place, check func() error, confirmed func(), more ...*widget.FormItem) {
	h := s.present(title, widget.NewForm(append(p.items, more...)...), cancel, workspace.Answer{Label: verb, Action: confirmed})
	h.check = check
	renamed := p.name.OnChanged
	p.name.OnChanged = func(name string) {
		if h.complain(nil); renamed != nil {
			renamed(name)
		}
	}
	s.focus(p.name)
}

// AskPlace implements workspace.Prompter.
func (s *Stack) AskPlace(title, folder, name, extension string, chosen func(path string)) {
	p := s.newPlace(folder, name)
	s.askPlace(title, "Save", p, p.check, func() { chosen(p.path(extension)) })
}
