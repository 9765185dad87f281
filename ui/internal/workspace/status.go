package workspace

import "context"

// A Status is the last message, and the job that the user waits for.
type Status struct {
	w *Workspace

	message  string
	ofRender bool // the message describes the render, and goes when that does

	job      task
	jobName  string
	jobShare *share
	opening  bool // the job is the opening of a file
}

// Message returns what was last said.
func (s *Status) Message() string { return s.message }

// Say replaces the message.
func (s *Status) Say(text string) {
	s.message, s.ofRender = text, false
	s.w.changed(State)
}

// Progress returns the share done of the job or of Repair, if either is under way.
func (s *Status) Progress() (done float64, busy bool) {
	switch d := s.w.doc; {
	case s.job.running():
		return s.jobShare.get(), true
	case d != nil && d.Render.repairing:
		return d.Render.progress.get(), true
	}
	return 0, false
}

// Cancel stops the job if there is one, and else Repair.
func (s *Status) Cancel() {
	switch d := s.w.doc; {
	case s.job.running():
		s.job.stop()
		s.opening = false
		s.w.Scene.showDocument()
		s.Say(s.jobName + " was cancelled.")
	case d != nil && d.Render.repairing:
		d.Render.cancel()
		s.Say("Repair was cancelled. What was rendered is kept.")
	}
}

// runJob runs work with a progress bar and Cancel, and then done. There is one job at a time.
func runJob[T any](s *Status, name string, work func(ctx context.Context, progress func(share float64)) (T, error), done func(T, error)) {
	if s.refuseIfBusy() {
		return
	}
	progress := new(share)
	s.jobName, s.jobShare = name, progress
	start(s.w.Runner, s.w.Runner.ctx, &s.job, func(ctx context.Context) (T, error) { return work(ctx, progress.set) }, func(result T, err error) {
		s.Say("")
		done(result, err)
	})
	s.Say(name + "…")
}

// refuseIfBusy reports whether a job is under way, and if so tells the user.
func (s *Status) refuseIfBusy() bool {
	if s.job.running() {
		s.w.inform("Still working", s.jobName+" is under way. Wait for it, or cancel it.")
	}
	return s.job.running()
}
