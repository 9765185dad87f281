package meta

import (
	"encoding/binary"
	"slices"
	"strconv"
)

// A Bext is the body of a Broadcast Wave chunk (EBU Tech 3285). It is kept as
// bytes, so that every field comes out as it went in.
type Bext []byte

// Offsets in a Bext.
const (
	bextTimeReference = 338
	bextVersion       = 346
	bextUMID          = 348
	bextLoudness      = 412 // five 16-bit figures, from version 2 on
	bextHistory       = 602
)

const timeReferenceKey = "TIME_REFERENCE"

var le = binary.LittleEndian

// Describes reports whether b has a description, an originator or a date, and not only a time reference.
func (b Bext) Describes() bool {
	return slices.ContainsFunc(b[:min(len(b), bextTimeReference)], func(c byte) bool { return c != 0 })
}

// TimeReference returns the first frame's time, in frames since midnight.
func (b Bext) TimeReference() (frames uint64, ok bool) {
	if len(b) < bextVersion {
		return 0, false
	}
	return le.Uint64(b[bextTimeReference:]), true
}

// WithTimeReference returns a copy of b, which may be empty, with another time.
func (b Bext) WithTimeReference(frames uint64) Bext {
	edited := make(Bext, max(len(b), bextHistory))
	copy(edited, b)
	le.PutUint64(edited[bextTimeReference:], frames)
	return edited
}

// withoutLoudness returns b with its loudness figures marked as not measured.
func (b Bext) withoutLoudness() Bext {
	if len(b) < bextHistory || le.Uint16(b[bextVersion:]) < 2 {
		return b
	}
	b = slices.Clone(b)
	for i := range 5 {
		le.PutUint16(b[bextLoudness+2*i:], 0x7FFF)
	}
	return b
}

// TagsWithTime returns the tags and the time reference as one more, which is
// where other programs look for it outside WAV.
func (m *Metadata) TagsWithTime() []Tag {
	tags := slices.Clone(m.Tags)
	if frames, ok := m.Bext.TimeReference(); ok {
		tags = append(tags, Tag{timeReferenceKey, strconv.FormatUint(frames, 10)})
	}
	return tags
}

// AdoptTimeTag moves a time reference from the tags to Bext, where an edit
// keeps it true. One that is there already wins.
func (m *Metadata) AdoptTimeTag() {
	if frames, err := strconv.ParseUint(m.TakeTag(timeReferenceKey), 10, 64); err == nil && len(m.Bext) == 0 {
		m.Bext = m.Bext.WithTimeReference(frames)
	}
}
