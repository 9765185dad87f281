package audio

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"burnish/audio/internal/codec"
	"burnish/internal/files/atomicfile"
)

// CheckOutput reports why [Export] could not write path, so that a mistake
// shows before any rendering. A source is recognised under any of its names.
func CheckOutput(path string, overwrite bool, sources ...string) error {
	existing, err := os.Stat(path)
	if err == nil {
		for _, source := range sources {
			if stat, err := os.Stat(source); err == nil && os.SameFile(stat, existing) {
				return named(path, ErrIsSource)
			}
		}
		if existing.IsDir() {
			return named(path, errors.New("the output is a folder"))
		}
	}
	if err := CheckFormat(path); err != nil {
		return err
	}
	switch _, err := os.Lstat(path); {
	case err == nil && !overwrite:
		return named(path, ErrExists)
	case err != nil && !errors.Is(err, fs.ErrNotExist):
		return named(path, err) // such as a name that is too long
	}
	err = atomicfile.Probe(path)
	if errors.Is(err, fs.ErrNotExist) {
		return named(path, fmt.Errorf("the folder %s does not exist", filepath.Dir(path)))
	}
	return err
}

// CheckFormat is the part of [CheckOutput] that looks only at the extension: whether
// it names a format, and whether ffmpeg is installed if that needs it.
func CheckFormat(path string) error {
	c, err := containerFor(path)
	if err == nil && c.write == nil && !haveFFmpeg() {
		err = named(path, codec.Unsupported("writing %s needs ffmpeg, which is not installed: %s", c.Name, installAdvice()))
	}
	return err
}

// isAt reports whether path leads to f, even if f was renamed since it was
// opened, or to whatever now has f's name. f may be nil.
func (f *File) isAt(path string) bool {
	stat, err := os.Stat(path)
	if f == nil || err != nil {
		return false
	}
	current, err := os.Stat(f.path)
	return os.SameFile(stat, f.identity) || err == nil && os.SameFile(stat, current)
}
