// Package mp4 replaces one sound track of an MP4 or QuickTime file (ISO/IEC
// 14496-12) and leaves every other box and sample as it is. ffmpeg cannot: it
// loses the timed metadata and the keys that phones and cameras write.
package mp4

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"

	"burnish/audio/internal/codec"
)

var be = binary.BigEndian

const (
	headerBytes = 8
	// maxMovieBytes is the largest index that is read; a day of video needs less.
	maxMovieBytes = 256 << 20
	maxBoxes      = 4096 // side by side
)

// A box is a part of the index: a body, or the boxes in it.
type box struct {
	kind  string
	body  []byte
	boxes []*box
}

// opened names the box that we look into within each kind. It bounds the nesting.
var opened = map[string]string{"moov": "trak", "trak": "mdia", "mdia": "minf", "minf": "stbl"}

func parseBox(kind string, body []byte) (*box, error) {
	b := &box{kind: kind}
	places, end := scan(bytes.NewReader(body), int64(len(body)))
	if len(body)-int(end) >= headerBytes { // QuickTime may end a list with four zeros
		return nil, codec.Malformed("a box in %s has the wrong size", kind)
	}
	for _, p := range places {
		child := &box{kind: p.kind, body: body[p.body:p.end]}
		if p.kind == opened[kind] {
			var err error
			if child, err = parseBox(p.kind, child.body); err != nil {
				return nil, err
			}
		}
		b.boxes = append(b.boxes, child)
	}
	return b, nil
}

// find returns the first box down a path of kinds. If there is none, it has no kind.
func (b *box) find(path ...string) *box {
	for _, kind := range path {
		i := slices.IndexFunc(b.boxes, func(c *box) bool { return c.kind == kind })
		if i < 0 {
			return &box{}
		}
		b = b.boxes[i]
	}
	return b
}

func (b *box) has(kind string) bool { return b.find(kind).kind != "" }

func (b *box) appendTo(out []byte) []byte {
	start := len(out)
	out = append(append(be.AppendUint32(out, 0), b.kind...), b.body...)
	for _, c := range b.boxes {
		out = c.appendTo(out)
	}
	be.PutUint32(out[start:], uint32(len(out)-start))
	return out
}

// fields reads a full box from after its flags. wide says that its times have 64 bits.
func (b *box) fields() (f *codec.Fields, wide bool) {
	f = &codec.Fields{Rest: b.body, Order: be}
	return f, f.Uint32()>>24 == 1
}

// table returns the rows of a full box that has a count and then rows of so many bytes.
func (b *box) table(rowBytes int) (rows []byte, err error) {
	f, _ := b.fields()
	count := int64(f.Uint32())
	if f.Short || count*int64(rowBytes) > int64(len(f.Rest)) {
		return nil, codec.Malformed("a table of samples (%s) is missing or cut short", b.kind)
	}
	return f.Rest[:int(count)*rowBytes], nil
}

// A clock is an mvhd, tkhd or mdhd box, taken apart around its duration.
type clock struct {
	flags, created, changed uint64
	middle, rest            []byte // middle starts with the time scale, or the track's ID
	duration                uint64
}

func (b *box) clock() (c clock, err error) {
	f, wide := b.fields()
	time := func() uint64 {
		if wide {
			return f.Uint64()
		}
		return uint64(f.Uint32())
	}
	c.created, c.changed = time(), time()
	if b.kind == "tkhd" {
		c.middle = f.Bytes(8)
	} else {
		c.middle = f.Bytes(4)
	}
	if c.duration, c.rest = time(), f.Rest; f.Short || be.Uint32(c.middle) == 0 {
		return c, codec.Malformed("a header (%s) is missing or cut short", b.kind)
	}
	if c.flags = uint64(be.Uint32(b.body)); c.flags>>24 > 1 {
		return c, codec.Unsupported("a header (%s) of version %d", b.kind, c.flags>>24)
	}
	return c, nil
}

// number returns the ticks in a second or, for a track's header, its ID.
func (c clock) number() uint32 { return be.Uint32(c.middle) }

func (c clock) bytes() []byte {
	const version1 = 1 << 24
	if c.flags&version1 != 0 || c.duration > math.MaxUint32 {
		b := be.AppendUint64(be.AppendUint64(be.AppendUint32(nil, uint32(c.flags|version1)), c.created), c.changed)
		return append(be.AppendUint64(append(b, c.middle...), c.duration), c.rest...)
	}
	b := appendUint32s(nil, uint32(c.flags), uint32(c.created), uint32(c.changed))
	return append(be.AppendUint32(append(b, c.middle...), uint32(c.duration)), c.rest...)
}

func appendUint32s(b []byte, values ...uint32) []byte {
	for _, v := range values {
		b = be.AppendUint32(b, v)
	}
	return b
}

// A place is where a box lies.
type place struct {
	kind             string
	start, body, end int64
}

// scan lists the boxes side by side in r, and says where the last whole one ends.
func scan(r io.ReaderAt, size int64) (places []place, end int64) {
	for len(places) < maxBoxes {
		var head [2 * headerBytes]byte
		_, _ = r.ReadAt(head[:], end) // what is missing fails the checks of size
		p := place{kind: string(head[4:8]), start: end, body: end + headerBytes}
		length := int64(be.Uint32(head[:]))
		switch {
		case length == 1:
			length, p.body = int64(be.Uint64(head[8:])), p.body+headerBytes
		case length == 0 && p.kind == "mdat":
			length = size - end
		}
		if length < p.body-end || length > size-end {
			break
		}
		end += length
		p.end = end
		places = append(places, p)
	}
	return places, end
}
