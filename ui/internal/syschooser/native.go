//go:build windows || darwin

package syschooser

import (
	"context"
	"errors"
	"strings"

	"github.com/sqweek/dialog"
)

// Choose returns the chosen path, or "" if the user cancels.
func Choose(ctx context.Context, r Request) (string, error) {
	type result struct {
		path string
		err  error
	}
	// The system's call cannot be cancelled, and must not hold up the program's end.
	done := make(chan result, 1)
	go func() {
		path, err := r.show()
		done <- result{path, err}
	}()
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case got := <-done:
		if errors.Is(got.err, dialog.ErrCancelled) {
			return "", nil
		}
		return got.path, got.err
	}
}

func (r Request) show() (string, error) {
	if r.Folders {
		return dialog.Directory().Title(r.Title).SetStartDir(r.Start).Browse()
	}
	chooser := dialog.File().Title(r.Title).SetStartDir(r.Start)
	for _, extension := range r.Extensions {
		chooser = chooser.Filter(extension, strings.TrimPrefix(extension, "."))
	}
	return chooser.Load()
}
