// Package ape reads APE tags of versions 1 and 2, which some programs put at
// the end of an MP3 file.
package ape

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
)

// HeaderBytes is the size of a tag's header, and of its footer.
const HeaderBytes = 32

var le = binary.LittleEndian

var names = meta.Names{
	{"YEAR", "DATE"}, {"TRACK", "TRACKNUMBER"}, {"DISC", "DISCNUMBER"}, {"ALBUM ARTIST", "ALBUMARTIST"}, {"CATALOG", "CATALOGNUMBER"},
}

var pictureKinds = map[string]uint8{"COVER ART (OTHER)": 0, "COVER ART (FRONT)": 3, "COVER ART (BACK)": 4, "COVER ART (MEDIA)": 6}

// BodySize returns the length of a tag's items and footer, if b starts with its
// header or its footer, and else 0.
func BodySize(b []byte) int64 {
	if len(b) < HeaderBytes || string(b[:8]) != "APETAGEX" {
		return 0
	}
	return int64(le.Uint32(b[12:]))
}

// Size returns how much of a tag is left, if b starts with its header or its
// footer, and else 0.
func Size(b []byte) int64 {
	const isHeader = 1 << 29
	size := BodySize(b)
	switch {
	case size == 0:
		return 0
	case le.Uint32(b[20:])&isHeader != 0:
		return HeaderBytes + size
	}
	return HeaderBytes
}

// Parse returns what it can read of a tag's items and footer.
func Parse(body []byte) (m meta.Metadata) {
	f := codec.Fields{Rest: body[:max(len(body)-HeaderBytes, 0)], Order: le}
	for len(f.Rest) > 0 {
		size, flags := f.Uint32(), f.Uint32()
		name, rest, _ := bytes.Cut(f.Rest, []byte{0})
		f.Rest = rest
		key, value := strings.ToUpper(meta.Text(name)), f.Bytes(int(size))
		kind, isPicture := pictureKinds[key]
		switch isBinary := flags>>1&3 == 1; {
		case f.Short:
			return m
		case isBinary && isPicture:
			if _, data, _ := bytes.Cut(value, []byte{0}); len(data) > 0 { // after the file's name
				m.Pictures = append(m.Pictures, meta.Picture{Kind: kind, MIME: imageType(data), Data: data})
			}
		case isBinary, strings.HasPrefix(key, "MP3GAIN_"): // those describe the coded frames
		default:
			for text := range bytes.SplitSeq(value, []byte{0}) {
				m.AddTag(cmp.Or(names.Key(key), key), meta.Text(text))
			}
		}
	}
	return m
}

func imageType(data []byte) string {
	for mark, name := range map[string]string{"\x89PNG": "png", "GIF8": "gif", "BM": "bmp"} {
		if bytes.HasPrefix(data, []byte(mark)) {
			return "image/" + name
		}
	}
	return "image/jpeg"
}
