// Package mp3 reads MPEG Layer III files with their true start, length and
// channel count. The frames are decoded by github.com/hajimehoshi/go-mp3.
// Programs open files through package audio, which picks the format.
package mp3

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"burnish/audio/internal/ape"
	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
)

// SniffBytes is how much of a file [Sniff] can use.
const SniffBytes = 16 << 10

// Sniff reports whether a file that starts with b, after any ID3 tag, is an MP3
// file. It may start with zeros or in mid-frame, but not with another container.
func Sniff(b []byte) bool { return firstFrame(b) >= 0 || isFreeFormat(b) }

// containerMarks start files that may hold MPEG frames, with headers of their own in between.
var containerMarks = []string{"RIFF", "FORM", "caff", "OggS", "FLV\x01", "\x00\x00\x01\xBA", "\x1A\x45\xDF\xA3", "\x30\x26\xB2\x75"}

func firstFrame(b []byte) int {
	zeros := len(b) - len(bytes.TrimLeft(b, "\x00"))
	if startsRun(b[zeros:], 3) {
		return zeros
	}
	if len(b) < 12 || slices.Contains(containerMarks, string(b[:4])) || string(b[4:8]) == "ftyp" {
		return -1
	}
	// A piece of a programme stream has no mark, but a pack header every 2 KiB or so.
	if bytes.Count(b, []byte("\x00\x00\x01\xBA")) > 1 {
		return -1
	}
	for i := range min(len(b), maxFrameBytes) {
		if startsRun(b[i:], 8) {
			return i
		}
	}
	return -1
}

// Read parses a file that [Sniff] accepted. For MPEG-2.5, which is unsupported,
// the source comes back with the error, for the sake of its metadata.
func Read(in *codec.Input) (*codec.Source, error) {
	start := firstFrame(in.Peek(SniffBytes))
	if start < 0 {
		return nil, codec.Unsupported("a free-format MP3, which ffmpeg cannot decode either: convert it with lame --decode")
	}
	in.Skip(int64(start))
	first, _ := parseHeader(in.Peek(headerBytes))
	version := [4]string{mpeg1: "1", mpeg2: "2", mpeg25: "2.5"}[first.version()]
	s := &codec.Source{
		Header: codec.Header{Rate: first.rate(), Channels: first.channels(), Sample: pcm.Int16},
		Format: "MP3", Encoding: fmt.Sprintf("MPEG-%s Layer III", version), Lossy: true,
	}
	info, ok := parseInfoFrame(first, in.Peek(first.size()))
	if ok {
		in.Skip(int64(first.size()))
	}
	s.Promised = max(info.count*first.frames()-info.delay-info.padding, 0)
	s.Frames = s.Promised
	r := &reading{source: s, first: first, info: info, mender: mender{finder: finder{in: in, last: first, part: info.count}}}
	r.damagedAt.Store(-1)
	s.Coded = &codec.Coded{Format: "mp3", Rate: s.Rate, Data: r.coded(), Finish: r.finishCoded}
	if in.Seekable() {
		s.Meta = trailingTags(in, s)
		whole := surveyFrames(finder{in: in.Fork(), last: first, part: info.count})
		s.Frames, s.Channels = max(whole.frames-info.delay-info.padding, 0), whole.channels
		s.Coded.Rate, s.Coded.ManyRates, r.mender.lostBytes = whole.rate, whole.manyRates, whole.lostBytes
	}
	switch first.version() {
	case mpeg25:
		return s, codec.Unsupported("MPEG-2.5 audio")
	case mpeg2:
		s.Doubt = "the built-in decoder can get MPEG-2 audio wrong"
	}
	s.PCM = watchPeaks(r.finish(codec.Blocks((&decoder{reading: r, channels: first.channels()}).next), 0), s)
	return s, nil
}

// trailingTags reads an APE tag and, for what that lacks, the ID3v1 tag after it.
func trailingTags(in *codec.Input, s *codec.Source) meta.Metadata {
	end := in.Size()
	last := in.At(max(end-id3.V1Bytes, 0), id3.V1Bytes)
	if len(last) == id3.V1Bytes && bytes.HasPrefix(last, []byte("TAG")) {
		end -= id3.V1Bytes
	}
	var m meta.Metadata
	if size := ape.BodySize(in.At(max(end-ape.HeaderBytes, 0), ape.HeaderBytes)); 0 < size && size <= end {
		tail := in.Fork()
		tail.MoveTo(end - size)
		if body, ok := tail.Metadata(size); ok {
			m = ape.Parse(body)
		} else {
			s.NoteSkippedMetadata()
		}
	}
	m.Fill(id3.ParseV1(last))
	return m
}

// A reading is what our decoder and an outside one share, so that both give
// the same start, length and time.
type reading struct {
	source  *codec.Source
	first   header
	info    infoFrame
	mender  mender
	elapsed time.Duration // of the frames so far
	// damagedAt is the time of the first damage, or -1. An outside decoder is fed on another goroutine.
	damagedAt atomic.Int64
}

// nextFrame returns a frame and its time in the recording, or nil at the end.
func (r *reading) nextFrame() (frame []byte, at time.Duration) {
	frame, damaged := r.mender.next()
	at = max(r.elapsed.Round(time.Millisecond)-time.Duration(r.info.delay*1000/r.first.rate())*time.Millisecond, 0)
	if damaged {
		r.noteDamage(at)
	}
	h := r.mender.last
	r.elapsed += time.Duration(h.frames()) * time.Second / time.Duration(h.rate())
	return frame, at
}

func (r *reading) noteDamage(at time.Duration) { r.damagedAt.CompareAndSwap(-1, int64(at)) }

// leadFrames are silent ones, from which ffmpeg counts the time even if it refuses
// the file's own first frame. It starts at the first two that are alike.
const leadFrames = 2

// coded returns the mended frames, after leadFrames.
func (r *reading) coded() io.Reader {
	return io.MultiReader(bytes.NewReader(bytes.Repeat(r.mender.silence(), leadFrames)), codec.Blocks(func() ([]byte, error) {
		if frame, _ := r.nextFrame(); frame != nil {
			return frame, nil
		}
		return nil, io.EOF
	}))
}

func (r *reading) finishCoded(decoded io.Reader) io.Reader {
	r.source.Promised = meta.Rescale(r.source.Promised, r.first.rate(), r.source.Rate)
	return r.finish(decoded, leadFrames*r.first.frames())
}

// finish drops lead frames of PCM, and the encoder's delay and padding. What
// comes after the padding is another file that was joined on.
func (r *reading) finish(decoded io.Reader, lead int) io.Reader {
	s := r.source
	size := func(frames int) int64 { return int64(meta.Rescale(frames, r.first.rate(), s.Rate) * s.FrameBytes()) }
	drop := func(frames int) io.Reader {
		return codec.Blocks(func() ([]byte, error) {
			if _, err := io.CopyN(io.Discard, decoded, size(frames)); err != nil {
				return nil, err
			}
			return nil, io.EOF
		})
	}
	parts := []io.Reader{drop(lead + r.info.delay)}
	if s.Promised > 0 {
		parts = append(parts, io.LimitReader(decoded, int64(s.Promised*s.FrameBytes())), drop(r.info.padding))
	}
	return io.MultiReader(append(parts, decoded, codec.Blocks(func() ([]byte, error) {
		if at := r.damagedAt.Load(); at >= 0 {
			s.Notef("damaged frames were replaced with silence, the first at %v", time.Duration(at))
		}
		return nil, io.EOF
	}))...)
}
