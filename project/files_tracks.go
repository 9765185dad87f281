package project

import (
	"context"
	"path/filepath"

	"burnish/audio"
)

// RunTracks is [Job.Run] for [Recording.ExportTracks]. find is given the open
// recording and the adjusted recipe, and returns the tracks.
func (j Job) RunTracks(
	ctx context.Context, adjust func(Recipe) Recipe, find func(*Recording, Recipe) ([]Track, error), opts TrackOptions,
) (result ExportedTracks, err error) {
	name := j.Output
	if !opts.OneFile {
		name = filepath.Join(j.Output, "*"+opts.extensionFor(j.Input))
	}
	if err := audio.CheckFormat(name); err != nil {
		return result, err
	}
	d, err := Resolve(ctx, j.Input)
	if err != nil {
		return result, err
	}
	result.Exported, err = j.open(ctx, d, func(r *Recording) (Exported, error) {
		recipe := adjust(d.Recipe)
		tracks, err := find(r, recipe)
		if err == nil {
			result, err = r.ExportTracks(ctx, recipe, tracks, j.Output, opts)
		}
		return result.Exported, err
	})
	return result, err
}
