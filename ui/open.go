package ui

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"fyne.io/fyne/v2"

	"burnish/assets/demo"
	"burnish/audio"
	"burnish/audio/player"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/controls"
)

// cacheBytes caps the disk space for rendered chunks: about six hours of one
// stage's stereo at 44.1 kHz.
const cacheBytes = 8 << 30

const maxRecent = 8

// dropped opens a file, or offers a batch for a folder.
func (e *editor) dropped(_ fyne.Position, uris []fyne.URI) {
	if len(uris) == 0 || e.inDialog() {
		return
	}
	path := uris[0].Path()
	start(e, e.ctx, new(task), func(context.Context) (os.FileInfo, error) { return os.Stat(path) }, func(info os.FileInfo, err error) {
		if err == nil && info.IsDir() {
			e.showBatch(path)
			return
		}
		e.open(path)
	})
}

func (e *editor) chooseAndOpen() { e.chooseFile("Open a recording or a project", nil, e.open) }

// open opens a recording or a project in place of what is open.
func (e *editor) open(path string) {
	e.confirmLeaving(func() {
		e.load(path, func(context.Context) error { return nil }, func(d *document) {
			if project.IsDocument(path) {
				d.projectPath = path
			}
			e.remember(path)
		})
	})
}

func (e *editor) demoPath() string { return filepath.Join(e.folder, "demo.wav") }

// openDemo writes the demo to a file first, so that a project can name it.
func (e *editor) openDemo() {
	e.confirmLeaving(func() {
		e.load(e.demoPath(), func(ctx context.Context) error {
			if err := os.MkdirAll(e.folder, 0o700); err != nil {
				return err
			}
			_, err := audio.Export(ctx, e.demoPath(), demo.Damaged(), audio.ExportOptions{Depth: "24", Overwrite: true})
			return err
		}, func(*document) {})
	})
}

// load runs prepare and opens path. What is open stays so if either fails.
func (e *editor) load(path string, prepare func(context.Context) error, opened func(*document)) {
	if e.opening {
		e.cancelWork()
	}
	type loaded struct {
		rec  *project.Recording
		file project.Document
	}
	editsBefore := 0
	if e.doc != nil {
		editsBefore = e.doc.edits
	}
	e.opening = !e.job.running()
	runJob(e, "Opening "+filepath.Base(path), func(ctx context.Context, progress func(float64)) (l loaded, err error) {
		if err := prepare(ctx); err != nil {
			return l, err
		}
		if l.file, err = project.Resolve(ctx, path); err != nil {
			return l, err
		}
		opts := project.OpenOptions{CacheBytes: cacheBytes}
		opts.OnBlock = e.drawWhileDecoding(ctx, progress)
		if l.rec, err = project.Open(ctx, l.file.Source, opts); err == nil && ctx.Err() != nil {
			err = l.rec.Close() // nobody will receive it
		}
		return l, err
	}, func(l loaded, err error) {
		if e.opening = false; err != nil {
			e.showDocument()
			e.fail("Cannot open", err)
			return
		}
		if e.doc != nil && e.doc.edits != editsBefore && e.doc.unsaved() {
			e.workers.Go(func() { _ = l.rec.Close() }) // it was only read
			e.inform("Not opened", e.doc.name()+" was edited in the meantime, so it stays open.")
			return
		}
		e.closeDocument()
		d := newDocument(e.ctx, l.rec, l.file.Recipe)
		opened(d)
		e.doc = d
		e.showDocument()
		e.analyze(l.file)
		e.recipeChanged()
		e.keepRecoverable()
	})
}

// drawWhileDecoding shows a compressed file's waveform as it is decoded.
func (e *editor) drawWhileDecoding(ctx context.Context, progress func(float64)) func(audio.Info, int, [][]float32) {
	var feeder *wave.Feeder
	return func(info audio.Info, start int, block [][]float32) {
		if feeder == nil {
			overview := wave.NewOverview(info.Channels, info.Frames)
			feeder = &wave.Feeder{Overview: overview}
			e.do(func() {
				if ctx.Err() == nil && e.doc == nil {
					e.timeline.Reset(info.Rate, info.Frames)
					e.timeline.Upper.Overview = overview
					e.sync()
				}
			})
		}
		feeder.Feed(block)
		progress(float64(start) / float64(info.Frames))
	}
}

func newDocument(parent context.Context, rec *project.Recording, recipe project.Recipe) *document {
	d := &document{rec: rec, history: project.NewHistory(recipe), saved: recipe, clipped: wave.NewFlags(rec.Channels(), rec.Frames())}
	d.ctx, d.cancel = context.WithCancel(parent)
	for tap := range d.overviews {
		d.overviews[tap] = wave.NewOverview(rec.Channels(), rec.Frames())
	}
	return d
}

// showDocument points the timeline at the document, or at nothing.
func (e *editor) showDocument() {
	t, d := e.timeline, e.doc
	switch {
	case d == nil:
		t.Reset(1, 0)
	case t.Upper.Overview != d.overviews[project.Input]:
		t.Reset(d.rec.Rate(), d.rec.Frames())
		t.Upper.Overview = d.overviews[project.Input]
		e.listen(project.Output)
		e.status.say(describe(d.rec.Info()) + ". Analyzing…")
	}
	e.clicks.sync()
	e.sync()
}

func describe(info audio.Info) string {
	return fmt.Sprintf("%s, %s, %d Hz, %s, %s", info.Format, info.Encoding, info.Rate,
		controls.Count(info.Channels, "channel"), chart.Clock(float64(info.Frames)/float64(info.Rate), 1))
}

func (e *editor) closeDocument() {
	d := e.doc
	if d == nil {
		return
	}
	e.doc = nil
	d.cancel()
	e.sound.SetFeed(player.Feed{})
	e.sound.paused, e.sound.wasPlaying = false, false
	e.workers.Go(func() { _ = d.rec.Close() }) // it was only read
	e.keepRecoverable()
}

func (e *editor) closeFile() {
	if e.refuseIfBusy() {
		return
	}
	e.confirmLeaving(func() {
		e.closeDocument()
		e.showDocument()
		e.status.say("")
	})
}

// analyze draws the input, and then measures it, quickest results first.
func (e *editor) analyze(file project.Document) {
	d := e.doc
	publish := func(apply func()) {
		e.do(func() {
			if e.doc == d {
				apply()
				e.sync()
			}
		})
	}
	derive(e, &d.tasks.analysis, func(ctx context.Context) (string, error) {
		if err := d.overviews[project.Input].Fill(ctx, d.rec); err != nil {
			return "", err
		}
		measured, err := d.rec.Loudness(ctx)
		if err != nil {
			return "", err
		}
		spectrum, err := wave.MeanSpectrum(ctx, d.rec)
		if err != nil {
			return "", err
		}
		publish(func() {
			d.loudness, d.spectrum = measured, spectrum
			e.showNotices()
			e.deriveClipping()
			e.feedPlayer()
		})
		findings, err := d.rec.Examine(ctx, project.AutoRecipe())
		if err != nil {
			return "", err
		}
		publish(func() { e.takeAdvice(findings) })
		return d.rec.Changed(ctx, file)
	}, func(warning string) {
		if warning != "" {
			e.inform("The recording has changed", d.rec.Path()+": "+warning+".")
		}
	})
}

func (e *editor) showNotices() {
	if notices := e.doc.rec.Notices(); len(notices) > e.doc.noticed {
		e.inform(filepath.Base(e.doc.rec.Path()), strings.Join(notices[e.doc.noticed:], "\n"))
		e.doc.noticed = len(notices)
	}
}

// takeAdvice switches on the repairs that are needed and still undecided.
func (e *editor) takeAdvice(findings []project.Finding) {
	d := e.doc
	edited := d.unsaved()
	d.findings, d.saved = findings, d.saved.Resolve(findings)
	d.history.Resolve(findings)
	var needed []string
	for _, f := range findings {
		if !f.Advised {
			continue
		}
		if needed = append(needed, f.Module); len(needed) == 1 && !edited && !d.on(e.module.Key) && e.module.Repairs() {
			e.showModule(f.Module)
		}
	}
	if e.status.say("Analysis advises " + strings.Join(needed, ", ") + ". Space plays; 1 and 2 compare."); len(needed) == 0 {
		e.status.say(describe(d.rec.Info()) + ". No damage found.")
	}
	e.recipeChanged()
}

// remember puts a path at the top of the recent files.
func (e *editor) remember(path string) {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	others := slices.DeleteFunc(slices.Clone(e.recent()), func(p string) bool { return p == path })
	e.app.Preferences().SetStringList(recentKey, append([]string{path}, others[:min(len(others), maxRecent-1)]...))
	e.welcome.sync()
}

func (e *editor) recent() []string { return e.app.Preferences().StringList(recentKey) }
