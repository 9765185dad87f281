package engine

import (
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
	"burnish/project/internal/cache"
)

const testRate, testChunk = 8000, 1000

// An echo adds the sample 10 frames on, so that it needs its margin. It counts its chunks.
type echo struct {
	share    float32
	rendered atomic.Int64
}

func (*echo) Grid() dsp.Grid { return dsp.Grid{Chunk: testChunk, Margin: 10} }

func (p *echo) Render(_ context.Context, dst [][]float32, in dsp.Block) error {
	p.rendered.Add(1)
	for c, out := range dst {
		later := in.Samples[c][min(in.Core.Start-in.Start+10, in.Span().Len()):]
		for i := range min(len(out), len(later)) {
			out[i] += p.share * later[i]
		}
	}
	return nil
}

func start(t *testing.T, frames int) (*Engine, dsp.Buffer) {
	source := dsp.Buffer{RateHz: testRate, Samples: [][]float32{dsptest.Noise(1, frames, 0.1), dsptest.Noise(2, frames, 0.1)}}
	e := New(source, 0, 0)
	t.Cleanup(func() {
		if err := e.Close(); err != nil {
			t.Error(err)
		}
	})
	return e, source
}

func read(t *testing.T, e *Engine, n Node) [][]float32 {
	t.Helper()
	planes := dsp.Planes(2, e.source.Frames())
	if err := e.Signal(t.Context(), n).Read(planes, 0); err != nil {
		t.Fatal(err)
	}
	return planes
}

func TestAChainEqualsItsProcessorsInTurn(t *testing.T) {
	e, source := start(t, 5500)
	first, second := &echo{share: 0.5}, &echo{share: -0.25}
	want := dsptest.Render(t, second, dsptest.Render(t, first, source))
	chain := func(e *Engine) Node {
		return e.Stage(e.Stage(e.Source(), Spec{Processor: first, Name: "a", Costly: true}), Spec{Processor: second, Name: "b"})
	}
	if !dsptest.Equal(read(t, e, chain(e)), want.Samples) {
		t.Error("the audio differs")
	}
	// A cache too small costs only time.
	for _, diskBytes := range []int{0, 1 << 20} {
		e := New(source, 0, 0)
		n := chain(e)
		e.store = cache.New(0, diskBytes)
		if !dsptest.Equal(read(t, e, n), want.Samples) || e.Close() != nil {
			t.Errorf("the audio differs with no memory and %d bytes of disk", diskBytes)
		}
	}
}

func TestAMarkRendersOnlyTheChunksThatItReaches(t *testing.T) {
	e, _ := start(t, 10*testChunk)
	p := &echo{share: 0.5}
	for _, step := range []struct {
		marks []Marks
		want  int64
	}{
		{nil, 10},
		{[]Marks{{"fill", []dsp.Span{{Start: 2500, End: 2510}}}}, 1},
		{[]Marks{{"spare", []dsp.Span{{Start: 2500, End: 2510}}}}, 1},
		{[]Marks{{"fill", []dsp.Span{{Start: 2500, End: 2510}, {Start: 6995, End: 6996}}}}, 2},
		{nil, 0},
	} {
		read(t, e, e.Stage(e.Source(), Spec{Processor: p, Marks: step.marks}))
		if got := p.rendered.Swap(0); got != step.want {
			t.Errorf("%v rendered %d chunks, want %d", step.marks, got, step.want)
		}
	}
}

func TestAStageActsOnlyWhereAllowed(t *testing.T) {
	e, source := start(t, 5000)
	p := &echo{share: 0.5}
	all := dsptest.Render(t, p, source).Samples[1]
	got := read(t, e, e.Stage(e.Source(), Spec{Processor: p, Allowed: [][]dsp.Span{nil, {{Start: 900, End: 5000}}}}))
	if !slices.Equal(got[0], source.Samples[0]) || !slices.Equal(got[1][:900], source.Samples[1][:900]) {
		t.Error("it acted outside")
	}
	if full := 900 + confineFadeFrames(testRate); got[1][full-1] == all[full-1] || !slices.Equal(got[1][full:], all[full:]) {
		t.Error("it did not fade in to its full strength")
	}
}

func TestTheCacheHoldsWhatTheChainNeedsAndNoMore(t *testing.T) {
	e, _ := start(t, 100*testRate)
	first, second := &echo{share: 0.5}, &echo{share: 0.25}
	input := e.Stage(e.Source(), Spec{Processor: first})
	last := e.Stage(input, Spec{Processor: second})
	defer e.Pin(last)()
	if err := e.RenderAll(t.Context(), last, nil); err != nil {
		t.Fatal(err)
	}
	read(t, e, last)
	chunks := int64(e.source.Frames() / testChunk)
	if a, b := first.rendered.Load(), second.rendered.Load(); a != chunks || b != chunks {
		t.Errorf("the stages rendered %d and %d chunks of %d", a, b, chunks)
	}
	if read(t, e, input); first.rendered.Load() == chunks {
		t.Error("all of a stage that is not pinned was kept")
	}
}

func TestActedTellsAnIdleStage(t *testing.T) {
	for share, want := range map[float32]bool{0: false, 0.5: true} {
		e, _ := start(t, 3000)
		n := e.Stage(e.Source(), Spec{Processor: &echo{share: share}, Watched: true})
		if read(t, e, n); Acted(n) != want {
			t.Errorf("an echo of %g acted: %v", share, Acted(n))
		}
	}
}

func TestWorkWaitsOnlyForWhatIsMoreUrgent(t *testing.T) {
	for rank, ctx := range []context.Context{urgent: t.Context(), soon: Soon(t.Context()), background: Background(t.Context())} {
		for other := range background + 1 {
			e, _ := start(t, 3000)
			p := &echo{share: 0.5}
			n, open := e.Stage(e.Source(), Spec{Processor: p}), e.gates.shutAfter(other)
			done := make(chan error)
			go func() { done <- n.prepare(ctx, e.whole()) }()
			if other < priority(rank) {
				time.Sleep(10 * time.Millisecond)
				if early := p.rendered.Load(); early != 0 {
					t.Errorf("priority %d rendered %d chunks while %d waited", rank, early, other)
				}
				open()
			}
			if err := <-done; err != nil || p.rendered.Load() != 3 {
				t.Errorf("priority %d beside %d rendered %d chunks (%v)", rank, other, p.rendered.Load(), err)
			}
		}
	}
}

func TestBackgroundWorkWaitsForAnUrgentRead(t *testing.T) {
	e, _ := start(t, 3000)
	p := &echo{share: 0.5}
	n, open := e.Stage(e.Source(), Spec{Processor: p}), e.gates.shutAfter(urgent)
	done := make(chan error)
	go func() { done <- e.RenderAll(t.Context(), n, nil) }()
	time.Sleep(10 * time.Millisecond)
	early := p.rendered.Load()
	open()
	if err := <-done; err != nil || early != 0 || p.rendered.Load() != 3 {
		t.Errorf("%d chunks were rendered early, and %d in all (%v)", early, p.rendered.Load(), err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := e.RenderAll(ctx, e.Stage(n, Spec{Processor: p}), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled render gave %v", err)
	}
}
