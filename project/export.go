package project

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/edit"
	"burnish/dsp/loudness"
)

// ExportOptions say what file [Recording.Export] writes.
type ExportOptions struct {
	Depth  audio.Depth // "" keeps the source's
	RateHz int         // 0 keeps the source's
	// BitRateKbps is for MP3, AAC and Opus; 0 is the format's default.
	BitRateKbps int
	Only        Region // the zero Region is the whole recording
	Removed     string // a second file for what the repairs took out, or ""
	Overwrite   bool
	Progress    func(share float64) // may be nil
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

// Export applies recipe and writes the result, in the format that the path's
// extension names. The file appears whole or not at all.
func (r *Recording) Export(ctx context.Context, recipe Recipe, path string, opts ExportOptions) (Exported, error) {
	plan, err := r.planExport(ctx, recipe, path, opts)
	if err != nil {
		return Exported{}, err
	}
	var stage audio.Stage
	defer stage.Discard()
	plan.file.Stage = &stage
	result, err := r.exportPlanned(ctx, recipe, path, plan, opts)
	if err != nil {
		return result, err
	}
	return result, stage.Commit()
}

// exportPlanned writes a file, and what was removed if that is wanted, to the plan's stage.
func (r *Recording) exportPlanned(ctx context.Context, recipe Recipe, path string, plan exportPlan, opts ExportOptions) (Exported, error) {
	m, err := r.prepare(ctx, recipe, plan.masterOptions(opts))
	if err != nil {
		return Exported{}, err
	}
	defer m.close()
	p := m.part(plan.span)
	if p.span.Empty() { // it lies between two frames of a lower rate
		p.span.Start = min(p.span.Start, m.form.times.Frames()-1)
		p.span.End = p.span.Start + 1
	}
	result, main := m.summary(), &output{part: p, path: path, file: plan.file}
	if err := m.writeAll(ctx, []*output{main}, plan, opts); err != nil {
		return result, err
	}
	notices := slices.Concat(main.result.Notices, result.Notices, main.part.plan.Notices)
	result.ExportResult, result.Written, result.GainDB = main.result, main.written, main.part.gainDB()
	result.Notices = notices
	if result.Loudness, err = m.measureWhole(ctx, main.part); err != nil {
		return result, err
	}
	if opts.Removed != "" {
		removed, err := m.writeRemoved(ctx, p, opts.Removed, plan.file)
		if err != nil {
			return result, err
		}
		for _, notice := range removed.Notices {
			result.Notices = append(result.Notices, filepath.Base(opts.Removed)+": "+notice)
		}
	}
	return result, nil
}

func (o ExportOptions) report(share float64) {
	if o.Progress != nil {
		o.Progress(share)
	}
}

// An exportPlan is what is known of a file before any rendering.
type exportPlan struct {
	audio.Output
	file audio.ExportOptions
	span dsp.Span // the frames of the source that it is to hold
}

// renderShare is the part of an export's progress given to rendering.
func (p exportPlan) renderShare() float64 {
	if p.BitRateKbps > 0 {
		return 0.4
	}
	return 0.9
}

func (p exportPlan) masterOptions(opts ExportOptions) masterOptions {
	return masterOptions{
		rateHz: p.Rate, integer: !p.Depth.Float(), removed: opts.Removed != "",
		progress: func(share float64) { opts.report(p.renderShare() * share) },
	}
}

// planExport refuses whatever can be refused before any rendering.
func (r *Recording) planExport(ctx context.Context, recipe Recipe, path string, opts ExportOptions) (plan exportPlan, err error) {
	if err := audio.CheckOutput(path, opts.Overwrite, r.Path()); err != nil {
		return plan, err
	}
	if opts.Removed != "" {
		if placeOf(path) == placeOf(opts.Removed) {
			return plan, fmt.Errorf("%s: cannot hold both the result and what was removed", path)
		}
		if err := audio.CheckOutput(opts.Removed, opts.Overwrite, r.Path()); err != nil {
			return plan, err
		}
	}
	return r.planFile(ctx, recipe, path, opts)
}

// planFile is planExport without a look at the path's folder, which need not exist yet.
func (r *Recording) planFile(ctx context.Context, recipe Recipe, path string, opts ExportOptions) (plan exportPlan, err error) {
	if opts.RateHz != 0 && (opts.RateHz < leastRateHz || opts.RateHz > mostRateHz) {
		return plan, fmt.Errorf("%s: %w: the sample rate is %d Hz, and must be from %d to %d", path, audio.ErrLimit, opts.RateHz, leastRateHz, mostRateHz)
	}
	if plan.span, err = r.exportedSpan(recipe, path, opts.Only); err != nil {
		return plan, err
	}
	form, channels := r.formOf(recipe, 0), r.Channels()
	if form.folds() {
		channels = 1
	}
	planOutput := func(path string, channels int, file audio.ExportOptions) (out audio.Output, err error) {
		file.Source = r.File
		if out, err = audio.PlanOutput(ctx, path, r.Rate(), channels, file); err == nil && out.Video {
			err = checkInStep(path, form.times, plan.span == r.Whole())
		}
		return out, err
	}
	if plan.Output, err = planOutput(path, channels, audio.ExportOptions{Depth: opts.Depth, Rate: opts.RateHz, BitRateKbps: opts.BitRateKbps}); err != nil {
		return plan, err
	}
	if opts.Removed != "" {
		_, err = planOutput(opts.Removed, r.Channels(), audio.ExportOptions{Depth: removedDepth(opts.Removed)})
	}
	plan.file = audio.ExportOptions{Depth: plan.Depth, BitRateKbps: plan.BitRateKbps, Overwrite: opts.Overwrite}
	plan.file.Tags, plan.file.Markers = recipe.Album().tags(), r.exportedMarkers(recipe)
	return plan, err
}

// checkInStep refuses whatever would part a video's sound from its picture.
func checkInStep(path string, times *edit.Map, whole bool) error {
	var cause string
	switch {
	case len(times.Cuts()) > 0:
		cause = "edit.cut shortens the sound (edit.silence does not)"
	case !times.KeepsTime():
		cause = "speed.ratio changes the length of the sound"
	case !whole:
		cause = "a region is only part of the sound"
	default:
		return nil
	}
	return fmt.Errorf("%s: %s, while the picture is copied as it is, so the two would be out of step: leave that out, or write a sound file", path, cause)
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
