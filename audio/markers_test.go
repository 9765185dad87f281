package audio

import (
	"slices"
	"testing"

	"burnish/audio/internal/meta"
	"burnish/dsp"
)

func TestAMarkerThatIsMovedOrRenamedKeepsItsNote(t *testing.T) {
	f := &File{meta: meta.Metadata{Markers: []meta.Marker{
		{ID: 7, Start: 10, Label: "a", Note: "renamed"}, {ID: 3, Start: 20, Length: 5, Label: "b", Note: "moved"}, {ID: 4, Start: 90, Note: "deleted"},
	}}}
	got := f.metaWith([]Marker{{dsp.Span{Start: 1, End: 1}, ""}, {dsp.Span{Start: 10, End: 10}, "c"}, {dsp.Span{Start: 30, End: 40}, "b"}}).Markers
	want := []meta.Marker{{ID: 8, Start: 1}, {ID: 7, Start: 10, Label: "c", Note: "renamed"}, {ID: 3, Start: 30, Length: 10, Label: "b", Note: "moved"}}
	if !slices.Equal(got, want) || len(f.metaWith(nil).Markers) != 3 || len(f.metaWith([]Marker{}).Markers) != 0 {
		t.Errorf("markers: %+v", got)
	}
}
