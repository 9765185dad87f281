package project

import (
	"cmp"
	"context"
	"fmt"

	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/project/internal/cache"
)

// A Tap is a place to listen to.
type Tap int

// The taps. Removed is what the repairs took out, before EQ, clipper and gain.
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
}

// A Stamp is equal for two stretches only if they hold the same audio.
type Stamp [16]byte

// Signal returns the audio at a tap. Its reads wait for rendering, and fail once ctx ends.
func (p *Render) Signal(ctx context.Context, tap Tap) dsp.Signal {
	return p.recording.signal(ctx, p.taps[tap])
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
	settings := recipe.Loudness()
	if known, ok := r.plans.Peek(r.planKey(p, settings, delivery{})); ok {
		p.Plan, p.GainDB = known, known.GainDB
	} else if !settings.Keep {
		source, err := r.Loudness(ctx)
		if err != nil {
			return nil, err
		}
		p.GainDB = loudness.Estimate(source, settings)
	}
	p.taps[Output] = r.withGain(p.taps[Output], p.GainDB, settings.Limiter)
	return p, nil
}

// Repair renders the whole recording and settles its gain. progress, which may
// be nil, is told the share done.
func (r *Recording) Repair(ctx context.Context, recipe Recipe, progress func(share float64)) (*Render, error) {
	p, err := r.unlevelled(ctx, recipe)
	if err != nil {
		return nil, err
	}
	defer r.store.Pin(p.taps[Output].settings())()
	if err := r.level(ctx, p, recipe.Loudness(), delivery{}, progress); err != nil {
		return nil, err
	}
	return p, nil
}

// unlevelled returns recipe's render without the loudness stage.
func (r *Recording) unlevelled(ctx context.Context, recipe Recipe) (*Render, error) {
	p := &Render{recording: r}
	last := r.source()
	for _, m := range modules {
		var err error
		if last, err = r.extend(ctx, last, m, recipe); err != nil {
			return nil, err
		}
		if m.Repairs() {
			p.taps[Removed] = removedNode{last, r}
		}
	}
	p.taps[Input], p.taps[Output] = r.source(), last
	return p, nil
}

// chain returns the input of the named module.
func (r *Recording) chain(ctx context.Context, recipe Recipe, before string) (last node, err error) {
	last = r.source()
	for i := 0; err == nil && modules[i].Key != before; i++ {
		last, err = r.extend(ctx, last, modules[i], recipe)
	}
	return last, err
}

// extend returns m's stage on input, or input itself if m has nothing to do.
func (r *Recording) extend(ctx context.Context, input node, m *Module, recipe Recipe) (node, error) {
	if m.build == nil || recipe.Switch(m.Key) != On {
		return input, nil
	}
	processor, err := m.build(ctx, r, recipe)
	if err != nil || processor == nil {
		return input, err
	}
	s := &stage{recording: r, input: input, processor: processor, module: m, costly: m.Repairs(), allowed: []dsp.Span{r.Whole()}}
	if m.Repairs() {
		s.allowed = r.Allowed(recipe, m.Key)
	}
	name := fmt.Append(nil, input.settings(), m.Key)
	for _, setting := range m.Settings {
		switch v := recipe.Get(setting.Key); {
		case setting.confines:
		case setting.local:
			s.edits = append(s.edits, dsp.Merge(v.Spans(r.Rate())))
		default:
			name = fmt.Append(name, ";", v)
		}
	}
	s.key = hash(name)
	return s, nil
}

// A delivery is what the loudness stage must know of the file to be written.
type delivery struct {
	integer   bool // samples past full scale would clip
	resampled bool // peaks between the samples become samples
}

// A planKey holds all that a loudness plan depends on.
type planKey struct {
	input    cache.Hash
	settings loudness.Settings
	to       delivery
}

func (r *Recording) planKey(p *Render, settings loudness.Settings, to delivery) planKey {
	return planKey{p.taps[Output].stamp(r.Whole()), settings, to}
}

// level renders p, which has no loudness stage yet, and adds that stage.
func (r *Recording) level(ctx context.Context, p *Render, settings loudness.Settings, to delivery, progress func(float64)) error {
	shaped := p.taps[Output]
	measured, err := r.measure(ctx, shaped, progress)
	if err != nil {
		return err
	}
	if to.resampled {
		between := *measured
		between.SamplePeakDB, measured = between.TruePeakDBTP, &between
	}
	p.Plan, err = r.plans.Do(ctx, r.planKey(p, settings, to), func(ctx context.Context) (*loudness.Plan, error) {
		return loudness.Solve(ctx, r.signal(Background(ctx), shaped), r.Info().ChannelMask, measured, settings, to.integer)
	})
	if err != nil {
		return err
	}
	p.GainDB = p.Plan.GainDB
	p.taps[Output] = r.withGain(shaped, p.GainDB, settings.Limiter)
	return nil
}

// renderAll keeps two batches in flight, so that one fills the cores while the
// other waits for the last chunk of a stage. They are always neighbours: one
// that ran ahead would push the chunks that they share out of the cache.
func (r *Recording) renderAll(ctx context.Context, n node, progress func(float64)) error {
	ctx, cancel := context.WithCancel(Background(ctx))
	defer cancel()
	batches := dsp.Grid{Chunk: r.batchFrames()}
	start := func(i int) <-chan error {
		done := make(chan error, 1)
		go func() { done <- n.prepare(ctx, batches.Core(i, r.Frames())) }() // past the end, an empty span
		return done
	}
	next := start(0)
	for i := range batches.Count(r.Frames()) {
		current := next
		next = start(i + 1)
		if err := cmp.Or(<-current, ctx.Err()); err != nil {
			return err
		}
		if progress != nil {
			progress(float64(batches.Core(i, r.Frames()).End) / float64(r.Frames()))
		}
	}
	return nil
}
