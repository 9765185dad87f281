package id3

import (
	"reflect"
	"testing"

	"burnish/audio/internal/meta"
)

func TestParse(t *testing.T) {
	title := func(value string) meta.Metadata { return meta.Metadata{Tags: []meta.Tag{{Key: "TITLE", Value: value}}} }
	for name, c := range map[string]struct {
		version, frames string
		want            meta.Metadata
	}{
		"2.2, Latin-1":        {"\x02\x00\x00", "TT2\x00\x00\x05\x00Caf\xE9", title("Café")},
		"2.3, UTF-16":         {"\x03\x00\x00", "TIT2\x00\x00\x00\x05\x00\x00\x01\xFF\xFE\x71\x67", title("東")},
		"2.3, unsynchronised": {"\x03\x00\x80", "TIT2\x00\x00\x00\x05\x00\x00\x01\xFF\x00\xFEa\x00", title("a")},
		"2.3, extended":       {"\x03\x00\x40", "\x00\x00\x00\x06abcdefTIT2\x00\x00\x00\x02\x00\x00\x00a", title("a")},
		"2.3, compressed":     {"\x03\x00\x00", "TIT2\x00\x00\x00\x02\x00\x80\x00a", meta.Metadata{}},
		"2.4, with a length":  {"\x04\x00\x00", "TIT2\x00\x00\x00\x07\x00\x01\x00\x00\x00\x03\x02\x67\x71", title("東")},
		"genre by number":     {"\x03\x00\x00", "TCON\x00\x00\x00\x04\x00\x00\x00(8)", meta.Metadata{Tags: []meta.Tag{{Key: "GENRE", Value: "Jazz"}}}},
		"later genres": {
			"\x03\x00\x00", "TCON\x00\x00\x00\x12\x00\x00\x00(83)(191)Big Band",
			meta.Metadata{Tags: []meta.Tag{{Key: "GENRE", Value: "Swing"}, {Key: "GENRE", Value: "Psybient"}, {Key: "GENRE", Value: "Big Band"}}},
		},
		"2.3, a date in parts": {
			"\x03\x00\x00", "TDAT\x00\x00\x00\x05\x00\x00\x002403TYER\x00\x00\x00\x05\x00\x00\x001999TIME\x00\x00\x00\x05\x00\x00\x002015TORY\x00\x00\x00\x05\x00\x00\x001928",
			meta.Metadata{Tags: []meta.Tag{{Key: "DATE", Value: "1999-03-24T20:15"}, {Key: "ORIGINALDATE", Value: "1928"}}},
		},
		"2.2, a day": {"\x02\x00\x00", "TYE\x00\x00\x05\x001999TDA\x00\x00\x05\x000102", meta.Metadata{Tags: []meta.Tag{{Key: "DATE", Value: "1999-02-01"}}}},
		"chapter": {
			"\x03\x00\x00", "CHAP\x00\x00\x00\x1E\x00\x00c\x00\x00\x00\x03\xE8\x00\x00\x0B\xB8........TIT2\x00\x00\x00\x02\x00\x00\x00a",
			meta.Metadata{Markers: []meta.Marker{{ID: 1, Start: 8000, Length: 16000, Label: "a"}}},
		},
	} {
		tag := append(appendSyncsafe([]byte("ID3"+c.version), len(c.frames)), c.frames...)
		if got := Parse(tag, 8000); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}
