package audio

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"burnish/audio/internal/pcm"
	"burnish/dsp"
)

// An encoding turns part of a track into PCM, a few blocks ahead of the writer.
type encoding struct {
	track  Track
	span   dsp.Span
	sample pcm.Format
	wide   *wideSource // may be nil

	notices []string // about metadata that the edit cost
}

// A slot holds one block in flight, and the memory that the next one reuses.
type slot struct {
	planes [][]float32
	exact  [][]float64
	source [][]float64
	pcm    []byte
	lost   pcm.Losses
	done   chan error
}

// blockFrames is a power of two, so that blocks start where a renderer's chunks
// do. A block is 1 MiB of float32 at most.
func (e *encoding) blockFrames() int {
	frames := 1 << 18
	for frames*e.track.Channels() > 1<<18 {
		frames /= 2
	}
	return frames
}

// run hands each block to write in order, with the frames done so far.
func (e *encoding) run(ctx context.Context, write func(b []byte, done int) error) (pcm.Losses, error) {
	size := e.blockFrames()
	first, end := e.span.Start/size, (e.span.End+size-1)/size
	block := func(i int) dsp.Span { return dsp.Span{Start: i * size, End: (i + 1) * size}.Intersect(e.span) }

	// One slot is being written while the others keep the cores busy.
	slots := make([]slot, min(runtime.GOMAXPROCS(0), 16)+1)
	for i := range slots {
		slots[i].done = make(chan error, 1)
	}
	var workers sync.WaitGroup
	defer workers.Wait()

	var lost pcm.Losses
	for i, next := first, first; i < end; i++ {
		if err := ctx.Err(); err != nil {
			return lost, err
		}
		for ; next < min(i+len(slots), end); next++ {
			s, span := &slots[next%len(slots)], block(next)
			workers.Go(func() { s.done <- e.encode(s, span) })
		}
		s := &slots[i%len(slots)]
		if err := <-s.done; err != nil {
			return lost, err
		}
		lost.Add(s.lost)
		if err := write(s.pcm, block(i).End-e.span.Start); err != nil {
			return lost, err
		}
	}
	return lost, ctx.Err()
}

func (e *encoding) encode(s *slot, span dsp.Span) error {
	channels := e.track.Channels()
	s.planes = dsp.Resize(s.planes, channels, span.Len())
	if err := e.track.Read(s.planes, span.Start); err != nil {
		return err
	}
	size := span.Len() * channels * e.sample.Bytes
	s.pcm = slices.Grow(s.pcm[:0], size)[:size]
	if e.wide == nil {
		s.lost = pcm.Encode(s.pcm, s.planes, span.Start, e.sample)
		return nil
	}
	if err := s.restoreBits(e.wide, span); err != nil {
		return err
	}
	s.lost = pcm.Encode(s.pcm, s.exact, span.Start, e.sample)
	return nil
}
