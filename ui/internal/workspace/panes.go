package workspace

import (
	"context"
	"image"
	"slices"
	"time"

	"burnish/dsp"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

// A Pane is one tap, as far as it can be drawn. Any pointer in it may be nil.
type Pane struct {
	Tap         project.Tap
	Heard       bool // whether this is what plays
	Overview    *wave.Overview
	Detail      *wave.Detail
	Clipped     *wave.Flags
	Spectrogram *wave.Spectrogram
}

// A loader fetches what a pane needs beyond its overview: the samples of a close
// view, and a spectrogram. It finishes one of each before it starts the next, so
// that pictures keep coming during a long scroll.
type loader struct {
	sizePx              image.Point // of the area that the lanes share
	detail, spectrogram task
	runs                *Runs        // with which the detail was marked
	version             int64        // of the overview that the spectrogram is of; 0 for the input, which never changes
	stamps              []wave.Stamp // of the tiles that the spectrogram is of
}

func (l *loader) reset() {
	l.detail.stop()
	l.spectrogram.stop()
	*l = loader{sizePx: l.sizePx}
}

// Fit says how many device pixels a pane's lanes have.
func (s *Scene) Fit(pane int, sizePx image.Point) {
	s.loaders[pane].sizePx = sizePx
	s.load()
}

// showTap marks what is heard, and puts it in the lower pane unless it is the input.
func (s *Scene) showTap(tap project.Tap) {
	r, panes := s.w.doc.Render, &s.sight.Panes
	lower := tap
	if tap == project.Input {
		lower = max(panes[Lower].Tap, project.Output)
	}
	if panes[Lower].Overview != r.overviews[lower] {
		panes[Lower] = Pane{Tap: lower, Overview: r.overviews[lower]}
		s.loaders[Lower].reset()
		r.following.stop()
	}
	panes[Upper].Heard, panes[Lower].Heard = tap == project.Input, tap != project.Input
	s.measureSelection()
	s.viewChanged()
}

func (s *Scene) redrawIfFilled() {
	var version int64
	for _, p := range s.sight.Panes {
		if p.Overview != nil {
			version += p.Overview.Version()
		}
		if p.Clipped != nil {
			version += p.Clipped.Version()
		}
	}
	if version != s.drawn {
		s.drawn, s.drawnAt = version, time.Now()
		s.w.changed(Picture)
		s.load()
	}
}

func (s *Scene) load() {
	d, display := s.w.doc, s.sight.Display
	for i := range s.sight.Panes {
		p, l := &s.sight.Panes[i], &s.loaders[i]
		if d == nil || display.Hidden[i] || p.Overview == nil || p.Tap != project.Input && d.Render.current == nil {
			continue
		}
		if display.Spectral[i] && !l.spectrogram.running() {
			s.loadSpectrogram(d, p, l)
		}
		if (!display.Spectral[i] || display.Waveform > 0) && !l.detail.running() {
			s.loadDetail(d, p, l)
		}
	}
}

func (s *Scene) loadDetail(d *Document, p *Pane, l *loader) {
	view := s.sight.Viewport
	if !wave.NeedsDetail(view, l.sizePx.X) {
		return
	}
	// Half a view to spare on each side lets a scroll go on without a wait.
	span := view.Span().Widen(view.Span().Len()/2 + wave.BinFrames).Intersect(d.Whole())
	stamp := func(dsp.Span) wave.Stamp { return wave.Stamp{} }
	var runs *Runs
	if p.Tap == project.Input {
		runs = s.w.Marks.runs
	} else {
		stamp = func(s dsp.Span) wave.Stamp { return d.Render.current.Stamp(p.Tap, s) }
		if !p.Overview.Fresh(span) {
			span = view.Span()
		}
		if !p.Overview.Fresh(span) {
			return
		}
	}
	if p.Detail.Covers(view.Span()) && p.Detail.Stamp == stamp(p.Detail.Span()) && l.runs == runs {
		return
	}
	detail, tapped := &wave.Detail{Stamp: stamp(span)}, d.Render.tapped(p.Tap)
	derive(d, &l.detail, func(ctx context.Context) (_ *wave.Detail, err error) {
		err = detail.Load(tapped(ctx), span, 0)
		if detail.Samples = wave.WithSum(detail.Samples); err == nil && runs != nil {
			detail.Clipped, err = runs.Within(ctx, span)
		}
		return detail, err
	}, func(detail *wave.Detail) {
		p.Detail, l.runs = detail, runs
		s.w.changed(Picture)
		s.load()
	})
}

func (s *Scene) loadSpectrogram(d *Document, p *Pane, l *loader) {
	display := s.sight.Display
	wanted := wave.Analysis{
		View: s.sight.Viewport, Band: display.Band, Show: display.Show, WindowMs: display.WindowMs,
		Columns: max(l.sizePx.X, 1), Rows: max(l.sizePx.Y/len(display.Show.Planes(d.Channels)), 1),
	}
	same, version, ready := p.Spectrogram != nil && p.Spectrogram.Analysis == wanted, int64(0), func(dsp.Span) bool { return true }
	if p.Tap != project.Input {
		// While the view is being rendered anew, its old picture says more than a hatched one.
		if same && d.Render.following.running() && !p.Overview.Fresh(wanted.View.Span()) {
			return
		}
		version, ready = p.Overview.Version(), p.Overview.Fresh
	}
	if same && version == l.version {
		return
	}
	tapped, old, before, now := d.Render.tapped(p.Tap), p.Spectrogram, l.stamps, d.Render.stamps[p.Tap]
	unchanged := func(span dsp.Span) bool {
		first, end := max(span.Start, 0)/wave.TileFrames, min(span.End/wave.TileFrames+1, len(now))
		return len(before) == len(now) && first < end && slices.Equal(before[first:end], now[first:end])
	}
	derive(d, &l.spectrogram, func(ctx context.Context) (*wave.Spectrogram, error) {
		return wanted.Renew(ctx, tapped(ctx), ready, old, unchanged)
	}, func(g *wave.Spectrogram) {
		p.Spectrogram, l.version, l.stamps = g, version, now
		s.w.changed(Picture)
		s.load()
	})
}
