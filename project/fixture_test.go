package project

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"burnish/audio"
	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

// A low rate gives many chunks for little work.
const testRate = 8000

// damaged returns music with hum, hiss and clicks, clipped. Its first second holds no music.
func damaged(channels, seconds int) dsp.Buffer {
	frames := seconds*testRate + 77
	b, hum := dsptest.Music(1, testRate, channels, frames), dsptest.Sine(testRate, frames, 50, 0.02)
	for c, x := range b.Samples {
		clear(x[:testRate])
		for i, hiss := range dsptest.Noise(uint64(c), frames, 0.001) {
			if x[i] += hum[i] + hiss; i%1499 == 300 {
				x[i] -= 0.3
			}
			x[i] = min(max(x[i], -0.33), 0.33)
		}
	}
	return b
}

// must returns a check of a call's results, as in must(f())(t).
func must[V any](v V, err error) func(testing.TB) V {
	return func(t testing.TB) V {
		t.Helper()
		succeed(t, err)
		return v
	}
}

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// wantError wants an error that holds each of the words.
func wantError(t testing.TB, err error, words ...string) {
	t.Helper()
	if err == nil || slices.ContainsFunc(words, func(w string) bool { return !strings.Contains(err.Error(), w) }) {
		t.Errorf("got the error %q, want one with %q", fmt.Sprint(err), words)
	}
}

func saveAudio(t testing.TB, path string, depth audio.Depth, b dsp.Buffer) string {
	t.Helper()
	succeed(t, os.MkdirAll(filepath.Dir(path), 0o777))
	must(audio.Export(t.Context(), path, b, audio.ExportOptions{Depth: depth, Overwrite: true}))(t)
	return path
}

func saveText(t testing.TB, path, text string) string {
	t.Helper()
	succeed(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

func openPath(t testing.TB, path string) *Recording {
	t.Helper()
	r := must(Open(t.Context(), path, OpenOptions{}))(t)
	t.Cleanup(func() { succeed(t, r.Close()) })
	return r
}

func openBuffer(t testing.TB, b dsp.Buffer) *Recording {
	t.Helper()
	return openPath(t, saveAudio(t, filepath.Join(t.TempDir(), "source.wav"), "32f", b))
}

// recipeOf returns the recipe of a list of modules and some assignments.
func recipeOf(t testing.TB, modules string, assignments ...string) Recipe {
	t.Helper()
	return must(must(Recipe{}.WithModules(modules))(t).Set(assignments...))(t)
}

// everything has every stage at work.
func everything(t testing.TB, assignments ...string) Recipe {
	t.Helper()
	return recipeOf(t, "declip,declick,dehum,denoise,eq,clipper", append([]string{
		"declip.quality=draft", "denoise.noise=0-0.9", "eq.warmth=10", "clipper.preset=glue",
	}, assignments...)...)
}

func readAll(t testing.TB, s dsp.Signal) [][]float32 {
	t.Helper()
	planes := dsp.Planes(s.Channels(), s.Frames())
	succeed(t, s.Read(planes, 0))
	return planes
}

// preview returns all the audio at a tap.
func preview(t testing.TB, r *Recording, recipe Recipe, tap Tap) [][]float32 {
	t.Helper()
	return readAll(t, must(r.Preview(t.Context(), recipe))(t).Signal(t.Context(), tap))
}

// export returns the path of a new WAV file.
func export(t testing.TB, r *Recording, recipe Recipe, opts ExportOptions) (string, Exported) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "out.wav")
	return path, must(r.Export(t.Context(), recipe, path, opts))(t)
}

func cutOut(planes [][]float32, span dsp.Span) (parts [][]float32) {
	for _, x := range planes {
		parts = append(parts, x[span.Start:span.End])
	}
	return parts
}

func secondsSpan(start, end float64) dsp.Span { return Region{Start: start, End: end}.Span(testRate) }

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// A renderLog counts how often each module has rendered each chunk.
type renderLog struct {
	mu     sync.Mutex
	counts map[rendered]int
}

type rendered struct {
	module string
	core   dsp.Span
}

type loggedProcessor struct {
	dsp.Processor
	module string
	log    *renderLog
}

func (p loggedProcessor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	p.log.mu.Lock()
	p.log.counts[rendered{p.module, in.Core}]++
	p.log.mu.Unlock()
	return p.Processor.Render(ctx, dst, in)
}

// logRenders watches every module until the test ends.
func logRenders(t testing.TB) *renderLog {
	log := &renderLog{counts: map[rendered]int{}}
	for _, m := range modules {
		build := m.build
		if build == nil {
			continue
		}
		t.Cleanup(func() { m.build = build })
		m.build = func(ctx context.Context, r *Recording, recipe Recipe) (dsp.Processor, error) {
			p, err := build(ctx, r, recipe)
			if p == nil {
				return nil, err
			}
			return loggedProcessor{p, m.Key, log}, err
		}
	}
	return log
}

// take returns the counts since it was last called.
func (l *renderLog) take() map[rendered]int {
	l.mu.Lock()
	defer l.mu.Unlock()
	defer clear(l.counts)
	return maps.Clone(l.counts)
}

// takeModules returns the modules that have rendered since the last take, in the order of the chain.
func (l *renderLog) takeModules() string {
	counts, keys := l.take(), []string{}
	for _, m := range modules {
		if slices.ContainsFunc(slices.Collect(maps.Keys(counts)), func(r rendered) bool { return r.module == m.Key }) {
			keys = append(keys, m.Key)
		}
	}
	return strings.Join(keys, ",")
}
