package project

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"burnish/audio"
	"burnish/dsp"
	"burnish/dsp/check"
)

// StandardInput stands for [CheckOptions.Stdin] among the paths of [Check].
const StandardInput = "-"

// CheckOptions are the options of [Check].
type CheckOptions struct {
	check.Options
	Stdin io.Reader
}

// DefaultCheckOptions returns the usual rules, and the process's standard input.
func DefaultCheckOptions() CheckOptions { return CheckOptions{check.DefaultOptions(), os.Stdin} }

// A Verdict is what [Check] makes of a file.
type Verdict string

// The verdicts.
const (
	VerdictClean     Verdict = "clean"
	VerdictWarning   Verdict = "warning"   // over full scale, but not clipped
	VerdictClipped   Verdict = "clipped"   // hard or soft
	VerdictAbandoned Verdict = "abandoned" // clipped so often that reading stopped
	VerdictError     Verdict = "error"
)

// Clipped reports whether v says that clipping was found.
func (v Verdict) Clipped() bool { return v == VerdictClipped || v == VerdictAbandoned }

// A CheckResult is the outcome for one file. After an error, the counts and
// events cover what could be read.
type CheckResult struct {
	File    string        `json:"file"`
	Verdict Verdict       `json:"verdict"`
	Error   string        `json:"error,omitempty"` // names the file
	RateHz  int           `json:"rate_hz"`
	Frames  int           `json:"frames"` // how many were screened
	Counts  check.Counts  `json:"counts"`
	Events  []check.Event `json:"events"`
	Notices []string      `json:"notices"`
	// A file with several audio streams gets the result of the worst one, whose
	// number, from 1, is Stream.
	Stream       int           `json:"stream,omitempty"`
	OtherStreams []CheckResult `json:"other_streams,omitempty"`
}

// Summary returns the result as one line, without the file's name.
func (r CheckResult) Summary() string {
	line := r.streamSummary()
	if len(r.OtherStreams) > 0 {
		line += fmt.Sprintf(" (stream %d", r.Stream)
		for _, other := range r.OtherStreams {
			line += fmt.Sprintf("; stream %d: %s", other.Stream, other.Verdict)
		}
		line += ")"
	}
	return line
}

func (r CheckResult) streamSummary() string {
	if r.Verdict == VerdictError {
		return fmt.Sprintf("%s: %s", r.Verdict, strings.TrimPrefix(r.Error, r.File+": "))
	}
	first := slices.IndexFunc(r.Events, func(e check.Event) bool { return e.Kind != check.Intersample || !r.Verdict.Clipped() })
	if first < 0 {
		return string(r.Verdict)
	}
	clock := func(frame int) string {
		ms := frame * 1000 / r.RateHz
		return fmt.Sprintf("%d:%02d.%03d", ms/60000, ms/1000%60, ms%1000)
	}
	line := fmt.Sprintf("%s: %d hard, %d soft, %d intersample; first at %s",
		r.Verdict, r.Counts.Hard, r.Counts.Soft, r.Counts.Intersample, clock(r.Events[first].Start))
	if r.Verdict == VerdictAbandoned {
		line += "; stopped at " + clock(r.Frames)
	}
	return line
}

// Check screens files, the recordings under folders, and [StandardInput] for
// clipping near full scale. It reads several at once, and calls report for each
// in order, on the caller's goroutine. A file that fails gets [VerdictError]; Check
// itself fails only for bad arguments, or when ctx ends.
func Check(ctx context.Context, paths []string, opts CheckOptions, report func(CheckResult)) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	if i := slices.Index(paths, StandardInput); i >= 0 && slices.Contains(paths[i+1:], StandardInput) {
		return errors.New("standard input can be read only once")
	}
	var jobs []Job
	for _, path := range paths {
		found := []Job{{Input: path}}
		if path != StandardInput {
			found = jobsUnder(path, "")
		}
		if len(found) == 0 {
			found = []Job{{Input: path, err: fileError(path, errNoAudio)}}
		}
		jobs = append(jobs, found...)
	}

	// The queue lets short files overtake a long one, and bounds the results held meanwhile.
	queue := make(chan chan CheckResult, 16*dsp.Workers())
	go func() {
		defer close(queue)
		running := make(chan struct{}, dsp.Workers())
		for _, job := range jobs {
			result := make(chan CheckResult, 1)
			select {
			case queue <- result:
			case <-ctx.Done():
				return
			}
			running <- struct{}{}
			go func() {
				result <- checkFile(ctx, job, opts)
				<-running
			}()
		}
	}()
	// A pipe may block in a read for ever, so a cancelled Check does not wait for its readers.
	for result := range queue {
		select {
		case r := <-result:
			if ctx.Err() == nil {
				report(r)
			}
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			break
		}
	}
	return ctx.Err()
}

// checkFile screens every audio stream of a file.
func checkFile(ctx context.Context, job Job, opts CheckOptions) CheckResult {
	first, streams := checkStream(ctx, job, opts)
	if len(streams) < 2 {
		first.Stream = 0
		return first
	}
	results, notices := []CheckResult{first}, []string{}
	for _, stream := range streams {
		if job.Stream = stream.Number; !stream.Decodable() {
			notices = append(notices, fmt.Sprintf("stream %d was not screened: ffmpeg does not know its coding", stream.Number))
		} else if stream.Number != first.Stream {
			result, _ := checkStream(ctx, job, opts)
			results = append(results, result)
		}
	}
	for _, r := range results {
		for _, notice := range r.Notices {
			notices = append(notices, fmt.Sprintf("stream %d: %s", r.Stream, notice))
		}
	}
	worstFirst := []Verdict{VerdictError, VerdictAbandoned, VerdictClipped, VerdictWarning, VerdictClean}
	slices.SortStableFunc(results, func(a, b CheckResult) int {
		return slices.Index(worstFirst, a.Verdict) - slices.Index(worstFirst, b.Verdict)
	})
	worst := results[0]
	worst.OtherStreams, worst.Notices = results[1:], notices
	return worst
}

// checkStream screens the job's stream, and lists all that its file has.
func checkStream(ctx context.Context, job Job, opts CheckOptions) (r CheckResult, streams []audio.StreamInfo) {
	r = CheckResult{File: job.Input, Stream: job.Stream, Verdict: VerdictClean, Events: []check.Event{}, Notices: []string{}}
	err := job.err
	if err == nil {
		streams, err = r.screen(ctx, opts)
	}
	if err != nil {
		r.Verdict, r.Error = VerdictError, err.Error()
	}
	return r, streams
}

func (r *CheckResult) screen(ctx context.Context, opts CheckOptions) (_ []audio.StreamInfo, err error) {
	var stream *audio.Stream
	if r.File == StandardInput {
		stream, err = audio.NewStream(ctx, opts.Stdin, r.File)
	} else {
		stream, err = audio.OpenNthStream(ctx, r.File, r.Stream)
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = stream.Close() }() // read only

	info := stream.Info()
	r.Stream = stream.Number()
	format := check.Format{RateHz: info.Rate, Channels: info.Channels}
	// What writes to a pipe cannot go back to its header, and often claims the greatest length there is.
	if stat, err := os.Stat(r.File); r.File != StandardInput && err == nil && stat.Mode().IsRegular() {
		format.Frames = info.Frames
	}
	found, err := check.Screen(ctx, stream, format, opts.Options)
	r.RateHz, r.Frames, r.Counts = info.Rate, found.Frames, found.Counts
	r.Events, r.Notices = append(r.Events, found.Events...), append(r.Notices, stream.Notices()...)
	switch {
	case found.Abandoned:
		r.Verdict = VerdictAbandoned
	case found.Counts.Hard+found.Counts.Soft > 0:
		r.Verdict = VerdictClipped
	case found.Counts.Intersample > 0:
		r.Verdict = VerdictWarning
	}
	return stream.Streams(), err
}
