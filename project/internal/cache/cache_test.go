package cache

import (
	"slices"
	"testing"

	"burnish/dsp"
	"burnish/internal/testrig/dsptest"
)

const (
	frames     = pageSamples + 100
	chunkBytes = 2 * 4 * frames
)

func chunk(i int) [][]float32 {
	return [][]float32{dsptest.Noise(uint64(2*i), frames, 1), dsptest.Noise(uint64(2*i+1), frames, 1)}
}

func open(t *testing.T, memoryChunks, diskChunks int) *Store {
	s := New(memoryChunks*chunkBytes, diskChunks*chunkBytes)
	t.Cleanup(func() {
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	})
	return s
}

// held returns which of the first ten chunks read back, and checks their samples.
func held(t *testing.T, s *Store) (chunks []int) {
	for i := range 10 {
		got, want := dsp.Planes(2, frames-50), chunk(i)
		if s.Read(Key{Chunk: i}, got, 50) {
			chunks = append(chunks, i)
			if !slices.Equal(got[0], want[0][50:]) || !slices.Equal(got[1], want[1][50:]) {
				t.Errorf("chunk %d came back changed", i)
			}
		}
	}
	return chunks
}

func TestDropsTheLeastUsedAndKeepsToItsCap(t *testing.T) {
	s := open(t, 2, 3)
	for i := range 10 {
		s.Put(Key{Chunk: i}, chunk(i), true)
		s.Has(Key{Chunk: 1})
	}
	if got, want := held(t, s), []int{1, 6, 7, 8, 9}; !slices.Equal(got, want) {
		t.Errorf("holds %v, want %v", got, want)
	}
	if want := 3 * 2 * 2; s.pages.count > want {
		t.Errorf("the file grew to %d pages, past the cap of %d", s.pages.count, want)
	}
}

func TestPinnedChunksStayUntilReleased(t *testing.T) {
	s := open(t, 2, 0)
	release := s.Pin(Hash{})
	for i := range 10 {
		s.Put(Key{Chunk: i}, chunk(i), false)
	}
	if got := held(t, s); len(got) != 10 {
		t.Errorf("holds only %v while pinned", got)
	}
	release()
	if got := held(t, s); !slices.Equal(got, []int{8, 9}) {
		t.Errorf("holds %v after release, want what fits in memory", got)
	}
}
