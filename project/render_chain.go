package project

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"burnish/dsp"
	"burnish/project/internal/engine"
)

// A node is a point in the chain from which audio can be read.
type node struct{ engine.Node }

// stamp names all that shapes the audio in a span.
func (n node) stamp(span dsp.Span) engine.Hash { return n.Stamp(span) }

func (r *Recording) source() node { return node{r.engine.Source()} }

// signal returns the audio at n, whose reads end with ctx.
func (r *Recording) signal(ctx context.Context, n node) dsp.Signal {
	return r.engine.Signal(ctx, n.Node)
}

// Background marks ctx as work that can wait: it starts no chunk while other
// work on the same recording, such as playback, is waiting for one.
func Background(ctx context.Context) context.Context { return engine.Background(ctx) }

// Soon marks ctx as work that gives way to playback as [Background] does, but comes before that.
func Soon(ctx context.Context) context.Context { return engine.Soon(ctx) }

// collect calls visit, on all cores, for each chunk of g that overlaps a span,
// and returns the results in order.
func collect[V any](ctx context.Context, s dsp.Signal, g dsp.Grid, span dsp.Span, visit func(dsp.Block) (V, error)) ([]V, error) {
	return engine.Collect(ctx, s, g, span, visit)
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
	if m.patches != nil && recipe.Switch(m.Key) == On {
		return node{r.engine.Patched(input.Node, m.patches(r, recipe), r.allowedByChannel(recipe, m))}, nil
	}
	if m.build == nil || recipe.Switch(m.Key) != On {
		return input, nil
	}
	processor, err := m.build(ctx, r, recipe)
	if err != nil || processor == nil {
		return input, err
	}
	return r.stage(input, m, recipe, m.Key, processor), nil
}

// stage returns processor's output on input. The name and m's settings must tell it from every other.
func (r *Recording) stage(input node, m *Module, recipe Recipe, name string, processor dsp.Processor) node {
	spec := engine.Spec{Processor: processor, Name: name, Costly: m.Repairs(), Watched: m.Examined()}
	if m.Repairs() {
		spec.Allowed = r.allowedByChannel(recipe, m)
	}
	for _, setting := range m.Settings {
		switch v := recipe.Get(setting.Key); {
		case setting.confines:
		case setting.local:
			spec.Marks = append(spec.Marks, marksOf(setting.Key, v.Regions, r.Rate())...)
		default:
			spec.Name += fmt.Sprint(";", v)
		}
	}
	return node{r.engine.Stage(input.Node, spec)}
}

func (r *Recording) allowedByChannel(recipe Recipe, m *Module) (allowed [][]dsp.Span) {
	for c := range r.Channels() {
		allowed = append(allowed, r.AllowedIn(recipe, m.Key, c))
	}
	return allowed
}

// marksOf groups a setting's regions by their band and channel.
func marksOf(key string, regions []Region, rateHz int) (marks []engine.Marks) {
	spans := map[string][]dsp.Span{}
	for _, region := range regions {
		scope := region.scope()
		spans[scope] = append(spans[scope], region.Span(rateHz))
	}
	for _, scope := range slices.Sorted(maps.Keys(spans)) {
		marks = append(marks, engine.Marks{Effect: key + scope, Spans: dsp.Merge(spans[scope])})
	}
	return marks
}

// AllowedIn returns, merged, where a repair may act in a channel, counted from 0: in
// its "only" regions, or everywhere if it has none in any channel, less its "skip" regions.
func (r *Recording) AllowedIn(recipe Recipe, module string, channel int) []dsp.Span {
	only := []dsp.Span{r.Whole()}
	if v := recipe.Get(module + ".only"); len(v.Regions) > 0 {
		only = v.SpansIn(r.Rate(), channel)
		for i := range only {
			only[i] = only[i].Intersect(r.Whole())
		}
	}
	return dsp.Subtract(dsp.Merge(only), dsp.Merge(recipe.Get(module+".skip").SpansIn(r.Rate(), channel)))
}

// Allowed returns, merged, where a repair may act in any channel.
func (r *Recording) Allowed(recipe Recipe, module string) []dsp.Span {
	var all []dsp.Span
	for c := range r.Channels() {
		all = append(all, r.AllowedIn(recipe, module, c)...)
	}
	return dsp.Merge(all)
}
