package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"burnish/audio"
)

// A bench runs commands on one input at a time, in a temporary folder.
type bench struct {
	binary, scorer, folder string
	scale                  float64
	runs                   int
}

func (b bench) input() string  { return filepath.Join(b.folder, "in.wav") }
func (b bench) output() string { return filepath.Join(b.folder, "out.wav") }

// record writes the input, and returns its length after scaling.
func (b bench) record(ctx context.Context, length time.Duration, d damage) (time.Duration, error) {
	length = time.Duration(float64(length) * b.scale).Round(time.Millisecond)
	r := newRecording(int(length.Seconds()*rateHz), d)
	_, err := audio.Export(ctx, b.input(), r, audio.ExportOptions{Depth: "16", Overwrite: true})
	return length, err
}

func (b bench) repair(flags []string) []string {
	return append([]string{b.binary, "repair", b.input(), "-o", b.output(), "--force"}, flags...)
}

func (b bench) ffmpeg(filter string, output ...string) []string {
	return append([]string{"ffmpeg", "-nostdin", "-v", "error", "-y", "-i", b.input(), "-af", filter}, output...)
}

// execute runs a command, and returns what it printed and how long it took.
func execute(ctx context.Context, command []string) (printed string, took time.Duration, err error) {
	began := time.Now()
	out, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, out)
	}
	return string(out), time.Since(began), err
}

// fastest returns a command's best time: other work only ever adds to it.
func (b bench) fastest(ctx context.Context, command []string) (time.Duration, error) {
	best := time.Duration(math.MaxInt64)
	for range b.runs {
		_, took, err := execute(ctx, command)
		if err != nil {
			return 0, err
		}
		best = min(best, took)
	}
	return best, nil
}

type usage struct {
	took   time.Duration
	peakMB float64 // resident, in millions of bytes
}

// usageOf runs a command once under GNU time. Our own wait status would not do:
// Linux starts a child's peak at that of its parent.
func (b bench) usageOf(ctx context.Context, command []string) (usage, error) {
	report := filepath.Join(b.folder, "peak")
	_, took, err := execute(ctx, slices.Concat([]string{"time", "-f", "%M", "-o", report}, command))
	if err != nil {
		return usage{}, err
	}
	text, err := os.ReadFile(report)
	if err != nil {
		return usage{}, err
	}
	kibibytes, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64)
	return usage{took, kibibytes * 1024 / 1e6}, err
}
