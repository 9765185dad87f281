package engine

import (
	"context"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
)

// Collect calls visit, on all cores, for each chunk of g that overlaps a span,
// and returns the results in order.
func Collect[V any](ctx context.Context, s dsp.Signal, g dsp.Grid, span dsp.Span, visit func(dsp.Block) (V, error)) ([]V, error) {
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
