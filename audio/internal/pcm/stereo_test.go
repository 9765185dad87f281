package pcm

import (
	"math"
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

func TestFloatStereoMatchesItsTwin(t *testing.T) {
	const frames = 27
	for bad := -1; bad < 2*frames; bad++ {
		samples, wide := [][]float32{nil, nil}, [][]float64{nil, nil}
		var stored []byte
		for i := range 2 * frames {
			v := float32(i) - 0.5
			if i == bad {
				v = float32([]float64{math.NaN(), math.Inf(1), math.Inf(-1)}[i%3])
			}
			samples[i%2], wide[i%2] = append(samples[i%2], v), append(wide[i%2], float64(v))
			stored = le.AppendUint32(stored, math.Float32bits(v))
		}
		got, want := make([]byte, len(stored)), make([]byte, len(stored))
		if encode(got, samples, 0, Float32) != encode(want, wide, 0, Float32) || !slices.Equal(got, want) {
			t.Errorf("sample %d is not finite: wrote\n%v, want\n%v", bad, got, want)
		}
		if replaced := decode(samples, 0, stored, Float32); replaced != (bad >= 0) || decode(wide, 0, stored, Float32) != replaced {
			t.Errorf("sample %d is not finite: replaced is %t", bad, replaced)
		}
		for c := range samples {
			if !slices.EqualFunc(samples[c], wide[c], func(g float32, w float64) bool { return float64(g) == w }) {
				t.Errorf("sample %d is not finite: read %v, want %v", bad, samples[c], wide[c])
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
