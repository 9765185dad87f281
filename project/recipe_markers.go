package project

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// AsMarkers, given to [Recipe.WithLabels] in place of a setting's key, makes markers of the labels.
const AsMarkers = "markers"

// Markers returns, in order, the named regions and points. They change no sound.
// They are shared, and must not be changed.
func (r Recipe) Markers() []Label { return r.markers }

// WithMarkers returns r with these markers in place of its own. A marker may have
// a band, and lies in all channels. Its name is kept to one line.
func (r Recipe) WithMarkers(markers []Label) (Recipe, error) {
	markers = slices.Clone(markers)
	for i, m := range markers {
		m.Region = m.rounded()
		m.Text = strings.Join(strings.FieldsFunc(strings.ToValidUTF8(m.Text, "\uFFFD"), func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) }), " ")
		if err := m.check(); err != nil {
			return r, fmt.Errorf("marker %q: %w", m.Text, err)
		}
		if m.GainDB != 0 {
			return r, fmt.Errorf("marker %q has no use for the gain in %s", m.Text, m.Region)
		}
		if m.Channel != 0 {
			return r, fmt.Errorf("marker %q has no use for the channel in %s", m.Text, m.Region)
		}
		markers[i] = m
	}
	slices.SortFunc(markers, compareLabels)
	r.markers = slices.Clip(slices.Compact(markers))
	return r, nil
}

func compareLabels(a, b Label) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Text, b.Text), compareRegions(a.Region, b.Region))
}
