package audio

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/internal/files/scratch"
)

const (
	memoryBytes   = 32 << 20  // a larger store lives in a temporary file
	transferBytes = 128 << 10 // read and converted at a time; stays in the CPU's cache
)

var transfers = sync.Pool{New: func() any { return new([transferBytes]byte) }}

// A store holds interleaved PCM, in memory or in a file.
type store struct {
	sample   pcm.Format
	channels int
	frames   int
	places   []int // as in a codec.Source

	mutex   sync.RWMutex // held for writing only to close
	memory  []byte
	file    *os.File // nil if in memory
	offset  int64    // of the first frame in file
	release func(*os.File) error
	closed  bool
}

func (s *store) frameBytes() int { return s.channels * s.sample.Bytes }

// moveToDisk continues the store in a temporary file.
func (s *store) moveToDisk() error {
	file, err := scratch.Create("track")
	if err != nil {
		return err
	}
	held := s.memory
	s.file, s.release, s.memory = file, scratch.Remove, nil
	return s.writeAt(held, 0)
}

// append adds whole frames to a store that nobody reads yet.
func (s *store) append(b []byte) error {
	at := s.frames
	s.frames += len(b) / s.frameBytes()
	if s.file == nil {
		if len(s.memory)+len(b) < memoryBytes {
			s.memory = append(s.memory, b...)
			return nil
		}
		if err := s.moveToDisk(); err != nil {
			return err
		}
	}
	return s.writeAt(b, at)
}

func (s *store) writeAt(b []byte, frame int) error {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	switch at := frame * s.frameBytes(); {
	case s.closed:
		return fs.ErrClosed
	case s.file == nil:
		copy(s.memory[at:], b)
	default:
		if _, err := s.file.WriteAt(b, int64(at)); err != nil {
			return fmt.Errorf("cannot hold the audio in a temporary file (TMPDIR chooses where): %w", err)
		}
	}
	return nil
}

func (s *store) readAt(b []byte, frame int) error {
	at := frame * s.frameBytes()
	if s.file == nil {
		copy(b, s.memory[at:])
		return nil
	}
	_, err := s.file.ReadAt(b, s.offset+int64(at))
	if errors.Is(err, io.EOF) {
		return errors.New("the file has become shorter since it was opened")
	}
	return err
}

// readStore keeps the contract of [Track]. It reports whether it replaced
// samples that were not finite.
func readStore[S pcm.Sample](s *store, dst [][]S, start int) (replaced bool, err error) {
	s.mutex.RLock()
	defer s.mutex.RUnlock()
	if s.closed {
		return false, fs.ErrClosed
	}
	if len(dst) != s.channels {
		return false, fmt.Errorf("asked for %d channels of %d", len(dst), s.channels)
	}
	dst = inFileOrder(dst, s.places)
	held := dsp.Span{Start: start, End: start + len(dst[0])}.Intersect(dsp.Span{End: s.frames})
	if held.Len() < len(dst[0]) {
		for _, plane := range dst {
			clear(plane)
		}
	}
	buffer := transfers.Get().(*[transferBytes]byte)
	defer transfers.Put(buffer)
	step := transferBytes / s.frameBytes()
	for frame := held.Start; frame < held.End; frame += step {
		b := buffer[:min(step, held.End-frame)*s.frameBytes()]
		if err := s.readAt(b, frame); err != nil {
			return replaced, err
		}
		replaced = pcm.Decode(dst, frame-start, b, s.sample) || replaced
	}
	return replaced, nil
}

// inFileOrder returns a track's planes in the order in which its file interleaves them.
func inFileOrder[S pcm.Sample](planes [][]S, places []int) [][]S {
	if places == nil {
		return planes
	}
	ordered := make([][]S, len(planes))
	for i, place := range places {
		ordered[i] = planes[place]
	}
	return ordered
}

func (s *store) close() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	file := s.file
	s.closed, s.memory, s.file = true, nil, nil
	if file == nil {
		return nil
	}
	return s.release(file)
}
