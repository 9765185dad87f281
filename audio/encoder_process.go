package audio

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"burnish/audio/internal/codec"
)

// An ffmpegError is a failure of ffmpeg's, which does not name the file yet.
type ffmpegError string

func (e ffmpegError) Error() string { return string(e) }

// installAdvice says how to get ffmpeg on this system.
func installAdvice() string {
	switch runtime.GOOS {
	case "darwin":
		return "install it with `brew install ffmpeg`"
	case "windows":
		return "install it with `winget install ffmpeg`"
	}
	return "install it with `sudo apt install ffmpeg`, or with your system's own package manager"
}

func ffmpegCommand(ctx context.Context, args ...[]string) *exec.Cmd {
	cmd := toolCommand(ctx, "ffmpeg", append([]string{"-v", "error", "-nostdin"}, slices.Concat(args...)...)...)
	cmd.WaitDelay = time.Second
	return cmd
}

// answers holds what each ffmpeg said to each question, since to start one takes 0.1 s.
var answers sync.Map

// askFFmpeg returns ffmpeg's answer to a question about itself, or "".
func askFFmpeg(ctx context.Context, question ...string) string {
	cmd := ffmpegCommand(ctx, question)
	key := [2]string{cmd.Path, strings.Join(question, " ")}
	if known, ok := answers.Load(key); ok {
		return known.(string)
	}
	text, err := cmd.Output()
	if err == nil {
		answers.Store(key, string(text))
	}
	return string(text)
}

// muxerVersion returns libavformat's major version, which is 59 in ffmpeg 5 and 61 in ffmpeg 7, or 0.
func muxerVersion(ctx context.Context) (major int) {
	_, rest, _ := strings.Cut(askFFmpeg(ctx, "-version"), "\nlibavformat")
	_, _ = fmt.Sscanf(rest, "%d", &major)
	return major
}

func checkEncoder(ctx context.Context, c *coder) error {
	if strings.Contains(askFFmpeg(ctx, "-encoders"), " "+c.encoder+" ") || ctx.Err() != nil {
		return ctx.Err()
	}
	return codec.Unsupported("the installed ffmpeg cannot code %s, for which it needs the encoder %s: %s", c.name, c.encoder, installAdvice())
}

// writeFault finds the failures after which ffmpeg 5 still ends with success.
var writeFault = regexp.MustCompile(`(?m)^.*(Error writing trailer|Error closing file|No space left on device|Disk quota exceeded|File too large).*$`)

// runFFmpeg runs cmd to its end. feed writes its input, on this goroutine, and
// drain reads its output. Either may be nil. Of several errors it returns the cause.
func runFFmpeg(cmd *exec.Cmd, feed func(io.Writer) error, drain func(io.Reader) error) error {
	var stderr firstLine
	cmd.Stderr = &stderr
	stdin, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	stdout, err := cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return ffmpegError(fmt.Sprint("cannot run ffmpeg: ", err))
	}
	var feedErr, drainErr error
	var draining sync.WaitGroup
	in, out := &watchedPipe{Writer: stdin}, &watchedPipe{Reader: stdout}
	if drain != nil {
		draining.Go(func() {
			if drainErr = drain(out); drainErr != nil && !out.ended {
				_ = cmd.Process.Kill() // it may just have ended
			}
		})
	}
	if feed != nil {
		if feedErr = feed(in); feedErr != nil && !in.ended {
			_ = cmd.Process.Kill() // or it would finish a shorter file
		}
	}
	_ = stdin.Close()
	draining.Wait()
	err = cmd.Wait()
	switch fault := writeFault.Find(stderr.text); {
	case feedErr != nil && !in.ended:
		return feedErr
	case drainErr != nil && !out.ended:
		return drainErr
	case fault != nil:
		return ffmpegError("ffmpeg failed" + (&firstLine{fault}).reason())
	case err != nil && stderr.reason() == "":
		return ffmpegError(fmt.Sprint("ffmpeg failed: ", err))
	case err != nil:
		return ffmpegError("ffmpeg failed" + stderr.reason())
	case feedErr != nil:
		return ffmpegError("ffmpeg did not take all the audio" + stderr.reason())
	}
	return drainErr
}

// A watchedPipe notes that its other end has gone, which makes an error on our side only a consequence.
type watchedPipe struct {
	io.Reader
	io.Writer
	ended bool
}

func (p *watchedPipe) Read(b []byte) (int, error) {
	n, err := p.Reader.Read(b)
	p.ended = errors.Is(err, io.EOF)
	return n, err
}

func (p *watchedPipe) Write(b []byte) (int, error) {
	n, err := p.Writer.Write(b)
	p.ended = err != nil
	return n, err
}
