// Package project joins a recording to a recipe: it analyzes, renders, exports,
// and saves the work. The window and the command line are two front ends to it.
//
// A source file is never written to. Every result is a function of the source
// and a [Recipe].
//
// A file's name starts with its job:
//
//	recording, analysis, finding   an open source, and what surveys say of it
//	module, setting, region        what each module declares, and the values that it takes
//	recipe                         switches, values and markers, and their history
//	render, export                 a recipe as a chain of stages, heard or written
//	tracks                         where a side is split, and what the pieces are called
//	document, labels               what is saved
//	files                          work on many files: batch, check and mix
//
// The chunks themselves are rendered and cached by internal/engine.
package project

import (
	"context"
	"errors"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/declick"
	"burnish/dsp/loudness"
	"burnish/project/internal/engine"
	"burnish/project/internal/flight"
)

// A Recording is an open source file, with everything that has been surveyed
// or rendered from it. It is safe for concurrent use.
type Recording struct {
	*audio.File

	engine   *engine.Engine
	surveys  flight.Group[string, any] // typed by remember
	clicks   flight.Group[string, []declick.Click]
	measures flight.Group[measureKey, *loudness.Result]
	plans    flight.Group[planKey, *loudness.Plan]
}

// OpenOptions adjust [Open].
type OpenOptions struct {
	audio.OpenOptions
	// CacheBytes caps the disk space for chunks that may be wanted again, as
	// when settings are tried out. A single export needs none.
	CacheBytes int
}

// minCacheBytes is the cap on the cache in memory for a short chain.
const minCacheBytes = 64 << 20

// Open opens a recording. Close it to delete its temporary files.
func Open(ctx context.Context, path string, opts OpenOptions) (*Recording, error) {
	file, err := audio.Open(ctx, path, opts.OpenOptions)
	if err != nil {
		return nil, err
	}
	r := &Recording{File: file, engine: engine.New(file, minCacheBytes, max(opts.CacheBytes, 0))}
	r.surveys.Remember, r.clicks.Remember = 64, 512
	// A measurement takes 3 MB an hour.
	r.measures.Remember = min(max(12*3600*r.Rate()/max(r.Frames(), 1), 2), 64)
	r.plans.Remember = r.measures.Remember
	return r, nil
}

// Close releases the source and the cache. Work in progress ends with an error.
func (r *Recording) Close() error { return errors.Join(r.File.Close(), r.engine.Close()) }

// Whole returns all the frames of r.
func (r *Recording) Whole() dsp.Span { return dsp.Span{End: r.Frames()} }

// remember runs a survey once. key names its kind and all that it depends on.
func remember[V any](ctx context.Context, r *Recording, key string, survey func(context.Context) (V, error)) (V, error) {
	result, err := r.surveys.Do(ctx, key, func(ctx context.Context) (any, error) { return survey(ctx) })
	value, _ := result.(V) // the zero value after an error
	return value, err
}
