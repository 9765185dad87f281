package atomicfile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// Share returns a name under which cmd, once it starts, can open the temporary
// file of [Write] or [Borrow]. The file's own Name will not do: it may have none.
func Share(cmd *exec.Cmd, f *os.File) (string, error) {
	if _, err := os.Stat("/proc/self/fd"); err != nil || runtime.GOOS != "linux" {
		return filepath.Abs(f.Name())
	}
	cmd.ExtraFiles = append(cmd.ExtraFiles, f)
	return fmt.Sprintf("/proc/self/fd/%d", 2+len(cmd.ExtraFiles)), nil
}

// Borrow returns a temporary file beside path, of the kind that [Write] makes, to use until release.
func Borrow(path string) (f *os.File, release func(), err error) {
	d, err := newDraft(followLinks(path))
	if err != nil {
		return nil, nil, failure(path, err)
	}
	return d.File, d.discard, nil
}
