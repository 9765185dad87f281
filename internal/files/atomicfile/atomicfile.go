// Package atomicfile writes a file so that its name only ever holds the whole
// of the old content or the whole of the new.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write calls write on a temporary file beside path, syncs it and gives it
// path's name. Without overwrite it fails with [fs.ErrExist] if the name is
// taken by then. A replaced file keeps its owner, permissions and extended
// attributes, and a symbolic link to it stays a link.
// After any failure the folder is as it was.
func Write(path string, overwrite bool, write func(*os.File) error) error {
	return writeDraft(path, overwrite, write, newDraft)
}

// Probe reports whether [Write] could create a file beside path, and replace what is there.
func Probe(path string) error {
	if err := checkNotHeld(path); err != nil {
		return failure(path, err)
	}
	d, err := newDraft(followLinks(path))
	if err != nil {
		return failure(path, err)
	}
	d.discard()
	return nil
}

// A draft is a file that does not have its final name yet.
type draft struct {
	*os.File
	name string // temporary; empty while the file has no name at all
}

func writeDraft(path string, overwrite bool, write func(*os.File) error, create func(string) (*draft, error)) error {
	target := followLinks(path)
	d, err := fillDraft(path, target, overwrite, write, create)
	if err != nil {
		return err
	}
	defer d.discard()
	if err := d.publish(target, overwrite); err != nil {
		return failure(path, err)
	}
	return nil
}

// fillDraft returns a written draft for target, which is where path leads.
func fillDraft(path, target string, overwrite bool, write func(*os.File) error, create func(string) (*draft, error)) (*draft, error) {
	old, err := os.Lstat(target)
	exists := err == nil
	if exists && !overwrite {
		return nil, failure(path, fs.ErrExist)
	}
	if exists && !old.Mode().IsRegular() && old.Mode()&fs.ModeSymlink == 0 {
		return nil, failure(path, errors.New("it is not a regular file"))
	}
	d, err := create(target)
	if err != nil {
		return nil, failure(path, err)
	}
	if exists && old.Mode().IsRegular() {
		d.inherit(target, old)
	}
	if err := write(d.File); err != nil {
		d.discard()
		if own, ok := errors.AsType[*fs.PathError](err); ok && own.Path == d.Name() {
			return nil, failure(path, own)
		}
		return nil, err
	}
	return d, nil
}

func newNamedDraft(target string) (*draft, error) {
	name := temporaryName(target)
	f, err := os.OpenFile(name, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	return &draft{f, name}, nil
}

// temporaryName leaves out the target's own name, which may be as long as the
// file system allows.
func temporaryName(target string) string {
	folder, _ := filepath.Split(target)
	return fmt.Sprintf("%s.burnish-%016x.partial", folder, rand.Uint64())
}

func (d *draft) publish(target string, overwrite bool) error {
	if err := d.rename(target, overwrite); err != nil {
		return err
	}
	syncFolder(filepath.Dir(target))
	return nil
}

func (d *draft) rename(target string, overwrite bool) error {
	if err := d.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	if err := d.ensureName(target); err != nil {
		return err
	}
	if err := d.Close(); err != nil {
		return err
	}
	if !overwrite {
		// A link, unlike a rename, fails if the name is taken.
		err := os.Link(d.name, target)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// This file system has no links, so looking first is the best there is.
		if _, err := os.Lstat(target); err == nil {
			return fs.ErrExist
		}
	}
	if err := checkNotHeld(target); err != nil {
		return err
	}
	return os.Rename(d.name, target)
}

// discard drops the temporary name, and the content unless it was published.
func (d *draft) discard() {
	_ = d.Close()
	if d.name != "" {
		_ = os.Remove(d.name)
	}
}

func followLinks(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// failure names the file that the user asked for, never the temporary one.
func failure(path string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	} else if e, ok := errors.AsType[*os.LinkError](err); ok {
		err = e.Err
	}
	return &fs.PathError{Op: "cannot write", Path: path, Err: err}
}
