package audio

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"time"

	"burnish/audio/internal/meta"
)

// An ffmpegRun is one decoding process.
type ffmpegRun struct {
	cmd    *exec.Cmd
	stdout io.Reader
	log    ffmpegLog
	fed    chan struct{} // closed when nothing reads its input any more
}

func startFFmpeg(ctx context.Context, args []string, stdin io.Reader) (*ffmpegRun, error) {
	r := &ffmpegRun{cmd: toolCommand(ctx, "ffmpeg", args...), fed: make(chan struct{})}
	r.cmd.Stderr, r.cmd.WaitDelay = &r.log, time.Second
	r.cmd.Env = append(os.Environ(), "AV_LOG_FORCE_NOCOLOR=1")
	var err error
	if r.stdout, err = r.cmd.StdoutPipe(); err != nil {
		return nil, err
	}
	var feed io.WriteCloser
	if stdin != nil {
		if feed, err = r.cmd.StdinPipe(); err != nil {
			return nil, err
		}
	}
	if err := r.cmd.Start(); err != nil {
		return nil, fmt.Errorf("cannot run ffmpeg: %w", err)
	}
	if stdin != nil {
		// Not cmd.Stdin, with which Close would wait for a pipe that has gone quiet.
		go func() {
			defer close(r.fed)
			_, _ = io.Copy(feed, stdin) // to ffmpeg, a failure is a file cut short
			_ = feed.Close()
		}()
	}
	return r, nil
}

// wait reports whether ffmpeg failed, and returns an error if it was killed.
func (r *ffmpegRun) wait() (failed bool, err error) {
	if r.cmd.ProcessState == nil {
		if err := r.cmd.Wait(); err != nil && (r.cmd.ProcessState == nil || !r.cmd.ProcessState.Exited()) {
			return true, fmt.Errorf("ffmpeg was stopped: %w", err)
		}
	}
	return !r.cmd.ProcessState.Success(), nil
}

// stop ends the process if it still runs.
func (r *ffmpegRun) stop() {
	if r.cmd.ProcessState == nil {
		_ = r.cmd.Process.Kill() // it may just have ended
		_ = r.cmd.Wait()
	}
}

// A firstLine keeps the start of what a program says, however much that is.
type firstLine struct{ text []byte }

func (l *firstLine) Write(p []byte) (int, error) {
	l.text = append(l.text, p[:min(len(p), 8192-len(l.text))]...)
	return len(p), nil
}

var logPrefix = regexp.MustCompile(`^(\[[^\]]*\] )+|^(file|pipe):.*: `)

// reason returns the line in brackets, to end a message with, or "".
func (l *firstLine) reason() string {
	line, _, _ := strings.Cut(meta.Text(l.text), "\n")
	if line = strings.TrimSpace(logPrefix.ReplaceAllString(line, "")); line == "" {
		return ""
	}
	return " (" + line + ")"
}
