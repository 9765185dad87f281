package workspace

import (
	"context"
	"os"
	"path/filepath"
	"slices"

	"burnish/assets/demo"
	"burnish/audio"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/recovery"
)

const (
	// cacheBytes caps the disk space for rendered chunks: about six hours of one
	// stage's stereo at 44.1 kHz.
	cacheBytes = 8 << 30

	recentKey = "recentFiles"
	maxRecent = 8
)

// Files opens, saves and writes.
type Files struct {
	w         *Workspace
	journal   *recovery.Journal
	autosave  task
	discarded bool // the user let the unsaved work go
}

// Open opens a recording or a project in place of what is open.
func (f *Files) Open(path string) {
	f.confirmLeaving(func() {
		f.load(path, nil, func(d *Document) {
			if project.IsDocument(path) {
				d.projectPath = path
			}
			f.remember(path)
		})
	})
}

// OpenOr opens a file, and calls folder instead if path is one.
func (f *Files) OpenOr(path string, folder func(path string)) {
	f.w.Runner.Go(func(context.Context) func() {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			return func() { folder(path) }
		}
		return func() { f.Open(path) }
	})
}

func (f *Files) demoPath() string { return filepath.Join(f.w.host.Folder, "demo.wav") }

// OpenDemo writes the demo to a file first, so that a project can name it.
func (f *Files) OpenDemo() {
	f.confirmLeaving(func() {
		f.load(f.demoPath(), func(ctx context.Context) error {
			if err := os.MkdirAll(f.w.host.Folder, 0o700); err != nil {
				return err
			}
			_, err := audio.Export(ctx, f.demoPath(), demo.Damaged(), audio.ExportOptions{Depth: "24", Overwrite: true})
			return err
		}, func(*Document) {})
	})
}

// load runs prepare, which may be nil, and opens path. What is open stays so if either fails.
func (f *Files) load(path string, prepare func(context.Context) error, opened func(*Document)) {
	f.loadDocument(path, func(ctx context.Context) (project.Document, error) {
		if prepare != nil {
			if err := prepare(ctx); err != nil {
				return project.Document{}, err
			}
		}
		return project.Resolve(ctx, path)
	}, opened)
}

// OpenStream opens another of the source's audio streams, from 1, as a new piece of work.
func (f *Files) OpenStream(number int) {
	d := f.w.doc
	if d == nil || number == d.Stream {
		return
	}
	f.confirmLeaving(func() {
		file := project.Document{Recipe: project.AutoRecipe(), Source: d.Path, Stream: number}
		f.loadDocument(d.Path, func(context.Context) (project.Document, error) { return file, nil }, func(*Document) {})
	})
}

func (f *Files) loadDocument(path string, resolve func(context.Context) (project.Document, error), opened func(*Document)) {
	w := f.w
	if w.Status.opening {
		w.Status.Cancel()
	}
	type loaded struct {
		rec  *project.Recording
		file project.Document
	}
	editsBefore := 0
	if w.doc != nil {
		editsBefore = w.doc.edits
	}
	w.Status.opening = !w.Status.job.running()
	runJob(w.Status, "Opening "+filepath.Base(path), func(ctx context.Context, progress func(float64)) (l loaded, err error) {
		if l.file, err = resolve(ctx); err != nil {
			return l, err
		}
		opts := project.OpenOptions{CacheBytes: cacheBytes}
		opts.Stream, opts.OnBlock = l.file.Stream, f.drawWhileDecoding(ctx, progress)
		if l.rec, err = project.Open(ctx, l.file.Source, opts); err == nil && ctx.Err() != nil {
			err = l.rec.Close() // nobody will receive it
		}
		return l, err
	}, func(l loaded, err error) {
		if w.Status.opening = false; err != nil {
			w.Scene.showDocument()
			w.fail("Cannot open", err)
			return
		}
		if w.doc != nil && w.doc.edits != editsBefore && w.doc.Unsaved() {
			w.Runner.workers.Go(func() { _ = l.rec.Close() }) // it was only read
			w.inform("Not opened", w.doc.Name()+" was edited in the meantime, so it stays open.")
			return
		}
		f.closeDocument()
		d := newDocument(w, l.rec, l.file.Recipe)
		opened(d)
		w.doc = d
		w.Scene.showDocument()
		w.Scene.restore(l.file.View)
		d.analyze(l.file)
		d.recipeChanged()
		w.Status.Say(d.Describe() + ". Analyzing…")
		f.keepRecoverable()
	})
}

// drawWhileDecoding shows a compressed file's waveform as it is decoded.
func (f *Files) drawWhileDecoding(ctx context.Context, progress func(float64)) func(audio.Info, int, [][]float32) {
	var feeder *wave.Feeder
	return func(info audio.Info, start int, block [][]float32) {
		if feeder == nil {
			overview := wave.NewOverview(info.Channels, info.Frames)
			feeder = &wave.Feeder{Overview: overview}
			f.w.Runner.publish(ctx, func() {
				if scene := f.w.Scene; f.w.doc == nil {
					scene.reset(info.Rate, info.Channels, info.Frames)
					scene.sight.Panes[Upper].Overview = overview
					f.w.changed(State | Picture | Cursor)
				}
			})
		}
		feeder.Feed(block)
		progress(float64(start) / float64(info.Frames))
	}
}

func (f *Files) closeDocument() {
	w, d := f.w, f.w.doc
	if d == nil {
		return
	}
	w.doc, w.Marks.runs = nil, nil
	d.cancel()
	for _, s := range w.scopes {
		for _, value := range s.derived {
			value.forget()
		}
	}
	w.Playback.end()
	w.Runner.workers.Go(func() { _ = d.rec.Close() }) // it was only read
	f.keepRecoverable()
}

// Close closes what is open, once nothing would be lost.
func (f *Files) Close() {
	if f.w.Status.refuseIfBusy() {
		return
	}
	f.confirmLeaving(func() {
		f.closeDocument()
		f.w.Scene.showDocument()
		f.w.Status.Say("")
	})
}

// Quit calls closeWindow, once nothing would be lost.
func (f *Files) Quit(closeWindow func()) {
	leave := func() {
		f.confirmLeaving(func() {
			f.discarded = true
			closeWindow()
		})
	}
	if s := f.w.Status; s.job.running() && !s.opening {
		f.w.host.Prompter.Ask("Still working", s.jobName+" is under way. A file that is not finished will not be written.",
			Answer{Label: "Keep working"}, Answer{Label: "Stop and quit", Action: leave})
		return
	}
	leave()
}

// Recent returns the files last opened or saved, latest first.
func (f *Files) Recent() []string { return f.w.host.Preferences.StringList(recentKey) }

func (f *Files) remember(path string) {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	others := slices.DeleteFunc(slices.Clone(f.Recent()), func(p string) bool { return p == path })
	f.w.host.Preferences.SetStringList(recentKey, append([]string{path}, others[:min(len(others), maxRecent-1)]...))
}

// UsualFolder is where choosers start and new files go.
func (f *Files) UsualFolder() string {
	paths := f.Recent()
	if d := f.w.doc; d != nil && d.Path != f.demoPath() {
		paths = []string{d.Path}
	}
	if len(paths) > 0 {
		if abs, err := filepath.Abs(paths[0]); err == nil {
			return filepath.Dir(abs)
		}
	}
	home, _ := os.UserHomeDir() // "" leaves the choice to the user
	return home
}
