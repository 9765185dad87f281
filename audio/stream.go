package audio

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/pcm"
)

const nonFiniteNotice = "some samples are NaN or infinite, and were read as 0"

// A Stream reads a recording once from start to end, in constant memory. It is
// for one goroutine.
type Stream struct {
	ctx    context.Context
	name   string
	file   *os.File // nil if the caller owns the input
	input  *codec.Input
	source *codec.Source
	frames int   // read so far
	err    error // what ended the stream
	buffer []byte
}

// OpenStream opens a file or a named pipe. ctx bounds the stream's whole life.
func OpenStream(ctx context.Context, path string) (*Stream, error) {
	return OpenNthStream(ctx, path, 0)
}

func openStream(ctx context.Context, path string, asked request) (*Stream, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, named(path, err)
	}
	input, source, err := decodeFile(ctx, file, asked)
	if err != nil {
		_ = file.Close() // it was only read
		return nil, named(path, err)
	}
	return &Stream{ctx: ctx, name: path, file: file, input: input, source: source}, nil
}

// NewStream reads from r, which need not seek and is not closed. Errors call it name.
func NewStream(ctx context.Context, r io.Reader, name string) (*Stream, error) {
	input, source, err := decodePipe(ctx, r, 0)
	if err != nil {
		return nil, named(name, err)
	}
	return &Stream{ctx: ctx, name: name, input: input, source: source}, nil
}

// Info describes the recording. For a pipe or a compressed file, Frames is an
// estimate or 0 until the stream has ended.
func (s *Stream) Info() Info { return infoOf(s.source) }

// Notices returns what was odd about the recording so far.
func (s *Stream) Notices() []string {
	notices := slices.Clone(s.source.Notices)
	if s.source.Doubt != "" {
		notices = append(notices, s.source.Doubt+": install ffmpeg, and it will be used instead")
	}
	return notices
}

// Next fills dst, one slice of equal length a channel, and returns the number
// of frames. That is short only at the end, and the call after it returns
// 0 and [io.EOF].
func (s *Stream) Next(dst [][]float32) (n int, err error) {
	if len(dst) != s.source.Channels {
		return 0, named(s.name, errors.New("asked for the wrong number of channels"))
	}
	for n < len(dst[0]) {
		b, err := s.nextPCM(len(dst[0]) - n)
		if errors.Is(err, io.EOF) && n > 0 {
			break
		} else if err != nil {
			return n, err
		}
		if pcm.Decode(inFileOrder(dst, s.source.Places), n, b, s.source.Sample) {
			s.source.Notef(nonFiniteNotice)
		}
		n += len(b) / s.source.FrameBytes()
	}
	return n, nil
}

// nextPCM returns from one to limit whole frames, or an error.
func (s *Stream) nextPCM(limit int) ([]byte, error) {
	if s.err != nil {
		return nil, s.err
	}
	if s.buffer == nil {
		s.buffer = make([]byte, transferBytes)
	}
	size := s.source.FrameBytes()
	n, err := fill(s.source.PCM, s.buffer[:min(limit, transferBytes/size)*size])
	s.frames += n / size
	if s.input.Err() != nil {
		err = s.input.Err()
	}
	if tooLong := codec.CheckLimits(s.source.Rate, s.source.Channels, s.frames); tooLong != nil {
		err = tooLong
	}
	switch {
	case s.ctx.Err() != nil:
		s.err = s.ctx.Err()
	case err == io.EOF && s.frames == 0:
		s.err = named(s.name, errNoSamples)
	case err == io.EOF:
		s.err = io.EOF
		s.source.SetLength(s.frames)
	case err != nil:
		s.err = named(s.name, err)
	}
	if n < size {
		return nil, s.err
	}
	return s.buffer[:n/size*size], nil
}

// fill reads until b is full. Unlike [io.ReadFull] it leaves errors as they are.
func fill(r io.Reader, b []byte) (n int, err error) {
	defer catchPanic(&err)
	for n < len(b) && err == nil {
		var more int
		more, err = r.Read(b[n:])
		n += more
	}
	return n, err
}

// Close stops the decoder, wherever it is.
func (s *Stream) Close() error {
	s.err = named(s.name, fs.ErrClosed)
	err := closeSource(s.source)
	if s.file != nil {
		err = errors.Join(err, s.file.Close())
		s.file = nil
	}
	return err
}

func closeSource(s *codec.Source) error {
	if closer, ok := s.PCM.(io.Closer); ok {
		return closer.Close()
	}
	return nil
}
