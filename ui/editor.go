package ui

import (
	"context"
	"path/filepath"
	"sync"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/dialog"
	"fyne.io/fyne/v2/widget"

	"burnish/audio/player"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/look"
	"burnish/ui/internal/recovery"
	"burnish/ui/internal/timeline"
)

// A host is what the window needs of the world. Tests supply their own.
type host struct {
	do         func(func()) // runs a function on the UI thread, later
	openDevice func() (player.Device, error)
	folder     string // for recovery files and the demo
	version    string
}

// An editor is the window and its state.
type editor struct {
	host
	app    fyne.App
	window fyne.Window

	ctx        context.Context // ends with the window
	cancel     context.CancelFunc
	workers    sync.WaitGroup
	unfinished int // tasks whose results have yet to arrive
	job        task
	jobName    string
	jobShare   *share
	opening    bool // the job is the opening of a file

	doc       *document // nil while nothing is open
	module    *project.Module
	journal   *recovery.Journal
	autosave  task
	discarded bool // the user let the unsaved work go
	sound     playback

	timeline  *timeline.Timeline
	transport *transport
	sidebar   *sidebar
	panels    map[string]*panel
	panelArea *fyne.Container
	clicks    *clickList
	status    *statusBar
	welcome   *welcome
	workspace fyne.CanvasObject
	commands  []*command
	dialogs   []dialog.Dialog // those open, topmost last
	menuState string
	drawn     int64 // the sum of the versions of what the timeline last drew
	drawnAt   time.Time
}

// Keys of the preferences.
const (
	lightThemeKey = "lightTheme"
	recentKey     = "recentFiles"
	playPresetKey = "playNewPreset"
)

func newEditor(a fyne.App, h host) *editor {
	e := &editor{host: h, app: a, journal: recovery.New(filepath.Join(h.folder, "recovery")), panels: map[string]*panel{}}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	e.sound = playback{Player: player.New(nil), tap: project.Output, matched: true}
	e.applyTheme()
	e.window = a.NewWindow("Burnish")
	e.timeline = timeline.New(timeline.Events{
		OnView: e.viewChanged, OnSeek: e.seek, OnSelect: e.selectionChanged,
		OnChoose: e.choose, OnResize: e.resizeMark, OnDelete: e.deleteMark,
	})
	e.status, e.transport, e.sidebar = newStatusBar(e), newTransport(e), newSidebar(e)
	e.clicks, e.welcome, e.panelArea = newClickList(e), newWelcome(e), container.NewStack()

	above := container.NewBorder(e.transport.object, nil, nil, e.sidebar.object, e.timeline.Object)
	split := container.NewVSplit(above, e.panelArea)
	split.Offset = 0.68
	e.workspace = split
	e.window.SetContent(container.NewBorder(nil, container.NewVBox(widget.NewSeparator(), e.status.object), nil, nil,
		container.NewStack(e.workspace, e.welcome.object)))
	e.installCommands()
	e.window.SetOnDropped(e.dropped)
	e.window.SetCloseIntercept(e.quit)
	e.window.SetMaster()
	e.window.Resize(fyne.NewSize(1280, 720))
	e.showModule(project.Modules()[0].Key)
	return e
}

// begin does what must wait until the window is up.
func (e *editor) begin(opts Options) {
	e.connectSound()
	e.offerRecovery(func() {
		switch {
		case opts.Demo:
			e.openDemo()
		case opts.Path != "":
			e.open(opts.Path)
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

// sync makes every widget show the state. It changes only those that differ.
func (e *editor) sync() {
	title := "Burnish"
	if d := e.doc; d != nil {
		if title = d.name() + " – Burnish"; d.unsaved() {
			title = "*" + title
		}
	}
	if e.window.Title() != title {
		e.window.SetTitle(title)
	}
	showing := e.doc != nil || e.timeline.Upper.Overview != nil
	controls.SetVisible(e.workspace, showing)
	controls.SetVisible(e.welcome.object, !showing)
	e.transport.sync()
	e.sidebar.sync()
	e.panels[e.module.Key].sync()
	e.status.sync()
	e.syncMenus()
}

// redrawInterval paces drawing while overviews fill, which would otherwise
// take a core from the work itself.
const redrawInterval = 150 * time.Millisecond

// tick follows what changes with no event: playback and progress.
func (e *editor) tick() {
	e.followPlayback()
	e.status.showProgress()
	if time.Since(e.drawnAt) < redrawInterval {
		return
	}
	if e.doc != nil && e.doc.repairing {
		e.follow()
	}
	e.redrawIfFilled()
}

func (e *editor) redrawIfFilled() {
	var version int64
	for _, v := range []*timeline.View{e.timeline.Upper, e.timeline.Lower} {
		if v.Overview != nil {
			version += v.Overview.Version()
		}
		if v.Clipped != nil {
			version += v.Clipped.Version()
		}
	}
	if version != e.drawn {
		e.drawn, e.drawnAt = version, time.Now()
		e.timeline.Redraw()
		e.loadViews()
	}
}

// quit closes the window, once nothing would be lost.
func (e *editor) quit() {
	leave := func() {
		e.confirmLeaving(func() {
			e.discarded = true
			e.window.Close()
		})
	}
	if !e.job.running() || e.opening {
		leave()
		return
	}
	e.ask("Still working", e.jobName+" is under way. A file that is not finished will not be written.",
		answer{"Keep working", nil}, answer{"Stop and quit", leave})
}

// shutDown ends all work after the window has closed. Unsaved work that the
// user did not let go, as when the system ends the program, stays for recovery.
func (e *editor) shutDown() {
	e.cancel()
	e.sound.Close()
	e.workers.Wait()
	// There is no window left in which to report a failure.
	if d := e.doc; d != nil && d.unsaved() && !e.discarded {
		_ = e.journal.Save(context.Background(), project.Document{Recipe: d.recipe(), Source: d.rec.Path(), Fingerprint: d.fingerprint})
	} else {
		_ = e.journal.Discard(context.Background())
	}
	if e.doc != nil {
		_ = e.doc.rec.Close()
	}
}
