package project

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"
)

// Examine looks for the damage of each module whose switch is at Auto, and
// returns the findings in the order of the chain.
func (r *Recording) Examine(ctx context.Context, recipe Recipe) ([]Finding, error) {
	asked := slices.DeleteFunc(Modules(), func(m *Module) bool { return recipe.Switch(m.Key) != Auto })
	findings := make([]Finding, len(asked))
	group, ctx := errgroup.WithContext(ctx)
	for i, m := range asked {
		group.Go(func() (err error) {
			findings[i], err = m.examine(ctx, r)
			findings[i].Module = m.Key
			return err
		})
	}
	return findings, group.Wait()
}
