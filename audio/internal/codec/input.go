package codec

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"sync/atomic"
)

// MaxPeek is how far ahead an [Input] can look, in bytes.
const MaxPeek = 64 << 10

// maxMetadataBytes bounds what one file can make us hold.
const maxMetadataBytes = 32 << 20

// An Input is a file or a pipe, so that one parser serves both. A read error
// looks like the end of the input to a parser, and is kept for [Input.Err].
type Input struct {
	buffer *bufio.Reader
	file   *io.SectionReader // nil for a pipe
	pos    int64
	held   int64 // metadata bytes handed out
	err    atomic.Pointer[error]
}

// NewFile returns an Input that can move freely in r.
func NewFile(r io.ReaderAt, size int64) *Input {
	file := io.NewSectionReader(r, 0, size)
	return &Input{buffer: bufio.NewReaderSize(file, MaxPeek), file: file}
}

// NewPipe returns an Input that can only move forward.
func NewPipe(r io.Reader) *Input { return &Input{buffer: bufio.NewReaderSize(r, MaxPeek)} }

// Fork returns a second reader of a seekable input, at the same place.
func (in *Input) Fork() *Input {
	fork := NewFile(in.file, in.Size())
	fork.MoveTo(in.pos)
	return fork
}

// Seekable reports whether in has a size and can move backward.
func (in *Input) Seekable() bool { return in.file != nil }

// Size returns the length of a seekable input.
func (in *Input) Size() int64 { return in.file.Size() }

// Pos returns the offset of the next byte.
func (in *Input) Pos() int64 { return in.pos }

// Err returns the first failure to read, if any. It alone may be called while
// another goroutine reads.
func (in *Input) Err() error {
	if err := in.err.Load(); err != nil {
		return *err
	}
	return nil
}

func (in *Input) keep(err error) {
	if err != nil && !errors.Is(err, io.EOF) {
		in.err.CompareAndSwap(nil, new(err))
	}
}

func (in *Input) Read(p []byte) (int, error) {
	n, err := in.buffer.Read(p)
	in.pos += int64(n)
	in.keep(err)
	return n, err
}

// Peek returns the next n bytes, or all that are left, until the next call.
func (in *Input) Peek(n int) []byte {
	b, err := in.buffer.Peek(min(n, MaxPeek))
	in.keep(err)
	return b
}

// Take consumes the next n bytes, or all that are left. Its memory grows with
// what it finds, not with n.
func (in *Input) Take(n int64) []byte {
	if n <= MaxPeek {
		b := bytes.Clone(in.Peek(int(n)))
		in.Skip(int64(len(b)))
		return b
	}
	var b bytes.Buffer
	_, _ = io.CopyN(&b, in, n) // Read keeps the error
	return b.Bytes()
}

// Metadata is like Take, but skips the bytes and reports false once a file has
// asked for too much.
func (in *Input) Metadata(n int64) ([]byte, bool) {
	if in.file != nil {
		n = max(min(n, in.Size()-in.pos), 0)
	}
	const overhead = 64 // so that countless empty chunks count too
	if in.held+n+overhead > maxMetadataBytes {
		in.Skip(n)
		return nil, false
	}
	in.held += n + overhead
	return in.Take(n), true
}

// Skip passes over n bytes.
func (in *Input) Skip(n int64) { in.MoveTo(in.pos + n) }

// MoveTo goes to an offset, which on a pipe must lie ahead.
func (in *Input) MoveTo(pos int64) {
	ahead := pos - in.pos
	if in.file != nil && (ahead < 0 || ahead > int64(in.buffer.Buffered())) {
		_, err := in.file.Seek(pos, io.SeekStart)
		in.keep(err)
		in.buffer.Reset(in.file)
	} else {
		_, err := in.buffer.Discard(int(ahead))
		in.keep(err)
	}
	in.pos = pos
}

// At returns up to n bytes from an offset of a seekable input, without moving.
func (in *Input) At(pos int64, n int) []byte {
	b := make([]byte, n)
	n, err := in.file.ReadAt(b, pos)
	in.keep(err)
	return b[:n]
}
