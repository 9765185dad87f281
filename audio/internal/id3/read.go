// Package id3 reads ID3 tags of versions 1 and 2.2 to 2.4, and writes 2.4. MP3
// files start with one, and WAV and AIFF files hold one in a chunk.
package id3

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"
	"unicode/utf16"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
)

// Sizes in bytes.
const (
	HeaderBytes = 10
	V1Bytes     = 128
)

var be = binary.BigEndian

var frameNames = meta.Names{
	{"TIT2", "TITLE"}, {"TPE1", "ARTIST"}, {"TALB", "ALBUM"}, {"TPE2", "ALBUMARTIST"},
	{"TDRC", "DATE"}, {"TRCK", "TRACKNUMBER"}, {"TPOS", "DISCNUMBER"}, {"TCON", "GENRE"},
	{"TCOM", "COMPOSER"}, {"TCOP", "COPYRIGHT"}, {"TSRC", "ISRC"}, {"TSSE", "ENCODER"},
	{"TENC", "ENCODEDBY"}, {"TPUB", "PUBLISHER"}, {"TBPM", "BPM"}, {"TKEY", "KEY"},
	{"TLAN", "LANGUAGE"}, {"TPE3", "CONDUCTOR"}, {"TEXT", "LYRICIST"}, {"TIT1", "GROUPING"},
	{"TIT3", "SUBTITLE"}, {"TMED", "MEDIA"}, {"COMM", "COMMENT"}, {"USLT", "LYRICS"},
	{"TDOR", "ORIGINALDATE"}, {"TYER", "DATE"}, {"TORY", "ORIGINALDATE"},
}

// v22Names pairs the frame IDs of version 2.2 with their successors.
var v22Names = meta.Names{
	{"TT2", "TIT2"}, {"TP1", "TPE1"}, {"TAL", "TALB"}, {"TP2", "TPE2"}, {"TYE", "TYER"},
	{"TRK", "TRCK"}, {"TPA", "TPOS"}, {"TCO", "TCON"}, {"TCM", "TCOM"}, {"TCR", "TCOP"},
	{"TRC", "TSRC"}, {"TSS", "TSSE"}, {"TEN", "TENC"}, {"TPB", "TPUB"}, {"TBP", "TBPM"},
	{"TXX", "TXXX"}, {"COM", "COMM"}, {"ULT", "USLT"}, {"PIC", "APIC"},
	{"TDA", "TDAT"}, {"TIM", "TIME"}, {"TOR", "TORY"}, {"TRD", "TRDA"}, {"TT1", "TIT1"}, {"TT3", "TIT3"},
	{"TP3", "TPE3"}, {"TP4", "TPE4"}, {"TXT", "TEXT"}, {"TLA", "TLAN"}, {"TKE", "TKEY"}, {"TMT", "TMED"},
	{"TOA", "TOPE"}, {"TOT", "TOAL"}, {"TOL", "TOLY"}, {"TOF", "TOFN"}, {"TCP", "TCMP"},
}

// otherPrefix makes a key of a text frame that has no Vorbis name.
const otherPrefix = "ID3_"

// Size returns the whole length of the version 2 tag that b starts with, or 0.
func Size(b []byte) int64 {
	if len(b) < HeaderBytes || string(b[:3]) != "ID3" || b[3] < 2 || b[3] > 4 || be.Uint32(b[6:])&0x80808080 != 0 {
		return 0
	}
	size := HeaderBytes + int64(syncsafe(be.Uint32(b[6:])))
	if hasFooter := b[3] == 4 && b[5]&0x10 != 0; hasFooter {
		size += HeaderBytes
	}
	return size
}

// syncsafe packs the low seven bits of each byte.
func syncsafe(n uint32) uint32 {
	return n&0x7F | n>>1&(0x7F<<7) | n>>2&(0x7F<<14) | n>>3&(0x7F<<21)
}

func resync(b []byte) []byte { return bytes.ReplaceAll(b, []byte{0xFF, 0}, []byte{0xFF}) }

// Parse returns what it can read of a version 2 tag. Chapters become markers
// at the given rate.
func Parse(b []byte, rateHz int) (m meta.Metadata) {
	if Size(b) == 0 {
		return m
	}
	t, flags := tag{version: b[3], rateHz: rateHz}, b[5]
	f := codec.Fields{Rest: b[HeaderBytes:min(int64(len(b)), Size(b))], Order: be}
	if t.unsynced = flags&0x80 != 0; t.unsynced && t.version < 4 {
		f.Rest = resync(f.Rest)
	}
	if extended := flags&0x40 != 0; extended && t.version == 4 {
		f.Bytes(int(syncsafe(f.Uint32())) - 4)
	} else if extended {
		f.Counted()
	}
	for id, body := range t.frames(f.Rest) {
		t.parseFrame(&m, id, body)
	}
	joinDate(&m)
	return m
}

type tag struct {
	version  byte
	unsynced bool
	rateHz   int
}

// frames yields the ID and body of those frames that are neither compressed nor encrypted.
func (t tag) frames(b []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for f := (codec.Fields{Rest: b, Order: be}); len(f.Rest) > 6 && f.Rest[0] != 0; {
			if id, body := t.nextFrame(&f); len(body) > 0 && !f.Short && !yield(id, body) {
				return
			}
		}
	}
}

func (t tag) nextFrame(f *codec.Fields) (id string, body []byte) {
	if t.version == 2 {
		id = v22Names.Key(string(f.Bytes(3)))
		return id, f.Bytes(int(f.Uint8())<<16 | int(f.Uint16()))
	}
	id = string(f.Bytes(4))
	size, flags := f.Uint32(), f.Uint16()
	if t.version == 3 {
		if body = f.Bytes(int(size)); flags&0xC0 != 0 {
			return id, nil
		}
		return id, body[min(int(flags>>5&1), len(body)):] // a group number
	}
	if size&0x80808080 == 0 { // some writers keep version 2.3's plain sizes
		size = syncsafe(size)
	}
	if body = f.Bytes(int(size)); flags&0x0C != 0 {
		return id, nil
	}
	if t.unsynced || flags&2 != 0 {
		body = resync(body)
	}
	return id, body[min(int(flags>>6&1+flags&1*4), len(body)):] // a group number and a length
}

func (t tag) parseFrame(m *meta.Metadata, id string, body []byte) {
	encoding, f := body[0], codec.Fields{Rest: body[1:], Order: be}
	key := frameNames.Key(id)
	switch {
	case id == "APIC":
		var p meta.Picture
		if t.version == 2 {
			p.MIME = "image/" + strings.Replace(strings.ToLower(meta.Text(f.Bytes(3))), "jpg", "jpeg", 1)
		} else {
			p.MIME = nextText(&f, 0)
		}
		p.Kind, p.Description = f.Uint8(), nextText(&f, encoding)
		if p.Data = f.Rest; len(p.Data) > 0 {
			m.Pictures = append(m.Pictures, p)
		}
		return
	case id == "CHAP":
		t.parseChapter(m, body)
		return
	case id == "COMM" || id == "USLT":
		f.Bytes(3) // language
		if name := nextText(&f, encoding); strings.HasPrefix(name, "iTun") {
			key = name
		}
	case id == "TXXX":
		key = nextText(&f, encoding)
	case id == "TRDA": // free text, for which version 2.4 has no frame
		key = "RECORDINGDATES"
	case key == "" && isTextFrame(id):
		key = otherPrefix + id
	}
	// These describe the coded file, and would be wrong for an export.
	if key == "" || id == "TLEN" || id == "TSIZ" || key == "iTunSMPB" {
		return
	}
	for len(f.Rest) > 0 {
		values := []string{nextText(&f, encoding)}
		if id == "TCON" {
			values = parseGenres(values[0])
		}
		for _, value := range values {
			m.AddTag(key, value)
		}
	}
}

// joinDate puts together the year, DDMM and HHMM of the versions before 2.4.
// Parts that make no date stay, under names that 2.4 can hold.
func joinDate(m *meta.Metadata) {
	day, clock := m.TakeTag(otherPrefix+"TDAT"), m.TakeTag(otherPrefix+"TIME")
	if i := slices.IndexFunc(m.Tags, func(t meta.Tag) bool { return t.Key == "DATE" }); i >= 0 {
		date := &m.Tags[i].Value
		if at, err := time.Parse("2006 0201 1504", *date+" "+day+" "+clock); err == nil {
			*date, day, clock = at.Format("2006-01-02T15:04"), "", ""
		} else if at, err := time.Parse("2006 0201", *date+" "+day); err == nil {
			*date, day = at.Format(time.DateOnly), ""
		}
	}
	m.AddTag("DATE_DDMM", day)
	m.AddTag("TIME_HHMM", clock)
}

func isTextFrame(id string) bool {
	return len(id) == 4 && id[0] == 'T' && strings.Trim(id, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") == ""
}

func (t tag) parseChapter(m *meta.Metadata, body []byte) {
	f := codec.Fields{Rest: body, Order: be}
	nextText(&f, 0) // element ID
	start, end := meta.Rescale(int(f.Uint32()), 1000, t.rateHz), meta.Rescale(int(f.Uint32()), 1000, t.rateHz)
	f.Bytes(8) // byte offsets
	chapter := meta.Marker{ID: uint32(len(m.Markers) + 1), Start: start, Length: max(end-start, 0)}
	for id, body := range t.frames(f.Rest) {
		if id == "TIT2" {
			chapter.Label = nextText(&codec.Fields{Rest: body[1:]}, body[0])
		}
	}
	if !f.Short {
		m.Markers = append(m.Markers, chapter)
	}
}

// nextText reads a string and its terminator. Encodings 1 and 2 are UTF-16.
func nextText(f *codec.Fields, encoding byte) string {
	if encoding != 1 && encoding != 2 {
		text, rest, _ := bytes.Cut(f.Rest, []byte{0})
		f.Rest = rest
		return meta.Text(text)
	}
	var units []uint16
	for swapped := encoding == 1; len(f.Rest) > 0; {
		unit := uint16(f.Uint8())<<8 | uint16(f.Uint8())
		switch {
		case unit == 0:
			return string(utf16.Decode(units))
		case len(units) == 0 && (unit == 0xFEFF || unit == 0xFFFE):
			swapped = unit == 0xFFFE
		case swapped:
			units = append(units, unit<<8|unit>>8)
		default:
			units = append(units, unit)
		}
	}
	return string(utf16.Decode(units))
}

// ParseV1 returns the version 1 tag in b, the last [V1Bytes] of a file, if any.
func ParseV1(b []byte) (m meta.Metadata) {
	if len(b) != V1Bytes || string(b[:3]) != "TAG" {
		return m
	}
	m.AddTag("TITLE", meta.Text(b[3:33]))
	m.AddTag("ARTIST", meta.Text(b[33:63]))
	m.AddTag("ALBUM", meta.Text(b[63:93]))
	m.AddTag("DATE", meta.Text(b[93:97]))
	m.AddTag("COMMENT", meta.Text(b[97:127]))
	if b[125] == 0 && b[126] != 0 {
		m.AddTag("TRACKNUMBER", fmt.Sprint(b[126]))
	}
	if int(b[127]) < len(genres) {
		m.AddTag("GENRE", genres[b[127]])
	}
	return m
}
