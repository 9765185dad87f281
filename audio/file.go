package audio

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync/atomic"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
)

// A File is an open recording. It is a [Track], and safe for concurrent use.
type File struct {
	path      string
	identity  fs.FileInfo // recognises the file under any name
	info      Info
	meta      meta.Metadata
	notices   []string
	streams   []StreamInfo
	stream    int
	nonFinite atomic.Bool
	picture   bool
	store     store
}

// OpenOptions are the options of [Open].
type OpenOptions struct {
	// OnBlock, if set, sees a compressed file's audio in order while it is
	// decoded. info.Frames is an estimate, and never less than the block's end.
	// The block's memory is reused.
	OnBlock func(info Info, start int, block [][]float32)
	// Stream picks one of a container's audio streams, from 1. With 0 it is the
	// default one, and a notice names any others.
	Stream int
}

// Open opens a recording of any format, which it tells by the content. An
// uncompressed file is read in place, so its length does not matter. Any other
// is decoded now, to memory or a temporary file. ctx bounds only this call.
func Open(ctx context.Context, path string, opts OpenOptions) (*File, error) {
	l := loader{onBlock: opts.OnBlock, request: request{stream: opts.Stream, retry: true}}
	f, err := l.open(ctx, path)
	if errors.Is(err, errRetry) {
		l.retry = false
		return l.open(ctx, path)
	}
	return f, err
}

var errRetry = errors.New("start again with ffmpeg")

// A loader opens a file, in two attempts if the built-in decoder disappoints, or
// if the audio turns out to gain channels or rate.
type loader struct {
	request
	onBlock func(Info, int, [][]float32)
	showing codec.Shape // of what onBlock has seen
	shown   int         // frames of it
	block   [][]float32
}

func (l *loader) open(ctx context.Context, path string) (*File, error) {
	s, err := openStream(ctx, path, l.request)
	if err != nil {
		return nil, err
	}
	defer func() { _ = s.Close() }() // it was only read
	source := s.source
	f := &File{path: path, store: store{sample: source.Sample, channels: source.Channels, places: source.Places}}
	if f.identity, err = s.file.Stat(); err != nil {
		return nil, named(path, err)
	}
	if source.InPlace {
		f.store.file, s.file = s.file, nil
		f.store.release, f.store.offset, f.store.frames = (*os.File).Close, source.Offset, source.Frames
	} else if err := l.decode(s, &f.store); err != nil {
		_ = f.Close() // err says more
		return nil, err
	}
	f.info, f.meta, f.notices = s.Info(), source.Meta, s.Notices()
	f.picture = source.Picture
	if f.streams, f.stream = s.Streams(), s.Number(); len(f.streams) > 1 && l.stream == 0 {
		f.notices = append(f.notices, otherStreamsNotice(f.streams, f.stream))
	}
	return f, nil
}

// widen reports whether a stream that has ended should be decoded again in another shape.
func (l *loader) widen(s *Stream) bool {
	d, ok := s.source.PCM.(*ffmpegDecoder)
	if !ok || !l.retry || !s.input.Seekable() {
		return false
	}
	l.shape = d.account.widest()
	return l.shape.Channels > s.source.Channels || l.shape.Rate > s.source.Rate
}

func (l *loader) decode(s *Stream, to *store) error {
	if now := (codec.Shape{Rate: s.source.Rate, Channels: s.source.Channels}); l.shown == 0 {
		l.showing = now
	} else if now != l.showing {
		l.onBlock = nil // it has drawn the first attempt, in another shape
	}
	for {
		start := to.frames
		b, err := s.nextPCM(transferBytes)
		switch {
		case s.source.Doubt != "" && l.retry && haveFFmpeg(), errors.Is(err, io.EOF) && l.widen(s):
			return errRetry
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if err := to.append(b); err != nil {
			return named(s.name, err)
		}
		if l.onBlock != nil && to.frames > l.shown {
			info := s.Info()
			info.Frames = max(info.Frames, to.frames)
			l.block = dsp.Resize(l.block, info.Channels, to.frames-l.shown)
			pcm.Decode(inFileOrder(l.block, to.places), 0, b[(l.shown-start)*to.frameBytes():], to.sample)
			l.onBlock(info, l.shown, l.block)
			l.shown = to.frames
		}
	}
}

// Path returns the path that was opened.
func (f *File) Path() string { return f.path }

// Info describes the recording.
func (f *File) Info() Info { return f.info }

// Notices returns what is odd about the file, in words for the user. Samples
// that are not finite are found only when they are read, so ask again after a
// pass over the audio.
func (f *File) Notices() []string {
	notices := slices.Clone(f.notices)
	if f.nonFinite.Load() {
		notices = append(notices, nonFiniteNotice)
	}
	return notices
}

// Rate implements [Track].
func (f *File) Rate() int { return f.info.Rate }

// Channels implements [Track].
func (f *File) Channels() int { return f.info.Channels }

// Frames implements [Track].
func (f *File) Frames() int { return f.info.Frames }

// Read implements [Track].
func (f *File) Read(dst [][]float32, start int) error { return readFile(f, dst, start) }

func readFile[S pcm.Sample](f *File, dst [][]S, start int) error {
	replaced, err := readStore(&f.store, dst, start)
	if replaced {
		f.nonFinite.Store(true)
	}
	if err != nil {
		return named(f.path, err)
	}
	return nil
}

// Close waits for reads in progress and frees the file. Later reads fail.
func (f *File) Close() error { return f.store.close() }
