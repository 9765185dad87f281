package panels

import (
	"cmp"
	"fmt"
	"slices"
	"sort"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/look"
	"burnish/ui/internal/workspace"
)

const listRowPt, listColumns = 18, 6

// A markRow is a mark in a list.
type markRow struct {
	*workspace.Mark
	what     string  // such as "dropout"; "" for one made by hand
	strength float32 // 0 if it has none
}

func (r markRow) byTime(o markRow) int { return r.Compare(*o.Mark) }
func (r markRow) byStrength(o markRow) int {
	return cmp.Or(cmp.Compare(o.strength, r.strength), r.byTime(o))
}

// A markList lists a module's marks, by time or by strength. Those in view are bright,
// and in time's order the list scrolls along with the view.
type markList struct {
	object fyne.CanvasObject
	tools  []fyne.CanvasObject

	scope                   *workspace.Scope
	source                  func() []markRow // by time; a new slice whenever they change
	list                    *controls.List
	empty                   *widget.Label
	time, channel, strength *controls.Caption
	before, after, remove   *widget.Button

	strengthName string                                     // that column's heading
	describe     func(workspace.Mark, *[listColumns]string) // amends a row's cells; may be nil
	removal      func(workspace.Mark) string                // names the button that removes a mark

	given, rows []markRow
	byStrength  bool
	inUse       func(workspace.Mark) bool
	inView      dsp.Span
	chosen      workspace.Mark
	following   bool // the list is being moved by the program, not by the user
}

func newMarkList(s *workspace.Scope, source func() []markRow) *markList {
	l := &markList{scope: s, source: source, strengthName: "Strength", empty: &widget.Label{Importance: widget.LowImportance}}
	l.removal = func(m workspace.Mark) string {
		if m.Kind != nil && m.Kind.Struck {
			return "Take back"
		}
		return "Drop"
	}
	l.list = controls.NewList(func() int { return len(l.rows) }, newListRow, l.showRow)
	l.list.OnSelected = func(i widget.ListItemID) {
		if !l.following && s.Ready() {
			s.Visit(*l.rows[i].Mark)
		}
	}
	heading := container.NewGridWithColumns(listColumns)
	for _, text := range []string{"Time", "Length", "Channel", "Strength", "Kind", "State"} {
		caption := controls.NewCaption(text, "", func(string) {})
		caption.Importance = widget.LowImportance
		heading.Add(caption)
	}
	l.time, l.strength = heading.Objects[0].(*controls.Caption), heading.Objects[3].(*controls.Caption)
	l.channel = heading.Objects[2].(*controls.Caption)
	l.time.OnTapped, l.strength.OnTapped = func() { l.sort(false) }, func() { l.sort(true) }
	l.sort(false)
	l.before = button(s, "Hear before", func() { s.HearChosen(project.Input) })
	l.after = button(s, "Hear after", func() { s.HearChosen(project.Output) })
	l.remove = button(s, "Drop", s.RemoveChosen)
	l.tools = []fyne.CanvasObject{button(s, "Previous", func() { l.step(-1) }), button(s, "Next", func() { l.step(1) }), l.before, l.after, controls.Width(80, l.remove)}
	l.object = container.NewBorder(controls.Height(listRowPt+3, heading), nil, nil, nil, l.list, container.NewCenter(l.empty))
	return l
}

// newListRow returns plain texts, which cost far less than labels, under a line that can strike them out.
func newListRow() fyne.CanvasObject {
	cells := container.NewGridWithColumns(listColumns)
	for range listColumns {
		cells.Add(&canvas.Text{TextSize: theme.TextSize()})
	}
	strike := &canvas.Rectangle{}
	return controls.Height(listRowPt, container.New(struckLayout{}, cells, strike))
}

type struckLayout struct{}

func (struckLayout) MinSize([]fyne.CanvasObject) fyne.Size { return fyne.NewSize(300, listRowPt) }

func (struckLayout) Layout(objects []fyne.CanvasObject, size fyne.Size) {
	objects[0].Move(fyne.NewPos(theme.InnerPadding(), 0))
	objects[0].Resize(size)
	objects[1].Move(fyne.NewPos(theme.InnerPadding(), size.Height/2))
	objects[1].Resize(fyne.NewSize(0.78*size.Width, 1))
}

func (l *markList) cells(i int) (cells [listColumns]string) {
	if !l.scope.Ready() {
		return cells
	}
	source, row := l.scope.Source(), l.rows[i]
	cells = [listColumns]string{chart.Clock(source.Seconds(row.Start), 4), workspace.Duration(source.Seconds(row.Len())), "all", "", cmp.Or(row.what, "by hand"), "not repaired"}
	if row.Channel != 0 {
		cells[2] = wave.ChannelName(row.Channel-1, source.Channels)
	}
	if row.strength != 0 {
		cells[3] = fmt.Sprintf("%.0f σ", row.strength)
	}
	if row.Kind.Struck {
		cells[5] = "dropped"
	} else if l.inUse(*row.Mark) {
		cells[5] = "repaired"
	}
	if l.describe != nil {
		l.describe(*row.Mark, &cells)
	}
	return cells
}

func (l *markList) showRow(i int, item fyne.CanvasObject) {
	if i >= len(l.rows) {
		return
	}
	p, parts := look.Palette(), item.(*fyne.Container).Objects[0].(*fyne.Container).Objects
	ink := p.Faint
	if l.rows[i].Overlaps(l.inView) {
		ink = p.Text
	}
	for column, text := range l.cells(i) {
		if cell := parts[0].(*fyne.Container).Objects[column].(*canvas.Text); cell.Text != text || cell.Color != ink {
			cell.Text, cell.Color = text, ink
			cell.Refresh()
		}
	}
	parts[1].(*canvas.Rectangle).FillColor = p.Off
	controls.SetVisible(parts[1], l.rows[i].Kind.Struck)
}

func (l *markList) sort(byStrength bool) {
	l.byStrength, l.rows = byStrength, l.given
	if byStrength {
		l.rows = slices.SortedFunc(slices.Values(l.given), markRow.byStrength)
		controls.SetLabel(&l.time.Label, "Time", widget.LowImportance)
		controls.SetLabel(&l.strength.Label, l.strengthName+" ▼", widget.MediumImportance)
	} else {
		controls.SetLabel(&l.time.Label, "Time ▲", widget.MediumImportance)
		controls.SetLabel(&l.strength.Label, l.strengthName, widget.LowImportance)
	}
	l.follow(true)
}

// step goes down or up the list, in its order.
func (l *markList) step(direction int) {
	if !l.byStrength {
		l.scope.Step(direction)
	} else if i := l.indexOf(l.chosen) + direction; 0 <= i && i < len(l.rows) {
		l.scope.Visit(*l.rows[i].Mark)
	}
}

func (l *markList) indexOf(m workspace.Mark) int {
	if m.Kind == nil {
		return -1
	}
	return slices.IndexFunc(l.rows, func(r markRow) bool { return r.Start == m.Start && *r.Mark == m })
}

// follow selects the chosen mark's row, or else scrolls to the first in view if that is wanted.
func (l *markList) follow(scroll bool) {
	l.following = true
	defer func() { l.following = false }()
	l.list.Refresh()
	if i := l.indexOf(l.chosen); i >= 0 && (l.byStrength || l.chosen.Overlaps(l.inView)) {
		l.list.Select(i)
		return
	}
	if l.list.UnselectAll(); scroll {
		first := 0
		if !l.byStrength {
			first = sort.Search(len(l.rows), func(i int) bool { return l.rows[i].End > l.inView.Start })
		}
		l.list.ScrollToOffset(float32(first) * (listRowPt + theme.Padding()))
	}
}

// show brings the list up to date. note stands in an empty one.
func (l *markList) show(change workspace.Change, note string, inUse func(workspace.Mark) bool) {
	s, given := l.scope, l.source()
	moved := l.inView != s.InView()
	if !moved && change&workspace.State == 0 {
		return
	}
	l.inUse, l.inView, l.chosen = inUse, s.InView(), s.Chosen()
	if len(given) != len(l.given) || len(given) > 0 && &given[0] != &l.given[0] {
		l.given, l.rows = given, given
		if l.byStrength {
			l.rows = slices.SortedFunc(slices.Values(given), markRow.byStrength)
		}
	}
	l.follow(moved && !l.byStrength)
	if len(l.rows) > 0 {
		note = ""
	}
	controls.SetText(l.empty, note)
	kind := l.chosen.Kind
	controls.SetTitle(l.remove, l.removal(l.chosen))
	controls.SetEnabled(l.before, kind != nil)
	controls.SetEnabled(l.after, kind != nil)
	controls.SetEnabled(l.remove, kind != nil && kind.Removal != "")
}
