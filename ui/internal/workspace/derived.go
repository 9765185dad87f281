package workspace

import (
	"context"

	"burnish/dsp"
	"burnish/project"
)

// A Need says when a derived value is wanted.
type Need int

// The needs.
const (
	WhileOpen Need = iota // while the module's panel is, as for a plot
	WhileOn               // also while the module is on, as for its marks
	Always
)

// An Input is what a value is derived from. It may be used off the UI thread.
type Input[T any] struct {
	Recording *project.Recording
	Recipe    project.Recipe
	InView    dsp.Span
	Last      T       // the value before, for this recording; else zero
	Publish   func(T) // shows a result that is not yet whole
}

// Derived is a value that a panel computes from the recording and the recipe, in
// the background. It is made again when its module, or one before it, changes.
type Derived[T any] struct {
	scope   *Scope
	need    Need
	ignores []string
	work    func(context.Context, Input[T]) (T, error)

	doc     *Document
	of      *project.Recipe // nil unless the value is of that recipe, or being made so
	value   T
	version int
	task    task
}

type derivation interface {
	update(*Document)
	forget()
}

// Derive declares a derived value. ignores are the keys of settings, and of
// modules' switches, on which it does not depend.
func Derive[T any](s *Scope, need Need, work func(context.Context, Input[T]) (T, error), ignores ...string) *Derived[T] {
	v := &Derived[T]{scope: s, need: need, ignores: ignores, work: work}
	s.derived = append(s.derived, v)
	return v
}

// Get returns the latest value for the open recording, which is zero until there is one.
func (v *Derived[T]) Get() T { return v.value }

// Known reports whether there has been a value for the open recording.
func (v *Derived[T]) Known() bool { return v.doc != nil }

// Version differs whenever the value does.
func (v *Derived[T]) Version() int { return v.version }

// Pending reports whether a newer value is still to come.
func (v *Derived[T]) Pending() bool { return v.of == nil || v.task.running() }

func (v *Derived[T]) forget() {
	var zero T
	v.task.stop()
	v.doc, v.of, v.value, v.version = nil, nil, zero, v.version+1
}

func (v *Derived[T]) stale(now project.Recipe) bool {
	for _, s := range v.scope.w.scopes {
		if v.of == nil || differs(*v.of, now, s.module, v.ignores...) {
			return true
		}
		if s == v.scope {
			break
		}
	}
	return false
}

func (v *Derived[T]) update(d *Document) {
	s, recipe := v.scope, d.Recipe()
	// The waveform and the loudness come first.
	if wanted := d.Loudness != nil && (v.need == Always || s.w.open == s || v.need == WhileOn && s.On()); !wanted {
		if v.task.running() || v.stale(recipe) {
			v.task.stop()
			v.of = nil
		}
		return
	}
	if !v.stale(recipe) {
		return
	}
	use := func(value T) {
		v.doc, v.value, v.version = d, value, v.version+1
		s.w.Marks.gather()
	}
	v.of = &recipe
	in := Input[T]{Recording: d.rec, Recipe: recipe, InView: s.InView(), Last: v.value}
	deriveAfterHeadStart(d, &v.task, func(ctx context.Context) (T, error) {
		in.Publish = func(value T) { s.w.Runner.publish(ctx, func() { use(value) }) }
		return v.work(ctx, in)
	}, use)
}
