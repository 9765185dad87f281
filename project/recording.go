// Package project joins a recording to a recipe: it analyzes, renders, exports,
// and saves the work. The window and the command line are two front ends to it.
//
// A source file is never written to. Every result is a function of the source
// and a [Recipe].
package project

import (
	"context"
	"errors"
	"sync"

	"golang.org/x/sync/semaphore"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/dsp/loudness"
	"burnish/project/internal/cache"
	"burnish/project/internal/flight"
)

// A Recording is an open source file, with everything that has been surveyed
// or rendered from it. It is safe for concurrent use.
type Recording struct {
	*audio.File

	store    *cache.Store
	urgent   gate
	acted    sync.Map            // the keys of the stages that have changed a sample
	cores    *semaphore.Weighted // bounds background renders, each of which holds megabytes of workspace
	chunks   flight.Group[cache.Key, [][]float32]
	surveys  flight.Group[string, any] // typed by remember
	clicks   flight.Group[string, []declick.Click]
	measures flight.Group[cache.Hash, *loudness.Result]
	plans    flight.Group[planKey, *loudness.Plan]
}

// OpenOptions adjust [Open].
type OpenOptions struct {
	audio.OpenOptions
	// CacheBytes caps the disk space for chunks that may be wanted again, as
	// when settings are tried out. A single export needs none.
	CacheBytes int
}

// The bounds of the cache in memory.
const minCacheBytes, maxCacheBytes = 64 << 20, 2 << 30

// Open opens a recording. Close it to delete its temporary files.
func Open(ctx context.Context, path string, opts OpenOptions) (*Recording, error) {
	file, err := audio.Open(ctx, path, opts.OpenOptions)
	if err != nil {
		return nil, err
	}
	r := &Recording{File: file, cores: semaphore.NewWeighted(int64(dsp.Workers()))}
	r.store = cache.New(min(max(r.workingBytes(), minCacheBytes), maxCacheBytes), max(opts.CacheBytes, 0))
	r.surveys.Remember, r.clicks.Remember = 64, 512
	// A measurement takes 3 MB an hour.
	r.measures.Remember = min(max(12*3600*r.Rate()/max(r.Frames(), 1), 2), 64)
	r.plans.Remember = r.measures.Remember
	return r, nil
}

// Close releases the source and the cache. Work in progress ends with an error.
func (r *Recording) Close() error { return errors.Join(r.File.Close(), r.store.Close()) }

// Whole returns all the frames of r.
func (r *Recording) Whole() dsp.Span { return dsp.Span{End: r.Frames()} }

// batchFrames is how much to render at a time. It is counted in the longest
// chunks, of about three seconds: one or two for each core, and fewer where
// many channels or a high rate make them large.
func (r *Recording) batchFrames() int {
	const mostSamples = 1 << 21
	chunk := 1 << 14
	for 2*chunk < 5*r.Rate() {
		chunk *= 2
	}
	return chunk * max(min(max(dsp.Workers(), 4), mostSamples/(chunk*r.Channels())), 2)
}

// workingBytes is the cache with which an export renders no chunk twice. A chunk
// is last read by the batch after the one that made it, and by then the next may
// have begun: so three batches of every stage stay in memory.
func (r *Recording) workingBytes() int { return 3 * len(modules) * r.batchFrames() * r.Channels() * 4 }

// remember runs a survey once. key names its kind and all that it depends on.
func remember[V any](ctx context.Context, r *Recording, key string, survey func(context.Context) (V, error)) (V, error) {
	result, err := r.surveys.Do(ctx, key, func(ctx context.Context) (any, error) { return survey(ctx) })
	value, _ := result.(V) // the zero value after an error
	return value, err
}
