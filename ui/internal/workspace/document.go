package workspace

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/dsp/retouch"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

// A Source is what is known of a recording whatever the recipe.
type Source struct {
	audio.Info
	Path     string
	Streams  []audio.StreamInfo // the file's audio streams, if it is a container
	Stream   int                // the one that is open, from 1
	Loudness *loudness.Result   // nil until measured
	Spectrum wave.Spectrum      // empty until measured
}

// Whole returns all the frames.
func (s Source) Whole() dsp.Span { return dsp.Span{End: s.Frames} }

// FramesIn converts seconds.
func (s Source) FramesIn(seconds float64) int { return int(seconds * float64(s.Rate)) }

// Seconds converts frames.
func (s Source) Seconds(frames int) float64 { return float64(frames) / float64(s.Rate) }

// A Document is an open recording and the work on it.
type Document struct {
	Source
	Render *Renderer

	w      *Workspace
	rec    *project.Recording
	ctx    context.Context // ends when the document closes
	cancel context.CancelFunc

	history     *project.History
	saved       project.Recipe
	edits       int    // how many have been made
	recovered   bool   // holds work that no project file has
	projectPath string // "" until saved
	fingerprint project.Fingerprint
	tracked     bool // tracks were found, split or titled since it was opened
	medium      project.BuiltIn

	findings  []project.Finding // nil until analysis has ended
	applied   project.Recipe    // what the render and the derived values are of
	headStart headStart

	analysis, saving task
}

func newDocument(w *Workspace, rec *project.Recording, recipe project.Recipe) *Document {
	recipe = rec.WithOwnMarkers(recipe)
	d := &Document{Source: Source{Info: rec.Info(), Path: rec.Path(), Streams: rec.Streams(), Stream: rec.Stream()}, w: w, rec: rec, history: project.NewHistory(recipe), saved: recipe}
	d.ctx, d.cancel = context.WithCancel(w.Runner.ctx)
	d.Render = newRenderer(d)
	return d
}

// Recipe returns the current recipe.
func (d *Document) Recipe() project.Recipe { return d.history.Recipe() }

// Unsaved reports whether closing would lose work.
func (d *Document) Unsaved() bool { return d.recovered || !d.Recipe().Equal(d.saved) }

// Name returns the name of the project's file, or else of the recording's.
func (d *Document) Name() string {
	if d.projectPath != "" {
		return filepath.Base(d.projectPath)
	}
	return filepath.Base(d.Path)
}

func (d *Document) stem() string { return strings.TrimSuffix(d.Name(), filepath.Ext(d.Name())) }

// Analyzed reports whether the findings are in.
func (d *Document) Analyzed() bool { return d.findings != nil }

// Edit makes a change as one step of the history.
func (d *Document) Edit(name string, next project.Recipe) {
	d.edits++
	d.history.Commit(name, next)
	d.recipeChanged()
	d.w.Files.keepRecoverable()
}

// step is Edit if done, and else follows a drag that will be one step.
func (d *Document) step(name string, next project.Recipe, done bool) {
	if done {
		d.Edit(name, next)
		return
	}
	d.history.Try(next)
	d.recipeChanged()
}

// Apply takes the switches and settings of a recipe, and keeps this recording's regions.
func (d *Document) Apply(name string, recipe project.Recipe) {
	d.Edit(name, recipe.WithRegionsOf(d.Recipe()).Resolve(d.findings))
}

// Steps returns the names of the history's steps, from the start, and which is current.
func (d *Document) Steps() (names []string, at int) {
	names, at = d.history.Steps()
	return append([]string{"As opened"}, names[1:]...), at
}

// Undo goes back a step, if there is one.
func (d *Document) Undo() {
	if names, at := d.Steps(); at > 0 {
		d.travel(at-1, "Undone: "+names[at])
	}
}

// Redo goes forward a step, if there is one.
func (d *Document) Redo() {
	if names, at := d.Steps(); at+1 < len(names) {
		d.travel(at+1, "Redone: "+names[at+1])
	}
}

// GoTo jumps to one of Steps. The later ones stay until the next edit.
func (d *Document) GoTo(step int) {
	if names, at := d.Steps(); step != at && 0 <= step && step < len(names) {
		d.travel(step, "History: "+names[step])
	}
}

func (d *Document) travel(step int, message string) {
	d.history.GoTo(step)
	d.w.Status.Say(message)
	d.recipeChanged()
	d.w.Files.keepRecoverable()
}

// recipeChanged starts again whatever the change has made stale.
func (d *Document) recipeChanged() {
	before, now := d.applied, d.Recipe()
	d.applied = now
	// A change to the first module leaves no chunk of any stage in the cache.
	if differs(before, now, d.w.scopes[0].module) {
		d.headStart = newHeadStart()
	}
	if d.Render.current == nil || !before.WithNamesOf(now).Equal(now) {
		d.Render.renew()
	}
	d.refresh()
}

// refresh brings the derived values and the marks up to date.
func (d *Document) refresh() {
	for _, s := range d.w.scopes {
		for _, value := range s.derived {
			value.update(d)
		}
	}
	d.w.Marks.gather()
}

// differs reports whether a module's switch or settings, but for some, differ between two recipes.
func differs(a, b project.Recipe, m *project.Module, except ...string) bool {
	return a.Switch(m.Key) != b.Switch(m.Key) && !slices.Contains(except, m.Key) ||
		m.Key == project.RetouchKey && !slices.EqualFunc(a.Edits(), b.Edits(), retouch.Edit.Equal) ||
		slices.ContainsFunc(m.Settings, func(s *project.Setting) bool {
			return !slices.Contains(except, s.Key) && !a.Get(s.Key).Equal(b.Get(s.Key))
		})
}
