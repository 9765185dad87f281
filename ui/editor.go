package ui

import (
	"context"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"burnish/audio/player"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/bars"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/dialogs"
	"burnish/ui/internal/look"
	"burnish/ui/internal/panels"
	"burnish/ui/internal/syschooser"
	"burnish/ui/internal/timeline"
	"burnish/ui/internal/workspace"
)

// A host is what the window needs of the world. Tests supply their own.
type host struct {
	do         func(func()) // runs a function on the UI thread, later
	openDevice func() (player.Device, error)
	choose     func(context.Context, syschooser.Request) (string, error) // may be nil
	folder     string                                                    // for recovery files and the demo
	version    string
}

// Keys of the preferences.
const (
	lightThemeKey = "lightTheme"
	sizeKey       = "windowSize"
)

// An editor is the window: a workspace, and the widgets that show it.
type editor struct {
	host
	app    fyne.App
	window fyne.Window
	work   *workspace.Workspace

	dialogs   *dialogs.Stack
	commands  *commands.Set
	timeline  *timeline.Timeline
	transport *bars.Transport
	selection *bars.Selection
	sidebar   *bars.Sidebar
	media     *bars.Media
	status    *bars.Status
	welcome   *bars.Welcome
	panels    map[*workspace.Scope]*panels.Panel

	panel     *panels.Panel // the one in panelArea
	panelArea *fyne.Container
	split     *container.Split
	stripMenu bool // the right-click menu that is being built is the marker strip's
	shown     *workspace.Document
	size      fyne.Size
	resizedAt time.Time // zero once the size is remembered
}

func newEditor(a fyne.App, h host) *editor {
	e := &editor{host: h, app: a, panels: map[*workspace.Scope]*panels.Panel{}}
	e.applyTheme()
	e.window = a.NewWindow("Burnish")
	hint := func(text string) { e.status.Hint(text) }
	e.dialogs = dialogs.New(e.window, dialogs.Surroundings{
		Go: func(work func(context.Context) func()) { e.work.Runner.Go(work) }, Folder: func() string { return e.work.Files.UsualFolder() },
		Choose: h.choose, OnHint: hint, OnClose: func() { e.show(workspace.State) },
	})
	w := workspace.New(workspace.Host{Do: h.do, OpenDevice: h.openDevice, Folder: h.folder, Prompter: e.dialogs, Preferences: a.Preferences(), OnChange: e.show})
	e.work = w
	for _, s := range w.Scopes() {
		e.panels[s] = panels.New(s, hint)
	}
	e.selection = bars.NewSelection(w.Scene, hint)
	e.timeline = timeline.New(w.Scene, w.Marks, w.Markers, w.Easel, timeline.Events{
		OnHint: hint, OnPointer: e.selection.Point, OnMenu: func(at fyne.Position) { e.commands.Offer(at) },
		OnRename: e.renameMarker, OnStripMenu: e.offerStripMenu,
		OnDisplay: func(at fyne.Position) { e.dialogs.Display(w.Scene, at) },
	})
	e.transport = bars.NewTransport(w.Playback, func() { w.Scene.Jump(0) }, hint, e.dialogs.Inform)
	e.media = bars.NewMedia(workspace.Media(), e.applyMedium, hint)
	e.sidebar = bars.NewSidebar(w.Scopes(), e.openPanel, hint, e.media.Object)
	e.welcome = bars.NewWelcome(e.chooseAndOpen, w.Files.OpenDemo, w.Files.Open)
	e.status = bars.NewStatus(w.Status, bars.Actions{
		Preview: w.Playback.Preview, Repair: e.repair, Export: func() { e.showExport(dialogs.AsBefore) },
		FoldPanel: func() { e.fold(e.panelArea) }, FoldSidebar: func() { e.fold(e.sidebar.Object) },
	})
	e.commands = commands.Install(e.window, commands.Gate{
		Ready: func() bool { return w.Document() != nil }, Busy: e.dialogs.Busy, Key: e.dialogs.Key, After: func() { e.show(workspace.State) },
	}, e.declareCommands())
	e.layOut()
	e.window.SetOnDropped(e.dropped)
	e.window.SetCloseIntercept(e.quit)
	e.window.SetMaster()
	e.show(workspace.State | workspace.Picture)
	return e
}

func (e *editor) layOut() {
	e.panelArea = container.NewStack()
	views := container.NewBorder(nil, e.selection.Object, nil, nil, e.timeline.Object)
	e.split = container.NewVSplit(container.NewBorder(e.transport.Object, nil, nil, e.sidebar.Object, views), e.panelArea)
	e.window.SetContent(container.NewBorder(nil, container.NewVBox(widget.NewSeparator(), e.status.Object), nil, nil,
		container.NewStack(e.split, e.welcome.Object)))
	e.size = fyne.NewSize(1280, 720)
	if kept := e.app.Preferences().FloatList(sizeKey); len(kept) == 2 && min(kept[0], kept[1]) >= 400 && max(kept[0], kept[1]) <= 16000 {
		e.size = fyne.NewSize(float32(kept[0]), float32(kept[1]))
	}
	e.split.Offset = 0.72
	e.window.Resize(e.size)
}

// begin does what must wait until the window is up.
func (e *editor) begin(opts Options) {
	e.work.Begin(func() {
		switch {
		case opts.Demo:
			e.work.Files.OpenDemo()
		case opts.Path != "":
			e.work.Files.Open(opts.Path)
		}
	})
}

func (e *editor) applyTheme() {
	palette := paint.Dark
	if e.app.Preferences().Bool(lightThemeKey) {
		palette = paint.Light
	}
	e.app.Settings().SetTheme(look.New(palette))
}

// show makes the widgets show the workspace. Each changes only what differs.
func (e *editor) show(change workspace.Change) {
	if opened := e.panels[e.work.Opened()]; opened != e.panel {
		e.panel, e.panelArea.Objects, change = opened, []fyne.CanvasObject{opened.Object()}, change|workspace.State
		e.panelArea.Refresh()
	}
	sight, d := e.work.Scene.Sight(), e.work.Document()
	e.timeline.Show(sight, change)
	e.transport.Show(sight)
	e.selection.Show(sight)
	if e.panel.Show(change); change&workspace.State == 0 {
		return
	}
	title := "Burnish"
	if d != nil {
		if title = d.Name() + " – Burnish"; d.Unsaved() {
			title = "*" + title
		}
		e.media.Show(d.Medium())
	}
	if d != e.shown { // what floats is about the recording before
		e.shown = d
		e.dialogs.Sink()
	}
	e.dialogs.Show()
	if e.window.Title() != title {
		e.window.SetTitle(title)
	}
	showing := sight.Panes[workspace.Upper].Overview != nil
	controls.SetVisible(e.split, showing)
	controls.SetVisible(e.welcome.Object, !showing)
	e.welcome.Show(e.work.Files.Recent())
	e.sidebar.Show(e.work.Opened())
	e.status.Show(d, !e.panelArea.Visible(), !e.sidebar.Object.Visible())
	e.commands.Sync()
}

// tick follows what changes with no event.
func (e *editor) tick() {
	e.work.Tick()
	e.timeline.Tick()
	e.transport.Tick()
	e.status.Tick()
	e.rememberSize()
}

// rememberSize keeps the window's size once it has stopped changing. Fyne reports
// no such change, and at the end the window is already gone.
func (e *editor) rememberSize() {
	switch size := e.window.Canvas().Size(); {
	case size != e.size:
		e.size, e.resizedAt = size, time.Now()
	case !e.resizedAt.IsZero() && time.Since(e.resizedAt) > time.Second/2:
		e.resizedAt = time.Time{}
		e.app.Preferences().SetFloatList(sizeKey, []float64{float64(size.Width), float64(size.Height)})
	}
}

func (e *editor) openPanel(s *workspace.Scope) {
	e.window.Canvas().Unfocus() // a half-typed number belongs to the panel that is leaving
	if s.Open(); !e.panelArea.Visible() {
		e.fold(e.panelArea)
	}
}

// fold hides a part of the window, or brings it back.
func (e *editor) fold(part fyne.CanvasObject) {
	controls.SetVisible(part, !part.Visible())
	e.split.Refresh()
	e.show(workspace.State)
}

// dropped opens a file, or offers a batch for a folder.
func (e *editor) dropped(_ fyne.Position, uris []fyne.URI) {
	if len(uris) > 0 && !e.dialogs.Busy() {
		e.work.Files.OpenOr(uris[0].Path(), e.showBatch)
	}
}

func (e *editor) applyMedium(b project.BuiltIn) {
	if d := e.work.Document(); d != nil { // else it is still opening
		d.ApplyMedium(b)
	}
}

func (e *editor) repair() { e.work.Document().Render.Repair() }

func (e *editor) quit() { e.work.Files.Quit(e.window.Close) }
