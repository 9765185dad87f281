package controls

import "slices"

// A Menu is a Select among values that have names.
type Menu[T comparable] struct {
	*Select
	values []T
}

// An Option is a value with its name.
type Option[T comparable] struct {
	Label string
	Value T
}

// NewMenu returns a menu that shows its first option. changed may be nil.
func NewMenu[T comparable](changed func(T), options ...Option[T]) *Menu[T] {
	m := &Menu[T]{}
	m.Select = NewSelect(nil, func(string) {
		if changed != nil {
			changed(m.Value())
		}
	})
	m.PlaceHolder = " " // the usual one would set the least width
	m.Offer(options...)
	return m
}

// Offer replaces the options, if they differ.
func (m *Menu[T]) Offer(options ...Option[T]) {
	if slices.EqualFunc(options, m.Options, func(o Option[T], label string) bool { return o.Label == label }) {
		return
	}
	m.Options, m.values = nil, nil
	for _, o := range options {
		m.Options, m.values = append(m.Options, o.Label), append(m.values, o.Value)
	}
	m.Set(m.values[0])
}

// Value returns what is chosen.
func (m *Menu[T]) Value() T { return m.values[m.SelectedIndex()] }

// Set shows a value, or the first if there is no such one, without reporting it as a change.
func (m *Menu[T]) Set(value T) { m.Display(m.Options[max(slices.Index(m.values, value), 0)]) }
