package ui

import (
	"context"
	"path/filepath"
	"slices"
	"sync/atomic"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/dsp/dehum"
	"burnish/dsp/denoise"
	"burnish/dsp/loudness"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

// A document is an open recording, the work on it, and what has been derived
// from the two so far. A derived field is nil until its task has finished.
type document struct {
	rec    *project.Recording
	ctx    context.Context // ends when the document closes
	cancel context.CancelFunc

	history     *project.History
	saved       project.Recipe
	edits       int    // how many have been made
	recovered   bool   // holds work that no project file has
	projectPath string // "" until saved
	fingerprint project.Fingerprint
	lastExport  exportChoices
	noticed     int // how many of the source's notices have been shown

	// Of the source alone.
	findings []project.Finding
	loudness *loudness.Result
	spectrum wave.Spectrum

	// Of the recipe.
	derived      project.Recipe
	render       *project.Render
	afterRender  func()
	stamps       [3][]wave.Stamp // by tap
	overviews    [3]*wave.Overview
	clipping     *clipping.Report
	clipped      *wave.Flags
	clicks       []clickRow
	noiseRegions []dsp.Span
	noise        *denoise.Profile
	hum          *dehum.Report
	liftLU       float64 // what the chain adds to the loudness, besides the gain

	focus       atomic.Pointer[focus]
	headStart   headStart
	halted      bool // by Cancel or an error, until the next change
	repairing   bool
	repairShare *share
	cursor      int // the frame from which stepping through damage goes on
	views       [2]viewLoader

	tasks struct{ analysis, save, render, follow, finish, lift, clipping, flags, clicks, noiseRegions, noise, hum task }
}

func (d *document) recipe() project.Recipe { return d.history.Recipe() }

func (d *document) unsaved() bool { return d.recovered || !d.recipe().Equal(d.saved) }

func (d *document) name() string {
	if d.projectPath != "" {
		return filepath.Base(d.projectPath)
	}
	return filepath.Base(d.rec.Path())
}

func (d *document) on(module string) bool { return d.recipe().Switch(module) == project.On }

func (d *document) finding(module string) (project.Finding, bool) {
	if i := slices.IndexFunc(d.findings, func(f project.Finding) bool { return f.Module == module }); i >= 0 {
		return d.findings[i], true
	}
	return project.Finding{}, false
}

// frames converts seconds.
func (d *document) frames(seconds float64) int { return int(seconds * float64(d.rec.Rate())) }

// seconds converts frames.
func (d *document) seconds(frames int) float64 { return float64(frames) / float64(d.rec.Rate()) }

// edit makes a change as one step of the history.
func (e *editor) edit(name string, next project.Recipe) {
	e.doc.edits++
	e.doc.history.Commit(name, next)
	e.recipeChanged()
	e.keepRecoverable()
}

// change sets a setting. The changes within one drag make one step. Whoever
// adjusts a module wants to hear it, so that switches it on.
func (e *editor) change(s *project.Setting, v project.Value, done bool) {
	if e.doc == nil {
		return
	}
	next, err := e.doc.recipe().With(s.Key, v)
	if err != nil {
		e.status.say(err.Error())
		return
	}
	if !v.Equal(next.Default(s.Key)) {
		next = next.WithSwitch(e.module.Key, project.On)
	}
	if !done {
		e.doc.history.Try(next)
		e.recipeChanged()
		return
	}
	e.edit(e.module.Label+": "+s.Label, next)
	if s.Key == "clipper.preset" && e.app.Preferences().BoolWithFallback(playPresetKey, false) && !e.sound.Playing() {
		e.preview()
	}
}

func (e *editor) toggle(m *project.Module) {
	switch {
	case e.doc == nil:
	case m.AlwaysOn():
		e.status.say(m.Label + " is always on. With the target at Keep it changes nothing.")
	case e.doc.on(m.Key):
		e.edit(m.Label+" off", e.doc.recipe().WithSwitch(m.Key, project.Off))
	default:
		e.edit(m.Label+" on", e.doc.recipe().WithSwitch(m.Key, project.On))
	}
}

func (e *editor) undo() {
	name, _ := e.doc.history.Names()
	e.travel(e.doc.history.Undo, "Undone: ", name)
}

func (e *editor) redo() {
	_, name := e.doc.history.Names()
	e.travel(e.doc.history.Redo, "Redone: ", name)
}

func (e *editor) travel(step func(), verb, name string) {
	if name == "" {
		return
	}
	step()
	e.status.say(verb + name)
	e.recipeChanged()
	e.keepRecoverable()
}
