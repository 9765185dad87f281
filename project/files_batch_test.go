package project

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"burnish/audio"
)

func unadjusted(r Recipe) Recipe { return r }

// makeFiles fills a new working folder with empty files.
func makeFiles(t *testing.T, names string) {
	t.Chdir(t.TempDir())
	for name := range strings.FieldsSeq(names) {
		succeed(t, os.MkdirAll(filepath.Dir(name), 0o777))
		saveText(t, name, "")
	}
}

func symlink(t *testing.T, target, name string) {
	if err := os.Symlink(target, name); err != nil {
		t.Skip(err)
	}
}

func outputsOf(jobs []Job) string {
	var names []string
	for _, job := range jobs {
		names = append(names, filepath.ToSlash(job.Output))
	}
	return strings.Join(names, " ")
}

func TestPlanJobsNamesTheOutputs(t *testing.T) {
	makeFiles(t, "in/a.flac in/b.mp3 in/b.wav in/b-2.wav in/sub/B.AIF in/notes.txt in/._a.wav in/.git/x.wav in/done/c.wav x/B.wav x/é.wav y/e\u0301.wav")
	for _, c := range []struct{ inputs, out, extension, want string }{
		{"in/a.flac", "out.wav", "", "out.wav"},
		{"in/a.flac", "x", "", "x/a.flac"},
		{"in/a.flac", "new/", "", "new/a.flac"},
		{"in/a.flac", "new", ".aiff", "new/a.aiff"},
		{"in", "in/done", "", "in/done/a.flac in/done/b-2.wav in/done/b.wav in/done/b-3.wav in/done/sub/B.AIF"},
		{"in/b.wav x/B.wav in/b.wav", "o", ".flac", "o/b.flac o/B-2.flac o/b-3.flac"},
		{"x/é.wav y/e\u0301.wav", "o", "", "o/é.wav o/e\u0301-2.wav"},
	} {
		if got := outputsOf(must(PlanJobs(strings.Fields(c.inputs), c.out, c.extension))(t)); got != c.want {
			t.Errorf("%s into %s: got %s, want %s", c.inputs, c.out, got, c.want)
		}
	}
	for out, want := range map[string]string{"out.wav": "not a folder", "in/notes.txt": "not a folder", "in/notes.txt/": "not a folder", "": "needs"} {
		_, err := PlanJobs([]string{"in"}, out, "")
		wantError(t, err, want)
	}
}

func TestLinksCannotMakeTwoJobsShareAnOutput(t *testing.T) {
	makeFiles(t, "in/a.wav in/b.wav in/sub/a.wav out/keep")
	symlink(t, "a.wav", "out/b.wav") // which does not exist yet
	symlink(t, ".", "out/sub")
	if got, want := outputsOf(must(PlanJobs([]string{"in"}, "out", ""))(t)), "out/a.wav out/b-2.wav out/sub/a-2.wav"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestABatchNeverWritesOverASource(t *testing.T) {
	for name, secondInput := range map[string]func(t *testing.T) string{
		"by name":   func(*testing.T) string { return "out/a.wav" },
		"symlink":   func(t *testing.T) string { symlink(t, "out/a.wav", "b.wav"); return "b.wav" },
		"hard link": func(t *testing.T) string { succeed(t, os.Link("out/a.wav", "b.wav")); return "b.wav" },
		"project":   func(*testing.T) string { return "b.burnish" },
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			saveAudio(t, "a.wav", "24", damaged(2, 1))
			saveProject(t, "out/a.wav", "b.burnish", Recipe{})
			before := must(os.ReadFile("out/a.wav"))(t)
			second := secondInput(t)
			// The first job's output is the second's source; the last job's is its own.
			batch := must(PlanJobs([]string{"a.wav", second}, "out", ""))(t)
			for _, job := range []Job{batch[0], {Input: second, Output: "out/a.wav"}} {
				if _, err := job.Run(t.Context(), unadjusted, ExportOptions{Overwrite: true}); !errors.Is(err, audio.ErrIsSource) {
					t.Errorf("%v: got %v", job, err)
				}
			}
			if !bytes.Equal(must(os.ReadFile("out/a.wav"))(t), before) {
				t.Error("the source was changed")
			}
		})
	}
}
