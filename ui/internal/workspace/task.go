package workspace

import (
	"context"
	"math"
	"sync"
	"sync/atomic"
	"time"
)

// A Runner runs tasks off the UI thread.
type Runner struct {
	do         func(func())
	ctx        context.Context // ends with the window
	cancel     context.CancelFunc
	workers    sync.WaitGroup
	unfinished int // tasks whose results have yet to arrive
}

func newRunner(do func(func())) *Runner {
	r := &Runner{do: do}
	r.ctx, r.cancel = context.WithCancel(context.Background())
	return r
}

// Idle reports whether every task has ended, and its result has arrived.
func (r *Runner) Idle() bool { return r.unfinished == 0 }

// Done is closed when the workspace shuts down.
func (r *Runner) Done() <-chan struct{} { return r.ctx.Done() }

// Go runs work off the UI thread, and then on it the function that work returns.
func (r *Runner) Go(work func(context.Context) (then func())) {
	start(r, r.ctx, new(task), func(ctx context.Context) (func(), error) { return work(ctx), nil }, func(then func(), _ error) { then() })
}

// publish runs f on the UI thread, unless ctx has ended by then.
func (r *Runner) publish(ctx context.Context, f func()) {
	r.do(func() {
		if ctx.Err() == nil {
			f()
		}
	})
}

// A task is a place for one piece of background work. Starting another there
// cancels the one before, whose result is dropped.
type task struct {
	cancel context.CancelFunc
}

func (t *task) running() bool { return t.cancel != nil }

func (t *task) stop() {
	if t.cancel != nil {
		t.cancel()
		t.cancel = nil
	}
}

// start runs work off the UI thread, and then done on it, unless the task was
// stopped or parent ended in the meantime.
func start[T any](r *Runner, parent context.Context, t *task, work func(context.Context) (T, error), done func(T, error)) {
	t.stop()
	ctx, cancel := context.WithCancel(parent)
	t.cancel = cancel
	r.unfinished++
	r.workers.Go(func() {
		result, err := work(ctx)
		if r.ctx.Err() != nil {
			return // the UI thread is gone
		}
		r.do(func() {
			if r.unfinished--; ctx.Err() == nil {
				t.stop()
				done(result, err)
			}
		})
	})
}

// derive runs work for a document. A failure there, such as a source on a drive
// that went away, would repeat at every step, so it gets no dialog.
func derive[T any](d *Document, t *task, work func(context.Context) (T, error), done func(T)) {
	start(d.w.Runner, d.ctx, t, work, func(result T, err error) {
		if err != nil {
			d.Render.failed, d.Render.repairing = true, false
			d.w.Status.Say(err.Error())
			return
		}
		done(result)
	})
}

// A headStart ends when playback has had time to ask for its chunks. Background
// work gives way only between chunks, and a repair's can take a fifth of a second.
type headStart struct{ until time.Time }

func newHeadStart() headStart { return headStart{time.Now().Add(40 * time.Millisecond)} }

// wait returns when h is over, or ctx has ended.
func (h headStart) wait(ctx context.Context) { sleep(ctx, time.Until(h.until)) }

// deriveAfterHeadStart is derive for work that would race playback for the cores.
func deriveAfterHeadStart[T any](d *Document, t *task, work func(context.Context) (T, error), done func(T)) {
	h := d.headStart
	derive(d, t, func(ctx context.Context) (T, error) {
		h.wait(ctx)
		return work(ctx)
	}, done)
}

// sleep returns after delay, or when ctx ends.
func sleep(ctx context.Context, delay time.Duration) {
	select {
	case <-time.After(delay):
	case <-ctx.Done():
	}
}

// A share is progress from 0 to 1, written by a task and read by the UI thread.
type share struct{ bits atomic.Uint64 }

func (s *share) set(done float64) { s.bits.Store(math.Float64bits(done)) }
func (s *share) get() float64     { return math.Float64frombits(s.bits.Load()) }
