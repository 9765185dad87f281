package mp4

import (
	"bytes"
	"io"
	"math"
)

// A piece is some bytes to copy.
type piece struct {
	file       io.ReaderAt
	start, end int64
}

func held(b []byte) piece { return piece{bytes.NewReader(b), 0, int64(len(b))} }

// layOut returns the new file: m's boxes in their order, with chunks as its only media data.
func (m *Movie) layOut(chunks []*chunk) []piece {
	// The index's size depends on the width of its positions, and not on their values.
	m.writePositions(false)
	_, size := m.arrange(chunks)
	if size > math.MaxUint32 {
		m.writePositions(true)
		m.arrange(chunks)
	}
	m.writePositions(size > math.MaxUint32)
	pieces, _ := m.arrange(chunks)
	return pieces
}

// arrange lists the pieces with the index as it stands, and tells each chunk where it goes.
func (m *Movie) arrange(chunks []*chunk) (pieces []piece, size int64) {
	add := func(p piece) {
		size += p.end - p.start
		if last := len(pieces) - 1; last >= 0 && pieces[last].file == p.file && pieces[last].end == p.start {
			pieces[last].end = p.end
		} else {
			pieces = append(pieces, p)
		}
	}
	for _, p := range m.places {
		switch p.kind {
		case "moov":
			add(held(m.moov.appendTo(nil)))
		case "mdat":
			if chunks != nil {
				add(held(mediaHeader(chunks)))
			}
			for _, c := range chunks {
				c.moved = size
				add(piece{c.file, c.start, c.end})
			}
			chunks = nil
		case "free", "skip", "wide":
		default:
			add(piece{m.file, p.start, p.end})
		}
	}
	add(piece{m.file, m.end, m.size})
	return pieces, size
}

func mediaHeader(chunks []*chunk) []byte {
	size := int64(headerBytes)
	for _, c := range chunks {
		size += c.end - c.start
	}
	if size > math.MaxUint32 {
		return be.AppendUint64(append(be.AppendUint32(nil, 1), "mdat"...), uint64(size+headerBytes))
	}
	return append(be.AppendUint32(nil, uint32(size)), "mdat"...)
}

func (m *Movie) writePositions(wide bool) {
	for _, t := range m.tracks {
		table := t.samples().find("stco")
		if table.kind == "" {
			table = t.samples().find("co64")
		}
		table.kind, table.body = "stco", appendUint32s(nil, 0, uint32(len(t.chunks)))
		if wide {
			table.kind = "co64"
		}
		for _, c := range t.chunks {
			if wide {
				table.body = be.AppendUint64(table.body, uint64(c.moved))
			} else {
				table.body = be.AppendUint32(table.body, uint32(c.moved))
			}
		}
	}
}
