// Package engine renders chains of processors on one source, chunk by chunk and
// on demand, and caches the chunks. It knows neither modules nor files.
//
// A chunk is stored under a hash of all that shaped it, so nothing is ever invalidated.
package engine

import (
	"cmp"
	"context"
	"sync"

	"golang.org/x/sync/semaphore"

	"burnish/dsp"
	"burnish/project/internal/cache"
	"burnish/project/internal/flight"
)

// An Engine holds what has been rendered from one source. It is safe for concurrent use.
type Engine struct {
	source dsp.Signal
	store  *cache.Store
	gates  gates
	acted  sync.Map            // the keys of the watched stages that have changed a sample
	cores  *semaphore.Weighted // bounds background renders, each of which holds megabytes of workspace
	chunks flight.Group[cache.Key, [][]float32]
}

const maxCacheBytes = 2 << 30

// New returns an engine whose cache in memory starts with a cap of memoryBytes,
// which rises to what the longest chain needs. diskBytes caps the costly chunks
// that have fallen out of memory.
func New(source dsp.Signal, memoryBytes, diskBytes int) *Engine {
	return &Engine{source: source, store: cache.New(memoryBytes, diskBytes), cores: semaphore.NewWeighted(int64(dsp.Workers()))}
}

// Close empties the cache and deletes its file.
func (e *Engine) Close() error { return e.store.Close() }

// Pin keeps every chunk of n, whatever the caps, until release is called.
func (e *Engine) Pin(n Node) (release func()) { return e.store.Pin(n.settings()) }

func (e *Engine) whole() dsp.Span { return dsp.Span{End: e.source.Frames()} }

// batchFrames is how much to render at a time. It is counted in the longest
// chunks, of about three seconds: one or two for each core, and fewer where
// many channels or a high rate make them large.
func (e *Engine) batchFrames() int {
	const mostSamples = 1 << 21
	chunk := 1 << 14
	for 2*chunk < 5*e.source.Rate() {
		chunk *= 2
	}
	return chunk * max(min(max(dsp.Workers(), 4), mostSamples/(chunk*e.source.Channels())), 2)
}

// workingBytes is the cache with which a chain renders no chunk twice. A chunk
// is last read by the batch after the one that made it, and by then the next may
// have begun: so three batches of every stage stay in memory.
func (e *Engine) workingBytes(stages int) int {
	return 3 * stages * e.batchFrames() * e.source.Channels() * 4
}

// HeadStart renders in the background what [Engine.RenderAll] first needs of n. The cache holds that much of every stage.
func (e *Engine) HeadStart(ctx context.Context, n Node) error {
	return n.prepare(Background(ctx), dsp.Span{End: 2 * e.batchFrames()})
}

// RenderAll renders n in the background, and tells progress, which may be nil, the share done.
//
// It keeps two batches in flight, so that one fills the cores while the
// other waits for the last chunk of a stage. They are always neighbours: one
// that ran ahead would push the chunks that they share out of the cache.
func (e *Engine) RenderAll(ctx context.Context, n Node, progress func(float64)) error {
	ctx, cancel := context.WithCancel(Background(ctx))
	defer cancel()
	batches := dsp.Grid{Chunk: e.batchFrames()}
	start := func(i int) <-chan error {
		done := make(chan error, 1)
		go func() { done <- n.prepare(ctx, batches.Core(i, e.source.Frames())) }() // past the end, an empty span
		return done
	}
	next := start(0)
	for i := range batches.Count(e.source.Frames()) {
		current := next
		next = start(i + 1)
		if err := cmp.Or(<-current, ctx.Err()); err != nil {
			return err
		}
		if progress != nil {
			progress(float64(batches.Core(i, e.source.Frames()).End) / float64(e.source.Frames()))
		}
	}
	return nil
}
