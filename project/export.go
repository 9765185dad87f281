package project

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/loudness"
)

// ExportOptions say what file [Recording.Export] writes.
type ExportOptions struct {
	Depth     audio.Depth // "" keeps the source's
	RateHz    int         // 0 keeps the source's
	Only      Region      // the zero Region is the whole recording
	Removed   string      // a second file for what the repairs took out, or ""
	Overwrite bool
	Progress  func(share float64) // may be nil
}

// An Exported describes a file that was written.
type Exported struct {
	audio.ExportResult // its Notices include those of the loudness stage

	Findings []Finding // of the repairs that were at Auto
	Modules  []string  // those that ran, besides loudness
	GainDB   float64
	Loudness *loudness.Result // of the whole result, even if a part was exported
	Written  *loudness.Result // of what the file holds
}

// The rates that a file can have.
const leastRateHz, mostRateHz = 4000, 768000

// renderShare is the part of an export's progress given to rendering.
const renderShare = 0.9

// Export applies recipe and writes the result, in the format that the path's
// extension names. The file appears whole or not at all.
func (r *Recording) Export(ctx context.Context, recipe Recipe, path string, opts ExportOptions) (Exported, error) {
	file, span, err := r.planExport(recipe, path, opts)
	if err != nil {
		return Exported{}, err
	}
	m, err := r.prepare(ctx, recipe, masterOptions{
		rateHz: opts.RateHz, integer: !file.Depth.Float(), removed: opts.Removed != "",
		progress: func(share float64) { opts.report(renderShare * share) },
	})
	if err != nil {
		return Exported{}, err
	}
	defer m.close()
	p := m.part(span)
	if p.span.Empty() { // it lies between two frames of a lower rate
		p.span.Start = min(p.span.Start, m.form.times.Frames()-1)
		p.span.End = p.span.Start + 1
	}
	result, main := m.summary(), file
	notices := slices.Concat(result.Notices, p.plan.Notices)
	main.Progress = func(done, total int) { opts.report(renderShare + (1-renderShare)*float64(done)/float64(max(total, 1))) }
	if result.ExportResult, result.Written, err = m.write(ctx, p, path, main); err != nil {
		return result, err
	}
	result.Notices = append(result.Notices, notices...)
	if opts.Removed == "" {
		return result, nil
	}
	removed, err := m.writeRemoved(ctx, p, opts.Removed, file)
	for _, notice := range removed.Notices {
		result.Notices = append(result.Notices, filepath.Base(opts.Removed)+": "+notice)
	}
	return result, err
}

func (o ExportOptions) report(share float64) {
	if o.Progress != nil {
		o.Progress(share)
	}
}

// planExport refuses whatever can be refused before any rendering, and returns
// the file's options and the frames of the source that it is to hold.
func (r *Recording) planExport(recipe Recipe, path string, opts ExportOptions) (file audio.ExportOptions, span dsp.Span, err error) {
	if err := audio.CheckOutput(path, opts.Overwrite, r.Path()); err != nil {
		return file, span, err
	}
	if opts.Removed != "" {
		if placeOf(path) == placeOf(opts.Removed) {
			return file, span, fmt.Errorf("%s: cannot hold both the result and what was removed", path)
		}
		if err := audio.CheckOutput(opts.Removed, opts.Overwrite, r.Path()); err != nil {
			return file, span, err
		}
	}
	if opts.RateHz != 0 && (opts.RateHz < leastRateHz || opts.RateHz > mostRateHz) {
		return file, span, fmt.Errorf("%s: %w: the sample rate is %d Hz, and must be from %d to %d", path, audio.ErrLimit, opts.RateHz, leastRateHz, mostRateHz)
	}
	if span, err = r.exportedSpan(recipe, path, opts.Only); err != nil {
		return file, span, err
	}
	file.Overwrite = opts.Overwrite
	file.Depth, err = audio.ResolveDepth(path, opts.Depth, r.File)
	return file, span, err
}

// exportedSpan returns the frames of a region, or all for the zero one, if recipe keeps any of them.
func (r *Recording) exportedSpan(recipe Recipe, path string, only Region) (dsp.Span, error) {
	span := r.Whole()
	if scope := only.scope(); scope != "" {
		return span, fmt.Errorf("%s: an export takes every channel and frequency, and has no use for the %s in %s", path, scope, only)
	}
	if only == (Region{}) {
		return span, nil
	}
	switch span = only.Span(r.Rate()).Intersect(span); {
	case span.Empty():
		return span, fmt.Errorf("%s: has no audio in %s", r.Path(), only)
	case !r.TimeMap(recipe).Keeps(span):
		return span, fmt.Errorf("%s: edit.cut takes out all of %s, so there is nothing to write", r.Path(), only)
	}
	return span, nil
}

// SuggestName returns a file name for the export of a source, with the
// clipper's preset in it if one is in use.
func SuggestName(source string, recipe Recipe) string {
	name := stem(source) + "-restored"
	if preset := recipe.Get("clipper.preset"); recipe.Switch("clipper") == On && !preset.Equal(recipe.Default("clipper.preset")) {
		name += "-" + preset.Word
	}
	return name + writableExtension(source)
}

// writableExtension returns the source's extension if Burnish writes that format.
func writableExtension(source string) string {
	switch ext := filepath.Ext(source); strings.ToLower(ext) {
	case ".wav", ".flac", ".aif", ".aiff":
		return ext
	}
	return ".wav"
}
