package stft

import (
	"testing"

	"burnish/internal/testrig/dsptest"
)

func TestSineWindowsReconstructToTheEnds(t *testing.T) {
	const size = 256
	x, y := dsptest.Noise(1, 1000, 1), make([]float32, 1000)
	f, re, im := NewFramer(size), make([]float32, size/2+1), make([]float32, size/2+1)
	for start := -2 * size; start < len(x)+size; start += size / 2 {
		f.Analyze(re, im, x, start, Sine.Window(size))
		f.Add(y, start, re, im, Sine.Window(size))
	}
	if sdr := dsptest.SDR([][]float32{x}, [][]float32{y}); !(sdr > 120) {
		t.Errorf("came back right to %.1f dB", sdr)
	}
}

func TestSizeFollowsTheRate(t *testing.T) {
	for rateHz, want := range map[int]int{1000: 32, 4000: 64, 44100: 512, 48000: 512, 96000: 1024, 768000: 8192} {
		if got := Size(512, rateHz); got != want {
			t.Errorf("%d Hz: got %d, want %d", rateHz, got, want)
		}
	}
}
