//go:build linux || darwin

package atomicfile

import (
	"io/fs"
	"os"
	"slices"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

// contentAttributes start the names of those that vouch for a file's old content, or hold it.
var contentAttributes = []string{"security.capability", "security.ima", "security.evm", "user.checksum", "user.shatag", "com.apple.decmpfs"}

// inherit gives d what belongs to the name of the file that it replaces: owner,
// group, permissions and extended attributes, with any access list among them.
// Each is done as far as the user and the file system can: FAT has none of them.
func (d *draft) inherit(path string, old fs.FileInfo) {
	mode, grouped := old.Mode().Perm(), true
	if stat, ok := old.Sys().(*syscall.Stat_t); ok && d.Chown(int(stat.Uid), int(stat.Gid)) != nil {
		grouped = d.Chown(-1, int(stat.Gid)) == nil
	}
	names := readAttribute(func(b []byte) (int, error) { return unix.Listxattr(path, b) })
	for name := range strings.SplitSeq(string(names), "\x00") {
		if name != "" && !slices.ContainsFunc(contentAttributes, func(start string) bool { return strings.HasPrefix(name, start) }) {
			if value := readAttribute(func(b []byte) (int, error) { return unix.Getxattr(path, name, b) }); value != nil {
				_ = unix.Fsetxattr(int(d.Fd()), name, value, 0)
			}
		}
	}
	if !grouped { // another group gets no more than everyone had
		mode &^= 0o070 &^ (mode << 3)
	}
	_ = d.Chmod(mode)
}

// readAttribute asks for the size and then the bytes. It returns nil for a failure.
func readAttribute(read func([]byte) (int, error)) []byte {
	size, err := read(nil)
	if err != nil {
		return nil
	}
	b := make([]byte, size+1) // never empty, which would ask for the size again
	if size, err = read(b); err != nil {
		return nil
	}
	return b[:size]
}

// syncFolder makes a new name outlast a power cut. The file is whole and named
// by now, and some file systems cannot do this, so a failure is not reported.
var syncFolder = func(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}
