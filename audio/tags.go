package audio

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"burnish/audio/internal/meta"
)

// Tags are lines of text about a recording, under the keys of Vorbis comments
// in any letter case. Each format stores them in its own fields. In an export,
// an empty value removes the source's tag.
type Tags map[string]string

// The usual keys of [Tags].
const (
	TagTitle       = "TITLE"
	TagArtist      = "ARTIST"
	TagAlbum       = "ALBUM"
	TagAlbumArtist = "ALBUMARTIST"
	TagTrack       = "TRACKNUMBER" // "3", or "3/12" with the total
	TagDisc        = "DISCNUMBER"  // likewise
	TagDate        = "DATE"
	TagGenre       = "GENRE"
	TagComment     = "COMMENT"
)

// Tags returns the file's tags, with the first value of each key.
func (f *File) Tags() Tags {
	tags := Tags{}
	for _, t := range slices.Backward(f.meta.Tags) {
		tags[t.Key] = t.Value
	}
	return tags
}

// applyTo sets t in m, whose tags it does not share with another.
func (t Tags) applyTo(m *meta.Metadata) error {
	for _, key := range slices.Sorted(maps.Keys(t)) {
		if key == "" || strings.ContainsFunc(key, func(r rune) bool { return r < ' ' || r > '}' || r == '=' }) {
			return fmt.Errorf("%q cannot name a tag: use ASCII letters, digits and spaces", key)
		}
		value := strings.ToValidUTF8(strings.ReplaceAll(t[key], "\x00", " "), "\uFFFD")
		key = strings.ToUpper(key)
		m.TakeTag(key)
		if key == TagTrack { // the source's total is of another set
			m.TakeTag(trackTotalKey)
			m.TakeTag("TOTALTRACKS")
		}
		m.AddTag(key, value)
	}
	return nil
}

const trackTotalKey = "TRACKTOTAL"
