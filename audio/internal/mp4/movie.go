package mp4

import (
	"cmp"
	"io"
	"slices"

	"burnish/audio/internal/codec"
)

// A Movie is a file whose index has been read.
type Movie struct {
	// QuickTime says that it is a MOV file, whose sound descriptions differ from MP4's.
	QuickTime bool

	file   io.ReaderAt
	size   int64
	places []place
	end    int64 // of the last box; some cameras append data of their own
	moov   *box
	header clock
	tracks []*track
	chunks []*chunk // of all tracks, in the file's order
}

type track struct {
	*box
	id     uint32
	chunks []*chunk
}

// A chunk is some samples of one track that lie together.
type chunk struct {
	track      *track
	file       io.ReaderAt
	start, end int64
	seconds    float64 // when its first sample is decoded
	moved      int64   // where it starts in the new file
}

func (t *track) samples() *box { return t.find("mdia", "minf", "stbl") }

func (t *track) handles(kind string) bool {
	body := t.find("mdia", "hdlr").body
	return len(body) >= 12 && string(body[8:12]) == kind
}

// Read reads a file's index. It refuses one that holds positions which it could
// not keep true: a fragmented or encrypted file, or one that refers to others.
func Read(file io.ReaderAt, size int64) (*Movie, error) {
	m := &Movie{file: file, size: size, QuickTime: true} // the oldest files name no brand
	m.places, m.end = scan(file, size)
	for _, p := range m.places {
		var err error
		switch p.kind {
		case "ftyp":
			var brand [4]byte
			_, err = file.ReadAt(brand[:], p.body)
			m.QuickTime = string(brand[:]) == "qt  "
		case "moov":
			err = m.readIndex(p)
		case "moof":
			err = codec.Unsupported("a fragmented file")
		}
		if err != nil {
			return nil, err
		}
	}
	if m.moov == nil {
		return nil, codec.Malformed("it has no index")
	}
	return m, m.measureChunks()
}

func (m *Movie) readIndex(p place) (err error) {
	if m.moov != nil || p.end-p.body > maxMovieBytes {
		return codec.Unsupported("a second index, or one past %d MiB", maxMovieBytes>>20)
	}
	body := make([]byte, p.end-p.body)
	if _, err := m.file.ReadAt(body, p.body); err != nil {
		return err
	}
	if m.moov, err = parseBox("moov", body); err != nil {
		return err
	}
	if m.moov.has("mvex") {
		return codec.Unsupported("a fragmented file")
	}
	if m.header, err = m.moov.find("mvhd").clock(); err != nil {
		return err
	}
	for _, b := range m.moov.boxes {
		if b.kind == "trak" {
			t := &track{box: b}
			if err := t.read(m.file); err != nil {
				return err
			}
			m.tracks, m.chunks = append(m.tracks, t), append(m.chunks, t.chunks...)
		}
	}
	return nil
}

func (t *track) read(file io.ReaderAt) error {
	header, err := t.find("tkhd").clock()
	if err != nil {
		return err
	}
	t.id = header.number()
	if t.samples().has("saio") || t.refersOutside() {
		return codec.Unsupported("an encrypted track, or one that lies in another file")
	}
	offsets, width := t.samples().find("stco"), 4
	if offsets.kind == "" {
		offsets, width = t.samples().find("co64"), 8
	}
	rows, err := offsets.table(width)
	if err != nil {
		return err
	}
	for row := range slices.Chunk(rows, width) {
		c := &chunk{track: t, file: file, start: int64(be.Uint32(row))}
		if width == 8 {
			c.start = int64(be.Uint64(row))
		}
		t.chunks = append(t.chunks, c)
	}
	return nil
}

func (t *track) refersOutside() bool {
	// dinf holds dref, which has a version and a count before its first entry's flags.
	const countAt, flagAt, inThisFile = headerBytes + 4, 2*headerBytes + 8 + 3, 1
	body := t.find("mdia", "minf", "dinf").body
	return len(body) > flagAt && (be.Uint32(body[countAt:]) > 1 || body[flagAt]&inThisFile == 0)
}

// measureChunks lets each chunk reach to the next, or to the end of its media
// box. That needs no knowledge of the codecs, as QuickTime's sizes of samples would.
func (m *Movie) measureChunks() error {
	if len(m.chunks) == 0 {
		return codec.Malformed("it has no samples")
	}
	slices.SortStableFunc(m.chunks, func(a, b *chunk) int { return cmp.Compare(a.start, b.start) })
	places := m.places
	for i, c := range m.chunks {
		for len(places) > 0 && (places[0].kind != "mdat" || places[0].end <= c.start) {
			places = places[1:]
		}
		if len(places) == 0 || c.start < places[0].body {
			return codec.Malformed("samples lie outside the media data")
		}
		if c.end = places[0].end; i+1 < len(m.chunks) {
			c.end = min(c.end, m.chunks[i+1].start)
		}
		if c.end == c.start {
			return codec.Unsupported("tracks that share samples")
		}
	}
	return nil
}

// timeChunks sets the time of each of t's chunks.
func (t *track) timeChunks() error {
	media, err := t.find("mdia", "mdhd").clock()
	if err != nil {
		return err
	}
	runs, err := t.samples().find("stsc").table(12) // first chunk, samples in each, description
	if err != nil {
		return err
	}
	steps, err := t.samples().find("stts").table(8) // samples, ticks for each
	if err != nil {
		return err
	}
	var ticks, perChunk, left, step uint64
	for i, c := range t.chunks {
		c.seconds = float64(ticks) / float64(media.number())
		for len(runs) > 0 && int64(be.Uint32(runs)) <= int64(i+1) {
			perChunk, runs = uint64(be.Uint32(runs[4:])), runs[12:]
		}
		for samples := perChunk; samples > 0 && (left > 0 || len(steps) > 0); {
			if left == 0 {
				left, step, steps = uint64(be.Uint32(steps)), uint64(be.Uint32(steps[4:])), steps[8:]
			}
			n := min(samples, left)
			ticks, samples, left = ticks+n*step, samples-n, left-n
		}
	}
	return nil
}
