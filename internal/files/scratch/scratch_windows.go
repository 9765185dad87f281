package scratch

import (
	"os"

	"golang.org/x/sys/windows"
)

func folder() string {
	if chosen := os.Getenv("TMPDIR"); chosen != "" {
		return chosen
	}
	return os.TempDir()
}

func createTransient(path string) (*os.File, error) {
	return os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL|windows.O_FILE_FLAG_DELETE_ON_CLOSE, 0o600)
}
