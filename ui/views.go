package ui

import (
	"context"
	"image"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/drawing/wave"
	"burnish/project"
	"burnish/ui/internal/timeline"
)

// A viewLoader fetches what a view needs beyond its overview: the samples of a
// close view, or a spectrogram. It finishes one before it starts the next, so
// that pictures keep coming during a long scroll.
type viewLoader struct {
	task     task
	clipping *clipping.Report // with which the detail was marked
	spectral spectrogramKey
}

type spectrogramKey struct {
	view    wave.Viewport
	size    image.Point
	version int64 // of the overview; 0 for the input, which never changes
}

func (e *editor) viewChanged() {
	if e.doc != nil {
		e.follow()
		e.loadViews()
	}
}

func (e *editor) loadViews() {
	if e.doc == nil {
		return
	}
	for i, v := range []*timeline.View{e.timeline.Upper, e.timeline.Lower} {
		switch loader := &e.doc.views[i]; {
		case loader.task.running() || v.Overview == nil || v.Tap != project.Input && e.doc.render == nil:
		case v.Spectral():
			e.loadSpectrogram(v, loader)
		default:
			e.loadDetail(v, loader)
		}
	}
}

// tapped returns the means to read a tap off the UI thread.
func (d *document) tapped(tap project.Tap) func(context.Context) dsp.Signal {
	render := d.render
	return func(ctx context.Context) dsp.Signal {
		if tap == project.Input {
			return d.rec
		}
		return render.Signal(project.Background(ctx), tap)
	}
}

func (e *editor) loadDetail(v *timeline.View, loader *viewLoader) {
	d, view := e.doc, e.timeline.Viewport()
	if !wave.NeedsDetail(view, v.LanesPx().X) {
		return
	}
	// Half a view to spare on each side lets a scroll go on without a wait.
	span := view.Span().Widen(view.Span().Len()/2 + wave.BinFrames).Intersect(d.rec.Whole())
	stamp := func(dsp.Span) wave.Stamp { return wave.Stamp{} }
	var found *clipping.Report
	if v.Tap == project.Input {
		found = d.clipping
	} else {
		stamp = func(s dsp.Span) wave.Stamp { return d.render.Stamp(v.Tap, s) }
		if !v.Overview.Fresh(span) {
			span = view.Span()
		}
		if !v.Overview.Fresh(span) {
			return
		}
	}
	if v.Detail.Covers(view.Span()) && v.Detail.Stamp == stamp(v.Detail.Span()) && loader.clipping == found {
		return
	}
	detail, signal := &wave.Detail{Stamp: stamp(span)}, d.tapped(v.Tap)
	derive(e, &loader.task, func(ctx context.Context) (*wave.Detail, error) {
		if err := detail.Load(signal(ctx), span, 0); err != nil || found == nil {
			return detail, err
		}
		runs, err := d.rec.ClippedRuns(ctx, found, span)
		detail.Clipped = make([][]dsp.Span, d.rec.Channels())
		for _, run := range runs {
			detail.Clipped[run.Channel] = append(detail.Clipped[run.Channel], run.Span)
		}
		return detail, err
	}, func(detail *wave.Detail) {
		v.Detail, loader.clipping = detail, found
		v.Refresh()
		e.loadViews()
	})
}

func (e *editor) loadSpectrogram(v *timeline.View, loader *viewLoader) {
	d, overview := e.doc, v.Overview
	key, ready := spectrogramKey{view: e.timeline.Viewport(), size: v.LanesPx()}, func(dsp.Span) bool { return true }
	if v.Tap != project.Input {
		// While the view is being rendered anew, its old picture says more than a hatched one.
		if v.Spectrogram != nil && key.view == loader.spectral.view && d.tasks.follow.running() && !overview.Fresh(key.view.Span()) {
			return
		}
		key.version, ready = overview.Version(), overview.Fresh
	}
	if v.Spectrogram != nil && key == loader.spectral {
		return
	}
	signal := d.tapped(v.Tap)
	derive(e, &loader.task, func(ctx context.Context) (*wave.Spectrogram, error) {
		return wave.NewSpectrogram(ctx, signal(ctx), key.view, max(key.size.X, 1), max(key.size.Y/d.rec.Channels(), 1), ready)
	}, func(g *wave.Spectrogram) {
		v.Spectrogram, loader.spectral = g, key
		v.Refresh()
		e.loadViews()
	})
}

func (e *editor) zoom(factor float64) {
	view := e.timeline.Viewport()
	anchor := view.Share(e.timeline.Playhead())
	if anchor < 0 || anchor > 1 {
		anchor = 0.5
	}
	e.timeline.SetViewport(view.Zoom(factor, anchor))
}

func (e *editor) zoomToSelection() {
	span := e.timeline.Selection()
	if span.Empty() {
		span = e.timeline.Chosen.Span
	}
	if span.Empty() {
		e.status.say("Drag across the waveform to select something first.")
		return
	}
	e.timeline.SetViewport(e.timeline.Viewport().Show(span))
}

// reveal scrolls to a frame if it is out of view.
func (e *editor) reveal(frame int) {
	if view := e.timeline.Viewport(); !view.Span().Contains(frame) {
		e.timeline.SetViewport(view.Scroll(view.Share(frame) - 0.02))
	}
}
