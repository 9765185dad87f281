package workspace

import (
	"context"
	"os"
	"time"

	"burnish/project"
)

// autosaveDelay lets a burst of edits make one write.
const autosaveDelay = 200 * time.Millisecond

// Save writes the project, and asks where if it has no file yet.
func (f *Files) Save() { f.save(f.w.doc.projectPath, func() {}) }

// SaveAs asks where to write the project.
func (f *Files) SaveAs() { f.save("", func() {}) }

func (f *Files) save(path string, then func()) {
	w, d := f.w, f.w.doc
	if d == nil {
		return
	}
	if path == "" {
		f.askPlace("Save the project", d.stem(), project.Extension, func(path string) { f.save(path, then) })
		return
	}
	recipe, view := d.Recipe(), w.Scene.saved()
	w.Status.Say("Saving…")
	start(w.Runner, w.Runner.ctx, &d.saving, func(ctx context.Context) (struct{}, error) {
		file, err := d.rec.Document(ctx, recipe)
		if file.View = view; err == nil {
			err = file.Save(path)
		}
		return struct{}{}, err
	}, func(_ struct{}, err error) {
		if err != nil {
			w.Status.Say("")
			w.fail("Cannot save", err)
			return
		}
		d.saved, d.projectPath, d.recovered = recipe.Resolve(d.findings), path, false
		f.remember(path)
		f.keepRecoverable()
		w.Status.Say("Saved " + path)
		then()
	})
}

// askPlace asks where to write a project, recipe or label file, and whether to replace one that is there.
func (f *Files) askPlace(title, name, extension string, write func(path string)) {
	f.w.host.Prompter.AskPlace(title, f.UsualFolder(), name+extension, extension, func(path string) {
		f.w.Runner.Go(func(context.Context) func() {
			if _, err := os.Lstat(path); err != nil { // no such file, or a fault that writing will name
				return func() { write(path) }
			}
			return func() { f.askReplace(path+" already exists.", func() { write(path) }) }
		})
	})
}

func (f *Files) askReplace(message string, replace func()) {
	f.w.host.Prompter.Ask("Replace the file?", message, Answer{Label: "Replace", Action: replace}, Answer{Label: "Keep it"})
}

// confirmLeaving calls leave once no work would be lost by it, or the user agrees.
func (f *Files) confirmLeaving(leave func()) {
	d := f.w.doc
	if d == nil || !d.Unsaved() {
		leave()
		return
	}
	f.w.host.Prompter.Ask("Save your work?", "The settings and regions for "+d.Name()+" are not saved in a project.",
		Answer{Label: "Don't save", Action: leave}, Answer{Label: "Cancel"}, Answer{Label: "Save", Action: func() { f.save(d.projectPath, leave) }})
}

func (f *Files) unsavedWork() project.Document {
	d := f.w.doc
	return project.Document{Recipe: d.Recipe(), Source: d.Path, Stream: d.rec.ChosenStream(), Fingerprint: d.fingerprint, View: f.w.Scene.saved()}
}

// keepRecoverable makes the recovery file match the unsaved work, if there is any.
func (f *Files) keepRecoverable() {
	w, d := f.w, f.w.doc
	if d == nil || !d.Unsaved() {
		start(w.Runner, w.Runner.ctx, &f.autosave, func(ctx context.Context) (struct{}, error) { return struct{}{}, f.journal.Discard(ctx) }, func(struct{}, error) {})
		return
	}
	file := f.unsavedWork()
	start(w.Runner, d.ctx, &f.autosave, func(ctx context.Context) (project.Fingerprint, error) {
		sleep(ctx, autosaveDelay)
		// The work is safe first. A long source's fingerprint takes seconds.
		if err := f.journal.Save(ctx, file); err != nil || file.Fingerprint.SHA256 != "" {
			return file.Fingerprint, err
		}
		known, err := d.rec.Document(ctx, file.Recipe)
		if file.Fingerprint = known.Fingerprint; err != nil {
			return file.Fingerprint, err
		}
		return file.Fingerprint, f.journal.Save(ctx, file)
	}, func(found project.Fingerprint, err error) {
		if d.fingerprint = found; err != nil {
			w.Status.Say("Work cannot be kept for recovery, so save it soon: " + err.Error())
		}
	})
}

// Heartbeat shows other windows that this one is running. It is safe on any thread.
func (f *Files) Heartbeat() { f.journal.Touch() }

// leave keeps unsaved work that the user did not let go, as when the system ends
// the program. There is no window left in which to report a failure.
func (f *Files) leave() {
	d := f.w.doc
	if d != nil && d.Unsaved() && !f.discarded {
		_ = f.journal.Save(context.Background(), f.unsavedWork())
	} else {
		_ = f.journal.Discard(context.Background())
	}
	if d != nil {
		_ = d.rec.Close()
	}
}

// offerRecovery offers the newest work that a crash left, and calls otherwise unless it is taken.
func (f *Files) offerRecovery(otherwise func()) {
	f.w.Runner.Go(func(context.Context) func() {
		for _, path := range f.journal.Abandoned() {
			if file, err := project.Load(path); err == nil {
				return func() { f.offer(path, file.Source, otherwise) }
			}
		}
		return otherwise
	})
}

func (f *Files) offer(path, source string, otherwise func()) {
	discard := func() {
		f.w.Runner.workers.Go(func() { _ = os.Remove(path) }) // else it is offered again
		otherwise()
	}
	restore := func() {
		f.load(path, nil, func(d *Document) {
			d.recovered = true
			f.w.Runner.workers.Go(func() { _ = f.journal.Adopt(path) }) // else it is offered again
		})
	}
	f.w.host.Prompter.Ask("Recover your work?", "Burnish ended before the work on "+source+" was saved.",
		Answer{Label: "Discard it", Action: discard}, Answer{Label: "Later", Action: otherwise, Escape: true}, Answer{Label: "Recover", Action: restore})
}
