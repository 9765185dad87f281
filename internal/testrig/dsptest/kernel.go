package dsptest

import (
	"slices"
	"testing"
)

// BenchmarkKernel times a loop that overwrites its input, together with the
// copying that restores it. Left to itself the data would run to denormals.
func BenchmarkKernel(b *testing.B, input [][]float32, kernel func([][]float32)) {
	work := make([][]float32, len(input))
	for i, x := range input {
		work[i] = slices.Clone(x)
	}
	for b.Loop() {
		for i, x := range input {
			copy(work[i], x)
		}
		kernel(work)
	}
}
