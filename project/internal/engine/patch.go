package engine

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"sync"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/project/internal/cache"
)

// A Patch replaces a short stretch of its input. Unlike a chunk, it may be drawn from anywhere.
type Patch struct {
	Span  dsp.Span
	Layer int      // a higher one covers a lower. Patches of one layer do not overlap
	Under dsp.Span // it is drawn over the patches of lower layers that touch this
	Drawing
}

// A Drawing makes a patch's samples.
type Drawing interface {
	// AppendName appends all that shapes the samples, besides the audio in Needs.
	AppendName([]byte) []byte
	Needs() []dsp.Span
	Draw(ctx context.Context, input, source dsp.Signal) ([][]float32, error)
}

// A patched node caches its patches alone: the rest is read straight from its input.
type patched struct {
	engine  *Engine
	input   Node
	allowed [][]dsp.Span
	key     Hash     // for [Acted]
	patches []*patch // by their start
	longest int      // frames
}

type patch struct {
	Patch
	once  sync.Once
	under []*patch
	key   cache.Key
}

// Patched returns input with patches laid over it. allowed is as in a [Spec], but not nil.
// It draws nothing yet, and costs no more than sorting them.
func (e *Engine) Patched(input Node, patches []Patch, allowed [][]dsp.Span) Node {
	upstream := input.settings()
	n := &patched{engine: e, input: input, allowed: allowed, key: hash(append(upstream[:], "patched"...))}
	all := make([]patch, len(patches))
	for i, p := range patches {
		all[i].Patch = p
		n.patches, n.longest = append(n.patches, &all[i]), max(n.longest, p.Span.Len())
	}
	slices.SortFunc(n.patches, func(a, b *patch) int { return cmp.Compare(a.Span.Start, b.Span.Start) })
	return n
}

// settings are the input's, since stamps tell the patches. So a first patch renders nothing
// else again, and pinning the node pins the chunks behind it.
func (n *patched) settings() Hash { return n.input.settings() }
func (n *patched) stages() int    { return n.input.stages() }

// touching returns the patches that overlap a span, the lowest first.
func (n *patched) touching(span dsp.Span) (found []*patch) {
	first := sort.Search(len(n.patches), func(i int) bool { return n.patches[i].Span.Start+n.longest > span.Start })
	for _, p := range n.patches[first:] {
		if p.Span.Start >= span.End {
			break
		}
		if p.Span.Overlaps(span) {
			found = append(found, p)
		}
	}
	slices.SortStableFunc(found, func(a, b *patch) int { return cmp.Compare(a.Layer, b.Layer) })
	return found
}

// keyOf names p's samples, and settles what lies under it.
func (n *patched) keyOf(p *patch) cache.Key {
	p.once.Do(func() {
		data := p.AppendName(nil)
		for _, span := range p.Needs() {
			stamp := n.input.Stamp(span)
			data = append(data, stamp[:]...)
		}
		p.under = slices.DeleteFunc(n.touching(p.Under), func(o *patch) bool { return o.Layer >= p.Layer })
		p.key = cache.Key{Stage: n.settings(), Edits: hash(n.appendKeys(data, p.under))}
	})
	return p.key
}

func (n *patched) appendKeys(data []byte, patches []*patch) []byte {
	for _, p := range patches {
		key := n.keyOf(p)
		data = append(data, key.Edits[:]...)
	}
	return data
}

func (n *patched) Stamp(span dsp.Span) Hash {
	upstream, near := n.input.Stamp(span), n.touching(span)
	if len(near) == 0 {
		return upstream
	}
	data := upstream[:]
	if whole := n.engine.whole(); span.Intersect(whole) == whole {
		// All that they need is in upstream, so thousands cost little.
		for _, p := range near {
			sum := hash(p.AppendName(data[len(data):]))
			data = append(data, sum[:]...)
		}
	} else {
		data = n.appendKeys(data, near)
	}
	for _, allowed := range n.allowed {
		data = appendSpans(data, n.engine.allowedNear(allowed, span))
	}
	return hash(data)
}

func (n *patched) prepare(ctx context.Context, span dsp.Span) error {
	return n.input.prepare(ctx, span)
}

func (n *patched) read(ctx context.Context, dst [][]float32, start int) error {
	span := dsp.Span{Start: start, End: start + len(dst[0])}
	near := n.touching(span)
	if err := n.input.read(ctx, dst, start); err != nil || len(near) == 0 {
		return err
	}
	if priorityOf(ctx) == urgent && len(near) > 1 {
		if err := n.drawAll(ctx, near); err != nil {
			return err
		}
	}
	drawn, release := borrow(len(dst), span.Len())
	defer release()
	for c := range dst {
		copy(drawn[c], dst[c])
	}
	if err := n.lay(ctx, drawn, span, near); err != nil {
		return err
	}
	for c := range dst {
		if !slices.Equal(dst[c], drawn[c]) {
			n.engine.confine(dst[c], drawn[c], span, n.engine.allowedNear(n.allowed[c], span))
			n.engine.acted.Store(n.key, true)
		}
	}
	return nil
}

// lay writes patches, in their order, over dst, which holds a span.
func (n *patched) lay(ctx context.Context, dst [][]float32, span dsp.Span, patches []*patch) error {
	e, part := n.engine, make([][]float32, len(dst))
	for _, p := range patches {
		common := p.Span.Intersect(span)
		if common.Empty() {
			continue
		}
		for c := range dst {
			part[c] = dst[c][common.Start-span.Start : common.End-span.Start]
		}
		key, offset := n.keyOf(p), common.Start-p.Span.Start
		if e.store.Read(key, part, offset) {
			continue
		}
		planes, err := n.draw(ctx, p)
		if err != nil {
			return err
		}
		for c := range part {
			copy(part[c], planes[c][offset:])
		}
	}
	return nil
}

// draw makes a patch's samples, or joins the drawing that is under way.
func (n *patched) draw(ctx context.Context, p *patch) ([][]float32, error) {
	e, key := n.engine, n.keyOf(p)
	return e.chunks.Do(ctx, key, func(ctx context.Context) ([][]float32, error) {
		planes, err := p.Draw(ctx, underSignal{e.Signal(ctx, n.input), ctx, n, p.under}, e.source)
		if err == nil {
			e.store.Put(key, planes, true)
		}
		return planes, err
	})
}

// drawAll puts patches in the cache, on all cores.
func (n *patched) drawAll(ctx context.Context, patches []*patch) error {
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(dsp.Workers())
	for _, p := range patches {
		group.Go(func() (err error) {
			if !n.engine.store.Has(n.keyOf(p)) {
				_, err = n.draw(ctx, p)
			}
			return err
		})
	}
	return group.Wait()
}

// An underSignal is the input with some patches on it.
type underSignal struct {
	dsp.Signal
	ctx     context.Context
	node    *patched
	patches []*patch
}

func (s underSignal) Read(dst [][]float32, start int) error {
	if err := s.Signal.Read(dst, start); err != nil {
		return err
	}
	return s.node.lay(s.ctx, dst, dsp.Span{Start: start, End: start + len(dst[0])}, s.patches)
}
