package workspace

import (
	"image/color"
	"slices"
	"strings"

	"burnish/internal/drawing/paint"
	"burnish/project"
)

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

// Chosen returns the chosen mark, if it is the module's.
func (s *Scope) Chosen() Mark {
	if l, _ := s.w.Marks.layerOf(s.w.Scene.sight.Chosen.Kind); l.scope == s {
		return s.w.Scene.sight.Chosen
	}
	return Mark{}
}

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

// Put opens the module and adds marks as one step, in place of the selection. It reports whether they were taken.
func (s *Scope) Put(name string, marks ...Mark) bool {
	s.Open()
	return s.w.Marks.put(name, s, marks...)
}

// Amend changes the module's chosen mark. what names the step of the history.
// The changes within one drag, until done, make one step.
func (s *Scope) Amend(what string, done bool, change func(*Mark)) {
	m := s.Chosen()
	if m.Kind == nil || m.Kind.Put == nil {
		return
	}
	next, ok := try(s.w, s, func(e *Edit) {
		m.Kind.Remove(e, m)
		change(&m)
		m = m.Kind.Put(e, m)
	})
	if ok {
		s.w.doc.step(s.module.Label+": "+what, next, done)
		s.w.Marks.Choose(m)
	}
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
		layers[i].Idle = layers[i].Idle || !s.On() && !layers[i].Kind.proposes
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
