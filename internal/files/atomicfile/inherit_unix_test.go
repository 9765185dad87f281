//go:build linux || darwin

package atomicfile

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"
)

func replaced(t *testing.T, prepare func(path string) error) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.wav")
	if err := os.WriteFile(path, []byte("old"), 0o640); err != nil {
		t.Fatal(err)
	}
	if err := prepare(path); err != nil {
		t.Skipf("not possible here: %v", err)
	}
	if err := Write(path, true, func(*os.File) error { return nil }); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAReplacedFileKeepsItsOwner(t *testing.T) {
	info, err := os.Stat(replaced(t, func(path string) error { return os.Chown(path, 1234, 5678) }))
	if err != nil {
		t.Fatal(err)
	}
	if stat := info.Sys().(*syscall.Stat_t); stat.Uid != 1234 || stat.Gid != 5678 || info.Mode().Perm() != 0o640 {
		t.Errorf("it belongs to %d:%d, with mode %v", stat.Uid, stat.Gid, info.Mode())
	}
}

func TestAReplacedFileKeepsItsAttributes(t *testing.T) {
	path := replaced(t, func(path string) error {
		_ = unix.Setxattr(path, "user.checksum.md5", []byte("of the old"), 0)
		return unix.Setxattr(path, "user.xdg.tags", []byte("approved"), 0)
	})
	for name, want := range map[string]string{"user.xdg.tags": "approved", "user.checksum.md5": ""} {
		if got := readAttribute(func(b []byte) (int, error) { return unix.Getxattr(path, name, b) }); string(got) != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
}

func TestTheFolderIsSyncedOnceTheFileHasItsName(t *testing.T) {
	defer func(real func(string)) { syncFolder = real }(syncFolder)
	path := filepath.Join(t.TempDir(), "a.wav")
	for _, overwrite := range []bool{false, true} {
		synced := false
		syncFolder = func(folder string) {
			_, err := os.Stat(filepath.Join(folder, "a.wav"))
			synced = err == nil
		}
		if err := Write(path, overwrite, func(*os.File) error { return nil }); err != nil || !synced {
			t.Errorf("with overwrite %v: synced is %v, and the error %v", overwrite, synced, err)
		}
	}
}
