// Package workspace is the window without its widgets: the open recording, its
// history, the selection, what is derived, what renders next and what plays.
// It knows no toolkit, and two modules only: loudness, whose gain it must match,
// and retouch, whose shapes are a kind of selection.
//
// All of it belongs to one thread, the UI's. Decoding, rendering and file work
// run as tasks, whose results come back to that thread.
package workspace

import (
	"path/filepath"
	"time"

	"burnish/audio/player"
	"burnish/project"
	"burnish/ui/internal/recovery"
)

// A Host is what a workspace needs of the world.
type Host struct {
	Do          func(func()) // runs a function on the UI thread, later
	OpenDevice  func() (player.Device, error)
	Folder      string // for recovery files and the demo
	Prompter    Prompter
	Preferences Preferences
	OnChange    func(Change)
}

// A Prompter puts questions to the user.
type Prompter interface {
	// Ask shows a message. The last answer is the usual one.
	Ask(title, message string, answers ...Answer)
	// AskPlace asks where to write a file.
	AskPlace(title, folder, name, extension string, chosen func(path string))
}

// An Answer is one way out of a question.
type Answer struct {
	Label  string
	Action func() // may be nil
	Escape bool   // dismissing the question gives this answer
}

// Preferences outlast the program.
type Preferences interface {
	StringList(key string) []string
	SetStringList(key string, list []string)
}

// A Change says what must be shown again.
type Change uint8

// The changes, which combine.
const (
	State   Change = 1 << iota // the recipe, the findings, a message: what the controls show
	Picture                    // what the timeline paints
	Cursor                     // the playhead and the selection, which lie above the picture
)

// A Workspace holds the parts, each of which owns its own state.
type Workspace struct {
	Runner   *Runner
	Status   *Status
	Scene    *Scene
	Marks    *Marks
	Easel    *Easel
	Markers  *Markers
	Playback *Playback
	Files    *Files

	host   Host
	doc    *Document
	scopes []*Scope // in the order of the chain
	open   *Scope
}

// New returns a workspace with nothing open. It reports no change until it is used.
func New(h Host) *Workspace {
	w := &Workspace{host: h, Runner: newRunner(h.Do)}
	w.Status, w.Scene, w.Marks = &Status{w: w}, newScene(w), &Marks{w: w}
	w.Markers = &Markers{w}
	w.Playback = &Playback{w: w, player: player.New(nil), listening: Listening{Tap: project.Output, Matched: true}}
	w.Files = &Files{w: w, journal: recovery.New(filepath.Join(h.Folder, "recovery"))}
	for _, m := range project.Modules() {
		w.scopes = append(w.scopes, newScope(w, m))
	}
	w.open, w.Easel = w.scopes[0], newEasel(w)
	return w
}

// Begin connects the sound and offers work that a crash left. It calls otherwise unless that is taken.
func (w *Workspace) Begin(otherwise func()) {
	w.Playback.connect(func() {})
	w.Files.offerRecovery(otherwise)
}

// Document returns what is open, or nil.
func (w *Workspace) Document() *Document { return w.doc }

// Scopes returns each module's part of the workspace, in the order of the chain.
func (w *Workspace) Scopes() []*Scope { return w.scopes }

// Scope returns a module's part of the workspace, or nil.
func (w *Workspace) Scope(module string) *Scope {
	for _, s := range w.scopes {
		if s.module.Key == module {
			return s
		}
	}
	return nil
}

// Opened returns the scope whose panel is open.
func (w *Workspace) Opened() *Scope { return w.open }

// redrawInterval paces drawing while overviews fill, which would otherwise
// take a core from the work itself.
const redrawInterval = 150 * time.Millisecond

// Tick follows what changes with no event: playback, and pictures that fill.
func (w *Workspace) Tick() {
	w.Playback.follow()
	if time.Since(w.Scene.drawnAt) < redrawInterval {
		return
	}
	if w.doc != nil && w.doc.Render.repairing {
		w.doc.Render.follow()
	}
	w.Scene.redrawIfFilled()
}

// ShutDown ends all work after the window has closed.
func (w *Workspace) ShutDown() {
	w.Runner.cancel()
	w.Playback.player.Close()
	w.Runner.workers.Wait()
	w.Files.leave()
}

func (w *Workspace) changed(c Change) { w.host.OnChange(c) }

func (w *Workspace) inform(title, message string) {
	w.host.Prompter.Ask(title, message, Answer{Label: "OK"})
}

func (w *Workspace) fail(title string, err error) { w.inform(title, err.Error()) }
