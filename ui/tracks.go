package ui

import (
	"fyne.io/fyne/v2"

	"burnish/internal/drawing/chart"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/dialogs"
	"burnish/ui/internal/workspace"
)

const tracksMenu = "Tracks"

func (e *editor) trackCommands() []command {
	markers := e.work.Markers
	chosen := func() workspace.Mark { return e.work.Scene.Sight().Chosen }
	always := func() bool { return true }
	anyTracks := func() bool { return len(markers.TrackMarks()) > 0 }
	return []command{
		{Menu: tracksMenu, Label: "Find Tracks", Key: "Ctrl+G", Run: markers.FindTracks, Offered: e.onStrip(always, "Find the tracks")},
		{Menu: tracksMenu, Label: "Split Track at Playhead", Key: "Ctrl+K", Run: markers.Split, Offered: e.onStrip(always, "Start a new track here")},
		{Menu: tracksMenu, Label: "Join Track with Next", Key: "Ctrl+J", Run: markers.Join, Offered: e.onStrip(markers.CanJoin, "Join it with the next track")},
		{Menu: tracksMenu, Label: "Titles and Album Tags…", Key: "Ctrl+I", Run: e.showAlbum, Offered: e.onStrip(always, "Titles and album tags…")},
		{Menu: tracksMenu, Label: "Export Tracks…", Offered: e.onStrip(anyTracks, "Export the tracks…"), Run: func() {
			if anyTracks() {
				e.showExport(dialogs.EachTrack)
			} else {
				e.dialogs.Inform("No tracks yet", "Find Tracks proposes them, or drag along the strip under the ruler to mark one.")
			}
		}},
		{Menu: tracksMenu, Label: "Add Marker or Region…", Key: "Ctrl+B", Divided: true, Run: e.askMarker, Offered: func() string {
			if e.selected() && !chosen().Named() {
				return "Name this region…"
			}
			return e.onStrip(func() bool { return !e.selected() }, "Add a marker here…")()
		}},
		{
			Menu: tracksMenu, Label: "Rename Marker…", Key: "F2", Run: func() { e.renameMarker(chosen()) },
			Offered: commands.When(func() bool { return chosen().Named() }, "Rename it…"),
		},
	}
}

func (e *editor) offerStripMenu(at fyne.Position) {
	e.stripMenu = true
	e.commands.Offer(at)
	e.stripMenu = false
}

// onStrip offers a command in the marker strip's own menu.
func (e *editor) onStrip(holds func() bool, label string) func() string {
	return commands.When(func() bool { return e.stripMenu && holds() }, label)
}

func (e *editor) askMarker() {
	here := e.work.Markers.Here() // now, since playback goes on behind the dialog
	title := "Name the region"
	if here.Empty() {
		title = "Name the marker"
	}
	e.dialogs.AskText(title, "Name", "", "Name it", func(name string) { e.work.Markers.Add(here, name) })
}

func (e *editor) renameMarker(m workspace.Mark) {
	if !m.Named() {
		e.dialogs.Inform("No marker is chosen", "Click one on the strip under the ruler first.")
		return
	}
	e.dialogs.AskText("Rename the marker", "Name", m.Text, "Rename", func(name string) { e.work.Markers.Rename(m, name) })
}

// mostTitles keeps the dialog quick where hundreds of labels were imported.
const mostTitles = 99

func (e *editor) showAlbum() {
	d, marks := e.work.Document(), e.work.Markers.TrackMarks()
	marks = marks[:min(len(marks), mostTitles)]
	titles := make([]dialogs.Title, len(marks))
	for i, m := range marks {
		titles[i] = dialogs.Title{Place: "From " + chart.Clock(d.Seconds(m.Start), 0), Text: m.Text}
	}
	e.dialogs.Album(d.Recipe().Album(), d.OwnAlbum(), titles, func(a project.Album, texts []string) { e.work.Markers.Tag(a, marks, texts) })
}
