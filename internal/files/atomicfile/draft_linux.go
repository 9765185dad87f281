package atomicfile

import (
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// newDraft makes a file without a name where the file system can, so that even
// a killed process leaves nothing behind.
func newDraft(target string) (*draft, error) {
	folder, _ := filepath.Split(target)
	fd, err := unix.Open(folder+".", unix.O_TMPFILE|unix.O_RDWR|unix.O_CLOEXEC, 0o666)
	if err != nil {
		return newNamedDraft(target)
	}
	d := &draft{File: os.NewFile(uintptr(fd), target)}
	if _, err := os.Stat(d.procName()); err != nil {
		d.discard()
		return newNamedDraft(target)
	}
	return d, nil
}

func (d *draft) procName() string { return fmt.Sprintf("/proc/self/fd/%d", d.Fd()) }

func (d *draft) ensureName(target string) error {
	if d.name != "" {
		return nil
	}
	name := temporaryName(target)
	if err := unix.Linkat(unix.AT_FDCWD, d.procName(), unix.AT_FDCWD, name, unix.AT_SYMLINK_FOLLOW); err != nil {
		return err
	}
	d.name = name
	return nil
}

// StartSync asks the system to begin writing f's data to the disk, without
// waiting. Calling it along the way shortens the sync that ends [Write].
func StartSync(f *os.File) {
	_ = unix.SyncFileRange(int(f.Fd()), 0, 0, unix.SYNC_FILE_RANGE_WRITE) // only a hint
}
