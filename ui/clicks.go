package ui

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/layout"
	"fyne.io/fyne/v2/widget"

	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/timeline"
)

// hearSeconds is how much is played on each side of a click.
const hearSeconds = 0.6

// A clickRow is one click, in however many channels.
type clickRow struct {
	timeline.Mark
	channels uint64 // one bit each
	strength float32
}

// clickRows joins detections that overlap, and sorts the hand marks in among them.
func clickRows(found []declick.Click, marked []dsp.Span) []clickRow {
	rows := make([]clickRow, 0, len(found)+len(marked))
	for _, c := range found {
		if last := len(rows) - 1; last < 0 || c.Start >= rows[last].End {
			rows = append(rows, clickRow{Mark: timeline.Mark{Span: c.Span, Kind: timeline.Click}})
		}
		row := &rows[len(rows)-1]
		row.End, row.channels, row.strength = max(row.End, c.End), row.channels|1<<c.Channel, max(row.strength, c.Strength)
	}
	for _, span := range marked {
		rows = append(rows, clickRow{Mark: timeline.Mark{Span: span, Kind: timeline.Marked}})
	}
	slices.SortStableFunc(rows, func(a, b clickRow) int { return cmp.Compare(a.Start, b.Start) })
	return rows
}

func (e *editor) deriveClicks() {
	d, recipe := e.doc, e.doc.recipe()
	if !e.wanted("declick") {
		d.tasks.clicks.stop()
		return
	}
	use := func(rows []clickRow) {
		d.clicks = rows
		e.showMarks()
		e.clicks.sync()
		e.sync()
	}
	deriveAfterHeadStart(e, &d.tasks.clicks, func(ctx context.Context) ([]clickRow, error) {
		var found []declick.Click
		marked, shownAt := recipe.Get("declick.add").Spans(d.rec.Rate()), time.Now()
		for i := range sections.Count(d.rec.Frames()) {
			if time.Since(shownAt) > time.Second { // a long recording's list fills as it is read
				rows := clickRows(found, marked)
				shownAt = time.Now()
				e.do(func() {
					if ctx.Err() == nil {
						use(rows)
					}
				})
			}
			more, err := d.rec.Clicks(ctx, recipe, sections.Core(i, d.rec.Frames()))
			if err != nil {
				return nil, err
			}
			found = append(found, more...)
		}
		return clickRows(found, marked), nil
	}, use)
}

// A clickList is the declick panel's plot.
type clickList struct {
	e      *editor
	object fyne.CanvasObject
	list   *controls.List
	empty  *widget.Label

	before, after, remove *widget.Button
	following             bool // the list is being moved to the chosen click, not by the user
}

func newClickList(e *editor) *clickList {
	l := &clickList{e: e, list: &controls.List{}, empty: &widget.Label{Alignment: fyne.TextAlignCenter, Importance: widget.LowImportance}}
	columns := func(texts ...string) *fyne.Container {
		row := container.NewGridWithColumns(len(texts))
		for _, text := range texts {
			row.Add(widget.NewLabel(text))
		}
		return row
	}
	l.list.HideSeparators = true
	l.list.Length = func() int { return len(l.rows()) }
	l.list.CreateItem = func() fyne.CanvasObject { return columns("", "", "", "", "") }
	l.list.UpdateItem = func(i widget.ListItemID, item fyne.CanvasObject) {
		for column, text := range l.cells(i) {
			controls.SetText(item.(*fyne.Container).Objects[column].(*widget.Label), text)
		}
	}
	l.list.OnSelected = func(i widget.ListItemID) {
		if !l.following {
			e.visit(l.rows()[i].Mark)
		}
	}
	l.list.ExtendBaseWidget(l.list)
	heading := columns("No.", "Time", "Length", "Channels", "Strength")
	for _, label := range heading.Objects {
		label.(*widget.Label).Importance = widget.LowImportance
	}
	l.before = widget.NewButton("Hear before", func() { e.hearChosen(project.Input) })
	l.after = widget.NewButton("Hear after", func() { e.hearChosen(project.Output) })
	l.remove = widget.NewButton("Delete", e.deleteChosen)
	l.object = withToolbar(container.NewBorder(heading, nil, nil, nil, l.list, container.NewCenter(l.empty)),
		widget.NewButton("Previous", e.withDocument(func() { e.step(-1) })),
		widget.NewButton("Next", e.withDocument(func() { e.step(1) })),
		l.before, l.after, l.remove, layout.NewSpacer(),
		widget.NewButton("Mark selection as click", e.withDocument(e.markClick)))
	return l
}

func (l *clickList) rows() []clickRow {
	if l.e.doc == nil {
		return nil
	}
	return l.e.doc.clicks
}

func (l *clickList) cells(i int) []string {
	if i >= len(l.rows()) {
		return nil
	}
	d, row := l.e.doc, l.rows()[i]
	channels, strength := "all", "by hand"
	if row.Kind == timeline.Click {
		channels, strength = "", fmt.Sprintf("%.0f σ", row.strength)
		for c := range d.rec.Channels() {
			if row.channels>>c&1 != 0 && len(channels) < 12 {
				channels += wave.ChannelName(c, d.rec.Channels()) + " "
			}
		}
	}
	return []string{fmt.Sprint(i + 1), chart.Clock(d.seconds(row.Start), 4), duration(d.seconds(row.Len())), channels, strength}
}

// sync shows the rows, with the chosen click selected.
func (l *clickList) sync() {
	l.following = true
	defer func() { l.following = false }()
	l.list.Refresh()
	if i := slices.IndexFunc(l.rows(), func(r clickRow) bool { return r.Mark == l.e.timeline.Chosen }); i >= 0 {
		l.list.Select(i)
	} else {
		l.list.UnselectAll()
	}
}

func (l *clickList) syncButtons() {
	for _, b := range []*widget.Button{l.before, l.after, l.remove} {
		controls.SetEnabled(b, l.e.timeline.Chosen.Kind != 0)
	}
	switch {
	case len(l.rows()) > 0:
		controls.SetText(l.empty, "")
	case l.e.doc.tasks.clicks.running():
		controls.SetText(l.empty, "Looking for clicks…")
	default:
		controls.SetText(l.empty, "No clicks at this sensitivity.")
	}
}

// hearChosen plays the chosen mark in its surroundings, and leaves the view on it.
func (e *editor) hearChosen(tap project.Tap) {
	if m := e.timeline.Chosen; m.Kind != 0 {
		span := m.Widen(e.doc.frames(hearSeconds)).Intersect(e.doc.rec.Whole())
		e.listen(tap)
		e.play(span, span.Start, false)
	}
}
