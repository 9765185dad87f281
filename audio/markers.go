package audio

import (
	"slices"

	"burnish/audio/internal/meta"
	"burnish/dsp"
)

// A Marker is a named region of a recording, or a point if its span is empty.
type Marker struct {
	dsp.Span
	Name string
}

// Markers returns the file's cue points, regions and chapters, in the file's order.
func (f *File) Markers() []Marker {
	markers := make([]Marker, len(f.meta.Markers))
	for i, k := range f.meta.Markers {
		markers[i] = Marker{dsp.Span{Start: k.Start, End: k.Start + k.Length}, k.Label}
	}
	return markers
}

// metaWith returns f's metadata with other markers, or with its own if those are nil.
// One that keeps its place or its name also keeps its number and its note.
func (f *File) metaWith(markers []Marker) meta.Metadata {
	m := f.meta
	if markers == nil {
		return m
	}
	own, places, names := f.Markers(), map[dsp.Span][]int{}, map[string][]int{}
	var lastID uint32
	for i, k := range own {
		places[k.Span], names[k.Name] = append(places[k.Span], i), append(names[k.Name], i)
		lastID = max(lastID, m.Markers[i].ID)
	}
	delete(names, "")
	m.Markers = make([]meta.Marker, len(markers))
	inherited, heirs := make([]bool, len(own)), make([]bool, len(markers))
	inherit := func(heir int, from []int) {
		if j := slices.IndexFunc(from, func(i int) bool { return !inherited[i] }); j >= 0 && !heirs[heir] {
			m.Markers[heir], inherited[from[j]], heirs[heir] = f.meta.Markers[from[j]], true, true
		}
	}
	for i, k := range markers {
		inherit(i, places[k.Span])
	}
	for i, k := range markers {
		if inherit(i, names[k.Name]); !heirs[i] {
			lastID++
			m.Markers[i].ID = lastID
		}
		m.Markers[i].Start, m.Markers[i].Length, m.Markers[i].Label = k.Start, k.Len(), k.Name
	}
	return m
}
