package scratch

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

func TestLifeOfAFile(t *testing.T) {
	dir := t.TempDir()
	t.Setenv("TMPDIR", dir)
	live, err := Create("track-*")
	if err != nil {
		t.Fatal(err)
	}
	if entries, _ := os.ReadDir(dir); filepath.Dir(live.Name()) != dir || runtime.GOOS != "windows" && len(entries) > 0 {
		t.Errorf("%s was made, and a crash would leave %v", live.Name(), entries)
	}
	for _, name := range []string{prefix + "left-over", "burnish-notes.txt"} {
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	SweepStale()
	if _, err := live.WriteString("audio"); err != nil {
		t.Errorf("the sweep harmed a live file: %v", err)
	}
	CleanUp()
	if _, err := live.WriteString("audio"); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("a write after CleanUp gives %v", err)
	}
	if err := Remove(live); err != nil {
		t.Errorf("Remove after CleanUp gives %v", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || entries[0].Name() != "burnish-notes.txt" {
		t.Errorf("the folder holds %v", entries)
	}
}
