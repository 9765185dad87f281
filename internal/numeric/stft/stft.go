// Package stft cuts a signal into windowed frames and puts it together again.
package stft

import (
	"math"
	"sync"

	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/vec"
)

// Size returns the power of two that lasts about as long at rateHz as size does
// at 44.1 kHz, and is long enough for [fft.New].
func Size(size, rateHz int) int {
	return max(32, 1<<max(0, int(math.Round(math.Log2(float64(size)*float64(rateHz)/44100)))))
}

// A Shape is a window, sinⁿ over half a turn.
type Shape int

// The shapes.
const (
	Sine Shape = 1 // applied twice at half overlap, it sums to 1
	Hann Shape = 2 // leaks less, for measuring
)

type windowKey struct {
	shape Shape
	size  int
}

var windows sync.Map // windowKey to []float32

// Fill writes the shape to w.
func (s Shape) Fill(w []float32) {
	for i := range w {
		w[i] = float32(math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(len(w))), float64(s)))
	}
}

// Window returns the shape at a size. It is kept for ever and shared, so it must not be written to.
func (s Shape) Window(size int) []float32 {
	cached, ok := windows.Load(windowKey{s, size})
	if !ok {
		w := make([]float32, size)
		s.Fill(w)
		cached, _ = windows.LoadOrStore(windowKey{s, size}, w)
	}
	return cached.([]float32)
}

// A Framer transforms frames of one size, for one goroutine.
type Framer struct {
	plan  *fft.Plan
	frame []float32
}

// NewFramer returns a framer for a size that [fft.New] takes.
func NewFramer(size int) *Framer { return &Framer{fft.New(size), make([]float32, size)} }

// Analyze writes the spectrum of window·x[start:] to re and im. Samples outside
// x, and past the end of a window shorter than the frame, count as 0.
func (f *Framer) Analyze(re, im, x []float32, start int, window []float32) {
	from, to := max(0, -start), min(len(window), len(x)-start)
	if to-from < len(f.frame) {
		clear(f.frame)
	}
	if from < to {
		vec.Mul(f.frame[from:to], x[start+from:], window[from:])
	}
	f.plan.Forward(re, im, f.frame)
}

// Add adds window times the signal of a spectrum to dst[start:], as far as that lies in dst.
func (f *Framer) Add(dst []float32, start int, re, im, window []float32) {
	if from, to := max(0, -start), min(len(window), len(dst)-start); from < to {
		f.plan.Inverse(f.frame, re, im)
		vec.MulAdd(dst[start+from:start+to], f.frame[from:], window[from:])
	}
}
