package ui

import (
	"cmp"
	"context"
	"strings"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

const (
	// A recording up to eagerSeconds long is rendered to its end unasked.
	eagerSeconds = 600
	// Of a longer one, a view up to viewSeconds long is.
	viewSeconds = 120
	// batchTiles is about 12 s at 44.1 kHz: enough for two cores.
	batchTiles = 8
)

// A stamped render knows the stamp of every tile.
type stamped struct {
	render *project.Render
	stamps [3][]wave.Stamp // by tap
}

func (d *document) stamp(render *project.Render, err error) (s stamped, _ error) {
	if err != nil {
		return s, err
	}
	s.render = render
	for _, tap := range []project.Tap{project.Output, project.Removed} {
		o := d.overviews[tap]
		for i := range o.Tiles() {
			s.stamps[tap] = append(s.stamps[tap], render.Stamp(tap, o.TileSpan(i)))
		}
	}
	return s, nil
}

// deriveRender replaces the render, and cancels the work on the old one.
func (e *editor) deriveRender() {
	d, recipe := e.doc, e.doc.recipe()
	if d.halted = false; e.status.ofRender {
		e.status.say("")
	}
	d.tasks.follow.stop()
	d.tasks.finish.stop()
	derive(e, &d.tasks.render, func(ctx context.Context) (stamped, error) { return d.stamp(d.rec.Preview(ctx, recipe)) }, e.useRender)
}

func (e *editor) useRender(s stamped) {
	d := e.doc
	d.render, d.stamps = s.render, s.stamps
	d.overviews[project.Output].Want(s.stamps[project.Output])
	d.overviews[project.Removed].Want(s.stamps[project.Removed])
	e.feedPlayer()
	if waiting := d.afterRender; waiting != nil {
		d.afterRender = nil
		waiting()
	}
	e.estimateLift()
	d.tasks.follow.stop()
	e.follow()
	if d.repairing {
		e.finish()
	}
	e.sync()
}

// whenRendered calls f once the render is that of the current recipe.
func (e *editor) whenRendered(f func()) {
	if d := e.doc; d.tasks.render.running() {
		d.afterRender = f
	} else if d.render != nil {
		f()
	}
}

// A focus lists the spans to render, most urgent first.
type focus [3]dsp.Span

func (e *editor) currentFocus() (f focus) {
	d, playhead := e.doc, e.timeline.Playhead()
	f[0] = dsp.Span{Start: playhead, End: playhead + d.frames(1)}
	if view := e.timeline.Viewport().Span(); d.seconds(view.Len()) <= viewSeconds {
		f[1] = view
	}
	switch {
	case d.render.Plan != nil || d.seconds(d.rec.Frames()) <= eagerSeconds:
		f[2] = d.rec.Whole()
	case d.repairing && d.repairShare != nil:
		f[2].End = int(d.repairShare.get() * float64(d.rec.Frames()))
	}
	return f
}

// staleRun returns the first run of stale tiles in the most urgent span that has any.
func (f focus) staleRun(o *wave.Overview) (first, end int) {
	for _, span := range f {
		last := min(dsp.Grid{Chunk: wave.TileFrames}.Count(span.End), o.Tiles())
		for first = span.Start / wave.TileFrames; first < last && o.Fresh(o.TileSpan(first)); {
			first++
		}
		for end = first; end < min(last, first+batchTiles) && !o.Fresh(o.TileSpan(end)); {
			end++
		}
		if end > first {
			return first, end
		}
	}
	return 0, 0
}

// follow renders the lower view in the background, and steers the work if it is already going.
func (e *editor) follow() {
	d := e.doc
	if d.render == nil || d.halted || d.tasks.render.running() {
		return
	}
	f, tap := e.currentFocus(), e.timeline.Lower.Tap
	if d.focus.Store(&f); d.tasks.follow.running() {
		return
	}
	render, o, stamps := d.render, d.overviews[tap], d.stamps[tap]
	if first, end := f.staleRun(o); first == end {
		if render.Plan == nil && f[2] == d.rec.Whole() && d.findings != nil {
			e.finish()
		}
		return
	}
	deriveAfterHeadStart(e, &d.tasks.follow, func(ctx context.Context) (struct{}, error) {
		signal := render.Signal(project.Background(ctx), tap)
		var batch [][]float32
		tile := make([][]float32, o.Channels)
		for first, end := f.staleRun(o); first < end && ctx.Err() == nil; first, end = d.focus.Load().staleRun(o) {
			origin := o.TileSpan(first).Start
			batch = dsp.Resize(batch, o.Channels, o.TileSpan(end-1).End-origin)
			if err := signal.Read(batch, origin); err != nil {
				return struct{}{}, err
			}
			for i := first; i < end && ctx.Err() == nil; i++ {
				for c := range tile {
					tile[c] = batch[c][o.TileSpan(i).Start-origin : o.TileSpan(i).End-origin]
				}
				o.Put(i, tile, stamps[i])
			}
		}
		return struct{}{}, nil
	}, func(struct{}) {
		e.redrawIfFilled()
		e.follow()
	})
}

// repair renders everything, with progress. A change meanwhile starts it anew.
func (e *editor) repair() {
	d := e.doc
	d.repairing, d.halted = true, false
	e.status.say("Repairing…")
	if d.tasks.finish.stop(); !d.tasks.render.running() {
		e.finish()
	}
	e.sync()
}

// finish renders the whole recording, to learn its true gain and loudness.
func (e *editor) finish() {
	d, recipe, progress := e.doc, e.doc.recipe(), new(share)
	if d.tasks.finish.running() {
		return
	}
	d.repairShare = progress
	derive(e, &d.tasks.finish, func(ctx context.Context) (stamped, error) {
		findings, err := d.rec.Examine(ctx, recipe) // for a Repair that comes before analysis
		if err != nil {
			return stamped{}, err
		}
		return d.stamp(d.rec.Repair(ctx, recipe.Resolve(findings), progress.set))
	}, func(s stamped) {
		if notices := strings.Join(s.render.Plan.Notices, " "); d.repairing {
			e.status.sayOfRender("Repaired. " + cmp.Or(notices, "Press 1 and 2 to compare, then export."))
		} else if notices != "" {
			e.status.sayOfRender(notices)
		}
		d.repairing = false
		e.useRender(s)
	})
}

// cancelWork stops the job if there is one, and else the rendering.
func (e *editor) cancelWork() {
	switch d := e.doc; {
	case e.job.running():
		e.job.stop()
		e.opening = false
		e.showDocument()
		e.status.say(e.jobName + " was cancelled.")
	case d != nil && d.repairing:
		d.repairing, d.halted = false, true
		d.tasks.finish.stop()
		d.tasks.follow.stop()
		e.status.say("Repair was cancelled. What was rendered is kept.")
	}
	e.sync()
}
