package project

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"burnish/audio"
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
		m.Text = oneLine(m.Text)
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

// A sleeve is what a recipe says of one recording, besides its markers.
type sleeve struct {
	album Album
	// markersTaken says that the source's own markers were put among the recipe's,
	// so that those which are missing there have been deleted.
	markersTaken bool
}

// WithNamesOf returns r with the markers and the album of other in place of its own.
func (r Recipe) WithNamesOf(other Recipe) Recipe {
	r.markers, r.sleeve = other.markers, other.sleeve
	return r
}

// WithOwnMarkers returns recipe with the file's own markers among its own, unless
// they were added before. From then on they are edited and exported like the others.
func (r *Recording) WithOwnMarkers(recipe Recipe) Recipe {
	if recipe.sleeve.markersTaken || len(r.Markers()) == 0 {
		return recipe
	}
	markers := slices.Clone(recipe.markers)
	for _, k := range r.Markers() {
		if region := RegionOf(k.Span, r.Rate()); region.check() == nil {
			markers = append(markers, Label{region, k.Name})
		}
	}
	recipe, _ = recipe.WithMarkers(markers) // each was checked
	recipe.sleeve.markersTaken = true
	return recipe
}

// exportedMarkers returns the markers for a file, or nil while they are just the source's.
func (r *Recording) exportedMarkers(recipe Recipe) []audio.Marker {
	if recipe = r.WithOwnMarkers(recipe); slices.Equal(recipe.markers, r.WithOwnMarkers(Recipe{}).markers) {
		return nil
	}
	return r.fileMarkers(recipe)
}

// fileMarkers is never nil.
func (r *Recording) fileMarkers(recipe Recipe) []audio.Marker {
	markers := make([]audio.Marker, len(recipe.markers))
	for i, m := range recipe.markers {
		markers[i] = audio.Marker{Span: m.Span(r.Rate()), Name: m.Text}
	}
	return markers
}

// oneLine returns text as valid UTF-8, with one space for each run of spaces and control characters.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, "\uFFFD"), func(c rune) bool { return unicode.IsSpace(c) || unicode.IsControl(c) }), " ")
}

func compareLabels(a, b Label) int {
	return cmp.Or(cmp.Compare(a.Start, b.Start), cmp.Compare(a.Text, b.Text), compareRegions(a.Region, b.Region))
}
