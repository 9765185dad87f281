package audio

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// These hold the paths in a child of the test binary.
const exportVariable, sourceVariable = "BURNISH_TEST_EXPORT_TO", "BURNISH_TEST_EXPORT_FROM"

// eachKindOfExport runs test on an earlier output of each format, and checks that it and the source are as they were.
func eachKindOfExport(t *testing.T, test func(t *testing.T, child *exec.Cmd, path string)) {
	for _, format := range Formats() {
		t.Run(format.Name, func(t *testing.T) {
			path, source := save(t, "a"+format.Extensions[0], []byte("earlier")), ""
			if CheckFormat(path) != nil {
				t.Skip("needs ffmpeg")
			}
			if track := dsptest.Music(1, 44100, 2, 200_000); format.Video {
				source = filmed(t, "source"+format.Extensions[0], track, "")
			} else {
				source, _ = export(t, "source.wav", track, ExportOptions{})
			}
			before := load(t, source)
			parent, _, _ := strings.Cut(t.Name(), "/")
			child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+parent+"$")
			child.Env = append(os.Environ(), exportVariable+"="+path, sourceVariable+"="+source)
			test(t, child, path)
			wantUntouched(t, path)
			if !bytes.Equal(load(t, source), before) {
				t.Error("the source has changed")
			}
		})
	}
}

// The size limit holds for every file of a process, go test's own log included,
// so only a child may lower it.
func TestExportOutOfSpace(t *testing.T) {
	if path := os.Getenv(exportVariable); path != "" {
		source := open(t, os.Getenv(sourceVariable))
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 30_000, Max: 30_000}))
		_, err := Export(t.Context(), path, source, ExportOptions{Source: source, Overwrite: true})
		if err == nil || strings.Count(err.Error(), path) != 1 || !errors.Is(err, syscall.EFBIG) && !strings.Contains(err.Error(), "ffmpeg") {
			t.Errorf("got %v", err)
		}
		return
	}
	eachKindOfExport(t, func(t *testing.T, child *exec.Cmd, _ string) {
		if out, err := child.CombinedOutput(); err != nil {
			t.Errorf("%v: %s", err, out)
		}
	})
}

func TestKilledExport(t *testing.T) {
	if path := os.Getenv(exportVariable); path != "" {
		source := open(t, os.Getenv(sourceVariable))
		_, err := Export(t.Context(), path, source, ExportOptions{
			Source: source, Overwrite: true,
			Progress: func(int, int) { must(t, syscall.Kill(os.Getpid(), syscall.SIGKILL)) },
		})
		t.Fatalf("the export ended with %v", err)
	}
	eachKindOfExport(t, func(t *testing.T, child *exec.Cmd, path string) {
		// ffmpeg inherits this pipe, so its end says that the orphan has gone too.
		gone, held, err := os.Pipe()
		must(t, err)
		child.ExtraFiles = []*os.File{nil, nil, nil, nil, held}
		if out, err := child.CombinedOutput(); err == nil || child.ProcessState.Exited() {
			t.Fatalf("the child was not killed: %v: %s", err, out)
		}
		must(t, held.Close())
		_, err = io.Copy(io.Discard, gone)
		must(t, errors.Join(err, gone.Close()))
		// A file system without nameless files keeps a hidden draft.
		drafts, err := filepath.Glob(filepath.Join(filepath.Dir(path), ".burnish-*.partial"))
		for _, draft := range drafts {
			err = errors.Join(err, os.Remove(draft))
		}
		must(t, err)
	})
}
