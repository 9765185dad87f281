// Package aiff reads and writes AIFF and AIFF-C files. Programs open files
// through package audio, which picks the format.
package aiff

import (
	"encoding/binary"
	"math"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/iff"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
)

var be = binary.BigEndian

// Sniff reports whether a file that starts with b is an AIFF or AIFF-C file.
func Sniff(b []byte) bool {
	return len(b) >= 12 && string(b[:4]) == "FORM" && (string(b[8:12]) == "AIFF" || string(b[8:12]) == "AIFC")
}

// Read parses a file that [Sniff] accepted. If only its coding is unsupported,
// the source comes back with the error, for the sake of its metadata.
func Read(in *codec.Input) (*codec.Source, error) {
	s := &codec.Source{Format: string(in.Peek(12)[8:])}
	var common, layout []byte
	var audio *iff.Extent
	var chunks []meta.Chunk
	w := iff.NewWalker(in, be)
	for audio == nil || in.Seekable() {
		id, size, ok := w.Next()
		if !ok {
			break
		}
		switch {
		case id == "COMM" && common == nil:
			common = in.Take(min(size, 22))
		case id == "SSND" && audio == nil:
			f := codec.Fields{Rest: in.Take(8), Order: be}
			offset := int64(f.Uint32())
			in.Skip(offset)
			if size != math.MaxUint32 {
				size = max(size-8-offset, 0)
			}
			audio = new(w.Audio(size))
		case id == "CHAN":
			layout = in.Take(min(size, maxChanBytes))
		case isMetadata(id):
			if body, ok := in.Metadata(size); ok {
				chunks = append(chunks, meta.Chunk{ID: id, Body: body})
			} else {
				s.NoteSkippedMetadata()
			}
		}
	}
	switch {
	case common == nil && audio != nil && !in.Seekable():
		return nil, codec.Unsupported("the COMM chunk does not come before the audio, so this AIFF cannot be read from a pipe")
	case common == nil:
		return nil, codec.Malformed("the AIFF file has no COMM chunk")
	case audio == nil:
		return nil, codec.Malformed("the AIFF file has no SSND chunk")
	}
	c, err := parseComm(codec.Fields{Rest: common, Order: be}, s.Format == "AIFC")
	if err != nil {
		return nil, err
	}
	s.Rate, s.Channels, s.Meta = c.rate, c.channels, parseMetadata(chunks, c.rate)
	if s.Sample, err = c.sample(); err != nil {
		return s, err
	}
	s.Encoding = s.Sample.String()
	s.SetLayout(parseChan(codec.Fields{Rest: layout, Order: be}, c.channels))
	// The sound chunk may be padded out to a block, past the frames that count.
	size := int64(c.frames * s.FrameBytes())
	if padding := audio.Claimed - size; size > 0 && audio.Size == audio.Claimed && 0 < padding && padding <= 4096 {
		audio.Size, audio.Claimed = size, size
	}
	audio.AttachPCM(in, s)
	return s, nil
}

// A comm is the content of a COMM chunk.
type comm struct {
	channels, frames, bits, rate int
	compression                  string
}

func parseComm(f codec.Fields, compressed bool) (comm, error) {
	c := comm{channels: int(f.Uint16()), frames: int(f.Uint32()), bits: int(f.Uint16()), compression: "NONE"}
	// The rate is an 80-bit float. Its sign bit makes it absurdly large here.
	exponent := int(f.Uint16()) - 16383 - 63
	c.rate = int(min(math.Round(math.Ldexp(float64(f.Uint64()), exponent)), math.MaxUint32))
	if f.Short {
		return c, codec.Malformed("the AIFF file's COMM chunk is too short")
	}
	if compressed && len(f.Rest) >= 4 {
		c.compression = string(f.Bytes(4))
	}
	return c, codec.CheckShape(c.rate, c.channels)
}

func (c comm) sample() (pcm.Format, error) {
	s := pcm.Format{Bytes: (c.bits + 7) / 8, BigEndian: true}
	switch strings.ToLower(c.compression) {
	case "none", "twos":
	case "sowt":
		s.BigEndian = false
	case "in24":
		s.Bytes = 3
	case "in32":
		s.Bytes = 4
	case "raw ":
		s.Kind = pcm.Unsigned
	case "fl32":
		s.Kind, s.Bytes = pcm.Float, 4
	case "fl64":
		s.Kind, s.Bytes = pcm.Float, 8
	case "alaw":
		s.Kind, s.Bytes = pcm.ALaw, 1
	case "ulaw":
		s.Kind, s.Bytes = pcm.MuLaw, 1
	default:
		return s, codec.Unsupported("AIFF-C with compression %q", c.compression)
	}
	if !s.Valid() {
		return s, codec.Malformed("the AIFF header gives %d bits a sample", c.bits)
	}
	return s, nil
}
