package workspace

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"burnish/audio"
	"burnish/project"
)

// Export writes the result, and asks before it replaces a file.
func (f *Files) Export(path string, opts project.ExportOptions) {
	w, d, recipe := f.w, f.w.doc, f.w.doc.Recipe()
	runJob(w.Status, "Exporting "+filepath.Base(path), func(ctx context.Context, progress func(float64)) (project.Exported, error) {
		opts.Progress = progress
		return d.rec.Export(ctx, recipe, path, opts)
	}, func(result project.Exported, err error) {
		switch {
		case errors.Is(err, audio.ErrExists) && !opts.Overwrite:
			f.askReplace(err.Error(), func() {
				opts.Overwrite = true
				f.Export(path, opts)
			})
		case err != nil:
			w.fail("Cannot export", err)
		default:
			w.Status.Say(fmt.Sprintf("Exported %s: %s, %s.", filepath.Base(path),
				Reading("%.1f", result.Written.IntegratedLUFS, "LUFS"), Reading("%+.1f", result.Written.TruePeakDBTP, "dBTP")))
			if len(result.Notices) > 0 {
				w.inform("Exported "+filepath.Base(path), strings.Join(result.Notices, "\n"))
			}
		}
	})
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
