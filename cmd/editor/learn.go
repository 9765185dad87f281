package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"burnish/audio"
	"burnish/project"
)

func learnCommand() *cobra.Command {
	var f recipeFlags
	var out string
	var force bool
	var stream streamFlag
	cmd := &cobra.Command{
		Use:   "learn FILE -o RECIPE",
		Short: "Learn a recording's noise, and save it in a recipe for others from the same machine",
		Example: "  burnish learn blank-tape.wav -o deck.burnish --recipe tape --set denoise.noise=0-5\n" +
			"  burnish repair tapes/ -o restored/ --recipe deck.burnish",
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !project.IsDocument(out) {
				return usageError(errors.New("name the recipe with -o, ending in " + project.Extension))
			}
			adjust, err := f.adjuster(cmd)
			if err != nil {
				return err
			}
			if _, err := os.Lstat(out); err == nil && !force {
				return fmt.Errorf("%s: %w", out, audio.ErrExists)
			}
			return withRecording(cmd, args[0], stream, func(ctx context.Context, r *project.Recording, own project.Recipe) error {
				recipe, err := r.WithNoisePrint(ctx, adjust(own))
				if err != nil {
					return err
				}
				if recipe, err = recipe.WithRegionsOf(project.Recipe{}).WithMarkers(nil); err != nil {
					return err
				}
				if err := (project.Document{Recipe: recipe}).Save(out); err != nil {
					return err
				}
				return printText(cmd, fmt.Sprintf("%s -> %s\n", plain(args[0]), plain(out)))
			})
		},
	}
	f.register(cmd)
	stream.register(cmd)
	cmd.Flags().StringVarP(&out, "output", "o", "", "the recipe `file` to write")
	cmd.Flags().BoolVar(&force, "force", false, "replace the recipe if it exists")
	return cmd
}
