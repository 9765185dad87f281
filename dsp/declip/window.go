package declip

import (
	"math"
	"sync"

	"burnish/internal/numeric/fft"
)

// A window is a pair of tapers that add up to 1 at half overlap.
type window struct {
	// analysis has unit energy, so that noise has one power at every length.
	analysis, synthesis []float32
	plan                *fft.Plan
}

var windows sync.Map // length → *window

// windowOf returns the shared window of n samples.
func windowOf(n int) *window {
	if w, ok := windows.Load(n); ok {
		return w.(*window)
	}
	// A little more taper than the square root of Hann: lower sidelobes keep
	// strong partials from hiding weak ones.
	shape, energy := make([]float64, n), 0.0
	for i := range shape {
		shape[i] = math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/float64(n)), 1.15)
		energy += shape[i] * shape[i]
	}
	w := &window{make([]float32, n), make([]float32, n), fft.New(n)}
	for i, v := range shape {
		overlapping := shape[(i+n/2)%n]
		w.analysis[i] = float32(v / math.Sqrt(energy))
		w.synthesis[i] = float32(v * math.Sqrt(energy) / (v*v + overlapping*overlapping))
	}
	windows.Store(n, w)
	return w
}
