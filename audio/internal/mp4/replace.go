package mp4

import (
	"context"
	"io"
	"math"
	"slices"

	"burnish/audio/internal/codec"
)

// chunkSeconds is how much sound lies in one piece between the pictures.
const chunkSeconds = 0.5

// HasSound reports whether id names a sound track beside a picture.
func (m *Movie) HasSound(id uint32) bool { return m.sound(id) != nil && m.picture() != nil }

func (m *Movie) sound(id uint32) *track {
	return m.first(func(t *track) bool { return t.id == id && t.handles("soun") })
}

func (m *Movie) picture() *track { return m.first(func(t *track) bool { return t.handles("vide") }) }

func (m *Movie) first(match func(*track) bool) *track {
	if i := slices.IndexFunc(m.tracks, match); i >= 0 {
		return m.tracks[i]
	}
	return nil
}

// ReplaceSound writes m with the only track of sound, which ffmpeg wrote, in
// place of the track id. It is to begin startS into the movie, and last lengthS.
// None of the old sound stays in the file. Both movies are used up.
func (m *Movie) ReplaceSound(ctx context.Context, w io.Writer, id uint32, sound *Movie, startS, lengthS float64) error {
	if !m.HasSound(id) || len(sound.tracks) != 1 {
		return codec.Malformed("the sound track is missing")
	}
	t, fresh := m.sound(id), sound.tracks[0]
	if err := t.adopt(fresh, sound); err != nil {
		return err
	}
	if err := m.placeInTime(t, fresh.delay(), startS, lengthS); err != nil {
		return err
	}
	chunks, err := m.interleave(t)
	if err != nil {
		return err
	}
	for _, piece := range m.layOut(chunks) {
		for piece.start < piece.end {
			if err := ctx.Err(); err != nil {
				return err
			}
			n := min(piece.end-piece.start, 16<<20)
			if _, err := io.CopyN(w, io.NewSectionReader(piece.file, piece.start, n), n); err != nil {
				return err
			}
			piece.start += n
		}
	}
	return nil
}

// adopt gives t the samples of fresh, in short chunks. Its name, language and place among the tracks stay.
func (t *track) adopt(fresh *track, from *Movie) error {
	media, err := t.find("mdia", "mdhd").clock()
	if err != nil {
		return err
	}
	theirs, err := fresh.find("mdia", "mdhd").clock()
	if err != nil {
		return err
	}
	media.middle, media.duration = theirs.middle, theirs.duration
	t.find("mdia", "mdhd").body = media.bytes()
	*t.samples() = *fresh.samples()

	f, _ := t.samples().find("stsz").fields()
	common, count := int64(f.Uint32()), int64(f.Uint32())
	if f.Short || count == 0 || common == 0 && int64(len(f.Rest)) < 4*count {
		return codec.Malformed("the new sound has no samples")
	}
	// With one track, the samples lie end to end.
	at, end := from.chunks[0].start, from.chunks[len(from.chunks)-1].end
	if common != 0 {
		common = (end - at) / count // QuickTime may say 1 for any size
	}
	sampleS := float64(theirs.duration) / float64(theirs.number()) / float64(count)
	perChunk := min(int64(chunkSeconds/max(sampleS, 1e-9))+1, count)
	t.chunks = nil
	for first := int64(0); first < count; first += perChunk {
		c, samples := &chunk{track: t, file: from.file, start: at, seconds: float64(first) * sampleS}, min(perChunk, count-first)
		for at += common * samples; common == 0 && samples > 0; samples-- {
			at += int64(f.Uint32())
		}
		c.end = at
		t.chunks = append(t.chunks, c)
	}
	if at != end {
		return codec.Malformed("the new sound's samples do not fill its file")
	}
	runs := appendUint32s(nil, 1, uint32(perChunk), 1)
	if last := count % perChunk; last > 0 {
		runs = appendUint32s(runs, uint32(len(t.chunks)), uint32(last), 1)
	}
	t.samples().find("stsc").body = append(appendUint32s(nil, 0, uint32(len(runs)/12)), runs...)
	return nil
}

// delay returns the ticks that t's edit list skips: the encoder's own delay.
func (t *track) delay() int64 {
	edits, err := parseBox("edts", t.find("edts").body)
	if err != nil {
		return 0
	}
	f, wide := edits.find("elst").fields()
	if f.Uint32(); wide {
		f.Uint64()
		return int64(f.Uint64())
	}
	f.Uint32()
	return int64(f.Uint32())
}

// placeInTime writes t's edit list, whose lengths are in the movie's own ticks.
func (m *Movie) placeInTime(t *track, delay int64, startS, lengthS float64) error {
	header, err := t.find("tkhd").clock()
	if err != nil {
		return err
	}
	ticks := func(seconds float64) uint64 { return uint64(math.Round(seconds * float64(m.header.number()))) }
	wait, length := ticks(max(startS, 0)), max(ticks(lengthS), 1)
	header.duration = wait + length
	wide := header.duration > math.MaxUint32
	var rows []byte
	count, flags := uint32(0), uint32(0)
	add := func(length uint64, from int64) {
		if count++; wide {
			rows, flags = be.AppendUint64(be.AppendUint64(rows, length), uint64(from)), 1<<24
		} else {
			rows = appendUint32s(rows, uint32(length), uint32(from))
		}
		rows = be.AppendUint32(rows, 1<<16) // at normal speed
	}
	if wait > 0 {
		add(wait, -1)
	}
	add(length, delay)
	edits := &box{kind: "edts", boxes: []*box{{kind: "elst", body: append(appendUint32s(nil, flags, count), rows...)}}}
	t.boxes = slices.DeleteFunc(t.boxes, func(b *box) bool { return b.kind == "edts" })
	t.boxes = slices.Insert(t.boxes, slices.Index(t.boxes, t.find("mdia")), edits)
	t.find("tkhd").body = header.bytes()
	m.header.duration = max(m.header.duration, header.duration)
	m.moov.find("mvhd").body = m.header.bytes()
	return nil
}

// interleave returns the chunks to write: the other tracks' in their order, and
// each of sound's before the picture that it goes with.
func (m *Movie) interleave(sound *track) (chunks []*chunk, err error) {
	picture, waiting := m.picture(), sound.chunks
	if err := picture.timeChunks(); err != nil {
		return nil, err
	}
	for _, c := range m.chunks {
		for c.track == picture && len(waiting) > 0 && waiting[0].seconds <= c.seconds {
			chunks, waiting = append(chunks, waiting[0]), waiting[1:]
		}
		if c.track != sound {
			chunks = append(chunks, c)
		}
	}
	return append(chunks, waiting...), nil
}
