package project

import (
	"context"
	"math"
	"sync"

	"burnish/dsp"
	"burnish/dsp/edit"
	"burnish/dsp/limiter"
	"burnish/dsp/loudness"
)

// A Tap is a place to listen to.
type Tap int

// The taps. Removed is what the repairs took out, before EQ, clipper and gain.
// All have the source's frames and channels: see [Render.Written].
const (
	Input Tap = iota
	Output
	Removed
)

// A Render is a recipe applied to a recording. Its audio is made as it is
// read, and is the same whatever the order of the reads.
type Render struct {
	GainDB float64 // of the loudness stage
	// Plan is the loudness stage's result. It is nil, and GainDB an estimate,
	// until the whole recording has been rendered.
	Plan *loudness.Plan

	recording *Recording
	taps      [3]node
	shaped    node // the chain's output before the loudness stage
	form      *form
	limiter   limiter.Settings
	// These are pointers, so that renders stay comparable.
	stages *stages
	recipe *Recipe
}

// stages holds those of the modules that have one.
type stages map[*Module]node

// A Stamp is equal for two stretches only if they hold the same audio.
type Stamp [16]byte

// Signal returns the audio at a tap. Its reads wait for rendering, and fail once ctx ends.
func (p *Render) Signal(ctx context.Context, tap Tap) dsp.Signal {
	return p.recording.signal(ctx, p.taps[tap])
}

// TimeMap returns where the cuts and the speed put each frame of a tap.
func (p *Render) TimeMap() *edit.Map { return p.form.times }

// Written returns the output as an export at the source's rate writes it: with
// its cuts, its speed and its channel count. Reads are as for [Render.Signal].
func (p *Render) Written(ctx context.Context) dsp.Signal { return p.written(ctx, p.GainDB, p.limiter) }

// FoldLU returns how much lower the written loudness reads than the output on a pair
// of speakers: 3 LU if one channel is written of several, and else 0.
func (p *Render) FoldLU() float64 {
	if !p.form.folds() {
		return 0
	}
	return 10 * math.Log10(2)
}

// Stamp tells, without rendering, whether a span differs between two renders.
func (p *Render) Stamp(tap Tap, span dsp.Span) Stamp { return Stamp(p.taps[tap].stamp(span)) }

// Preview returns recipe's render as soon as its surveys are done. A module
// whose switch is at Auto does not run: see [Recipe.Resolve].
func (r *Recording) Preview(ctx context.Context, recipe Recipe) (*Render, error) {
	p, err := r.unlevelled(ctx, recipe)
	if err != nil {
		return nil, err
	}
	return p.estimated(ctx)
}

// estimated gives p its gain, if that is known, and else an estimate.
func (p *Render) estimated(ctx context.Context) (*Render, error) {
	r, settings := p.recording, p.recipe.Loudness()
	if known, ok := r.plans.Peek(planKey{input: p.measureKey(p.form.whole()), settings: settings}); ok {
		p.Plan, p.GainDB = known, known.GainDB
	} else if !settings.Keep {
		source, err := r.Loudness(ctx)
		if err != nil {
			return nil, err
		}
		settings.TargetLUFS += p.FoldLU()
		p.GainDB = loudness.Estimate(source, settings)
	}
	p.withGain(p.GainDB, settings.Limiter)
	return p, nil
}

// Repair renders the whole recording and settles its gain. progress, which may
// be nil, is told the share done.
func (r *Recording) Repair(ctx context.Context, recipe Recipe, progress func(share float64)) (*Render, error) {
	if err := r.checkCuts(recipe); err != nil {
		return nil, err
	}
	p, stop, err := r.underWay(ctx, recipe, 0)
	if err != nil {
		return nil, err
	}
	defer stop()
	defer r.engine.Pin(p.shaped.Node)()
	if err := r.level(ctx, p, recipe.Loudness(), false, progress); err != nil {
		return nil, err
	}
	return p, nil
}

// unlevelled returns recipe's render without the loudness stage.
func (r *Recording) unlevelled(ctx context.Context, recipe Recipe) (*Render, error) {
	return r.assemble(recipe, 0, func(input node, m *Module) (node, error) { return r.extend(ctx, input, m, recipe) })
}

// underWay is unlevelled for a render that is wanted whole, to be written at a rate, or 0
// for r's own. Surveys leave cores idle, so each repair starts to render while those of the
// later ones run. stop ends that work.
func (r *Recording) underWay(ctx context.Context, recipe Recipe, rateHz int) (_ *Render, stop func(), _ error) {
	var early sync.WaitGroup
	earlyCtx, cancel := context.WithCancel(ctx)
	stop = func() {
		cancel()
		early.Wait()
	}
	p, err := r.assemble(recipe, rateHz, func(input node, m *Module) (node, error) {
		if m.Repairs() && recipe.Switch(m.Key) == On {
			early.Go(func() { _ = r.engine.HeadStart(earlyCtx, input.Node) }) // the render itself meets any error again
		}
		return r.extend(ctx, input, m, recipe)
	})
	if err != nil {
		stop()
	}
	return p, stop, err
}

// assemble is unlevelled, with each module's stage made by extend.
func (r *Recording) assemble(recipe Recipe, rateHz int, extend func(input node, m *Module) (node, error)) (*Render, error) {
	p := &Render{recording: r, form: r.formOf(recipe, rateHz), stages: &stages{}, recipe: &recipe}
	last := r.source()
	for _, m := range modules {
		next, err := extend(last, m)
		if err != nil {
			return nil, err
		}
		if next != last {
			(*p.stages)[m], last = next, next
		}
		if m.Repairs() {
			p.taps[Removed] = node{r.engine.Removed(last.Node)}
		}
	}
	p.taps[Input], p.shaped = r.source(), last
	return p, nil
}
