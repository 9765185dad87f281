package project

import (
	"cmp"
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
	file, err := r.planExport(path, opts)
	if err != nil {
		return Exported{}, err
	}
	var result Exported
	if result.Findings, err = r.Examine(ctx, recipe); err != nil {
		return result, err
	}
	recipe = recipe.Resolve(result.Findings)
	for _, m := range modules {
		if recipe.Switch(m.Key) == On && !m.AlwaysOn() {
			result.Modules = append(result.Modules, m.Key)
		}
	}
	p, err := r.unlevelled(ctx, recipe)
	if err != nil {
		return result, err
	}
	shaped := p.taps[Output]
	defer r.engine.Pin(shaped.Node)()
	if opts.Removed != "" {
		defer r.engine.Pin(p.taps[Removed].Node)()
	}
	report := func(share float64) {
		if opts.Progress != nil {
			opts.Progress(share)
		}
	}
	to := delivery{integer: !file.Depth.Float(), rateHz: cmp.Or(opts.RateHz, r.Rate())}
	if err := r.level(ctx, p, recipe.Loudness(), to, func(share float64) { report(renderShare * share) }); err != nil {
		return result, err
	}
	result.GainDB, result.Loudness = p.GainDB, p.Plan.Output

	track, release := r.delivered(Background(ctx), shaped, to, p.GainDB, recipe.Loudness().Limiter)
	defer release()
	part := r.partOf(track, dsp.Span{Start: file.Start, End: cmp.Or(file.End, r.Frames())})
	if result.Written, err = r.measureWritten(ctx, track, part, to, result.Loudness); err != nil {
		return result, err
	}
	main := file
	main.Progress = func(done, total int) { report(renderShare + (1-renderShare)*float64(done)/float64(max(total, 1))) }
	if p.taps[Output] == r.source() {
		track = r.File // which the writer copies exactly, at any depth
	} else {
		main.Start, main.End = part.Start, part.End
	}
	if result.ExportResult, err = audio.Export(ctx, path, track, main); err != nil {
		return result, err
	}
	result.Notices = slices.Concat(result.Notices, p.idleNotices(recipe), r.strayNotices(recipe), r.editNotices(recipe), p.Plan.Notices)
	if opts.Removed == "" {
		return result, nil
	}
	// What declip adds can pass full scale, so prefer float.
	if file.Depth, err = audio.ResolveDepth(opts.Removed, "32f", r.File); err != nil {
		file.Depth = "24"
	}
	removed, err := audio.Export(ctx, opts.Removed, p.Signal(Background(ctx), Removed), file)
	for _, notice := range removed.Notices {
		result.Notices = append(result.Notices, filepath.Base(opts.Removed)+": "+notice)
	}
	return result, err
}

// planExport refuses whatever can be refused before any rendering.
func (r *Recording) planExport(path string, opts ExportOptions) (file audio.ExportOptions, err error) {
	file = audio.ExportOptions{Depth: opts.Depth, Rate: opts.RateHz, Source: r.File, Overwrite: opts.Overwrite}
	if err := audio.CheckOutput(path, opts.Overwrite, r.Path()); err != nil {
		return file, err
	}
	if opts.Removed != "" {
		if placeOf(path) == placeOf(opts.Removed) {
			return file, fmt.Errorf("%s: cannot hold both the result and what was removed", path)
		}
		if err := audio.CheckOutput(opts.Removed, opts.Overwrite, r.Path()); err != nil {
			return file, err
		}
	}
	if opts.RateHz != 0 && (opts.RateHz < leastRateHz || opts.RateHz > mostRateHz) {
		return file, fmt.Errorf("%s: %w: the sample rate is %d Hz, and must be from %d to %d", path, audio.ErrLimit, opts.RateHz, leastRateHz, mostRateHz)
	}
	if scope := opts.Only.scope(); scope != "" {
		return file, fmt.Errorf("%s: an export takes every channel and frequency, and has no use for the %s in %s", path, scope, opts.Only)
	}
	if opts.Only != (Region{}) {
		span := opts.Only.Span(r.Rate()).Intersect(dsp.Span{End: r.Frames()})
		if span.Empty() {
			return file, fmt.Errorf("%s: has no audio in %s", r.Path(), opts.Only)
		}
		file.Start, file.End = span.Start, span.End
	}
	file.Depth, err = audio.ResolveDepth(path, opts.Depth, r.File)
	return file, err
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
