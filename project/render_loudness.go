package project

import (
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/dsp/loudness"
	"burnish/internal/numeric/level"
	"burnish/project/internal/engine"
)

// A planKey holds all that a loudness plan depends on.
type planKey struct {
	input    measureKey
	settings loudness.Settings
	integer  bool // samples past full scale would clip
}

// A measureKey names some frames of some audio, as it is to be written.
type measureKey struct {
	input engine.Hash
	form  string
	part  dsp.Span
}

// measureKey names a part of p before its gain, in written frames.
func (p *Render) measureKey(part dsp.Span) measureKey {
	return measureKey{p.shaped.stamp(p.recording.Whole()), p.form.name, part}
}

// untouched reports whether p, before its gain, is written as the source is.
func (p *Render) untouched() bool { return p.shaped == p.recording.source() && p.form.plain() }

// unlevelledSignal returns p as it is written, but for its gain and limiter.
func (p *Render) unlevelledSignal(ctx context.Context) dsp.Signal {
	return p.form.apply(p.recording.signal(ctx, p.shaped))
}

// level renders p, which has no loudness stage yet, and adds that stage.
func (r *Recording) level(ctx context.Context, p *Render, settings loudness.Settings, integer bool, progress func(float64)) (err error) {
	if err := r.engine.RenderAll(ctx, p.shaped.Node, progress); err != nil {
		return err
	}
	if p.Plan, err = p.solve(ctx, p.form.whole(), settings, integer); err != nil {
		return err
	}
	p.withGain(p.Plan.GainDB, settings.Limiter)
	return nil
}

// solve settles the gain that a part of p, in written frames, would get by itself.
func (p *Render) solve(ctx context.Context, part dsp.Span, settings loudness.Settings, integer bool) (*loudness.Plan, error) {
	measured, err := p.measure(ctx, part)
	if err != nil {
		return nil, err
	}
	return p.recording.plans.Do(ctx, planKey{p.measureKey(part), settings, integer}, func(ctx context.Context) (*loudness.Plan, error) {
		return loudness.Solve(ctx, excerptOf(p.unlevelledSignal(Background(ctx)), part), p.form.channelMask, measured, settings, integer)
	})
}

// measure returns the loudness of a part of p before its gain, in written frames.
func (p *Render) measure(ctx context.Context, part dsp.Span) (*loudness.Result, error) {
	if p.untouched() && part == p.form.whole() {
		return p.recording.Loudness(ctx)
	}
	return p.recording.measures.Do(ctx, p.measureKey(part), func(ctx context.Context) (*loudness.Result, error) {
		return loudness.Measure(ctx, excerptOf(p.unlevelledSignal(Background(ctx)), part), p.form.channelMask)
	})
}

// withGain gives p the last stage of its chain.
func (p *Render) withGain(gainDB float64, s limiter.Settings) {
	p.GainDB, p.limiter = gainDB, s
	p.taps[Output] = node{levelled(p.recording.engine, p.shaped.Node, p.recording.Rate(), gainDB, s)}
}

// levelled returns input with a gain and a limiter, or input itself if they would change nothing.
func levelled(e *engine.Engine, input engine.Node, rateHz int, gainDB float64, s limiter.Settings) engine.Node {
	switch {
	case s.Active():
		return e.Stage(input, engine.Spec{Processor: limiter.New(rateHz, gainDB, s), Name: fmt.Sprint(gainDB, s)})
	case gainDB != 0:
		return engine.Scaled(input, float32(level.FromDB(gainDB)))
	}
	return input
}

// written returns p as it is written at a gain. Cuts, a fold to mono and a change
// of rate move the peaks, so they come before the limiter.
func (p *Render) written(ctx context.Context, gainDB float64, s limiter.Settings) dsp.Signal {
	r := p.recording
	if p.form.plain() {
		return r.engine.Signal(ctx, levelled(r.engine, p.shaped.Node, r.Rate(), gainDB, s))
	}
	e := engine.New(p.unlevelledSignal(ctx), 0, 0) // it has no file, and needs no closing
	return e.Signal(ctx, levelled(e, e.Source(), p.form.times.Rate(), gainDB, s))
}
