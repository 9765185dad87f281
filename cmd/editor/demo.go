package main

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"burnish/assets/demo"
	"burnish/audio"
	"burnish/project"
)

func demoCommand() *cobra.Command {
	var out string
	var force bool
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Open the window on a damaged piece of music, or repair it where there is no display",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if out != "" {
				return writeDemo(cmd.Context(), out, force)
			}
			if err := showWindow(cmd.Context(), "", true); err != nil {
				notify(cmd, "%v, so the demo is repaired here", err)
				return reportDemo(cmd)
			}
			return nil
		},
	}
	cmd.Flags().StringVarP(&out, "output", "o", "", "write the damaged demo to this `file`, to try the other verbs on")
	cmd.Flags().BoolVar(&force, "force", false, "replace the file if it exists")
	return cmd
}

func writeDemo(ctx context.Context, path string, overwrite bool) error {
	_, err := audio.Export(ctx, path, demo.Damaged(), audio.ExportOptions{Depth: "24", Overwrite: overwrite})
	return err
}

func reportDemo(cmd *cobra.Command) (err error) {
	folder, err := os.MkdirTemp("", "burnish-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	job := project.Job{Input: filepath.Join(folder, "demo.wav"), Output: filepath.Join(folder, "restored.wav")}
	if err := writeDemo(cmd.Context(), job.Input, false); err != nil {
		return err
	}
	update, done := progressBar(cmd, "demo")
	result, err := job.Run(cmd.Context(), func(r project.Recipe) project.Recipe { return r }, project.ExportOptions{Progress: update})
	if done(); err != nil {
		return err
	}
	job.Input, job.Output = "demo", "not kept ('burnish demo -o demo.wav' writes the input)"
	return printRepair(cmd, job, project.ExportedTracks{Exported: result}, nil, false)
}
