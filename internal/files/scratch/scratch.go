// Package scratch makes temporary files that cannot outlive the process.
//
// On Unix a file loses its name as soon as it is made, and on Windows it is
// opened to be deleted on close, so the system frees it after a crash too.
package scratch

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
)

const prefix = "burnish-scratch-"

var open sync.Map // of *os.File

// Create returns an empty file for reading and writing. It cannot be opened
// again by name; pattern only labels it, as in [os.CreateTemp].
func Create(pattern string) (*os.File, error) {
	name := fmt.Sprintf("%s%016x-%s", prefix, rand.Uint64(), strings.ReplaceAll(pattern, "*", ""))
	f, err := createTransient(filepath.Join(folder(), name))
	if err != nil {
		return nil, fmt.Errorf("cannot make a temporary file (TMPDIR chooses where): %w", err)
	}
	open.Store(f, nil)
	return f, nil
}

// Remove closes a file from [Create] and frees its space.
func Remove(f *os.File) error {
	open.Delete(f)
	if err := f.Close(); !errors.Is(err, fs.ErrClosed) {
		return err
	}
	return nil
}

// CleanUp removes every file that is still open.
func CleanUp() {
	for f := range open.Range {
		_ = Remove(f.(*os.File)) // the program is ending
	}
}

// SweepStale deletes what can be left of earlier runs: a file whose process
// died in the instant that it had a name, or whose machine lost power. A live
// run needs no name for its files, so this cannot harm one.
func SweepStale() {
	dir, err := os.Open(folder())
	if err != nil {
		return
	}
	defer func() { _ = dir.Close() }()
	// The cap keeps start-up quick beside a crowded folder.
	names, _ := dir.Readdirnames(4096)
	for _, name := range names {
		if strings.HasPrefix(name, prefix) {
			_ = os.Remove(filepath.Join(dir.Name(), name)) // another user's stays
		}
	}
}
