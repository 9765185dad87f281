package project

import (
	"context"
	"slices"
)

// Sketch returns a first answer to a change from p's recipe to another: close
// to its [Recording.Preview], and heard much sooner. It is nil where that would gain nothing.
//
// After a change before dehum, the exact hum needs 12 s of the new repairs, and
// the noise up to 30 s. A sketch fits the hum to the source less its rumble, and keeps p's noise.
func (p *Render) Sketch(ctx context.Context, recipe Recipe) (*Render, error) {
	if changed, err := p.changesBeforeSketches(ctx, recipe); !changed {
		return nil, err
	}
	r, allExact := p.recording, true
	sketch, err := r.assemble(recipe, 0, func(input node, m *Module) (node, error) {
		if m.sketch == nil || recipe.Switch(m.Key) != On {
			return r.extend(ctx, input, m, recipe)
		}
		output, exact, err := m.sketch(ctx, p, m, recipe, input)
		allExact = allExact && exact
		return output, err
	})
	if err != nil || allExact {
		return nil, err
	}
	return sketch.estimated(ctx)
}

// changesBeforeSketches reports whether recipe, regions aside, changes what reaches the first module with a sketch.
func (p *Render) changesBeforeSketches(ctx context.Context, recipe Recipe) (bool, error) {
	r, first := p.recording, slices.IndexFunc(modules, func(m *Module) bool { return m.sketch != nil })
	old, recipe := p.recipe.WithRegionsOf(Recipe{}), recipe.WithRegionsOf(Recipe{})
	if old.agreesIn(modules[:first], recipe) {
		return false, nil
	}
	before, err := r.chain(ctx, old, modules[first].Key)
	if err != nil {
		return false, err
	}
	now, err := r.chain(ctx, recipe, modules[first].Key)
	return err == nil && now.stamp(r.Whole()) != before.stamp(r.Whole()), err
}
