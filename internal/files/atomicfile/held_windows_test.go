package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
)

func TestAnOpenFileIsNotReplaced(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "held")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	holder, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	fill := func(f *os.File) error {
		_, err := f.WriteString("new")
		return err
	}
	holds := func(when, want string) {
		t.Helper()
		got, _ := os.ReadFile(path)
		if entries, _ := os.ReadDir(folder); string(got) != want || len(entries) != 1 {
			t.Errorf("%s: the file holds %q, and the folder %v", when, got, entries)
		}
	}
	for name, replace := range map[string]func() error{
		"Probe": func() error { return Probe(path) },
		"Write": func() error { return Write(path, true, fill) },
		"Group": func() error {
			var g Group
			return errors.Join(g.Write(path, true, fill), g.Write(path+"2", true, fill), g.Commit())
		},
	} {
		if err := replace(); !errors.Is(err, errHeld) {
			t.Errorf("%s gave %v", name, err)
		}
		holds(name, "old")
	}
	if err := errors.Join(holder.Close(), Write(path, true, fill)); err != nil {
		t.Error(err)
	}
	holds("once it is closed", "new")
}
