package workspace

import (
	"cmp"
	"context"
	"math"
	"strings"
	"sync/atomic"

	"burnish/dsp"
	"burnish/dsp/loudness"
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

// A Renderer keeps the render of a document's recipe, and decides what renders next.
type Renderer struct {
	d         *Document
	current   *project.Render // nil until the first surveys are done
	sketch    sketch
	waiting   func()          // for the render of the latest recipe
	stamps    [3][]wave.Stamp // by tap
	overviews [3]*wave.Overview
	liftLU    float64 // what the chain adds to the loudness, besides the gain

	focus     atomic.Pointer[focus]
	failed    bool // nothing renders until the next change
	cancelled bool // only the playhead and the view render until the next change
	repairing bool
	progress  *share

	renewing, following, finishing, lifting task
}

func newRenderer(d *Document) *Renderer {
	r := &Renderer{d: d, progress: new(share)}
	for tap := range r.overviews {
		r.overviews[tap] = wave.NewOverview(d.Channels, d.Frames)
	}
	return r
}

// Plan returns the loudness stage's result, or nil until everything is rendered.
func (r *Renderer) Plan() *loudness.Plan {
	if r.current == nil {
		return nil
	}
	return r.current.Plan
}

// OutputLUFS returns the output's loudness, or NaN. It is an estimate until there is a Plan.
func (r *Renderer) OutputLUFS() float64 {
	switch {
	case r.current == nil || r.d.Loudness == nil:
		return math.NaN()
	case r.Plan() != nil:
		return r.Plan().Output.IntegratedLUFS
	}
	return r.d.Loudness.IntegratedLUFS + r.liftLU + r.current.GainDB - r.current.FoldLU()
}

// foldLU returns how much louder the output is heard than OutputLUFS says.
func (r *Renderer) foldLU() float64 {
	if r.current == nil {
		return 0
	}
	return r.current.FoldLU()
}

// Repair renders everything, with progress. A change meanwhile starts it anew.
func (r *Renderer) Repair() {
	r.repairing, r.failed, r.cancelled = true, false, false
	switch r.finishing.stop(); {
	case r.renewing.running():
	case r.current == nil:
		r.renew()
	default:
		r.finish()
	}
	r.d.w.Status.Say("Repairing…")
}

func (r *Renderer) cancel() {
	r.repairing, r.cancelled = false, true
	r.finishing.stop()
	r.following.stop()
	r.follow()
}

// A stamped render knows the stamp of every tile.
type stamped struct {
	render *project.Render
	stamps [3][]wave.Stamp // by tap
}

func (r *Renderer) stamp(render *project.Render, err error) (s stamped, _ error) {
	if err != nil {
		return s, err
	}
	s.render = render
	for _, tap := range []project.Tap{project.Output, project.Removed} {
		o := r.overviews[tap]
		for i := range o.Tiles() {
			s.stamps[tap] = append(s.stamps[tap], render.Stamp(tap, o.TileSpan(i)))
		}
	}
	return s, nil
}

// renew replaces the render, and cancels the work on the old one.
func (r *Renderer) renew() {
	d, recipe := r.d, r.d.Recipe()
	if r.failed, r.cancelled = false, false; d.w.Status.ofRender {
		d.w.Status.Say("")
	}
	r.following.stop()
	r.finishing.stop()
	r.sketch.drop()
	before := r.current
	derive(d, &r.renewing, func(ctx context.Context) (stamped, error) {
		return r.stamp(d.rec.Preview(r.offerSketch(ctx, before, recipe), recipe))
	}, r.use)
}

func (r *Renderer) use(s stamped) {
	w := r.d.w
	r.current, r.stamps = s.render, s.stamps
	r.overviews[project.Output].Want(s.stamps[project.Output])
	r.overviews[project.Removed].Want(s.stamps[project.Removed])
	r.keepSketchIfHeard()
	r.announce()
	r.estimateLift()
	r.following.stop()
	r.follow()
	if r.repairing {
		r.finish()
	}
	w.Scene.measureSelection()
	w.changed(State)
}

// announce tells playback, and whatever waits, that the current recipe can be heard.
func (r *Renderer) announce() {
	r.d.w.Playback.feed()
	if waiting := r.waiting; waiting != nil {
		r.waiting = nil
		waiting()
	}
}

// whenAudible calls f once the current recipe can be heard.
func (r *Renderer) whenAudible(f func()) {
	if r.renewing.running() && r.sketch.render == nil {
		r.waiting = f
	} else if r.current != nil {
		f()
	}
}

// tapped returns the means to read a tap off the UI thread, giving way to playback.
func (r *Renderer) tapped(tap project.Tap) func(context.Context) dsp.Signal {
	render := r.current
	return func(ctx context.Context) dsp.Signal {
		if tap == project.Input {
			return r.d.rec
		}
		return render.Signal(project.Background(ctx), tap)
	}
}

// A focus lists the spans to render, most urgent first.
type focus [3]dsp.Span

func (r *Renderer) currentFocus() (f focus) {
	d, sight := r.d, &r.d.w.Scene.sight
	f[0] = dsp.Span{Start: sight.Playhead, End: sight.Playhead + d.FramesIn(1)}
	if view := sight.Viewport.Span(); d.Seconds(view.Len()) <= viewSeconds && (!r.cancelled || view != d.Whole()) {
		f[1] = view
	}
	switch {
	case r.cancelled:
	case r.Plan() != nil || d.Seconds(d.Frames) <= eagerSeconds:
		f[2] = d.Whole()
	case r.repairing:
		f[2].End = int(r.progress.get() * float64(d.Frames))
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
func (r *Renderer) follow() {
	if r.current == nil || r.failed || r.renewing.running() {
		return
	}
	f, tap := r.currentFocus(), r.d.w.Scene.sight.Panes[Lower].Tap
	if r.focus.Store(&f); r.following.running() {
		return
	}
	tapped, o, stamps := r.tapped(tap), r.overviews[tap], r.stamps[tap]
	if first, end := f.staleRun(o); first == end {
		if r.Plan() == nil && f[2] == r.d.Whole() && r.d.Analyzed() {
			r.finish()
		}
		return
	}
	deriveAfterHeadStart(r.d, &r.following, func(ctx context.Context) (struct{}, error) {
		signal := tapped(ctx)
		var batch [][]float32
		tile := make([][]float32, o.Channels)
		for first, end := f.staleRun(o); first < end && ctx.Err() == nil; first, end = r.focus.Load().staleRun(o) {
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
		r.d.w.Scene.redrawIfFilled()
		r.follow()
	})
}

// finish renders the whole recording, to learn its true gain and loudness.
func (r *Renderer) finish() {
	d, recipe, progress := r.d, r.d.Recipe(), new(share)
	if r.finishing.running() {
		return
	}
	r.progress = progress
	derive(d, &r.finishing, func(ctx context.Context) (stamped, error) {
		findings, err := d.rec.Examine(ctx, recipe) // for a Repair that comes before analysis
		if err != nil {
			return stamped{}, err
		}
		return r.stamp(d.rec.Repair(ctx, recipe.Resolve(findings), progress.set))
	}, func(s stamped) {
		message := strings.Join(s.render.Plan.Notices, " ")
		if r.repairing {
			message = "Repaired. " + cmp.Or(message, "Press 1 and 2 to compare, then export.")
		}
		if r.repairing = false; message != "" {
			d.w.Status.message, d.w.Status.ofRender = message, true
		}
		r.use(s)
	})
}

// estimateLift compares input and output on the loudest stretch, to match
// their loudness long before the whole is rendered.
func (r *Renderer) estimateLift() {
	d, render := r.d, r.current
	if r.lifting.stop(); d.Loudness == nil {
		return
	}
	if render.Plan != nil {
		if lift := render.Plan.Output.IntegratedLUFS + render.FoldLU() - d.Loudness.IntegratedLUFS - render.GainDB; !math.IsNaN(lift) {
			r.liftLU = lift
		}
		return
	}
	span, mask := d.Loudness.Loudest(d.FramesIn(PreviewSeconds)), d.ChannelMask
	deriveAfterHeadStart(d, &r.lifting, func(ctx context.Context) (float64, error) {
		var lufs [2]float64
		for _, tap := range []project.Tap{project.Input, project.Output} {
			measured, err := loudness.Measure(ctx, excerpt{render.Signal(project.Background(ctx), tap), span}, mask)
			if err != nil {
				return 0, err
			}
			lufs[tap] = measured.IntegratedLUFS
		}
		return lufs[project.Output] - lufs[project.Input] - render.GainDB, nil
	}, func(lift float64) {
		if math.Abs(lift-r.liftLU) > 0.05 { // false for NaN
			r.liftLU = lift
			d.w.Playback.feed()
			d.w.changed(State)
		}
	})
}
