// Package riff converts between metadata and the chunks of a WAV file. FLAC
// files carry the same chunks, in the reference encoder's "riff" blocks.
package riff

import (
	"encoding/binary"
	"slices"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
	"burnish/audio/internal/iff"
	"burnish/audio/internal/meta"
)

var infoNames = meta.Names{
	{"INAM", "TITLE"}, {"IART", "ARTIST"}, {"IPRD", "ALBUM"}, {"ICRD", "DATE"}, {"IGNR", "GENRE"},
	{"ICMT", "COMMENT"}, {"ITRK", "TRACKNUMBER"}, {"ICOP", "COPYRIGHT"}, {"ISFT", "ENCODER"},
	{"IENG", "ENGINEER"}, {"ITCH", "ENCODEDBY"}, {"ISBJ", "SUBJECT"}, {"IKEY", "KEYWORDS"},
	{"ISRC", "SOURCE"}, {"IMED", "MEDIA"}, {"ILNG", "LANGUAGE"}, {"IARL", "ARCHIVALLOCATION"},
	{"IPRT", "TRACKNUMBER"},
}

// otherPrefix makes a key of an INFO field that has no Vorbis name.
const otherPrefix = "RIFF_"

// opaqueIDs are chunks that describe the programme. The others that programs
// add, such as peak levels and waveform overviews, describe the old samples.
var opaqueIDs = []string{"axml", "chna", "dbmd", "cart", "acid", "inst", "plst", "_PMX"}

// IsMetadata reports whether [Parse] has a use for a chunk.
func IsMetadata(id string) bool {
	return slices.Contains(opaqueIDs, id) ||
		slices.Contains([]string{"bext", "iXML", "cue ", "smpl", "LIST", "id3 ", "ID3 "}, id)
}

// Parse returns what it can read in a file's chunks. A damaged one costs only itself.
func Parse(chunks []meta.Chunk, order binary.ByteOrder, rateHz int) meta.Metadata {
	var m, tagged meta.Metadata
	var labels [][]byte
	for _, c := range chunks {
		f := codec.Fields{Rest: c.Body, Order: order}
		switch c.ID {
		case "bext":
			m.Bext = parseBext(c.Body, order)
		case "iXML":
			m.IXML = c.Body
		case "cue ":
			m.Markers = parseCue(c.Body, order)
		case "smpl":
			m.Sampler = parseSmpl(c.Body, order)
		case "id3 ", "ID3 ":
			tagged = id3.Parse(c.Body, rateHz)
		case "LIST":
			switch string(f.Bytes(4)) {
			case "INFO":
				parseInfo(&m, f)
			case "adtl":
				labels = append(labels, f.Rest)
			}
		default:
			if slices.Contains(opaqueIDs, c.ID) && order == binary.LittleEndian {
				m.Opaque = append(m.Opaque, c)
			}
		}
	}
	parseAdtl(m.Markers, labels, order)
	// ID3 wins for text, because it states its encoding. Cue points are exact.
	if len(m.Markers) > 0 {
		tagged.Markers = nil
	}
	tagged.Fill(m)
	return tagged
}

func parseBext(b meta.Bext, order binary.ByteOrder) meta.Bext {
	frames, ok := b.TimeReference()
	if !ok || order == binary.LittleEndian {
		return b
	}
	halves := le.AppendUint64(nil, frames) // low, then high
	return b.WithTimeReference(uint64(order.Uint32(halves[4:]))<<32 | uint64(order.Uint32(halves)))
}

func parseInfo(m *meta.Metadata, f codec.Fields) {
	for id, body := range iff.Split(f.Rest, f.Order) {
		key := infoNames.Key(strings.ToUpper(id))
		if key == "" {
			key = otherPrefix + id
		}
		m.AddTag(key, meta.Text(body))
	}
}

func parseAdtl(markers []meta.Marker, lists [][]byte, order binary.ByteOrder) {
	byID := map[uint32]*meta.Marker{}
	for i := range markers {
		byID[markers[i].ID] = &markers[i]
	}
	for _, list := range lists {
		for id, body := range iff.Split(list, order) {
			f := codec.Fields{Rest: body, Order: order}
			switch marker := byID[f.Uint32()]; {
			case marker == nil:
			case id == "labl":
				marker.Label = meta.Text(f.Rest)
			case id == "note":
				marker.Note = meta.Text(f.Rest)
			case id == "ltxt":
				marker.Length, marker.Purpose = int(f.Uint32()), string(f.Bytes(4))
				f.Bytes(8) // country, language, dialect and code page
				marker.Text = meta.Text(f.Rest)
			}
		}
	}
}
