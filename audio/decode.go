package audio

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"burnish/audio/aiff"
	"burnish/audio/flac"
	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
	"burnish/audio/mp3"
	"burnish/audio/wav"
)

var (
	errEmpty     = fmt.Errorf("%w: it is empty", ErrNotAudio)
	errNoSamples = fmt.Errorf("%w: it has a header but no samples", ErrNotAudio)
	errUnknown   = errors.New("no built-in format")
)

// A reader is a format that needs no ffmpeg.
type reader struct {
	sniffBytes int
	sniff      func(start []byte) bool
	read       func(*codec.Input) (*codec.Source, error)
}

// MP3 comes last, because it has no signature.
var readers = []reader{
	{12, wav.Sniff, wav.Read},
	{12, aiff.Sniff, aiff.Read},
	{4, flac.Sniff, flac.Read},
	{mp3.SniffBytes, mp3.Sniff, mp3.Read},
}

// builtInMP3Seconds is the longest MP3 for the built-in decoder where there is
// a choice. It takes a second for this much, and ffmpeg a fifth of that.
const builtInMP3Seconds = 60

// An origin is where ffmpeg can get the file from its start: by path, or else
// from pipe.
type origin struct {
	path string
	pipe io.Reader
	in   *codec.Input // the same file, as far as our own parsers have read it
	request
}

// A request says how to read a file.
type request struct {
	stream int   // from 1; 0 is the default one
	shape  shape // to convert to; the zero value is the stream's first
	retry  bool  // the caller can start again if the built-in decoder proves doubtful
}

func decodeFile(ctx context.Context, file *os.File, asked request) (*codec.Input, *codec.Source, error) {
	stat, err := file.Stat()
	switch {
	case err != nil:
		return nil, nil, err
	case stat.IsDir():
		return nil, nil, errors.New("it is a folder, not a recording")
	case !stat.Mode().IsRegular():
		return decodePipe(ctx, file, asked.stream)
	}
	in := codec.NewFile(file, stat.Size())
	s, err := decodeBuiltIn(in)
	s, err = fallBack(ctx, origin{path: file.Name(), in: in, request: asked}, s, err)
	return in, s, err
}

func decodePipe(ctx context.Context, r io.Reader, stream int) (*codec.Input, *codec.Source, error) {
	r = &interruptible{ctx: ctx, from: r}
	head := &recorder{from: r}
	in := codec.NewPipe(head)
	s, err := decodeBuiltIn(in)
	seen, whole := head.stop()
	if whole {
		s, err = fallBack(ctx, origin{pipe: io.MultiReader(bytes.NewReader(seen), r), in: in, request: request{stream: stream}}, s, err)
	}
	return in, s, err
}

// decodeBuiltIn reads the header of any format that we know. With
// [ErrUnsupported] it may return a source too, for its metadata.
func decodeBuiltIn(in *codec.Input) (s *codec.Source, err error) {
	defer func() {
		if in.Err() != nil {
			s, err = nil, in.Err()
		}
	}()
	defer catchPanic(&err)
	if len(in.Peek(1)) == 0 {
		return nil, errEmpty
	}
	// Taggers put ID3 in front of any format, and sometimes twice.
	var tags [][]byte
	skipped := false
	for size := id3.Size(in.Peek(id3.HeaderBytes)); size > 0; size = id3.Size(in.Peek(id3.HeaderBytes)) {
		if tag, ok := in.Metadata(size); ok {
			tags = append(tags, tag)
		} else {
			skipped = true
		}
	}
	for _, r := range readers {
		if !r.sniff(in.Peek(r.sniffBytes)) {
			continue
		}
		if s, err = r.read(in); s == nil {
			return nil, err
		}
		if skipped {
			s.NoteSkippedMetadata()
		}
		addLeadingTags(s, tags)
		if err == nil {
			err = checkLength(s)
		}
		return s, err
	}
	return nil, errUnknown
}

// addLeadingTags lets a file's own tags win, except an MP3's short ID3v1.
func addLeadingTags(s *codec.Source, tags [][]byte) {
	for _, tag := range tags[:min(len(tags), 4)] {
		m := id3.Parse(tag, s.Rate)
		if s.Format == "MP3" {
			s.Meta, m = m, s.Meta
		}
		s.Meta.Fill(m)
	}
}

func checkLength(s *codec.Source) error {
	if s.InPlace && s.Frames == 0 {
		return errNoSamples
	}
	return codec.CheckLimits(s.Rate, s.Channels, s.Frames)
}

// fallBack takes the outcome of decodeBuiltIn, and turns to ffmpeg if that
// would do better.
func fallBack(ctx context.Context, o origin, s *codec.Source, err error) (*codec.Source, error) {
	unknown, unsupported := errors.Is(err, errUnknown), errors.Is(err, ErrUnsupported)
	betterMP3 := err == nil && s.Format == "MP3" && (!o.retry || s.Doubt != "" || s.Frames > builtInMP3Seconds*s.Rate)
	wanted := unknown || unsupported && s != nil || betterMP3
	switch {
	case o.stream < 0 || o.stream > 1 && s != nil:
		err = errNoSuchStream(o.stream, 1)
	case !wanted:
	case haveFFmpeg():
		s, err = decodeFFmpeg(ctx, o, s)
	case unknown:
		err = fmt.Errorf("%w that Burnish can read by itself (WAV, AIFF, FLAC or MP3): other formats need ffmpeg, which is not installed", ErrNotAudio)
	case unsupported:
		err = fmt.Errorf("%w needs ffmpeg, which is not installed", err)
	}
	if ctx.Err() != nil {
		if err == nil {
			_ = closeSource(s) // the cancellation says more
		}
		return nil, ctx.Err()
	}
	if err != nil {
		return nil, err
	}
	s.Frames = min(s.Frames, codec.MaxSeconds*s.Rate) // callers size their drawings by the estimate
	s.Meta.AdoptTimeTag()
	return s, nil
}

// catchPanic, deferred, turns a decoder's panic into an error.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = codec.Malformed("the decoder failed: %v", cause)
	}
}
