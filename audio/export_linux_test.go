package audio

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// exportVariable holds the output's path in a child of the test binary.
const exportVariable = "BURNISH_TEST_EXPORT_TO"

// exportInChild returns a command that runs t's test alone, in its own process.
func exportInChild(t *testing.T, path string) *exec.Cmd {
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), exportVariable+"="+path)
	return child
}

// The size limit holds for every file of a process, go test's own log included,
// so only a child may lower it.
func TestExportOutOfSpace(t *testing.T) {
	if path := os.Getenv(exportVariable); path != "" {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 100_000, Max: 100_000}))
		_, err := Export(t.Context(), path, dsptest.Music(1, 44100, 2, 200_000), ExportOptions{Overwrite: true})
		if !errors.Is(err, syscall.EFBIG) || strings.Count(err.Error(), path) != 1 {
			t.Errorf("got %v", err)
		}
		return
	}
	for _, name := range []string{"a.wav", "a.aiff", "a.flac"} {
		path := save(t, name, []byte("earlier"))
		if out, err := exportInChild(t, path).CombinedOutput(); err != nil {
			t.Errorf("%s: %v: %s", name, err, out)
		}
		wantUntouched(t, path)
	}
}

func TestKilledExport(t *testing.T) {
	if path := os.Getenv(exportVariable); path != "" {
		_, err := Export(t.Context(), path, dsptest.Music(1, 44100, 2, 200_000), ExportOptions{
			Overwrite: true,
			Progress:  func(int, int) { must(t, syscall.Kill(os.Getpid(), syscall.SIGKILL)) },
		})
		t.Fatalf("the export ended with %v", err)
	}
	path := save(t, "a.wav", []byte("earlier"))
	child := exportInChild(t, path)
	if out, err := child.CombinedOutput(); err == nil || child.ProcessState.Exited() {
		t.Fatalf("the child was not killed: %v: %s", err, out)
	}
	// A file system without nameless files keeps a hidden draft.
	drafts, err := filepath.Glob(filepath.Join(filepath.Dir(path), ".burnish-*.partial"))
	for _, draft := range drafts {
		err = errors.Join(err, os.Remove(draft))
	}
	must(t, err)
	wantUntouched(t, path)
}
