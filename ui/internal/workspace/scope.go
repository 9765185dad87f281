package workspace

import (
	"context"
	"image/color"
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/dsp/loudness"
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

// RegionKind returns the kind of mark that stands for a setting's regions. Adding one switches the module on.
func RegionKind(name, key string, ink func(*paint.Palette) color.NRGBA) *Kind {
	return &Kind{
		Name: name, Ink: ink, Removal: "Delete the region",
		Remove: func(e *Edit, m Mark) Mark {
			e.Remove(key, m.SamePlace)
			return Mark{}
		},
		Put: func(e *Edit, m Mark) Mark {
			e.Switch(project.On)
			return e.Add(key, m)
		},
	}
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
	next, ok := try(s.w, s, func(e *Edit) {
		if e.Set(setting.Key, v); !v.Equal(e.recipe.Default(setting.Key)) {
			e.Switch(project.On)
		}
	})
	switch {
	case !ok:
	case done:
		s.w.doc.Edit(s.module.Label+": "+setting.Label, next)
	default:
		s.w.doc.history.Try(next)
		s.w.doc.recipeChanged()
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

// Untried reports whether analysis thinks something possible that the recipe leaves unrepaired.
func (s *Scope) Untried() bool {
	f, _ := s.Finding()
	return slices.ContainsFunc(f.Faults(), s.Leaves)
}

// Leaves reports whether a fault is only possible, and the recipe does not repair it.
func (s *Scope) Leaves(f project.Fault) bool {
	e := &Edit{module: s.module.Key, recipe: s.Recipe()}
	e.repair(f)
	return f.Verdict == project.Possible && !f.Incurable && e.err == nil && differs(s.Recipe(), e.recipe, s.module)
}

// Try repairs faults that analysis only thinks possible, as one step.
func (s *Scope) Try(faults ...project.Fault) {
	s.Open()
	if s.Edit("Try "+s.module.Label, func(e *Edit) {
		for _, f := range faults {
			e.repair(f)
		}
	}) {
		s.Say("Trying " + s.module.Label + ". Press 1 and 2 to compare, and Ctrl+Z to take it back.")
	}
}

// repair switches the module on, with what else a fault needs. A list gains an item, and loses none.
func (e *Edit) repair(f project.Fault) {
	e.Switch(project.On)
	key, text, needed := strings.Cut(f.Setting, "=")
	if !needed {
		return
	}
	if s, ok := e.own(key); ok {
		if had := e.recipe.Get(key); (s.Text != "" || s.Regions) && !had.Equal(e.recipe.Default(key)) {
			text = had.String() + "," + text
		}
		e.Parse(key, text)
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

// InView returns the frames on screen.
func (s *Scope) InView() dsp.Span { return s.w.Scene.sight.Viewport.Span() }

// Chosen returns the chosen mark, if it is the module's.
func (s *Scope) Chosen() Mark {
	if l, _ := s.w.Marks.layerOf(s.w.Scene.sight.Chosen.Kind); l.scope == s {
		return s.w.Scene.sight.Chosen
	}
	return Mark{}
}

// Jump moves the playhead to a time, and the view with it.
func (s *Scope) Jump(seconds float64) { s.w.Scene.Jump(min(s.w.doc.FramesIn(seconds), s.w.doc.Frames)) }

// Visit chooses a mark and zooms to it.
func (s *Scope) Visit(m Mark) { s.w.Marks.Visit(m) }

// Step visits the module's next mark (direction 1) or its previous (-1).
func (s *Scope) Step(direction int) {
	s.Open()
	s.w.Marks.Step(direction)
}

// StepPlaces is Step among the places that the module's finding names.
func (s *Scope) StepPlaces(direction int) {
	s.w.Marks.step(direction, func(l Layer) bool {
		return l.Kind == s.places[project.Advised] || l.Kind == s.places[project.Possible]
	}, nil)
}

// HearChosen plays the module's chosen mark.
func (s *Scope) HearChosen(tap project.Tap) {
	if s.Chosen().Kind != nil {
		s.w.Playback.HearChosen(tap)
	}
}

// RemoveChosen removes the module's chosen mark.
func (s *Scope) RemoveChosen() { s.w.Marks.Remove(s.Chosen()) }

// MarkSelection opens the module, and turns the selection into one of its marks.
func (s *Scope) MarkSelection(name string, kind *Kind) {
	s.Open()
	s.w.Marks.markSelection(name, s, kind, "")
}

// Confine keeps a repair to the selection, or out of it.
func (s *Scope) Confine(inside bool) {
	kind := s.skip
	if inside {
		kind = s.only
	}
	s.MarkSelection(s.module.Label+": "+strings.ToLower(kind.Name), kind)
}

// Confinements counts the regions that Confine has made.
func (s *Scope) Confinements() int {
	return len(s.Recipe().Get(s.module.Key+".only").Regions) + len(s.Recipe().Get(s.module.Key+".skip").Regions)
}

// Unconfine lets a repair act everywhere.
func (s *Scope) Unconfine() {
	s.Edit(s.module.Label+": everywhere", func(e *Edit) {
		e.Set(s.module.Key+".only", project.Value{})
		e.Set(s.module.Key+".skip", project.Value{})
	})
}

// LayerOf returns a setting's regions as marks.
func (s *Scope) LayerOf(key string, kind *Kind) Layer {
	var marks []Mark
	for _, r := range s.Recipe().Get(key).Regions {
		marks = append(marks, markOf(r, s.w.doc.Rate, kind))
	}
	slices.SortStableFunc(marks, Mark.Compare)
	return NewLayer(kind, marks)
}

func (s *Scope) layers() (layers []Layer) {
	open := s.w.open == s
	if open && s.module.Repairs() {
		layers = append(layers, s.LayerOf(s.module.Key+".only", s.only), s.LayerOf(s.module.Key+".skip", s.skip))
	}
	if s.part.Layers != nil && (open || s.On()) {
		layers = append(layers, s.part.Layers()...)
	}
	for i := range layers {
		layers[i].Idle = layers[i].Idle || !s.On()
	}
	if open {
		finding, _ := s.Finding()
		for _, verdict := range []project.Advice{project.Advised, project.Possible} {
			layers = append(layers, placesOf(finding.Faults(), verdict, s.places[verdict], s.w.doc.Rate))
		}
	}
	for i := range layers {
		layers[i].scope = s
	}
	return layers
}

// placesOf returns where the faults with a verdict lie.
func placesOf(faults []project.Fault, verdict project.Advice, kind *Kind, rateHz int) Layer {
	var marks []Mark
	for _, f := range faults {
		for _, r := range f.Regions {
			if f.Verdict == verdict {
				marks = append(marks, Mark{Span: r.Span(rateHz), Channel: f.Channel, LowHz: float32(f.LowHz), HighHz: float32(f.HighHz), Text: f.Kind, Kind: kind})
			}
		}
	}
	slices.SortStableFunc(marks, Mark.Compare)
	return NewLayer(kind, slices.Compact(marks))
}
