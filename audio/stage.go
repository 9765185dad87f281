package audio

import (
	"os"

	"burnish/internal/files/atomicfile"
)

// A Stage holds finished files back, so that all of them appear or none does.
// The zero Stage is empty. It is safe for concurrent use.
//
//	var stage audio.Stage
//	defer stage.Discard()
//	… Export, with ExportOptions.Stage set, for each file …
//	return stage.Commit()
//
// A second export to one path takes the place of the first.
type Stage struct{ files atomicfile.Group }

// WriteFile adds a file that is not audio, such as a cue sheet.
func (s *Stage) WriteFile(path string, content []byte, overwrite bool) error {
	return s.write(path, overwrite, func(f *os.File) error {
		_, err := f.Write(content)
		return err
	})
}

// Commit gives every file its name. After a failure, every path is as it was.
func (s *Stage) Commit() error { return s.files.Commit() }

// Discard drops the files that were not committed.
func (s *Stage) Discard() { s.files.Discard() }

// write names the file at once if s is nil.
func (s *Stage) write(path string, overwrite bool, write func(*os.File) error) error {
	if s == nil {
		return atomicfile.Write(path, overwrite, write)
	}
	return s.files.Write(path, overwrite, write)
}
