package project

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"burnish/internal/files/atomicfile"
	"burnish/project/internal/textfile"
)

// Extension ends the name of a project or recipe file.
const Extension = ".burnish"

// IsDocument reports whether path names a project or recipe file.
func IsDocument(path string) bool { return strings.EqualFold(filepath.Ext(path), Extension) }

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

// realPath returns path made absolute, with the links in its folder resolved.
// Neither the file nor its folder need exist.
func realPath(path string) string {
	if abs, err := filepath.Abs(path); err == nil {
		path = abs
	}
	folder := filepath.Dir(path)
	if resolved, err := filepath.EvalSymlinks(folder); err == nil {
		folder = resolved
	} else if folder != path {
		folder = realPath(folder)
	}
	return filepath.Join(folder, filepath.Base(path))
}

// placeOf returns a name that is the same for all paths that a write would take
// to one place, through links that lead nowhere yet, and on file systems that
// ignore letter case or the way in which accents are encoded.
func placeOf(path string) string {
	const mostLinks = 40
	path = realPath(path)
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Join(filepath.Dir(path), target)
		}
		path = realPath(target)
	}
	return foldName(path)
}

func foldName(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// respelt returns the file that path names on a system that ignores letter case
// and the encoding of accents, if there is just one, and else path.
func respelt(path string) string {
	folder := filepath.Dir(path)
	if exists(path) || folder == path {
		return path
	}
	folder = respelt(folder)
	entries, _ := os.ReadDir(folder) // a folder that cannot be listed offers nothing
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return foldName(e.Name()) != foldName(filepath.Base(path)) })
	if len(entries) != 1 {
		return filepath.Join(folder, filepath.Base(path))
	}
	return filepath.Join(folder, entries[0].Name())
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// fileError names the file once, before the cause.
func fileError(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("%s: %w", path, err)
}

// writeText replaces a text file atomically. It refuses to replace anything
// else, so that no slip of the hand can cost a recording.
func writeText(path string, text []byte) error {
	if holdsBinary(path) {
		return fmt.Errorf("%s: is not a text file, and will not be replaced by one", path)
	}
	return atomicfile.Write(path, true, func(f *os.File) error {
		_, err := f.Write(text)
		return err
	})
}

func holdsBinary(path string) bool {
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = f.Close() }() // read only
	head := make([]byte, 4096)
	n, _ := io.ReadFull(f, head)
	text, err := textfile.Decode(head[:n])
	return err != nil || strings.ContainsFunc(text, func(c rune) bool { return c < ' ' && c != '\n' && c != '\t' })
}
