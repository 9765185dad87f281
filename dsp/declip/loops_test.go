package declip

import (
	"math"
	"slices"
	"testing"

	"burnish/internal/testrig/dsptest"
)

// twins runs a loop and its portable twin on the same noise, in slices of every
// length up to a few vectors, and compares all the slices afterwards.
func twins(t *testing.T, prepare func(s [][]float32), fast, portable func(n int, s [][]float32)) {
	for n := 1; n < 80; n++ {
		var got, want [][]float32
		for i := range 6 {
			got = append(got, dsptest.Noise(uint64(10*n+i), n+2, 1))
		}
		prepare(got)
		for _, s := range got {
			want = append(want, slices.Clone(s))
		}
		fast(n, got)
		portable(n, want)
		for i := range got {
			if !slices.EqualFunc(got[i], want[i], func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-4 }) {
				t.Fatalf("length %d, slice %d:\n got %v\nwant %v", n, i, got[i], want[i])
			}
		}
	}
}

func TestRotateMatchesItsTwin(t *testing.T) {
	twins(t, func([][]float32) {},
		func(n int, s [][]float32) { rotate(s[0][:n], s[1], s[2], s[3], s[4], 0.6, -0.8) },
		func(n int, s [][]float32) { rotateGo(s[0][:n], s[1], s[2], s[3], s[4], 0.6, -0.8) })
}

func TestRotateAddMatchesItsTwin(t *testing.T) {
	twins(t, func([][]float32) {},
		func(n int, s [][]float32) { rotateAdd(s[0][:n], s[1], s[2], s[3], s[4], 0.6, -0.8) },
		func(n int, s [][]float32) { rotateAddGo(s[0][:n], s[1], s[2], s[3], s[4], 0.6, -0.8) })
}

func TestShrinkMatchesItsTwin(t *testing.T) {
	powers := func(s [][]float32) {
		for _, power := range s[2:5] {
			for i, v := range power {
				power[i] = v * v
			}
		}
	}
	twins(t, powers,
		func(n int, s [][]float32) { s[5][0] = shrink(s[0][:n], s[1], s[2], s[3], s[4], 0.5, 0.3, 2) },
		func(n int, s [][]float32) { s[5][0] = shrinkGo(s[0][:n], s[1], s[2], s[3], s[4], 0.5, 0.3, 2) })
}

func TestProjectMatchesItsTwin(t *testing.T) {
	someSound := func(s [][]float32) {
		for i := 0; i < len(s[5]); i += 3 {
			s[5][i] = 0
		}
	}
	twins(t, someSound,
		func(n int, s [][]float32) { project(s[0][:n], s[1], s[2], s[3], s[4], s[5], 0.3, 0.7, 0.6) },
		func(n int, s [][]float32) { projectGo(s[0][:n], s[1], s[2], s[3], s[4], s[5], 0.3, 0.7, 0.6) })
}

func BenchmarkKernels(b *testing.B) {
	const n = 1025
	input := slices.Collect(slices.Chunk(dsptest.Noise(1, 6*(n+2), 1), n+2))
	for i := range n {
		if i%20 != 0 {
			input[5][i] = 0 // 5 % clipped, which spares project's twin its square root elsewhere
		}
	}
	for name, kernel := range map[string]func(s [][]float32){
		"rotate":    func(s [][]float32) { rotate(s[0][:n], s[1], s[2], s[3], s[4], 0.6, -0.8) },
		"rotateAdd": func(s [][]float32) { rotateAdd(s[0][:n], s[1], s[2], s[3], s[4], 0.6, -0.8) },
		"shrink":    func(s [][]float32) { shrink(s[0][:n], s[1], s[2], s[3], s[4], 0.5, 0.3, 2) },
		"project":   func(s [][]float32) { project(s[0][:n], s[1], s[2], s[3], s[4], s[5], 0.3, 0.7, 0.6) },
	} {
		b.Run(name, func(b *testing.B) { dsptest.BenchmarkKernel(b, input, kernel) })
	}
}
