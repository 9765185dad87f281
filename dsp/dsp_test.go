package dsp_test

import (
	"errors"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

func TestSpanSetsAgreeWithFrameByFrameLogic(t *testing.T) {
	spans := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) dsp.Span {
		return dsp.Span{Start: rapid.IntRange(0, 40).Draw(t, "start"), End: rapid.IntRange(0, 40).Draw(t, "end")}
	}), 0, 6)
	has := func(set []dsp.Span, frame int) bool {
		return slices.ContainsFunc(set, func(s dsp.Span) bool { return s.Contains(frame) })
	}
	dsptest.Property(t, func(t *rapid.T) {
		a, b := spans.Draw(t, "a"), spans.Draw(t, "b")
		rest := dsp.Subtract(dsp.Merge(a), dsp.Merge(b))
		for frame := range 41 {
			if want := has(a, frame) && !has(b, frame); has(rest, frame) != want {
				t.Fatalf("frame %d in %v: want %v", frame, rest, want)
			}
		}
	})
}

func TestBufferReadsSilenceOutsideItself(t *testing.T) {
	b := dsp.Buffer{RateHz: 8000, Samples: [][]float32{{1, 2}}}
	for start, want := range map[int][]float32{-9: {0, 0, 0}, -1: {0, 1, 2}, 1: {2, 0, 0}, 9: {0, 0, 0}} {
		got := [][]float32{{7, 7, 7}}
		if err := b.Read(got, start); err != nil || !slices.Equal(got[0], want) {
			t.Errorf("from %d: got %v, %v; want %v", start, got[0], err, want)
		}
	}
}

func TestScanVisitsEveryChunkWithItsMargins(t *testing.T) {
	b := dsp.Buffer{RateHz: 8000, Samples: dsp.Planes(1, 25)}
	got := make([]dsp.Span, 3)
	err := dsp.Scan(t.Context(), b, dsp.Grid{Chunk: 10, Margin: 2}, func(i int, b dsp.Block) error { got[i] = b.Span(); return nil })
	if want := []dsp.Span{{End: 12}, {Start: 8, End: 22}, {Start: 18, End: 25}}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
	stop := errors.New("stop")
	if err := dsp.Scan(t.Context(), b, dsp.Grid{Chunk: 10, Margin: 2}, func(int, dsp.Block) error { return stop }); !errors.Is(err, stop) {
		t.Errorf("got %v, want the visitor's error", err)
	}
}
