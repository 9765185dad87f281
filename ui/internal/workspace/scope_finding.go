package workspace

import (
	"cmp"
	"slices"
	"strings"

	"burnish/project"
)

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
	if e.module == project.RetouchKey {
		e.lift(f.Regions)
		return
	}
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

// placesOf returns where the faults with a verdict lie.
func placesOf(faults []project.Fault, verdict project.Advice, kind *Kind, rateHz int) Layer {
	var marks []Mark
	for _, f := range faults {
		for _, r := range f.Regions {
			if f.Verdict == verdict {
				marks = append(marks, Mark{Span: r.Span(rateHz), Channel: cmp.Or(r.Channel, f.Channel), LowHz: float32(f.LowHz), HighHz: float32(f.HighHz), Text: f.Kind, Kind: kind})
			}
		}
	}
	slices.SortStableFunc(marks, Mark.Compare)
	return NewLayer(kind, slices.Compact(marks))
}
