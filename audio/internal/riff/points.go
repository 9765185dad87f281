package riff

import (
	"bytes"
	"encoding/binary"

	goriff "github.com/go-audio/riff"
	"github.com/go-audio/wav"

	"burnish/audio/internal/meta"
)

// A table is a chunk of 32-bit words: a head that holds a count, and then the items.
type table struct {
	id                 [4]byte
	headBytes, countAt int
	decode             func(*wav.Decoder, *goriff.Chunk) error
}

const itemBytes = 24 // of a cue point, and of a loop

var (
	cueTable  = table{wav.CIDCue, 4, 0, wav.DecodeCueChunk}
	smplTable = table{wav.CIDSmpl, 36, 28, wav.DecodeSamplerChunk}
)

// read hands a chunk to go-audio/wav, which knows only little-endian files,
// allocates the size that it is told, and gives up at a count that is too high.
// So it gets a copy that holds whole items, and counts no more than those.
func (t table) read(body []byte, order binary.ByteOrder) *wav.Metadata {
	if len(body) < t.headBytes {
		return nil
	}
	count := int(min(int64(order.Uint32(body[t.countAt:])), int64((len(body)-t.headBytes)/itemBytes)))
	checked := make([]byte, t.headBytes+count*itemBytes)
	for at := 0; at < len(checked); at += 4 {
		le.PutUint32(checked[at:], order.Uint32(body[at:]))
	}
	le.PutUint32(checked[t.countAt:], uint32(count))
	var d wav.Decoder
	if t.decode(&d, &goriff.Chunk{ID: t.id, Size: len(checked), R: bytes.NewReader(checked)}) != nil {
		return nil
	}
	return d.Metadata
}

func parseCue(body []byte, order binary.ByteOrder) (markers []meta.Marker) {
	found := cueTable.read(body, order)
	if found == nil {
		return nil
	}
	for _, point := range found.CuePoints {
		// Writers disagree on which of the two fields holds the frame.
		frame := point.SampleOffset
		if frame == 0 {
			frame = point.Position
		}
		markers = append(markers, meta.Marker{ID: le.Uint32(point.ID[:]), Start: int(frame)})
	}
	return markers
}

func parseSmpl(body []byte, order binary.ByteOrder) *meta.Sampler {
	found := smplTable.read(body, order)
	if found == nil {
		return nil
	}
	info := found.SamplerInfo // its sample period follows from the rate
	s := &meta.Sampler{
		Manufacturer: le.Uint32(info.Manufacturer[:]), Product: le.Uint32(info.Product[:]),
		Note: info.MIDIUnityNote, Fraction: info.MIDIPitchFraction, SMPTEFormat: info.SMPTEFormat, SMPTEOffset: info.SMPTEOffset,
	}
	for _, loop := range info.Loops {
		s.Loops = append(s.Loops, meta.Loop{
			ID: le.Uint32(loop.CuePointID[:]), Mode: loop.Type, Start: int(loop.Start), End: int(loop.End) + 1, // smpl names the last frame
			Fraction: loop.Fraction, Count: loop.PlayCount,
		})
	}
	return s
}
