package project

import (
	"cmp"
	"context"

	"burnish/project/internal/engine"
)

// Sketch returns a first answer to a change from p's recipe to another: close
// to its [Recording.Preview], and heard much sooner. It is nil where that would gain nothing.
//
// After a change before dehum, the exact hum needs 12 s of the new repairs, and
// the noise up to 30 s. A sketch fits the hum to the source, and keeps p's noise.
func (p *Render) Sketch(ctx context.Context, recipe Recipe) (*Render, error) {
	r := p.recording
	before, err := r.chain(ctx, p.recipe.WithRegionsOf(Recipe{}), "dehum")
	if err != nil {
		return nil, err
	}
	now, err := r.chain(ctx, recipe.WithRegionsOf(Recipe{}), "dehum")
	if err != nil || now.stamp(r.Whole()) == before.stamp(r.Whole()) {
		return nil, err
	}
	exact := true
	sketch, err := r.assemble(recipe, 0, func(input node, m *Module) (node, error) {
		switch {
		case m.Key == "dehum" && input != r.source():
			dry, err := r.extend(ctx, r.source(), m, recipe)
			if err != nil || dry == r.source() {
				return input, err
			}
			exact = false
			return node{engine.Less(input.Node, r.engine.Removed(dry.Node))}, nil
		case m.Key == "denoise" && p.learnsNoise() && recipe.Switch(m.Key) == On && !recipe.usesPrint():
			old, oldErr := r.noiseLesson(ctx, *p.recipe)
			wanted, err := r.noiseLesson(ctx, recipe)
			if err := cmp.Or(oldErr, err); err != nil {
				return input, err
			}
			noise, err := r.Noise(ctx, *p.recipe)
			if err != nil {
				return input, err
			}
			exact = exact && old.key == wanted.key
			return r.stage(input, m, recipe, old.key, r.denoiser(noise, recipe)), nil
		}
		return r.extend(ctx, input, m, recipe)
	})
	if err != nil || exact {
		return nil, err
	}
	return sketch.estimated(ctx)
}

func (p *Render) learnsNoise() bool { return p.recipe.Switch("denoise") == On && !p.recipe.usesPrint() }
