package ui

import (
	"context"
	"slices"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/dsp/dehum"
	"burnish/dsp/denoise"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/wave"
	"burnish/project"
)

// recipeChanged starts again whatever the change has made stale.
func (e *editor) recipeChanged() {
	d := e.doc
	before, now := d.derived, d.recipe()
	d.derived = now
	differs := func(modules ...string) bool {
		return slices.ContainsFunc(project.Modules(), func(m *project.Module) bool {
			return slices.Contains(modules, m.Key) && (before.Switch(m.Key) != now.Switch(m.Key) ||
				slices.ContainsFunc(m.Settings, func(s *project.Setting) bool { return !before.Get(s.Key).Equal(now.Get(s.Key)) }))
		})
	}
	if differs("declip") {
		d.headStart = newHeadStart()
	}
	if d.render == nil || !before.Equal(now) {
		e.deriveRender()
	}
	if !before.Get("declip.upper").Equal(now.Get("declip.upper")) || !before.Get("declip.lower").Equal(now.Get("declip.lower")) {
		e.deriveClipping()
	}
	if differs("declip", "declick") {
		e.deriveClicks()
	}
	if differs("declick", "dehum", "denoise") {
		e.deriveHumAndNoise()
	}
	e.showMarks()
	e.sync()
}

// wanted reports whether a module's findings are on screen.
func (e *editor) wanted(module string) bool { return e.doc.on(module) || e.module.Key == module }

// sections cuts a recording into pieces of about 45 s at 44.1 kHz, so that a
// long one shows its findings as they come.
var sections = dsp.Grid{Chunk: 32 * wave.TileFrames}

func (e *editor) deriveClipping() {
	d, recipe := e.doc, e.doc.recipe()
	derive(e, &d.tasks.clipping, func(ctx context.Context) (*clipping.Report, error) {
		return d.rec.Clipping(ctx, recipe)
	}, func(found *clipping.Report) {
		d.clipping = found
		e.flagClipping(found)
		e.timeline.Redraw()
		e.loadViews()
		e.sync()
	})
}

// flagClipping marks the clipped runs, from the view on.
func (e *editor) flagClipping(found *clipping.Report) {
	d, first := e.doc, e.timeline.Viewport().Span().Start/sections.Chunk
	if _, clipped := chart.FirstClipped(found); !clipped {
		d.tasks.flags.stop()
		d.clipped, e.timeline.Upper.Clipped = wave.NewFlags(d.rec.Channels(), d.rec.Frames()), nil
		return
	}
	flags := d.clipped
	e.timeline.Upper.Clipped = flags
	derive(e, &d.tasks.flags, func(ctx context.Context) (struct{}, error) {
		count := sections.Count(d.rec.Frames())
		for i := range count {
			span := sections.Core((first+i)%count, d.rec.Frames())
			runs, err := d.rec.ClippedRuns(ctx, found, span)
			if err != nil {
				return struct{}{}, err
			}
			flags.Set(span, runs)
		}
		return struct{}{}, nil
	}, func(struct{}) { e.redrawIfFilled() })
}

func (e *editor) deriveHumAndNoise() {
	d, recipe := e.doc, e.doc.recipe()
	if e.module.Key == "dehum" {
		derive(e, &d.tasks.hum, func(ctx context.Context) (*dehum.Report, error) { return d.rec.Hum(ctx, recipe) },
			func(found *dehum.Report) { d.hum = found; e.sync() })
	}
	if e.wanted("denoise") {
		derive(e, &d.tasks.noiseRegions, func(ctx context.Context) ([]dsp.Span, error) { return d.rec.NoiseRegions(ctx, recipe) },
			func(regions []dsp.Span) { d.noiseRegions = regions; e.showMarks(); e.sync() })
	}
	if e.module.Key == "denoise" {
		derive(e, &d.tasks.noise, func(ctx context.Context) (*denoise.Profile, error) { return d.rec.Noise(ctx, recipe) },
			func(noise *denoise.Profile) { d.noise = noise; e.sync() })
	}
}
