package project

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/project/internal/cache"
)

// A node is a point in the chain from which audio can be read.
type node interface {
	// read has the contract of dsp.Signal's Read, and renders what it must.
	read(ctx context.Context, dst [][]float32, start int) error
	// prepare renders a span into the cache, stage by stage, on all cores.
	prepare(ctx context.Context, span dsp.Span) error
	// settings names the cached chunks behind the node by all that shapes them everywhere.
	settings() cache.Hash
	// stamp names all that shapes the audio in a span: the settings, and those
	// regions marked by hand that reach it.
	stamp(span dsp.Span) cache.Hash
}

func hash(data []byte) cache.Hash {
	sum := sha256.Sum256(data)
	return cache.Hash(sum[:len(cache.Hash{})])
}

// sourceNode is the start of every chain.
type sourceNode struct{ recording *Recording }

func (r *Recording) source() node { return sourceNode{r} }

func (s sourceNode) read(_ context.Context, dst [][]float32, start int) error {
	return s.recording.Read(dst, start)
}
func (sourceNode) prepare(context.Context, dsp.Span) error { return nil }
func (sourceNode) settings() cache.Hash                    { return cache.Hash{} }
func (sourceNode) stamp(dsp.Span) cache.Hash               { return cache.Hash{} }

// removedNode is the source less what the repairs left of it.
type removedNode struct {
	node      // the last repair
	recording *Recording
}

func (n removedNode) read(ctx context.Context, dst [][]float32, start int) error {
	kept, release := borrow(len(dst), len(dst[0]))
	defer release()
	if err := n.node.read(ctx, kept, start); err != nil {
		return err
	}
	err := n.recording.Read(dst, start)
	for c := range dst {
		vec.AddScaled(dst[c], kept[c], -1)
	}
	return err
}

func (n removedNode) stamp(span dsp.Span) cache.Hash {
	kept := n.node.stamp(span)
	return hash(append(kept[:], "removed"...))
}

// gainNode scales as it is read, which costs less than a copy in the cache.
type gainNode struct {
	node
	gain float32
}

func (n gainNode) read(ctx context.Context, dst [][]float32, start int) error {
	err := n.node.read(ctx, dst, start)
	for _, x := range dst {
		vec.Scale(x, x, n.gain)
	}
	return err
}

func (n gainNode) stamp(span dsp.Span) cache.Hash {
	input := n.node.stamp(span)
	return hash(binary.LittleEndian.AppendUint32(input[:], math.Float32bits(n.gain)))
}

// nodeSignal is a node as a dsp.Signal, whose reads end with ctx.
type nodeSignal struct {
	*Recording
	ctx  context.Context
	node node
}

func (r *Recording) signal(ctx context.Context, n node) dsp.Signal { return nodeSignal{r, ctx, n} }

func (s nodeSignal) Read(dst [][]float32, start int) error { return s.node.read(s.ctx, dst, start) }

// collect calls visit, on all cores, for each chunk of g that overlaps a span,
// and returns the results in order.
func collect[V any](ctx context.Context, s dsp.Signal, g dsp.Grid, span dsp.Span, visit func(dsp.Block) (V, error)) ([]V, error) {
	first, end := chunksOver(g, span.Intersect(dsp.Span{End: s.Frames()}))
	results := make([]V, end-first)
	workers := min(dsp.Workers(), len(results))
	group, ctx := errgroup.WithContext(ctx)
	for w := range workers {
		// Each takes a stretch of its own: neighbours would wait for the same upstream chunk.
		group.Go(func() (err error) {
			var b dsp.Block
			for i := w * len(results) / workers; i < (w+1)*len(results)/workers && err == nil; i++ {
				if err = b.Load(s, g.Core(first+i, s.Frames()), g.Margin); err == nil {
					results[i], err = visit(b)
				}
				if err == nil {
					err = ctx.Err()
				}
			}
			return err
		})
	}
	return results, group.Wait()
}

// chunksOver returns the half-open range of the chunks that overlap span.
func chunksOver(g dsp.Grid, span dsp.Span) (first, end int) {
	if span.Empty() {
		return 0, 0
	}
	return span.Start / g.Chunk, g.Count(span.End)
}
