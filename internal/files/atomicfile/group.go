package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"slices"
	"sync"
)

// A Group holds written files back, and gives all of them their names or none.
// The zero Group is empty. It is safe for concurrent use.
type Group struct {
	mu      sync.Mutex
	members []*member
}

type member struct {
	*draft
	path, target string
	overwrite    bool
	spare        string // a second name for the file that it replaces, or ""
	published    bool
}

// Write is the package's [Write], short of naming the file. A second file for
// one path takes the place of the first.
func (g *Group) Write(path string, overwrite bool, write func(*os.File) error) error {
	m := &member{path: path, target: followLinks(path), overwrite: overwrite}
	var err error
	if m.draft, err = fillDraft(path, m.target, overwrite, write, newDraft); err != nil {
		return err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if i := slices.IndexFunc(g.members, func(o *member) bool { return o.path == path }); i >= 0 {
		g.members[i].discard()
		g.members[i] = m
	} else {
		g.members = append(g.members, m)
	}
	return nil
}

// Commit names the files, and empties g. If one fails, those before it are
// taken back, and what they replaced returns.
func (g *Group) Commit() error {
	defer g.Discard()
	g.mu.Lock()
	defer g.mu.Unlock()
	// The slow part comes first, so that the names change in one moment.
	for _, m := range g.members {
		if err := m.Sync(); err != nil && !errors.Is(err, errors.ErrUnsupported) {
			return failure(m.path, err)
		}
	}
	for i, m := range g.members {
		if err := m.replace(i < len(g.members)-1); err != nil {
			for _, m := range slices.Backward(g.members[:i+1]) {
				m.takeBack()
			}
			return failure(m.path, err)
		}
	}
	return nil
}

// Discard drops the files that have no name yet, and empties g.
func (g *Group) Discard() {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, m := range g.members {
		m.discard()
		if m.spare != "" {
			_ = os.Remove(m.spare)
		}
	}
	g.members = nil
}

// replace publishes m. If it may have to be undone, the old file keeps a name.
func (m *member) replace(undoable bool) error {
	if old, err := os.Lstat(m.target); err == nil && !old.IsDir() && m.overwrite && undoable {
		if err := checkNotHeld(m.target); err != nil { // a second name could not be removed either
			return err
		}
		spare := temporaryName(m.target)
		// Without links, as on FAT, the name is vacant for a moment.
		if os.Link(m.target, spare) != nil {
			if err := os.Rename(m.target, spare); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
		m.spare = spare
	}
	err := m.publish(m.target, m.overwrite)
	m.published = err == nil
	return err
}

func (m *member) takeBack() {
	switch {
	case m.spare != "":
		if os.Rename(m.spare, m.target) != nil {
			m.spare = "" // it may be the old file's only name, so it must stay
		}
	case m.published:
		_ = os.Remove(m.target)
	}
}
