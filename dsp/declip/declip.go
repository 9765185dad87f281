// Package declip rebuilds the peaks that clipping cut off. Only clipped or
// saturated samples change, and only outwards. Wrapped peaks are unwrapped, and
// the swing that an overload leaves behind a capacitor goes with it.
//
// [Sparse] looks for the signal with the sparsest spectrogram that keeps every
// sound sample and lies beyond the recording at every clipped one. Its model is
// the social sparsity of Siedenburg, Kowalski and Dörfler. [Classic] is Laguna
// and Lerch's fast interpolation.
package declip

import (
	"math"

	"burnish/dsp"
	"burnish/dsp/clipping"
)

// A Method is a way to rebuild peaks.
type Method string

// The methods.
const (
	Sparse  Method = "sparse"
	Classic Method = "classic"
)

// A Quality trades time for accuracy in the [Sparse] method.
type Quality string

// The qualities.
const (
	Draft    Quality = "draft"
	Standard Quality = "standard"
	Best     Quality = "best"
)

// Settings choose how to repair. The zero value means [Sparse] at [Standard].
type Settings struct {
	Method  Method
	Quality Quality
}

// New returns a processor that repairs the clipping in found.
func New(rateHz int, found *clipping.Report, s Settings) dsp.Processor {
	if s.Method == Classic {
		return newClassic(rateHz, found)
	}
	return sparse{found: found, quality: s.Quality, unit: atRate(8192, rateHz)}
}

// atRate returns the power of two that lasts about as long as frames at 44.1 kHz.
func atRate(frames, rateHz int) int {
	return 1 << int(math.Round(math.Log2(float64(frames)*float64(rateHz)/44100)))
}
