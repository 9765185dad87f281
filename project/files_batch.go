package project

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio"
)

// A Job is one file of a batch.
type Job struct {
	Input  string // a recording or a project
	Output string
	Stream int // the audio stream to read, from 1; 0 is the project's, or the default one

	err        error // why it must not run
	makeFolder bool
}

// PlanJobs names an output for each input. out is a file for a single input,
// and a folder for several; an input that is a folder is walked, and its tree
// mirrored. extension, such as ".flac", is that of the files in the folder, or
// "" to keep each source's format.
//
// No two jobs share an output, and no job's output is any job's source.
func PlanJobs(inputs []string, out, extension string) ([]Job, error) {
	if len(inputs) == 0 || out == "" {
		return nil, errors.New("a batch needs an input and an output")
	}
	toFolder := isFolder(out) || os.IsPathSeparator(out[len(out)-1]) || extension != "" && filepath.Ext(out) == ""
	if len(inputs) == 1 && !isFolder(inputs[0]) && !toFolder {
		return []Job{{Input: inputs[0], Output: out}}, nil
	}
	if info, err := os.Stat(filepath.Clean(out)); err == nil && !info.IsDir() || !toFolder && audio.HasAudioExtension(out) {
		return nil, fmt.Errorf("%s: is not a folder, which several inputs need as their output", out)
	}
	var jobs []Job
	for _, input := range inputs {
		found := jobsUnder(input, out)
		if len(found) == 0 && len(inputs) == 1 {
			return nil, fileError(input, errNoAudio)
		} else if len(found) == 0 {
			found = []Job{{Input: input, err: fileError(input, errNoAudio)}}
		}
		jobs = append(jobs, found...)
	}
	sources := make([]string, len(jobs))
	for i, job := range jobs {
		if d, err := Resolve(context.Background(), job.Input); err == nil { // else Run reports it
			sources[i] = d.Source
		}
		jobs[i].Output += cmp.Or(extension, writableExtension(sources[i]))
		jobs[i].makeFolder = true
	}
	separateOutputs(jobs)
	protectSources(jobs, sources)
	return jobs, nil
}

var errNoAudio = errors.New("holds no audio files")

// separateOutputs numbers the outputs that an earlier job has taken.
func separateOutputs(jobs []Job) {
	taken := map[string]bool{}
	take := func(path string) bool {
		place := placeOf(path)
		free := !taken[place]
		taken[place] = true
		return free
	}
	// Every job that can have its own name gets it before any number is given out.
	var clashing []*Job
	for i := range jobs {
		if jobs[i].err == nil && !take(jobs[i].Output) {
			clashing = append(clashing, &jobs[i])
		}
	}
	last := map[string]int{}
	for _, job := range clashing {
		name, ext := job.Output, filepath.Ext(job.Output)
		for ok := false; !ok; ok = take(job.Output) {
			last[name]++
			job.Output = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(name, ext), last[name]+1, ext)
		}
	}
}

// protectSources fails each job whose output is one of sources, under any name.
func protectSources(jobs []Job, sources []string) {
	bySize := map[int64][]fs.FileInfo{}
	for _, source := range sources {
		if info, err := os.Stat(source); err == nil {
			bySize[info.Size()] = append(bySize[info.Size()], info)
		}
	}
	for i, job := range jobs {
		info, err := os.Stat(job.Output)
		if err == nil && slices.ContainsFunc(bySize[info.Size()], func(source fs.FileInfo) bool { return os.SameFile(info, source) }) {
			jobs[i].err = fileError(job.Output, audio.ErrIsSource)
		}
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// Run exports the job's input. adjust is given the recipe of a project, or
// [AutoRecipe] for a recording, and returns the one to apply. The result's
// notices include those from opening the source.
func (j Job) Run(ctx context.Context, adjust func(Recipe) Recipe, opts ExportOptions) (result Exported, err error) {
	if j.err != nil {
		return result, j.err
	}
	d, err := Resolve(ctx, j.Input)
	if err != nil {
		return result, err
	}
	if err := audio.CheckFormat(j.Output); err != nil {
		return result, err
	}
	// Opening may decode hours of audio, and a batch that is run again skips most of its files.
	if exists(d.Source) && exists(j.Output) {
		if err := audio.CheckOutput(j.Output, opts.Overwrite, d.Source); err != nil {
			return result, err
		}
	}
	return j.open(ctx, d, func(r *Recording) (Exported, error) {
		if j.makeFolder {
			if err := os.MkdirAll(filepath.Dir(j.Output), 0o777); err != nil {
				return Exported{}, fileError(filepath.Dir(j.Output), err)
			}
		}
		return r.Export(ctx, adjust(d.Recipe), j.Output, opts)
	})
}

// open calls export with d's source open, and adds the notices about that.
func (j Job) open(ctx context.Context, d Document, export func(*Recording) (Exported, error)) (result Exported, err error) {
	r, err := Open(ctx, d.Source, OpenOptions{OpenOptions: audio.OpenOptions{Stream: cmp.Or(j.Stream, d.Stream)}})
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, r.Close()) }()
	warning, err := r.Changed(ctx, d)
	if err != nil {
		return result, err
	}
	result, err = export(r)
	if warning != "" {
		result.Notices = append(result.Notices, warning)
	}
	result.Notices = append(r.Notices(), result.Notices...)
	return result, err
}

// Resolve returns what to open for a path: a project with its source located,
// or a recording with [AutoRecipe].
func Resolve(ctx context.Context, path string) (Document, error) {
	if !IsDocument(path) {
		return Document{Recipe: AutoRecipe(), Source: path}, nil
	}
	d, err := Load(path)
	if err == nil {
		d.Source, err = d.Locate(ctx, path)
	}
	return d, err
}
