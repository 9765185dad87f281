package workspace

import (
	"context"
	"image/color"
	"slices"

	"burnish/dsp"
	timing "burnish/dsp/edit"
	"burnish/dsp/loudness"
	"burnish/dsp/retouch"
	"burnish/internal/drawing/paint"
	"burnish/project"
)

// A Scope is one module's part of the workspace, and all that its panel can reach.
// It reads the recipe, and changes that module's switch, settings and marks alone.
type Scope struct {
	w       *Workspace
	module  *project.Module
	part    Part
	derived []derivation

	only, skip *Kind
	places     map[project.Advice]*Kind
}

// A Part is what a module adds to the timeline and the sidebar. Any field may be zero.
// Its functions are called only while a recording is open.
type Part struct {
	Layers func() []Layer // shown while the module is on or open
	Runs   func() *Runs   // shown always; nil if there are none
	Figure func() string  // sums the module up in a few characters; "" leaves that to its finding
	// Written says, while the module is on, what the Output view cannot show of it. It may return "".
	Written func() string
	Delete  func() // takes that key while no mark is chosen
	// Labels is where imported labels can go.
	Labels LabelUse
}

// A LabelUse is a setting that takes regions, with a name for them such as "Clicks".
type LabelUse struct{ Name, Key string }

func newScope(w *Workspace, m *project.Module) *Scope {
	s := &Scope{w: w, module: m}
	s.only = RegionKind("Only here", m.Key+".only", func(p *paint.Palette) color.NRGBA { return p.On })
	s.skip = RegionKind("Not here", m.Key+".skip", func(p *paint.Palette) color.NRGBA { return p.Off })
	s.places = map[project.Advice]*Kind{
		project.Advised:  {Name: "Found", Ribbon: true, Ink: func(p *paint.Palette) color.NRGBA { return p.Output }},
		project.Possible: {Name: "Possible", Ribbon: true, Ink: func(p *paint.Palette) color.NRGBA { return p.Possible }},
	}
	return s
}

// Declare sets what the module adds.
func (s *Scope) Declare(p Part) { s.part = p }

// Module returns the module's declaration.
func (s *Scope) Module() *project.Module { return s.module }

// Ready reports whether a recording is open. Until one is, the recipe is empty and nothing can be changed.
func (s *Scope) Ready() bool { return s.w.doc != nil }

// Source returns what is known of the recording.
func (s *Scope) Source() Source { return s.w.doc.Source }

// Recipe returns the current recipe.
func (s *Scope) Recipe() project.Recipe {
	if !s.Ready() {
		return project.Recipe{}
	}
	return s.w.doc.Recipe()
}

// On reports whether the module runs.
func (s *Scope) On() bool { return s.Recipe().Switch(s.module.Key) == project.On }

// Plan returns the loudness stage's result, or nil until everything is rendered.
func (s *Scope) Plan() *loudness.Plan { return s.w.doc.Render.Plan() }

// PlanSeconds returns the source's time at a time in the Plan, which runs along what is written.
func (s *Scope) PlanSeconds(written float64) float64 {
	d := s.w.doc
	return d.Render.current.TimeMap().SourceSeconds(d.FramesIn(written))
}

// Finding returns what analysis says of the module, once it has.
func (s *Scope) Finding() (project.Finding, bool) {
	if d := s.w.doc; d != nil {
		if i := slices.IndexFunc(d.findings, func(f project.Finding) bool { return f.Module == s.module.Key }); i >= 0 {
			return d.findings[i], true
		}
	}
	return project.Finding{}, false
}

// Figure sums the module up in a few characters.
func (s *Scope) Figure() string {
	if !s.Ready() {
		return ""
	}
	if s.part.Figure != nil && s.part.Figure() != "" {
		return s.part.Figure()
	}
	if f, ok := s.Finding(); ok || !s.module.Examined() {
		return f.Figure
	}
	return "…"
}

// Say puts a message in the status line.
func (s *Scope) Say(text string) { s.w.Status.Say(text) }

// Open opens the module's panel.
func (s *Scope) Open() {
	if s.w.open = s; s.Ready() {
		s.w.doc.refresh()
	}
	s.w.changed(State)
}

// Edit makes a change as one step of the history, and reports whether it was taken.
func (s *Scope) Edit(name string, change func(*Edit)) bool { return edit(s.w, s, name, change) }

// EditAfter runs work as a job, and then makes the change that it returns.
func (s *Scope) EditAfter(name string, work func(context.Context, *project.Recording, project.Recipe) (func(*Edit), error)) {
	d, recipe := s.w.doc, s.Recipe()
	runJob(s.w.Status, name, func(ctx context.Context, _ func(float64)) (func(*Edit), error) { return work(ctx, d.rec, recipe) }, func(change func(*Edit), err error) {
		if err != nil {
			s.w.fail(name, err)
		} else if s.w.doc == d {
			s.Edit(name, change)
		}
	})
}

// Change sets a setting. The changes within one drag make one step. Whoever
// adjusts a module wants to hear it, so that switches it on.
func (s *Scope) Change(setting *project.Setting, v project.Value, done bool) {
	s.Adjust(s.module.Label+": "+setting.Label, done, func(e *Edit) {
		if e.Set(setting.Key, v); !v.Equal(e.recipe.Default(setting.Key)) {
			e.Switch(project.On)
		}
	})
}

// Adjust is [Scope.Edit] for a drag: the changes until one that is done make one step.
func (s *Scope) Adjust(name string, done bool, change func(*Edit)) {
	if next, ok := try(s.w, s, change); ok {
		s.w.doc.step(name, next, done)
	}
}

// Toggle switches the module on or off.
func (s *Scope) Toggle() {
	switch m := s.module; {
	case m.AlwaysOn():
		s.Say(m.Label + " is always on. With the target at Keep it changes nothing.")
	case s.On():
		s.Edit(m.Label+" off", func(e *Edit) { e.Switch(project.Off) })
	default:
		s.Edit(m.Label+" on", func(e *Edit) { e.Switch(project.On) })
	}
}

// Preview plays the output, unless something is playing.
func (s *Scope) Preview() {
	if !s.w.Playback.player.Playing() {
		s.w.Playback.Preview()
	}
}

// Selection returns what is selected.
func (s *Scope) Selection() Selection { return s.w.Scene.sight.Selection }

// Shaped reports whether the selection is a shape in the spectrogram, and less than all of its stretch of time.
func (s *Scope) Shaped() bool {
	shape := s.w.Scene.sight.Sketch.Shape
	return !shape.Empty() && (!shape.Boxed() || shape.Tool() != retouch.RangeTool)
}

// Stretch returns the selection if it is a stretch of time that can be seen, and else says why not.
func (s *Scope) Stretch() (Selection, bool) {
	switch selected := s.Selection(); {
	case selected.Empty():
		s.Say(selectFirst)
	case s.Shaped():
		s.Say("That takes a stretch of time, and a shape is selected. E attenuates it, and R replaces it.")
	case !selected.Overlaps(s.InView()):
		s.Say("The selection is out of view, so nothing was changed. Z shows it.")
	default:
		return selected, true
	}
	return Selection{}, false
}

// TimeMap returns where a recipe's cuts and speed put the recording's frames.
func (s *Scope) TimeMap(recipe project.Recipe) *timing.Map { return s.w.doc.rec.TimeMap(recipe) }

// InView returns the frames on screen.
func (s *Scope) InView() dsp.Span { return s.w.Scene.sight.Viewport.Span() }

// Jump moves the playhead to a time, and the view with it.
func (s *Scope) Jump(seconds float64) { s.w.Scene.Jump(min(s.w.doc.FramesIn(seconds), s.w.doc.Frames)) }
