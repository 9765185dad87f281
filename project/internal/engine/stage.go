package engine

import (
	"context"
	"encoding/binary"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/project/internal/cache"
)

// A Spec describes a stage.
type Spec struct {
	Processor dsp.Processor
	// Name holds all that shapes the processor's output everywhere, besides its input.
	Name string
	// Marks are the rest of what shapes it, in an order that is always the same.
	Marks []Marks
	// Allowed holds, for each channel, the merged spans where the processor may act. Nil is everywhere.
	Allowed [][]dsp.Span
	Costly  bool // its chunks are worth keeping on disk
	Watched bool // [Acted] will be asked about it
}

// Marks are places, all marked to one effect, that change a processor's output only where they lie.
type Marks struct {
	Effect string
	Spans  []dsp.Span // merged
}

// A stage is a processor on its input, with its chunks cached.
type stage struct {
	Spec
	engine *Engine
	input  Node
	key    Hash
	depth  int // the stages up to and with this one
}

// Stage returns the output of a processor on input. It renders nothing yet.
func (e *Engine) Stage(input Node, spec Spec) Node {
	if spec.Allowed == nil {
		spec.Allowed = slices.Repeat([][]dsp.Span{{e.whole()}}, e.source.Channels())
	}
	upstream := input.settings()
	s := &stage{Spec: spec, engine: e, input: input, key: hash(append(upstream[:], spec.Name...)), depth: input.stages() + 1}
	e.store.Grow(min(e.workingBytes(s.depth), maxCacheBytes))
	return s
}

func (s *stage) settings() Hash { return s.key }
func (s *stage) stages() int    { return s.depth }

// cores returns the whole chunks that hold a span.
func (s *stage) cores(span dsp.Span) dsp.Span {
	g := s.Processor.Grid()
	first, end := chunksOver(g, span.Intersect(s.engine.whole()))
	return dsp.Span{Start: first * g.Chunk, End: end * g.Chunk}
}

// needs returns the input from which a span of output is made.
func (s *stage) needs(span dsp.Span) dsp.Span {
	return s.cores(span).Widen(s.Processor.Grid().Margin).Intersect(s.engine.whole())
}

func (s *stage) Stamp(span dsp.Span) Hash {
	needed := s.needs(span)
	upstream := s.input.Stamp(needed)
	data := slices.Concat(s.key[:], upstream[:])
	for _, allowed := range s.Allowed {
		data = appendSpans(data, s.engine.allowedNear(allowed, s.cores(span)))
	}
	for _, marks := range s.Marks {
		if near := dsp.Touching(marks.Spans, needed.Widen(1)); len(near) > 0 { // a mark can act on its neighbours
			data = appendSpans(append(append(data, marks.Effect...), 0), near)
		}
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

func (s *stage) core(chunk int) dsp.Span {
	return s.Processor.Grid().Core(chunk, s.engine.source.Frames())
}

func (s *stage) chunkKey(chunk int) cache.Key {
	return cache.Key{Stage: s.key, Edits: s.Stamp(s.core(chunk)), Chunk: chunk}
}

func (s *stage) prepare(ctx context.Context, span dsp.Span) error {
	e := s.engine
	var missing []cache.Key
	var needed []dsp.Span
	for chunk, end := chunksOver(s.Processor.Grid(), span.Intersect(e.whole())); chunk < end; chunk++ {
		if key := s.chunkKey(chunk); !e.store.Has(key) {
			missing, needed = append(missing, key), append(needed, s.needs(s.core(chunk)))
		}
	}
	if len(missing) == 0 {
		return nil
	}
	rank := priorityOf(ctx)
	defer e.gates.shutAfter(rank)()
	for _, input := range dsp.Merge(needed) {
		if err := s.input.prepare(ctx, input); err != nil {
			return err
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	// A few chunks that someone waits for all run at once. In turns, the last
	// one would leave cores idle.
	if rank != urgent || len(missing) > 3*dsp.Workers() {
		group.SetLimit(dsp.Workers())
	}
	for _, key := range missing {
		group.Go(func() error {
			e.gates[rank].wait(ctx)
			if e.store.Has(key) {
				return nil
			}
			_, err := s.chunk(ctx, key)
			return err
		})
	}
	return group.Wait()
}

func (s *stage) read(ctx context.Context, dst [][]float32, start int) error {
	e := s.engine
	all := dsp.Span{Start: start, End: start + len(dst[0])}
	held := all.Intersect(e.whole())
	if held != all {
		for _, x := range dst {
			clear(x)
		}
	}
	part := make([][]float32, len(dst))
	prepared := held.Start
	for chunk, end := chunksOver(s.Processor.Grid(), held); chunk < end; chunk++ {
		span, key := s.core(chunk).Intersect(held), s.chunkKey(chunk)
		if span.Start >= prepared {
			prepared = min(span.Start+e.batchFrames(), held.End)
			if err := s.prepare(ctx, dsp.Span{Start: span.Start, End: prepared}); err != nil {
				return err
			}
		}
		for c := range dst {
			part[c] = dst[c][span.Start-start : span.End-start]
		}
		offset := span.Start - s.core(chunk).Start
		if e.store.Read(key, part, offset) {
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
	e, rank := s.engine, priorityOf(ctx)
	return e.chunks.Do(ctx, key, func(ctx context.Context) ([][]float32, error) {
		core, input := s.core(key.Chunk), e.Signal(ctx, s.input)
		out := dsp.Planes(e.source.Channels(), core.Len())
		if e.store.Read(key, out, 0) { // finished since the caller looked
			return out, nil
		}
		b := blocks.Get().(*dsp.Block)
		defer blocks.Put(b)
		if err := b.Load(input, core, s.Processor.Grid().Margin); err != nil {
			return nil, err
		}
		if rank == background {
			// Only now: loading may wait for a chunk that needs a core itself.
			if err := e.cores.Acquire(ctx, 1); err != nil {
				return nil, err
			}
			defer e.cores.Release(1)
		}
		for c := range out {
			copy(out[c], b.CoreOf(c))
		}
		note := s.watch(out)
		if err := s.process(ctx, out, *b); err != nil {
			return nil, err
		}
		note()
		e.store.Put(key, out, s.Costly)
		return out, nil
	})
}

// borrow returns planes that hold anything, to use until release.
func borrow(channels, frames int) (planes [][]float32, release func()) {
	b := blocks.Get().(*dsp.Block)
	b.Samples = dsp.Resize(b.Samples, channels, frames)
	return b.Samples, func() { blocks.Put(b) }
}
