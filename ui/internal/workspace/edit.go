package workspace

import (
	"fmt"
	"slices"
	"strings"

	"burnish/project"
)

// An Edit is a change to one module's switch and settings, in the making.
// After an error it does nothing more, and the whole of it is refused.
type Edit struct {
	module string // "" for the markers and the album alone
	rateHz int
	recipe project.Recipe
	err    error
}

// try applies a change to the recipe, and says why if it is refused.
func try(w *Workspace, owner *Scope, change func(*Edit)) (project.Recipe, bool) {
	if w.doc == nil {
		return project.Recipe{}, false
	}
	e := &Edit{rateHz: w.doc.Rate, recipe: w.doc.Recipe()}
	if owner != nil {
		e.module = owner.module.Key
	}
	if change(e); e.err != nil {
		w.Status.Say(e.err.Error())
	}
	return e.recipe, e.err == nil
}

// edit makes a change as one step of the history, and reports whether it was taken.
func edit(w *Workspace, owner *Scope, name string, change func(*Edit)) bool {
	next, ok := try(w, owner, change)
	if ok {
		w.doc.Edit(name, next)
	}
	return ok
}

// Recipe returns the recipe as it is so far.
func (e *Edit) Recipe() project.Recipe { return e.recipe }

// Refuse ends the edit with a reason.
func (e *Edit) Refuse(err error) {
	if e.err == nil {
		e.err = err
	}
}

// Switch moves the module's switch.
func (e *Edit) Switch(to project.Switch) { e.recipe = e.recipe.WithSwitch(e.module, to) }

// own returns the setting with a key, if it is the module's.
func (e *Edit) own(key string) (*project.Setting, bool) {
	s, err := project.FindSetting(key)
	if err == nil && !strings.HasPrefix(s.Key, e.module+".") {
		err = fmt.Errorf("%s is not a setting of %s", key, e.module)
	}
	e.Refuse(err)
	return s, e.err == nil
}

// Set changes a setting.
func (e *Edit) Set(key string, v project.Value) {
	if _, ok := e.own(key); ok {
		e.recipe, e.err = e.recipe.With(key, v)
	}
}

// Parse changes a setting to what --set would make of a text.
func (e *Edit) Parse(key, text string) {
	if _, ok := e.own(key); ok {
		e.recipe, e.err = e.recipe.Set(key + "=" + text)
	}
}

// Add adds a mark to a setting's regions, and returns it less any channel that the setting has no use for.
func (e *Edit) Add(key string, m Mark) Mark {
	s, ok := e.own(key)
	if !ok {
		return Mark{}
	}
	if !s.PerChannel {
		m.Channel = 0
	}
	e.Set(key, project.Value{Regions: append(slices.Clone(e.recipe.Get(key).Regions), m.region(e.rateHz))})
	return m
}

// Remove takes those of a setting's regions that match out.
func (e *Edit) Remove(key string, matches func(Mark) bool) {
	if _, ok := e.own(key); ok {
		e.Set(key, project.Value{Regions: slices.DeleteFunc(slices.Clone(e.recipe.Get(key).Regions), func(r project.Region) bool {
			return matches(markOf(r, e.rateHz, nil))
		})})
	}
}

// SamePlace reports whether two marks cover the same frames of the same channels.
func (m Mark) SamePlace(o Mark) bool { return m.Span == o.Span && m.Channel == o.Channel }
