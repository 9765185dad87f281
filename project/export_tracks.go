package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp/loudness"
	"burnish/project/internal/cue"
)

// TrackOptions say what [Recording.ExportTracks] writes.
type TrackOptions struct {
	ExportOptions // but for Only and Removed

	Extension string // such as ".flac"; "" keeps the source's format
	CueSheet  bool   // write one too
	OwnGains  bool   // level each track by itself, in place of one gain for all
	// OneFile writes the whole recording as one file, in which the cue sheet finds the tracks.
	OneFile bool
}

// An ExportedTrack describes a track that was written.
type ExportedTrack struct {
	Track   // with its number, and within the recording
	Path    string
	Frames  int
	GainDB  float64
	Written *loudness.Result // nil if all are in one file
}

// ExportedTracks describes an album. Unless it is one file, its Frames and
// Loudness are those of all the tracks together, and its Written is nil.
type ExportedTracks struct {
	Exported
	Tracks   []ExportedTrack
	CueSheet string // its path, or ""
}

// ExportTracks applies recipe and writes a file for each track, with its title, its number and
// the recipe's album, into the folder out, which it makes if need be. All the files appear, or none.
// Tracks that touch give files that join to the very frames of one export.
func (r *Recording) ExportTracks(ctx context.Context, recipe Recipe, tracks []Track, out string, opts TrackOptions) (result ExportedTracks, err error) {
	if opts.Only != (Region{}) || opts.Removed != "" {
		return result, fileError(out, errors.New("tracks are written whole, with no file of what was removed"))
	}
	side, err := r.planSide(recipe, tracks, opts.CueSheet)
	if err != nil {
		return result, err
	}
	write := side.writeOne
	if !opts.OneFile {
		unmake, errMake := makeFolder(out)
		defer unmake() // which leaves it once it holds the tracks
		if write = side.writeEach; errMake != nil {
			return result, errMake
		}
	}
	var stage audio.Stage
	defer stage.Discard()
	if result, err = write(ctx, out, &stage, opts); cmp.Or(err, ctx.Err()) != nil {
		return ExportedTracks{}, cmp.Or(err, ctx.Err())
	}
	result.Notices = append(result.Notices, side.notices...)
	return result, stage.Commit()
}

// writeEach writes a file for each track.
func (s *side) writeEach(ctx context.Context, folder string, stage *audio.Stage, opts TrackOptions) (result ExportedTracks, err error) {
	r := s.recording
	outputs, plan, err := s.planFiles(ctx, folder, opts)
	if err != nil {
		return result, err
	}
	if opts.CueSheet {
		// It is named after the source, so that two sides of one album can share a folder.
		result.CueSheet = filepath.Join(folder, stem(r.Path())+cueExtension)
		sheet := s.sheet(func(i int) (string, int) { return filepath.Base(outputs[i].path), 0 })
		if err := stageText(stage, result.CueSheet, sheet, opts.Overwrite); err != nil {
			return result, err
		}
	}
	mastering := plan.masterOptions(opts.ExportOptions)
	for _, t := range s.tracks {
		mastering.counted = append(mastering.counted, t.Span(r.Rate()))
	}
	m, err := r.prepare(ctx, s.recipe, mastering)
	if err != nil {
		return result, err
	}
	defer m.close()
	for i, o := range outputs {
		if o.file.Stage, o.part = stage, m.part(s.tracks[i].Span(r.Rate())); o.part.span.Empty() {
			return result, fmt.Errorf("%s: the track is shorter than a frame", o.path)
		}
		if opts.OwnGains {
			if o.part, err = m.alone(ctx, o.part); err != nil {
				return result, err
			}
		}
	}
	if err := m.writeAll(ctx, outputs, plan, opts.ExportOptions); err != nil {
		return result, err
	}
	result.Exported = m.summary()
	if first := outputs[0].part; !first.own {
		result.GainDB = first.gainDB()
		if result.Loudness, err = m.measureWhole(ctx, first); err != nil {
			return result, err
		}
	}
	result.take(s.tracks, outputs)
	return result, nil
}

// take sums up the files. A notice that holds for all of them is given once.
func (e *ExportedTracks) take(tracks []Track, outputs []*output) {
	notices, counts := e.Notices, map[string]int{}
	noticesOf := func(o *output) []string { return slices.Concat(o.result.Notices, o.part.plan.Notices) }
	e.ExportResult = outputs[0].result
	e.Frames, e.Decoded = 0, nil
	for i, o := range outputs {
		e.Frames, e.Dithered = e.Frames+o.result.Frames, e.Dithered || o.result.Dithered
		e.Tracks = append(e.Tracks, ExportedTrack{tracks[i], o.path, o.result.Frames, o.part.gainDB(), o.written})
		for _, notice := range noticesOf(o) {
			counts[notice]++
		}
	}
	for i, o := range outputs {
		for _, notice := range noticesOf(o) {
			if counts[notice] < len(outputs) {
				notices = append(notices, fmt.Sprintf("track %d: %s", tracks[i].Number, notice))
			} else if i == 0 {
				notices = append(notices, notice)
			}
		}
	}
	e.Notices = notices
}

// writeOne writes the whole recording, and the cue sheet beside it.
func (s *side) writeOne(ctx context.Context, path string, stage *audio.Stage, opts TrackOptions) (result ExportedTracks, err error) {
	r := s.recording
	plan, err := r.planExport(ctx, s.recipe, path, opts.ExportOptions)
	if err != nil {
		return result, err
	}
	s.notices = slices.DeleteFunc(s.notices, func(notice string) bool { return strings.HasSuffix(notice, unlisted) }) // the file holds it
	times, starts := r.formOf(s.recipe, plan.Rate).times, make([]int, len(s.tracks))
	for i, t := range s.tracks {
		span := times.WrittenSpan(t.Span(r.Rate()))
		starts[i] = (span.Start*cue.SectorsASecond + times.Rate()/2) / times.Rate()
		if i > 0 && starts[i] <= starts[i-1] {
			return result, fmt.Errorf("%s: tracks %d and %d start together, which a cue sheet cannot say", path, s.tracks[i-1].Number, t.Number)
		}
		result.Tracks = append(result.Tracks, ExportedTrack{Track: t, Path: path, Frames: span.Len()})
	}
	if opts.CueSheet {
		result.CueSheet = strings.TrimSuffix(path, filepath.Ext(path)) + cueExtension
		sheet := s.sheet(func(i int) (string, int) { return filepath.Base(path), starts[i] })
		if err := stageText(stage, result.CueSheet, sheet, opts.Overwrite); err != nil {
			return result, err
		}
	}
	plan.file.Stage = stage
	result.Exported, err = r.exportPlanned(ctx, s.recipe, path, plan, opts.ExportOptions)
	for i := range result.Tracks {
		result.Tracks[i].GainDB = result.GainDB
	}
	return result, err
}

// stageText is writeText for a file that appears together with others.
func stageText(stage *audio.Stage, path string, text []byte, overwrite bool) error {
	if _, err := os.Lstat(path); err == nil && !overwrite {
		return fileError(path, audio.ErrExists)
	}
	if holdsBinary(path) {
		return fmt.Errorf("%s: is not a text file, and will not be replaced by one", path)
	}
	return stage.WriteFile(path, text, overwrite)
}

// makeFolder makes a folder and those above it. unmake removes the ones it made, if they are empty.
func makeFolder(folder string) (unmake func(), err error) {
	var made []string
	for at := filepath.Clean(folder); at != filepath.Dir(at); at = filepath.Dir(at) {
		if _, err := os.Lstat(at); err == nil {
			break
		}
		made = append(made, at)
	}
	if err = os.MkdirAll(folder, 0o777); err != nil {
		err = fileError(folder, err)
	}
	return func() {
		for _, at := range made {
			_ = os.Remove(at) // whatever has come into it since stays
		}
	}, err
}
