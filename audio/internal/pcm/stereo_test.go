package pcm

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// float64 never takes the assembly.
func TestStereoDecodesTheSameToBothSampleTypes(t *testing.T) {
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
