package project

import (
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/project/internal/cache"
)

// A stage is a processor on its input, with its chunks cached.
type stage struct {
	recording *Recording
	input     node
	processor dsp.Processor
	key       cache.Hash
	module    *Module      // nil for the limiter
	costly    bool         // worth keeping on disk
	allowed   []dsp.Span   // where the processor may act; merged
	edits     [][]dsp.Span // the processor's own regions, a merged list a setting
}

func (s *stage) settings() cache.Hash { return s.key }

// cores returns the whole chunks that hold a span.
func (s *stage) cores(span dsp.Span) dsp.Span {
	g := s.processor.Grid()
	first, end := chunksOver(g, span.Intersect(s.recording.Whole()))
	return dsp.Span{Start: first * g.Chunk, End: end * g.Chunk}
}

// needs returns the input from which a span of output is made.
func (s *stage) needs(span dsp.Span) dsp.Span {
	return s.cores(span).Widen(s.processor.Grid().Margin).Intersect(s.recording.Whole())
}

func (s *stage) stamp(span dsp.Span) cache.Hash {
	needed := s.needs(span)
	upstream := s.input.stamp(needed)
	data := appendSpans(slices.Concat(s.key[:], upstream[:]), s.recording.allowedNear(s.allowed, s.cores(span)))
	for _, regions := range s.edits {
		data = appendSpans(data, dsp.Touching(regions, needed.Widen(1))) // a region can act on its neighbours
	}
	return hash(data)
}

func appendSpans(data []byte, spans []dsp.Span) []byte {
	data = binary.AppendUvarint(data, uint64(len(spans)))
	for _, s := range spans {
		data = binary.AppendUvarint(binary.AppendUvarint(data, uint64(s.Start)), uint64(s.End))
	}
	return data
}

func (s *stage) core(chunk int) dsp.Span { return s.processor.Grid().Core(chunk, s.recording.Frames()) }

func (s *stage) chunkKey(chunk int) cache.Key {
	return cache.Key{Stage: s.key, Edits: s.stamp(s.core(chunk)), Chunk: chunk}
}

func (s *stage) prepare(ctx context.Context, span dsp.Span) error {
	r := s.recording
	var missing []cache.Key
	var needed []dsp.Span
	for chunk, end := chunksOver(s.processor.Grid(), span.Intersect(r.Whole())); chunk < end; chunk++ {
		if key := s.chunkKey(chunk); !r.store.Has(key) {
			missing, needed = append(missing, key), append(needed, s.needs(s.core(chunk)))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	if !isBackground(ctx) {
		defer r.urgent.shut()()
	}
	for _, input := range dsp.Merge(needed) {
		if err := s.input.prepare(ctx, input); err != nil {
			return err
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	// A few chunks that someone waits for all run at once. In turns, the last
	// one would leave cores idle.
	if isBackground(ctx) || len(missing) > 3*dsp.Workers() {
		group.SetLimit(dsp.Workers())
	}
	for _, key := range missing {
		group.Go(func() error {
			if isBackground(ctx) {
				r.urgent.wait(ctx)
			}
			if r.store.Has(key) {
				return nil
			}
			_, err := s.chunk(ctx, key)
			return err
		})
	}
	return group.Wait()
}

func (s *stage) read(ctx context.Context, dst [][]float32, start int) error {
	r := s.recording
	all := dsp.Span{Start: start, End: start + len(dst[0])}
	held := all.Intersect(r.Whole())
	if held != all {
		for _, x := range dst {
			clear(x)
		}
	}
	part := make([][]float32, len(dst))
	prepared := held.Start
	for chunk, end := chunksOver(s.processor.Grid(), held); chunk < end; chunk++ {
		span, key := s.core(chunk).Intersect(held), s.chunkKey(chunk)
		if span.Start >= prepared {
			prepared = min(span.Start+r.batchFrames(), held.End)
			if err := s.prepare(ctx, dsp.Span{Start: span.Start, End: prepared}); err != nil {
				return err
			}
		}
		for c := range dst {
			part[c] = dst[c][span.Start-start : span.End-start]
		}
		offset := span.Start - s.core(chunk).Start
		if r.store.Read(key, part, offset) {
			continue
		}
		planes, err := s.chunk(ctx, key) // dropped since it was prepared
		if err != nil {
			return err
		}
		for c := range part {
			copy(part[c], planes[c][offset:])
		}
	}
	return nil
}

var blocks = sync.Pool{New: func() any { return new(dsp.Block) }}

// chunk renders a chunk, or joins the rendering that is under way.
func (s *stage) chunk(ctx context.Context, key cache.Key) ([][]float32, error) {
	r, background := s.recording, isBackground(ctx)
	return r.chunks.Do(ctx, key, func(ctx context.Context) ([][]float32, error) {
		core, input := s.core(key.Chunk), r.signal(ctx, s.input)
		out := dsp.Planes(r.Channels(), core.Len())
		if r.store.Read(key, out, 0) { // finished since the caller looked
			return out, nil
		}
		b := blocks.Get().(*dsp.Block)
		defer blocks.Put(b)
		if err := b.Load(input, core, s.processor.Grid().Margin); err != nil {
			return nil, err
		}
		if background {
			// Only now: loading may wait for a chunk that needs a core itself.
			if err := r.cores.Acquire(ctx, 1); err != nil {
				return nil, err
			}
			defer r.cores.Release(1)
		}
		for c := range out {
			copy(out[c], b.CoreOf(c))
		}
		note := s.watch(out)
		if err := s.process(ctx, out, *b); err != nil {
			return nil, err
		}
		note()
		r.store.Put(key, out, s.costly)
		return out, nil
	})
}

func (s *stage) process(ctx context.Context, out [][]float32, b dsp.Block) error {
	r := s.recording
	allowed := r.allowedNear(s.allowed, b.Core)
	if slices.Equal(allowed, r.allowedNear([]dsp.Span{r.Whole()}, b.Core)) {
		return s.processor.Render(ctx, out, b)
	}
	if len(dsp.Touching(allowed, b.Core)) == 0 {
		return nil
	}
	repaired, release := borrow(len(out), b.Core.Len())
	defer release()
	for c := range out {
		copy(repaired[c], out[c])
	}
	err := s.processor.Render(ctx, repaired, b)
	r.confine(out, repaired, b.Core, allowed)
	return err
}

// borrow returns planes that hold anything, to use until release.
func borrow(channels, frames int) (planes [][]float32, release func()) {
	b := blocks.Get().(*dsp.Block)
	b.Samples = dsp.Resize(b.Samples, channels, frames)
	return b.Samples, func() { blocks.Put(b) }
}
