package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestGroupNamesAllOrNone(t *testing.T) {
	folder := t.TempDir()
	old, fresh, last := filepath.Join(folder, "old"), filepath.Join(folder, "fresh"), filepath.Join(folder, "last")
	must(t, os.WriteFile(old, []byte("old"), 0o600))
	var g Group
	fill := func() {
		must(t, g.Write(old, true, writeNew))
		must(t, g.Write(fresh, false, func(*os.File) error { return nil }))
		must(t, g.Write(fresh, false, writeNew))
		must(t, g.Write(last, false, writeNew))
	}
	fill()
	g.Discard()
	want(t, old, "old", 1)

	fill()
	must(t, os.WriteFile(last, []byte("rival"), 0o600))
	if err := g.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("losing a race for the last name gives %v", err)
	}
	want(t, old, "old", 2)
	want(t, last, "rival", 2)

	must(t, os.Remove(last))
	fill()
	must(t, g.Commit())
	for _, path := range []string{old, fresh, last} {
		want(t, path, "new", 3)
	}
}
