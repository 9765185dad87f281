package project

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"burnish/dsp/channels"
	"burnish/dsp/retouch"
)

// A Switch says whether a module runs.
type Switch int

// The positions of a Switch. Auto runs a repair if analysis finds its damage.
const (
	Off Switch = iota
	On
	Auto
)

// A Recipe says which modules run, with what settings and on which regions.
// It is immutable: a change returns a new one. The zero Recipe changes nothing.
type Recipe struct {
	switches map[string]Switch
	values   map[string]Value
	markers  []Label
	sleeve   sleeve
	edits    []retouch.Edit
}

// AutoRecipe returns the recipe that runs whichever repairs a recording needs.
func AutoRecipe() Recipe {
	var r Recipe
	for _, m := range modules {
		r = r.WithSwitch(m.Key, Auto)
	}
	return r
}

// Switch returns the position of a module's switch.
func (r Recipe) Switch(module string) Switch {
	if module == loudnessKey {
		return On
	}
	return r.switches[module]
}

// WithSwitch returns r with a module's switch moved. Auto means Off for a
// module that analysis has no finding for.
func (r Recipe) WithSwitch(module string, to Switch) Recipe {
	if m, err := FindModule(module); to == Auto && (err != nil || !m.Examined()) {
		to = Off
	}
	switches := map[string]Switch{}
	maps.Copy(switches, r.switches)
	switches[module] = to
	r.switches = switches
	return r
}

// WithModules returns r with its switches set from a list such as "auto",
// "none", "declip,eq" or "auto,eq".
func (r Recipe) WithModules(list string) (Recipe, error) {
	names := strings.FieldsFunc(strings.ToLower(list), func(c rune) bool { return c == ',' || c == ' ' })
	if len(names) == 0 {
		return r, fmt.Errorf("the list of modules is empty; say auto, none, or their names")
	}
	next := Recipe{values: r.values, markers: r.markers, sleeve: r.sleeve, edits: r.edits}
	if slices.Contains(names, "auto") {
		next.switches = AutoRecipe().WithSwitch(EditKey, r.Switch(EditKey)).switches // analysis has no say in cuts
	}
	for _, name := range names {
		if name == "auto" || name == "none" {
			continue
		}
		if _, err := FindModule(name); err != nil {
			return r, fmt.Errorf("%w (or say auto or none)", err)
		}
		next = next.WithSwitch(name, On)
	}
	return next, nil
}

// Resolve returns r with each Auto switch set as the findings advise.
// Work by hand needs no advice: retouch runs if it has edits, and channels if it has an output.
func (r Recipe) Resolve(findings []Finding) Recipe {
	for _, f := range findings {
		switch {
		case r.Switch(f.Module) != Auto:
		case f.Advised, f.Module == RetouchKey && len(r.Edits()) > 0:
			r = r.WithSwitch(f.Module, On)
		case f.Module == channelsKey && r.word(outputKey) != string(channels.Keep):
			r = r.withOutputAlone(f)
		default:
			r = r.WithSwitch(f.Module, Off)
		}
	}
	return r
}

// Get returns the value of a setting. It panics if there is no such setting.
func (r Recipe) Get(key string) Value {
	if v, ok := r.values[key]; ok {
		return v
	}
	return r.Default(key)
}

// Default returns the value that a setting has when it is not set, which may
// follow from a preset in r. It panics if there is no such setting.
func (r Recipe) Default(key string) Value {
	s := declared(key)
	if s.follows != nil {
		return s.follows(r)
	}
	return s.initial
}

// With returns r with one setting changed, or says why the value is not valid.
func (r Recipe) With(key string, v Value) (Recipe, error) {
	s, err := FindSetting(key)
	if err != nil {
		return r, err
	}
	if v, err = s.check(v); err != nil {
		return r, err
	}
	values := map[string]Value{}
	maps.Copy(values, r.values)
	values[s.Key] = v
	for _, follower := range s.resets {
		delete(values, follower)
	}
	r.values = values
	return r, nil
}

// Set returns r changed by assignments of the form "module.key=value". A preset
// takes effect first, wherever it stands, so that the others adjust it.
func (r Recipe) Set(assignments ...string) (Recipe, error) {
	values := map[*Setting]Value{}
	for _, assignment := range assignments {
		key, text, ok := strings.Cut(assignment, "=")
		if !ok {
			return r, fmt.Errorf("%q is not of the form module.key=value", assignment)
		}
		s, err := FindSetting(key)
		if err != nil {
			return r, err
		}
		if values[s], err = s.Parse(text); err != nil {
			return r, err
		}
	}
	return r.withAll(values)
}

// withAll sets values in the order of their declaration.
func (r Recipe) withAll(values map[*Setting]Value) (_ Recipe, err error) {
	for _, m := range modules {
		for _, s := range m.Settings {
			if v, ok := values[s]; ok && err == nil {
				r, err = r.With(s.Key, v)
			}
		}
	}
	return r, err
}

// WithRegionsOf returns r with the regions, edits, markers and album of other in place of its own.
// They belong to one recording, where the rest of a recipe suits many.
func (r Recipe) WithRegionsOf(other Recipe) Recipe {
	if len(r.Edits())+len(other.Edits()) > 0 { // their switch goes with them
		r = r.WithSwitch(RetouchKey, other.Switch(RetouchKey))
	}
	if r.Marked(EditKey) || other.Marked(EditKey) {
		r = r.WithSwitch(EditKey, other.Switch(EditKey))
	}
	values := map[string]Value{}
	maps.Copy(values, r.values)
	maps.DeleteFunc(values, func(_ string, v Value) bool { return len(v.Regions) > 0 })
	for key, v := range other.values {
		if len(v.Regions) > 0 {
			values[key] = v
		}
	}
	r.values, r.edits = values, other.edits
	return r.WithNamesOf(other)
}

// Equal reports whether r and o have the same switches, values, edits, markers and album.
func (r Recipe) Equal(o Recipe) bool {
	return r.agreesIn(modules, o) && r.sleeve == o.sleeve && slices.Equal(r.markers, o.markers) && slices.EqualFunc(r.edits, o.edits, retouch.Edit.Equal)
}

// agreesIn reports whether r and o have the same switches and values in some modules.
func (r Recipe) agreesIn(some []*Module, o Recipe) bool {
	differs := func(s *Setting) bool { return !r.Get(s.Key).Equal(o.Get(s.Key)) }
	return !slices.ContainsFunc(some, func(m *Module) bool {
		return r.Switch(m.Key) != o.Switch(m.Key) || slices.ContainsFunc(m.Settings, differs)
	})
}

func (r Recipe) number(key string) float64 { return r.Get(key).Number }
func (r Recipe) word(key string) string    { return r.Get(key).Word }
