package dialogs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/ui/internal/controls"
	"burnish/ui/internal/syschooser"
	"burnish/ui/internal/workspace"
)

// ChooseFile asks for a file with one of some extensions, or with any.
func (s *Stack) ChooseFile(title string, extensions []string, chosen func(path string)) {
	s.choose(syschooser.Request{Title: title, Extensions: extensions}, chosen)
}

// choose shows the system's chooser, or ours where there is none.
func (s *Stack) choose(r syschooser.Request, chosen func(path string)) {
	if r.Start = cmp.Or(r.Start, s.around.Folder()); s.around.Choose == nil {
		s.showChooser(r, chosen)
		return
	}
	if native, ok := s.window.(driver.NativeWindow); ok {
		native.RunNative(func(context any) {
			if x11, ok := context.(driver.X11WindowContext); ok {
				r.X11Window = x11.WindowHandle
			}
		})
	}
	if s.choosing {
		return
	}
	s.choosing = true
	s.around.Go(func(ctx context.Context) func() {
		path, err := s.around.Choose(ctx, r)
		return func() {
			if s.choosing = false; err != nil {
				s.showChooser(r, chosen)
			} else if path != "" {
				chosen(path)
			}
		}
	})
}

// A listed is one line of the chooser.
type listed struct {
	name    string
	folder  bool
	bytes   int64
	changed time.Time
}

// list returns what a request may choose in a folder, and the folders in it first.
func list(folder string, r syschooser.Request) (lines []listed, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		info, err := os.Stat(filepath.Join(folder, entry.Name())) // through links
		if err != nil || strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		if wanted := r.Extensions == nil || slices.Contains(r.Extensions, strings.ToLower(filepath.Ext(entry.Name()))); info.IsDir() || wanted && !r.Folders {
			lines = append(lines, listed{entry.Name(), info.IsDir(), info.Size(), info.ModTime()})
		}
	}
	rank := map[bool]int{false: 1}
	slices.SortFunc(lines, func(a, b listed) int {
		return cmp.Or(rank[a.folder]-rank[b.folder], cmp.Compare(strings.ToLower(a.name), strings.ToLower(b.name)))
	})
	return lines, err
}

func (l listed) size() string {
	switch n := float64(l.bytes); {
	case l.folder:
		return ""
	case n < 1e3:
		return fmt.Sprint(l.bytes, " B")
	case n < 1e6:
		return fmt.Sprintf("%.0f kB", n/1e3)
	case n < 1e9:
		return fmt.Sprintf("%.1f MB", n/1e6)
	default:
		return fmt.Sprintf("%.2f GB", n/1e9)
	}
}

// A chooser is our own, with a field for the path.
type chooser struct {
	stack   *Stack
	request syschooser.Request
	sheet   *sheet
	path    *controls.Entry
	list    *controls.List
	chosen  func(string)

	folder string
	lines  []listed
	visits int // so that a slow folder's listing cannot replace a later one's
}

func (s *Stack) showChooser(r syschooser.Request, chosen func(path string)) {
	c := &chooser{stack: s, request: r, chosen: chosen, path: controls.NewEntry("Path", "")}
	c.list = controls.NewList(func() int { return len(c.lines) }, func() fyne.CanvasObject { return newFileRow(c) }, func(i int, row fyne.CanvasObject) {
		if i < len(c.lines) {
			row.(*fileRow).show(i)
		}
	})
	home, _ := os.UserHomeDir() // "" is the working folder
	places := container.NewHBox(
		widget.NewButtonWithIcon("Up", theme.MoveUpIcon(), func() { c.enter(filepath.Dir(c.folder), false) }),
		widget.NewButtonWithIcon("Home", theme.HomeIcon(), func() { c.enter(home, false) }))
	size := fyne.NewSize(760, 440).Min(s.window.Canvas().Size().SubtractWidthHeight(60, 160))
	content := container.NewGridWrap(size, container.NewBorder(container.NewBorder(nil, nil, places, nil, c.path), nil, nil, nil, c.list))
	verb := "Open"
	if r.Folders {
		verb = "Choose"
	}
	c.sheet = s.present(r.Title, content, cancel, workspace.Answer{Label: verb})
	c.sheet.check = func() error {
		path := workspace.TypedPath(c.path.Text)
		if !filepath.IsAbs(path) {
			path = filepath.Join(c.folder, path)
		}
		c.enter(path, true)
		return errStay // until the disk has said what the path is
	}
	c.enter(r.Start, false)
}

// enter lists a folder. If the path is final, and of the kind that is wanted, it chooses that instead.
func (c *chooser) enter(path string, final bool) {
	c.visits++
	visit, path := c.visits, filepath.Clean(path)
	c.stack.around.Go(func(context.Context) func() {
		info, err := os.Stat(path)
		for !final && err != nil && filepath.Dir(path) != path { // a folder that is yet to be made
			path = filepath.Dir(path)
			info, err = os.Stat(path)
		}
		var lines []listed
		found := err == nil && final && info.IsDir() == c.request.Folders
		if err == nil && !found {
			lines, err = list(path, c.request)
		}
		return func() {
			switch {
			case visit != c.visits || !slices.Contains(c.stack.open, c.sheet):
			case errors.Is(err, fs.ErrNotExist):
				c.sheet.complain(fmt.Errorf("there is no %s", path))
			case err != nil:
				c.sheet.complain(err)
			case found:
				c.sheet.close(func() { c.chosen(path) })
			default:
				c.show(path, lines)
			}
		}
	})
}

func (c *chooser) show(folder string, lines []listed) {
	c.folder, c.lines = folder, lines
	c.sheet.complain(nil)
	c.list.UnselectAll()
	c.list.ScrollToTop()
	c.list.Refresh()
	c.path.SetText(strings.TrimSuffix(folder, string(filepath.Separator)) + string(filepath.Separator))
	c.stack.focus(c.path)
}

// A fileRow enters a folder on a click, and opens a file on a second one.
type fileRow struct {
	widget.BaseWidget
	chooser          *chooser
	index            int
	icon             *widget.Icon
	name, size, date *widget.Label
}

func newFileRow(c *chooser) *fileRow {
	r := &fileRow{chooser: c, icon: widget.NewIcon(nil), name: &widget.Label{Truncation: fyne.TextTruncateEllipsis}, size: controls.Faint(""), date: controls.Faint("")}
	r.size.Alignment = fyne.TextAlignTrailing
	r.ExtendBaseWidget(r)
	return r
}

func (r *fileRow) CreateRenderer() fyne.WidgetRenderer {
	return widget.NewSimpleRenderer(container.NewBorder(nil, nil, r.icon, container.NewHBox(controls.Width(90, r.size), controls.Width(140, r.date)), r.name))
}

func (r *fileRow) show(i int) {
	line, icon := r.chooser.lines[i], theme.FileIcon()
	if r.index = i; line.folder {
		icon = theme.FolderIcon()
	}
	r.icon.SetResource(icon)
	controls.SetText(r.name, line.name)
	controls.SetText(r.size, line.size())
	controls.SetText(r.date, line.changed.Format("2006-01-02 15:04"))
}

func (r *fileRow) Tapped(*fyne.PointEvent) {
	c := r.chooser
	line := c.lines[r.index]
	if path := filepath.Join(c.folder, line.name); line.folder || c.path.Text == path {
		c.enter(path, !line.folder)
	} else {
		c.list.Select(r.index)
		c.path.SetText(path)
	}
}
