// Command editor is Burnish: the window, and the verbs that run the same
// engine from a shell. It is installed as "burnish".
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"burnish/internal/files/scratch"
)

// version is set by the Makefile.
var version string

// Exit codes are part of the interface, and never change.
const (
	exitDone    = 0
	exitFailed  = 1
	exitUsage   = 2
	exitClipped = 3
)

// An exitError ends the program with a code. It has no cause when the verb has
// already said all there is to say.
type exitError struct {
	code  int
	cause error
}

func (e exitError) Error() string { return fmt.Sprint(e.cause) }

// usageError marks err as a mistake in the command line.
func usageError(err error) error { return exitError{exitUsage, err} }

func main() {
	// The heap is mostly cached audio, which is quick to scan and slow to double.
	debug.SetGCPercent(25)
	// Never touched, so it takes no memory. It spares a small heap the dozens of
	// collections that would each empty the processors' pools of buffers.
	ballast := make([]byte, 32<<20)
	ctx := interruptible()
	scratch.SweepStale()
	code := run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	scratch.CleanUp()
	runtime.KeepAlive(ballast)
	os.Exit(code)
}

// interruptible returns a context that ends at the first signal to stop. A
// second one kills at once.
func interruptible() context.Context {
	// To listen for an ignored signal would undo nohup.
	signals := slices.DeleteFunc([]os.Signal{os.Interrupt, syscall.SIGHUP}, signal.Ignored)
	ctx, stop := signal.NotifyContext(context.Background(), append(signals, syscall.SIGTERM)...)
	context.AfterFunc(ctx, stop)
	return ctx
}

func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	// Whatever fails before a verb starts is cobra's verdict on the command line.
	exit := exitError{code: exitUsage}
	root.PersistentPreRun = func(*cobra.Command, []string) { exit.code = exitFailed }

	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	if exit.cause = err; !errors.As(err, &exit) && ctx.Err() != nil {
		exit.cause = errors.New("interrupted; no unfinished file was left")
	}
	if cmd == root && len(args) > 0 {
		if err := misspeltVerb(root, args[0]); err != nil {
			exit = exitError{exitUsage, err} // rather than a complaint about the verb's flags
		}
	}
	if exit.cause != nil {
		notify(cmd, "%v", withRemedy(exit.cause))
	}
	if exit.code == exitUsage {
		notify(cmd, "see '%s --help'", cmd.CommandPath())
	}
	return exit.code
}

// misspeltVerb returns an error if word is no file, and is close to a verb.
func misspeltVerb(root *cobra.Command, word string) error {
	verbs := root.SuggestionsFor(word)
	if _, err := os.Stat(word); err == nil || word == "" || len(verbs) == 0 {
		return nil
	}
	return fmt.Errorf("%s is neither a file nor a verb; did you mean %s?", word, verbs[0])
}

func init() {
	// On Windows cobra would end a program that Explorer started, taking it for a console tool.
	cobra.MousetrapHelpText = ""
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "burnish [FILE]",
		Short: "Repair clipping, clicks, hum and noise in recordings",
		Long: "Burnish repairs clipping, clicks, hum and noise in recordings.\n" +
			"With no verb it opens its window, on a recording or a project if one is named.",
		Version:       buildName(),
		Args:          cobra.MaximumNArgs(1),
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE:          runWindow,

		SuggestionsMinimumDistance: 2,
	}
	root.AddCommand(
		analyzeCommand(), learnCommand(),
		repairCommand(),
		checkCommand(),
		mixCommand(),
		demoCommand(),
		settingsCommand(),
	)
	return root
}

// buildName returns the version given at link time, or else what the Go tool recorded.
func buildName() string {
	name := version
	if info, ok := debug.ReadBuildInfo(); ok && name == "" {
		name = info.Main.Version
	}
	if !hasWindow {
		name += " nogui"
	}
	return name
}
