package workspace

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"burnish/internal/files/printable"
	"burnish/project"
)

// A Batch is the repair of every recording in a folder.
type Batch struct {
	From, To   string
	Extension  string // "" keeps each source's
	Recipe     project.Recipe
	RecipeFile string // overrides Recipe
	Options    project.ExportOptions
}

// A Report is the outcome of work on many files.
type Report struct {
	Title string
	Lines []string
}

// withSkipped adds a line for what was passed over in a folder.
func (r Report) withSkipped(folder string) Report {
	if notice := project.Skipped(folder); notice != "" {
		r.Lines = append(r.Lines, filepath.Base(folder)+": "+notice)
	}
	return r
}

// RepairFolder runs a batch, and shows its report.
func (f *Files) RepairFolder(b Batch, show func(Report)) {
	runJob(f.w.Status, "Repairing "+filepath.Base(b.From), b.run, f.reporter(show))
}

// CheckFolder screens a folder for clipping, and shows the report.
func (f *Files) CheckFolder(folder string, show func(Report)) {
	runJob(f.w.Status, "Checking "+filepath.Base(folder), func(ctx context.Context, _ func(float64)) (r Report, err error) {
		err = project.Check(ctx, []string{folder}, project.DefaultCheckOptions(), func(result project.CheckResult) {
			r.Lines = append(r.Lines, printable.Line(strings.TrimPrefix(result.File, folder+string(filepath.Separator))+": "+inWords(result)))
		})
		r.Title = "Checked " + Count(len(r.Lines), "file") + " for clipping"
		return r.withSkipped(folder), err
	}, f.reporter(show))
}

// inWords says what a check did and did not find, in place of its verdict's one word.
func inWords(r project.CheckResult) string {
	words := map[project.Verdict]string{
		project.VerdictClean:     "no clipping at full scale (other damage was not looked for)",
		project.VerdictWarning:   "not clipped, but over full scale between samples",
		project.VerdictAbandoned: "heavily clipped",
	}[r.Verdict]
	if rest, ok := strings.CutPrefix(r.Summary(), string(r.Verdict)); ok && words != "" {
		return words + rest
	}
	return r.Summary()
}

func (f *Files) reporter(show func(Report)) func(Report, error) {
	return func(r Report, err error) {
		if err != nil {
			f.w.fail("Nothing was done", err)
			return
		}
		f.w.Status.Say(r.Title + ".")
		show(r)
	}
}

func (b Batch) run(ctx context.Context, progress func(float64)) (Report, error) {
	if b.RecipeFile != "" {
		file, err := project.Load(b.RecipeFile)
		if err != nil {
			return Report{}, err
		}
		b.Recipe = file.Recipe
	}
	jobs, err := project.PlanJobs([]string{b.From}, b.To+string(filepath.Separator), b.Extension)
	if err != nil {
		return Report{}, err
	}
	var failures, successes []string
	for i, job := range jobs {
		b.Options.Progress = func(share float64) { progress((float64(i) + share) / float64(len(jobs))) }
		result, err := job.Run(ctx, func(project.Recipe) project.Recipe { return b.Recipe }, b.Options)
		switch {
		case ctx.Err() != nil:
			return Report{}, ctx.Err()
		case err != nil:
			failures = append(failures, "Failed: "+err.Error())
		default:
			successes = append(successes, fmt.Sprintf("%s: %s. %s", filepath.Base(job.Output),
				cmp.Or(strings.Join(result.Modules, ", "), "no repair"), strings.Join(result.Notices, " ")))
		}
	}
	return Report{fmt.Sprintf("Repaired %d of %s", len(successes), Count(len(jobs), "file")), append(failures, successes...)}.withSkipped(b.From), nil
}
