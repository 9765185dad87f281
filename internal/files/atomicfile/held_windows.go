package atomicfile

import (
	"errors"
	"time"

	"golang.org/x/sys/windows"
)

// Virus scanners and indexers open every new file for a moment.
const heldPatience = 2 * time.Second

var errHeld = errors.New("another program has it open; close it there, or choose another name")

// checkNotHeld fails if path stays open elsewhere. Windows replaces no open
// file, and would say only that access is denied.
func checkNotHeld(path string) error {
	name, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return err
	}
	for began := time.Now(); time.Since(began) < heldPatience; time.Sleep(50 * time.Millisecond) {
		const shareNothing = 0
		h, err := windows.CreateFile(name, windows.DELETE, shareNothing, nil, windows.OPEN_EXISTING, 0, 0)
		if err == nil {
			return windows.CloseHandle(h)
		}
		if !errors.Is(err, windows.ERROR_SHARING_VIOLATION) {
			return nil // it is missing, or the rename will say what is wrong
		}
	}
	return errHeld
}
