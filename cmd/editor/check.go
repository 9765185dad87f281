package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"burnish/project"
)

type checkFlags struct {
	project.CheckOptions
	asJSON bool
}

func checkCommand() *cobra.Command {
	f := checkFlags{CheckOptions: project.DefaultCheckOptions()}
	cmd := &cobra.Command{
		Use:   "check FILE|DIR|-...",
		Short: "Screen recordings for clipping near full scale",
		Long: "Check gives each recording a verdict: clean, warning, clipped, abandoned or error.\n" +
			"It exits with 1 if any could not be read, or else with 3 if any is clipped or abandoned.\n" +
			"It sees clipping near full scale only; analyze finds it at any level.",
		Example: "  burnish check intake/\n" +
			"  burnish check take.wav --json --max-events 0\n" +
			"  flac -dc take.flac | burnish check -",
		Args: cobra.MinimumNArgs(1),
		RunE: f.run,
	}
	flags := cmd.Flags()
	flags.Float64Var(&f.Threshold, "threshold", f.Threshold, "hard clipping lies above this `share` of full scale")
	flags.IntVar(&f.Run, "run", f.Run, "clipping lasts at least this many `samples`")
	flags.IntVar(&f.MaxEvents, "max-events", f.MaxEvents, "abandon a file past this many `events`, per half hour in a longer one; 0 never does")
	flags.BoolVar(&f.asJSON, "json", false, "print a line of JSON for each file, with its events")
	return cmd
}

func (f *checkFlags) run(cmd *cobra.Command, paths []string) error {
	ctx, stop := context.WithCancelCause(cmd.Context())
	defer stop(nil)
	f.Stdin = cmd.InOrStdin()
	var total, failed, clipped int
	err := project.Check(ctx, paths, f.CheckOptions, func(r project.CheckResult) {
		total++
		if r.Verdict == project.VerdictError {
			failed++
		} else if r.Verdict.Clipped() {
			clipped++
		}
		if err := f.print(cmd, r); err != nil {
			stop(err)
		}
	})
	if err == nil {
		notifySkipped(cmd, paths)
	}
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case err != nil:
		return usageError(err)
	case failed > 0 && total > 1:
		return fmt.Errorf("%d of %d files failed", failed, total)
	case failed > 0:
		return exitError{code: exitFailed}
	case clipped > 0:
		return exitError{code: exitClipped}
	}
	return nil
}

// print gives a file that failed its line like any other, and the cause on standard error.
func (f *checkFlags) print(cmd *cobra.Command, r project.CheckResult) error {
	for _, notice := range r.Notices {
		notify(cmd, "%s: %s", r.File, notice)
	}
	summary := r.Summary()
	if r.Verdict == project.VerdictError {
		notify(cmd, "%s", r.Error)
		summary = string(r.Verdict)
	}
	if f.asJSON {
		return printJSON(cmd, r)
	}
	return printText(cmd, plain(r.File+": "+summary)+"\n")
}
