package project

import (
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/dsp/loudness"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/resample"
	"burnish/project/internal/engine"
)

// A delivery is what the loudness stage must know of the file to be written.
type delivery struct {
	integer bool // samples past full scale would clip
	rateHz  int  // a change of rate moves the peaks, so it comes before the measuring and the limiter
}

// A measureKey names some audio at a rate.
type measureKey struct {
	input  engine.Hash
	rateHz int
}

// A planKey holds all that a loudness plan depends on.
type planKey struct {
	input    engine.Hash
	settings loudness.Settings
	to       delivery
}

func (r *Recording) planKey(p *Render, settings loudness.Settings, to delivery) planKey {
	return planKey{p.taps[Output].stamp(r.Whole()), settings, to}
}

// level renders p, which has no loudness stage yet, and adds that stage.
func (r *Recording) level(ctx context.Context, p *Render, settings loudness.Settings, to delivery, progress func(float64)) error {
	shaped := p.taps[Output]
	if err := r.engine.RenderAll(ctx, shaped.Node, progress); err != nil {
		return err
	}
	measured, err := r.measure(ctx, shaped, to.rateHz)
	if err != nil {
		return err
	}
	p.Plan, err = r.plans.Do(ctx, r.planKey(p, settings, to), func(ctx context.Context) (*loudness.Plan, error) {
		return loudness.Solve(ctx, resample.New(r.signal(Background(ctx), shaped), to.rateHz), r.Info().ChannelMask, measured, settings, to.integer)
	})
	if err != nil {
		return err
	}
	p.GainDB = p.Plan.GainDB
	p.taps[Output] = r.withGain(shaped, p.GainDB, settings.Limiter)
	return nil
}

// measure returns the loudness of n at a rate.
func (r *Recording) measure(ctx context.Context, n node, rateHz int) (*loudness.Result, error) {
	if n == r.source() && rateHz == r.Rate() {
		return r.Loudness(ctx)
	}
	return r.measures.Do(ctx, measureKey{n.stamp(r.Whole()), rateHz}, func(ctx context.Context) (*loudness.Result, error) {
		return loudness.Measure(ctx, resample.New(r.signal(Background(ctx), n), rateHz), r.Info().ChannelMask)
	})
}

// withGain returns the last stage of the chain, or input if it would change nothing.
func (r *Recording) withGain(input node, gainDB float64, s limiter.Settings) node {
	return node{levelled(r.engine, input.Node, r.Rate(), gainDB, s)}
}

func levelled(e *engine.Engine, input engine.Node, rateHz int, gainDB float64, s limiter.Settings) engine.Node {
	switch {
	case s.Active():
		return e.Stage(input, engine.Spec{Processor: limiter.New(rateHz, gainDB, s), Name: fmt.Sprint(gainDB, s)})
	case gainDB != 0:
		return engine.Scaled(input, float32(level.FromDB(gainDB)))
	}
	return input
}

// delivered returns shaped as it is to be written, with its gain and limiter, to read until release.
func (r *Recording) delivered(ctx context.Context, shaped node, to delivery, gainDB float64, s limiter.Settings) (track dsp.Signal, release func()) {
	if to.rateHz == r.Rate() {
		return r.signal(ctx, r.withGain(shaped, gainDB, s)), func() {}
	}
	e := engine.New(resample.New(r.signal(ctx, shaped), to.rateHz), 0, 0)
	return e.Signal(ctx, levelled(e, e.Source(), to.rateHz, gainDB, s)), func() { _ = e.Close() } // it has no file
}
