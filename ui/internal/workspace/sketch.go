package workspace

import (
	"context"

	"burnish/dsp"
	"burnish/project"
)

// A sketch is the first answer to the latest change. It is only ever heard,
// and only until the exact sound is ready where it plays.
type sketch struct {
	render   *project.Render // nil if there is none
	fed      bool            // the player has it
	refining task
}

func (s *sketch) drop() {
	s.refining.stop()
	s.render, s.fed = nil, false
}

// Sketching reports whether what plays is a first answer, and not yet what would be written.
func (r *Renderer) Sketching() bool {
	p := r.d.w.Playback
	return r.sketch.fed && p.player.Playing() && p.alone == nil && p.listening.Tap != project.Input
}

// heard returns the render to play, or nil.
func (r *Renderer) heard() *project.Render {
	if r.sketch.fed {
		return r.sketch.render
	}
	return r.current
}

// offerSketch runs off the UI thread. It hands over a sketch if there is one,
// and returns the context for the exact render, which then gives way to it.
func (r *Renderer) offerSketch(ctx context.Context, before *project.Render, recipe project.Recipe) context.Context {
	if before == nil {
		return ctx
	}
	render, err := before.Sketch(ctx, recipe)
	if err != nil || render == nil {
		return ctx // the exact render meets the same error
	}
	r.d.w.Runner.publish(ctx, func() {
		r.sketch.render, r.sketch.fed = render, true
		r.announce()
		r.d.w.changed(State)
	})
	newHeadStart().wait(ctx)
	return project.Background(ctx)
}

// keepSketchIfHeard is called when an exact render has come.
func (r *Renderer) keepSketchIfHeard() {
	switch player := r.d.w.Playback.player; {
	case r.Plan() != nil:
		r.sketch.drop()
	case r.sketch.fed && player.Playing():
		r.refine(player.Position())
	default:
		r.sketch.fed = false
	}
}

// sketchFrom has playback start on the sketch, unless the exact sound is ready at a frame.
func (r *Renderer) sketchFrom(frame int) {
	if r.sketch.render == nil || r.renewing.running() || r.overviews[project.Output].Fresh(r.secondFrom(frame)) {
		return
	}
	r.sketch.fed = true
	r.d.w.Playback.feed()
	r.refine(frame)
	r.d.w.changed(State)
}

// refine renders the exact sound at a frame, and then plays that. Fed sooner,
// it would take the cores from the sketch.
func (r *Renderer) refine(frame int) {
	d, exact, span, first := r.d, r.current, r.secondFrom(frame), newHeadStart()
	derive(d, &r.sketch.refining, func(ctx context.Context) (struct{}, error) {
		first.wait(ctx)
		return struct{}{}, exact.Signal(project.Soon(ctx), project.Output).Read(dsp.Planes(d.Channels, span.Len()), span.Start)
	}, func(struct{}) {
		r.sketch.fed = false
		d.w.Playback.feed()
		d.w.changed(State)
	})
}

func (r *Renderer) secondFrom(frame int) dsp.Span {
	return dsp.Span{Start: frame, End: frame + r.d.FramesIn(1)}.Intersect(r.d.Whole())
}
