package engine

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
	"burnish/project/internal/cache"
)

// A Node is a point in a chain from which audio can be read, through [Engine.Signal].
type Node interface {
	// Stamp names all that shapes the audio in a span: the settings, and the marks that reach it.
	Stamp(span dsp.Span) Hash

	// read has the contract of dsp.Signal's Read, and renders what it must.
	read(ctx context.Context, dst [][]float32, start int) error
	// prepare renders a span into the cache, stage by stage, on all cores.
	prepare(ctx context.Context, span dsp.Span) error
	// settings names the cached chunks behind the node by all that shapes them everywhere.
	settings() Hash
	// stages counts the cached stages behind the node.
	stages() int
}

// A Hash names everything that went into a result.
type Hash = cache.Hash

func hash(data []byte) Hash {
	sum := sha256.Sum256(data)
	return Hash(sum[:len(Hash{})])
}

// Source returns the start of every chain. It compares equal only to itself.
func (e *Engine) Source() Node { return sourceNode{e} }

type sourceNode struct{ engine *Engine }

func (s sourceNode) read(_ context.Context, dst [][]float32, start int) error {
	return s.engine.source.Read(dst, start)
}
func (sourceNode) prepare(context.Context, dsp.Span) error { return nil }
func (sourceNode) settings() Hash                          { return Hash{} }
func (sourceNode) stages() int                             { return 0 }
func (sourceNode) Stamp(dsp.Span) Hash                     { return Hash{} }

// Removed returns the source less kept.
func (e *Engine) Removed(kept Node) Node { return removedNode{kept, e} }

type removedNode struct {
	Node
	engine *Engine
}

func (n removedNode) read(ctx context.Context, dst [][]float32, start int) error {
	kept, release := borrow(len(dst), len(dst[0]))
	defer release()
	if err := n.Node.read(ctx, kept, start); err != nil {
		return err
	}
	err := n.engine.source.Read(dst, start)
	for c := range dst {
		vec.AddScaled(dst[c], kept[c], -1)
	}
	return err
}

func (n removedNode) Stamp(span dsp.Span) Hash {
	kept := n.Node.Stamp(span)
	return hash(append(kept[:], "removed"...))
}

// Less returns input less part. Like a gain, it is worked out as it is read.
func Less(input, part Node) Node { return lessNode{input, part} }

type lessNode struct{ input, part Node }

func (n lessNode) read(ctx context.Context, dst [][]float32, start int) error {
	part, release := borrow(len(dst), len(dst[0]))
	defer release()
	err := cmp.Or(n.input.read(ctx, dst, start), n.part.read(ctx, part, start))
	for c := range dst {
		vec.AddScaled(dst[c], part[c], -1)
	}
	return err
}

func (n lessNode) prepare(ctx context.Context, span dsp.Span) error {
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error { return n.input.prepare(ctx, span) })
	group.Go(func() error { return n.part.prepare(ctx, span) })
	return group.Wait()
}

func (n lessNode) settings() Hash { return less(n.input.settings(), n.part.settings()) }
func (n lessNode) stages() int    { return n.input.stages() + n.part.stages() }

func (n lessNode) Stamp(span dsp.Span) Hash { return less(n.input.Stamp(span), n.part.Stamp(span)) }

func less(a, b Hash) Hash { return hash(slices.Concat(a[:], []byte("less"), b[:])) }

// Scaled returns input times gain. It scales as it is read, which costs less than a copy in the cache.
func Scaled(input Node, gain float32) Node { return gainNode{input, gain} }

type gainNode struct {
	Node
	gain float32
}

func (n gainNode) read(ctx context.Context, dst [][]float32, start int) error {
	err := n.Node.read(ctx, dst, start)
	for _, x := range dst {
		vec.Scale(x, x, n.gain)
	}
	return err
}

func (n gainNode) Stamp(span dsp.Span) Hash {
	input := n.Node.Stamp(span)
	return hash(binary.LittleEndian.AppendUint32(input[:], math.Float32bits(n.gain)))
}

// Signal returns the audio at n. Its reads wait for rendering, and fail once ctx ends.
func (e *Engine) Signal(ctx context.Context, n Node) dsp.Signal { return nodeSignal{e.source, ctx, n} }

type nodeSignal struct {
	dsp.Signal // the source, for its shape
	ctx        context.Context
	node       Node
}

func (s nodeSignal) Read(dst [][]float32, start int) error { return s.node.read(s.ctx, dst, start) }
