package project

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"burnish/project/internal/textfile"
)

// A Document is the content of a .burnish file: a project if it names a
// source, and else a recipe.
type Document struct {
	Recipe      Recipe
	Source      string // a path that holds from the working folder
	Stream      int    // which of its audio streams, from 1; 0 is the default one
	Fingerprint Fingerprint
	View        View
}

// A View is where a project was left in the window. The zero View says nothing.
// A changed source may have become too short for it.
type View struct {
	Shown     Region
	PlayheadS float64
	Panel     string // a module's key
}

// A Fingerprint tells whether a source is still the file that was worked on.
// The zero value is unknown, and matches anything.
type Fingerprint struct {
	Bytes  int64
	SHA256 string // of the whole file, in hexadecimal
}

// Load reads a project or recipe. An error names the file, and the line where there is one.
func Load(path string) (Document, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return Document{}, fileError(path, err)
	}
	d, err := decodeDocument(text)
	if err != nil {
		return Document{}, fileError(path, err)
	}
	if d.Source != "" {
		d.Source = sourcePath(filepath.Dir(realPath(path)), d.Source)
	}
	return d, nil
}

// sourcePath returns where a path that was written in a folder leads. A backslash
// divides it, as on Windows, unless a file here has one in its name.
func sourcePath(folder, written string) string {
	from := func(path string) string {
		if path = filepath.FromSlash(path); filepath.IsAbs(path) {
			return path
		}
		return filepath.Join(folder, path)
	}
	if exists(from(written)) {
		return from(written)
	}
	return from(strings.ReplaceAll(written, `\`, "/"))
}

// Save writes d atomically. The source is named relative to the file, so the
// two can move together.
func (d Document) Save(path string) error {
	if d.Source != "" {
		d.Source = realPath(d.Source)
		if relative, err := filepath.Rel(filepath.Dir(realPath(path)), d.Source); err == nil {
			d.Source = relative
		}
		d.Source = filepath.ToSlash(d.Source)
	}
	var text bytes.Buffer
	encodeDocument(&text, d)
	if text.Len() > textfile.MaxBytes || checkTOMLLimits(text.String()) != nil {
		return fileError(path, errors.New("too many regions for one project file"))
	}
	return writeText(path, text.Bytes())
}

// Locate returns the source of the project loaded from path: where the project
// says, or else beside the project, under its old name or a new one.
func (d Document) Locate(ctx context.Context, path string) (string, error) {
	if d.Source == "" {
		return "", fileError(path, errors.New("is a recipe, and names no recording"))
	}
	folder := filepath.Dir(path)
	name := d.Source[strings.LastIndexAny(d.Source, `/\`)+1:] // the path may be another system's
	for _, place := range []string{d.Source, respelt(d.Source), filepath.Join(folder, name), respelt(filepath.Join(folder, name))} {
		if info, err := os.Stat(place); err == nil && !info.IsDir() {
			return place, nil
		}
	}
	entries, _ := os.ReadDir(folder) // a folder that cannot be listed offers nothing
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && info.Mode().IsRegular() && info.Size() == d.Fingerprint.Bytes {
			place := filepath.Join(folder, entry.Name())
			if found, err := fingerprint(ctx, place); err == nil && found == d.Fingerprint {
				return place, nil
			}
		}
	}
	return "", cmp.Or(ctx.Err(), fileError(path, fmt.Errorf("its recording %s is missing; put it back, or beside the project", d.Source)))
}

// Document returns the project that applies recipe to r. The first call reads
// the whole source.
func (r *Recording) Document(ctx context.Context, recipe Recipe) (Document, error) {
	found, err := remember(ctx, r, "fingerprint", func(ctx context.Context) (Fingerprint, error) {
		return fingerprint(ctx, r.Path())
	})
	return Document{Recipe: recipe, Source: r.Path(), Stream: r.ChosenStream(), Fingerprint: found}, err
}

// ChosenStream returns the audio stream for a project to name: 0 if there is only one.
func (r *Recording) ChosenStream() int {
	if len(r.Streams()) < 2 {
		return 0
	}
	return r.Stream()
}

// Changed returns a warning if r is not the file that the project was made on, or "".
func (r *Recording) Changed(ctx context.Context, project Document) (string, error) {
	if project.Fingerprint.SHA256 == "" {
		return "", nil
	}
	now, err := r.Document(ctx, Recipe{})
	if err != nil || now.Fingerprint.SHA256 == project.Fingerprint.SHA256 {
		return "", err
	}
	return "the recording has changed since the project was saved, so its regions may no longer fit", nil
}

func fingerprint(ctx context.Context, path string) (Fingerprint, error) {
	f, err := os.Open(path)
	if err != nil {
		return Fingerprint{}, fileError(path, err)
	}
	defer func() { _ = f.Close() }() // read only
	sum, size := sha256.New(), int64(0)
	for ctx.Err() == nil {
		n, err := io.CopyN(sum, f, 8<<20)
		if size += n; err == io.EOF {
			return Fingerprint{size, fmt.Sprintf("%x", sum.Sum(nil))}, nil
		} else if err != nil {
			return Fingerprint{}, fileError(path, err)
		}
	}
	return Fingerprint{}, ctx.Err()
}
