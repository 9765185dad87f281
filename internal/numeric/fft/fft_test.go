package fft

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"burnish/internal/testrig/dsptest"
)

// twins returns the plan in use and its portable twin.
func twins(n int) map[string]*Plan {
	return map[string]*Plan{"fastest": New(n), "portable": {n, newPortable(n)}}
}

func widen(x []float32) []float64 {
	wide := make([]float64, len(x))
	for i, v := range x {
		wide[i] = float64(v)
	}
	return wide
}

func TestMatchesGonumAndInverts(t *testing.T) {
	for n := 32; n <= 1<<18; n *= 2 {
		x := dsptest.Noise(uint64(n), n+1, 1)[1:] // not aligned
		want := [][]float32{nil, nil}
		for _, c := range fourier.NewFFT(n).Coefficients(nil, widen(x)) {
			want[0], want[1] = append(want[0], float32(real(c))), append(want[1], float32(imag(c)))
		}
		for name, p := range twins(n) {
			const guard = 7
			re, im, back := slices.Repeat([]float32{guard}, n), slices.Repeat([]float32{guard}, n), slices.Repeat([]float32{guard}, n+1)
			p.Forward(re, im, x)
			p.Inverse(back, re, im)
			if sdr := dsptest.SDR(want, [][]float32{re, im}); !(sdr > 130) {
				t.Errorf("%s, %d points: the spectrum is right to %.1f dB", name, n, sdr)
			}
			if sdr := dsptest.SDR([][]float32{x}, [][]float32{back}); !(sdr > 128) {
				t.Errorf("%s, %d points: the round trip is right to %.1f dB", name, n, sdr)
			}
			if re[n/2+1] != guard || im[n/2+1] != guard || back[n] != guard {
				t.Errorf("%s, %d points: wrote past the end", name, n)
			}
		}
	}
}

func TestTwinsAgreeOnAnySpectrum(t *testing.T) {
	for n := 32; n <= 1<<15; n *= 2 {
		re, im := dsptest.Noise(1, n/2+1, 1), dsptest.Noise(2, n/2+1, 1)
		got, want := make([]float32, n), make([]float32, n)
		New(n).Inverse(got, re, im)
		newPortable(n).inverse(want, re, im)
		if sdr := dsptest.SDR([][]float32{want}, [][]float32{got}); !(sdr > 128) {
			t.Errorf("%d points: the twins agree to %.1f dB", n, sdr)
		}
	}
}

func TestRefusesOtherLengths(t *testing.T) {
	for _, n := range []int{-64, 0, 16, 48, 1000} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("New(%d) did not panic", n)
				}
			}()
			New(n)
		}()
	}
}

func BenchmarkFFT(b *testing.B) {
	for n := 512; n <= 32768; n *= 2 {
		x, re, im := dsptest.Noise(1, n, 1), make([]float32, n/2+1), make([]float32, n/2+1)
		run := func(name string, f func()) {
			b.Run(fmt.Sprintf("%d/%s", n, name), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					f()
				}
			})
		}
		plan, twin := New(n), newPortable(n)
		gonum, wide, bins := fourier.NewFFT(n), widen(x), make([]complex128, n/2+1)
		run("forward", func() { plan.Forward(re, im, x) })
		run("inverse", func() { plan.Inverse(x, re, im) })
		run("portable", func() { twin.forward(re, im, x) })
		run("gonum", func() { gonum.Coefficients(bins, wide) })
	}
}

func BenchmarkKernels(b *testing.B) {
	for _, n := range []int{2048, 4096} { // one for each last pass
		plan, x, re, im := New(n), dsptest.Noise(1, n, 1), make([]float32, n/2+1), make([]float32, n/2+1)
		b.Run(fmt.Sprint("roundTrip", n), func(b *testing.B) {
			for b.Loop() {
				plan.Forward(re, im, x)
				plan.Inverse(x, re, im)
			}
		})
	}
}
