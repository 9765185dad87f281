package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"burnish/audio"
	"burnish/project"
)

func analyzeCommand() *cobra.Command {
	var asJSON, force bool
	var plot string
	var stream streamFlag
	cmd := &cobra.Command{
		Use:   "analyze FILE",
		Short: "Measure a recording's damage and loudness, and advise repairs",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if plot != "" && !strings.EqualFold(filepath.Ext(plot), ".png") {
				return usageError(fmt.Errorf("%s: a plot's name ends in .png", plot))
			}
			return withRecording(cmd, args[0], stream, func(ctx context.Context, r *project.Recording, _ project.Recipe) error {
				if plot != "" {
					if err := writePlot(ctx, r, plot, force); err != nil {
						return err
					}
				}
				a, err := analyze(ctx, r)
				if err != nil {
					return err
				}
				if asJSON {
					return printAnalysis(ctx, cmd.OutOrStdout(), r, a)
				}
				return printText(cmd, a.text())
			})
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON, with every clipped run")
	cmd.Flags().StringVar(&plot, "plot", "", "draw the waveform, spectrogram, faults and histogram into `OUT.png`")
	cmd.Flags().BoolVar(&force, "force", false, "replace the plot if it exists")
	stream.register(cmd)
	return cmd
}

// withRecording opens a recording or a project's source, and prints its notices.
func withRecording(cmd *cobra.Command, path string, stream streamFlag, use func(context.Context, *project.Recording, project.Recipe) error) error {
	d, err := project.Resolve(cmd.Context(), path)
	if err != nil {
		return err
	}
	r, err := project.Open(cmd.Context(), d.Source, project.OpenOptions{OpenOptions: audio.OpenOptions{Stream: cmp.Or(int(stream), d.Stream)}})
	if err != nil {
		return err
	}
	err = use(cmd.Context(), r, d.Recipe)
	for _, notice := range r.Notices() { // some come only from reading the audio
		notify(cmd, "%s: %s", path, notice)
	}
	return errors.Join(err, r.Close())
}

func (a analysisReport) text() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n  %s, %s, %d Hz, %d ch, %.3f s\n", plain(a.File), a.Format, a.Encoding, a.RateHz, a.Channels, a.Seconds)
	l := a.Loudness
	fmt.Fprintf(&b, "  loudness  %s, range %s, true peak %s\n", l.IntegratedLUFS.text("LUFS"), l.RangeLU.text("LU"), l.TruePeakDBTP.text("dBTP"))
	for _, f := range a.Findings {
		f.write(&b, func(verdict project.Advice) string { return string(verdict) })
		if f.Module != "declip" {
			continue
		}
		for _, levels := range a.Clipping.Levels {
			if levels.Upper != nil || levels.Lower != nil {
				fmt.Fprintf(&b, "                      channel %d: upper level %s, lower level %s\n", levels.Channel+1, levelText(levels.Upper), levelText(levels.Lower))
			}
		}
	}
	fmt.Fprintf(&b, "  advised   %s\n", listText(a.Advised, "no repair"))
	return b.String()
}

func levelText(level *float32) string {
	if level == nil {
		return "none"
	}
	return fmt.Sprintf("%.4f", *level)
}

func listText(items []string, empty string) string {
	if len(items) == 0 {
		return empty
	}
	return strings.Join(items, ", ")
}
