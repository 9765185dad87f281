package atomicfile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// Share returns a name under which cmd, once it starts, can open the temporary
// file that [Write] handed out. The file's own Name will not do: it may have none.
func Share(cmd *exec.Cmd, f *os.File) (string, error) {
	if _, err := os.Stat("/proc/self/fd"); err != nil || runtime.GOOS != "linux" {
		return filepath.Abs(f.Name())
	}
	cmd.ExtraFiles = append(cmd.ExtraFiles, f)
	return fmt.Sprintf("/proc/self/fd/%d", 2+len(cmd.ExtraFiles)), nil
}

// Borrow calls use on a temporary file beside path, which is gone afterwards.
func Borrow(path string, use func(*os.File) error) error {
	d, err := newDraft(followLinks(path))
	if err != nil {
		return failure(path, err)
	}
	defer d.discard()
	return use(d.File)
}
