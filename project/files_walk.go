package project

import (
	"cmp"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
)

// A walk gathers the recordings under a folder, and counts all else.
type walk struct {
	out     string // the batch's output, which is not walked
	jobs    []Job
	skipped map[string]int // by kind
}

// jobsUnder returns the jobs for a file or folder, their outputs still without an extension.
func jobsUnder(input, out string) []Job {
	if !isFolder(input) {
		return []Job{{Input: input, Output: filepath.Join(out, stem(input))}}
	}
	w := walk{out: out, skipped: map[string]int{}}
	w.folder(input, out)
	return w.jobs
}

// folder does without io/fs, which refuses a name that is not UTF-8.
func (w *walk) folder(path, out string) {
	entries, err := os.ReadDir(path)
	if err != nil {
		w.jobs = append(w.jobs, Job{Input: path, Output: out, err: fileError(path, err)})
	}
	for _, entry := range entries {
		name := entry.Name()
		path, hidden := filepath.Join(path, name), strings.HasPrefix(name, ".")
		switch {
		case entry.IsDir() && sameFile(path, w.out):
		case entry.IsDir() && !hidden:
			w.folder(path, filepath.Join(out, name))
		case hidden && (entry.IsDir() || audio.HasAudioExtension(name)):
			w.skipped["hidden"]++
		case hidden: // a system's own, such as .DS_Store
		case entry.Type()&fs.ModeSymlink != 0 && isFolder(path):
			w.skipped["linked folder"]++
		case entry.Type()&(fs.ModeNamedPipe|fs.ModeSocket|fs.ModeDevice) != 0: // opening one may never return
			w.skipped["pipe or device"]++
		case audio.HasAudioExtension(name):
			w.jobs = append(w.jobs, Job{Input: path, Output: filepath.Join(out, stem(name))})
		default:
			w.skipped[cmp.Or(strings.ToLower(filepath.Ext(name)), "with no extension")]++
		}
	}
}

// Skipped returns a notice of what [PlanJobs] and [Check] pass over under a
// folder, such as "skipped 3: 2 .jpg, 1 hidden". It is "" if there is nothing,
// or if path is no folder.
func Skipped(path string) string {
	const mostNamed = 6
	w := walk{skipped: map[string]int{}}
	if isFolder(path) {
		w.folder(path, "")
	}
	total, parts := 0, []string{}
	for _, kind := range slices.SortedFunc(maps.Keys(w.skipped), func(a, b string) int { return cmp.Or(w.skipped[b]-w.skipped[a], cmp.Compare(a, b)) }) {
		total, parts = total+w.skipped[kind], append(parts, fmt.Sprintf("%d %s", w.skipped[kind], kind))
	}
	if total == 0 {
		return ""
	} else if len(parts) > mostNamed {
		parts = append(parts[:mostNamed], "and others")
	}
	return fmt.Sprintf("skipped %d: %s", total, strings.Join(parts, ", "))
}
