package workspace

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"strings"

	"burnish/audio"
	"burnish/project"
)

// An Export is what the user asked to have written.
type Export struct {
	project.TrackOptions        // of which only the ExportOptions count without Tracks
	Path                 string // a file, or the folder of the tracks
	Tracks               bool
}

// Export writes the result, and asks before it replaces a file.
func (f *Files) Export(e Export) {
	w, d, recipe, name := f.w, f.w.doc, f.w.doc.Recipe(), filepath.Base(e.Path)
	tracks := d.Tracks()
	runJob(w.Status, "Exporting "+name, func(ctx context.Context, progress func(float64)) (result project.ExportedTracks, err error) {
		if e.Progress = progress; e.Tracks {
			return d.rec.ExportTracks(ctx, recipe, tracks, e.Path, e.TrackOptions)
		}
		result.Exported, err = d.rec.Export(ctx, recipe, e.Path, e.ExportOptions)
		return result, err
	}, func(result project.ExportedTracks, err error) {
		switch {
		case errors.Is(err, audio.ErrExists) && !e.Overwrite:
			message := err.Error()
			if e.Tracks {
				message += ". Any other file of this export that exists is replaced with it."
			}
			f.askReplace(message, func() {
				if e.Overwrite = true; w.doc == d {
					f.Export(e)
				}
			})
		case err != nil:
			w.fail("Cannot export", err)
		default:
			w.Status.Say(exportedMessage(name, result))
			if len(result.Notices) > 0 {
				w.inform("Exported "+name, strings.Join(result.Notices, "\n"))
			}
		}
	})
}

func exportedMessage(name string, result project.ExportedTracks) string {
	if written := result.Written; written != nil {
		return fmt.Sprintf("Exported %s: %s, %s.", name, Reading("%.1f", written.IntegratedLUFS, "LUFS"), Reading("%+.1f", written.TruePeakDBTP, "dBTP"))
	}
	softest, loudest, peak := math.Inf(1), math.Inf(-1), math.Inf(-1)
	for _, t := range result.Tracks {
		softest, loudest, peak = min(softest, t.Written.IntegratedLUFS), max(loudest, t.Written.IntegratedLUFS), max(peak, t.Written.TruePeakDBTP)
	}
	return fmt.Sprintf("Exported %s to %s: %s to %s, at most %s.", Count(len(result.Tracks), "track"), name,
		Reading("%.1f", softest, "LUFS"), Reading("%.1f", loudest, "LUFS"), Reading("%+.1f", peak, "dBTP"))
}

// Mix writes a mix, and opens it as a recording.
func (f *Files) Mix(inputs []project.MixInput, path string, opts project.MixOptions) {
	runJob(f.w.Status, "Mixing "+filepath.Base(path), func(ctx context.Context, progress func(float64)) (audio.ExportResult, error) {
		opts.Progress = progress
		return project.Mix(ctx, inputs, path, opts)
	}, func(result audio.ExportResult, err error) {
		switch {
		case errors.Is(err, audio.ErrExists) && !opts.Overwrite:
			f.askReplace(err.Error(), func() {
				opts.Overwrite = true
				f.Mix(inputs, path, opts)
			})
		case err != nil:
			f.w.fail("Cannot mix", err)
		case len(result.Notices) > 0:
			f.w.host.Prompter.Ask("Mixed "+filepath.Base(path), strings.Join(result.Notices, "\n"), Answer{Label: "Open it", Action: func() { f.Open(path) }})
		default:
			f.Open(path)
		}
	})
}

// HasVideo reports whether the source has a picture, which an export can keep.
func (d *Document) HasVideo() bool { return d.rec.HasVideo() }
