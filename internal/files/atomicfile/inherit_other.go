//go:build !linux && !darwin

package atomicfile

import "io/fs"

// inherit gives d the permissions of the file that it replaces. On Windows the
// access list is the folder's.
func (d *draft) inherit(_ string, old fs.FileInfo) {
	_ = d.Chmod(old.Mode().Perm()) // FAT and some shares have no permissions
}

// syncFolder has nothing to do: Windows cannot sync a folder, and journals its names.
func syncFolder(string) {}
