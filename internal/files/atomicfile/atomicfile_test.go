package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeNew(f *os.File) error {
	_, err := f.WriteString("new")
	return err
}

// want checks a file's content, and the number of entries in its folder.
func want(t *testing.T, path, content string, entries int) {
	t.Helper()
	got, err := os.ReadFile(path)
	must(t, err)
	all, err := os.ReadDir(filepath.Dir(path))
	if must(t, err); string(got) != content || len(all) != entries {
		t.Errorf("the file holds %q among %v, want %q among %d", got, all, content, entries)
	}
}

func TestWrite(t *testing.T) {
	for name, create := range map[string]func(string) (*draft, error){"this system's": newDraft, "named": newNamedDraft} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), strings.Repeat("n", 250))
			err := writeDraft(path, false, func(f *os.File) error {
				return errors.Join(writeNew(f), os.WriteFile(path, []byte("rival"), 0o600))
			}, create)
			if !errors.Is(err, fs.ErrExist) {
				t.Errorf("losing a race for the name gives %v", err)
			}
			want(t, path, "rival", 1)

			broken := errors.New("broken")
			if err := writeDraft(path, true, func(f *os.File) error { return errors.Join(writeNew(f), broken) }, create); !errors.Is(err, broken) {
				t.Errorf("a failed write gives %v", err)
			}
			want(t, path, "rival", 1)

			must(t, writeDraft(path, true, writeNew, create))
			want(t, path, "new", 1)
			if stat, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && stat.Mode() != 0o600 {
				t.Errorf("the permissions were not kept: %v, %v", stat, err)
			}

			must(t, os.Remove(path))
			must(t, writeDraft(path, false, writeNew, create))
			want(t, path, "new", 1)
		})
	}
}

func TestLinkStaysALink(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("target", nil, 0o666))
	if os.Symlink("target", "link") != nil {
		t.Skip("needs symbolic links")
	}
	must(t, Write("link", true, writeNew))
	want(t, "target", "new", 2)
}

func TestErrorsNameThePath(t *testing.T) {
	folder := t.TempDir()
	missing := filepath.Join(folder, "missing", "a")
	for path, err := range map[string]error{folder: Write(folder, true, writeNew), missing: Probe(missing)} {
		if err == nil || !strings.HasPrefix(err.Error(), "cannot write "+path+": ") {
			t.Errorf("%s gives %v", path, err)
		}
	}
}
