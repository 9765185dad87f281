package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"burnish/audio"
	"burnish/internal/files/printable"
	"burnish/project"
)

// notify prints a notice or an error on standard error. If that fails there is
// nowhere left to say so.
func notify(cmd *cobra.Command, format string, args ...any) {
	_, _ = fmt.Fprintln(cmd.ErrOrStderr(), "burnish:", plain(fmt.Sprintf(format, args...)))
}

// notifySkipped says what is passed over under those of the paths that are folders.
func notifySkipped(cmd *cobra.Command, paths []string) {
	for _, path := range paths {
		if notice := project.Skipped(path); notice != "" {
			notify(cmd, "%s: %s", path, notice)
		}
	}
}

// plain returns a name or a tag as one line that cannot steer the terminal.
func plain(text string) string { return printable.Line(text) }

// withRemedy adds the flag that gets past err, if there is one.
func withRemedy(err error) error {
	if errors.Is(err, audio.ErrExists) {
		return fmt.Errorf("%w; --force replaces it", err)
	}
	return err
}

// printText prints a result on standard output. Names in it must be [plain].
func printText(cmd *cobra.Command, text string) error {
	_, err := fmt.Fprint(cmd.OutOrStdout(), printable.Lines(text))
	return err
}

// printJSON prints a result as one line.
func printJSON[T any](cmd *cobra.Command, result T) error {
	return encodeJSON(cmd.OutOrStdout(), result)
}

func encodeJSON[T any](w io.Writer, result T) error {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(result); err != nil {
		return err
	}
	_, err := io.WriteString(w, printable.JSON(text.String()))
	return err
}

// A figure is a measurement to three decimals, or null if it could not be taken.
type figure float64

func (f figure) known() bool { return !math.IsNaN(float64(f)) && !math.IsInf(float64(f), 0) }

func (f figure) MarshalJSON() ([]byte, error) {
	if !f.known() {
		return []byte("null"), nil
	}
	return json.Marshal(math.Round(float64(f)*1000) / 1000)
}

// text returns the figure with its unit, for people.
func (f figure) text(unit string) string {
	if !f.known() {
		return "n/a"
	}
	return fmt.Sprintf("%.1f %s", float64(f), unit)
}

// progressBar draws a bar while standard error is a terminal. Call done before printing anything else.
func progressBar(cmd *cobra.Command, label string) (update func(share float64), done func()) {
	stderr, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(stderr.Fd())) {
		return nil, func() {}
	}
	const steps = 1000
	bar := progressbar.NewOptions(steps,
		progressbar.OptionSetWriter(stderr),
		progressbar.OptionSetDescription(plain(label)),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish())
	// A bar that cannot be drawn must not stop the work.
	return func(share float64) { _ = bar.Set(int(share * steps)) }, func() { _ = bar.Finish() }
}
