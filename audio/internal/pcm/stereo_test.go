package pcm

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// float64 never takes the assembly.
func TestStereoMatchesItsTwin(t *testing.T) {
	for _, bytes := range []int{2, 3} {
		for frames := 1; frames < 40; frames++ {
			src := make([]byte, 2*bytes*frames)
			_, _ = rand.NewChaCha8([32]byte{byte(frames)}).Read(src) // it cannot fail
			got := [][]float32{make([]float32, frames+4), make([]float32, frames+4)}
			want := [][]float64{make([]float64, frames+4), make([]float64, frames+4)}
			Decode(got, 3, src, Format{Kind: Signed, Bytes: bytes})
			Decode(want, 3, src, Format{Kind: Signed, Bytes: bytes})
			for c := range got {
				if !slices.EqualFunc(got[c], want[c], func(g float32, w float64) bool { return float64(g) == w }) {
					t.Fatalf("%d frames of %d bytes:\n got %v\nwant %v", frames, bytes, got[c], want[c])
				}
			}
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	const frames = 1025
	for name, bytes := range map[string]int{"stereo16": 2, "stereo24": 3} {
		src, dst := make([]byte, 2*bytes*frames), [][]float32{make([]float32, frames), make([]float32, frames)}
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				Decode(dst, 0, src, Format{Kind: Signed, Bytes: bytes})
			}
		})
	}
}
