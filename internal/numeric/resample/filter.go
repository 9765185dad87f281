package resample

import (
	"math"
	"sync"
	"sync/atomic"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

const (
	baseTaps   = 192   // the low-pass's length, in samples of the lower rate
	cutoff     = 0.953 // −6 dB, as a share of the lower Nyquist frequency
	kaiserBeta = 13.8  // side lobes near −134 dB
)

// A filter makes frames by a ratio, a block of the source at a time.
type filter struct {
	Ratio
	size   int       // source frames in a block
	guard  int       // of those, the ones at each end that are only context
	factor int       // samples for each frame after the low-pass: enough that half their band is empty
	gains  []float32 // by bin, up to the lower Nyquist frequency
}

// lastFilter spares the player, which asks for one ratio at every change of a
// setting, the millisecond that a design takes.
var lastFilter atomic.Pointer[filter]

func filterFor(r Ratio) *filter {
	f := lastFilter.Load()
	if f == nil || f.Ratio != r {
		f = design(r)
		lastFilter.Store(f)
	}
	return f
}

// lowPass returns one side of the low-pass, at twice the lower rate.
var lowPass = sync.OnceValue(func() []float64 {
	side := make([]float64, baseTaps)
	for k := range side {
		side[k] = cutoff / 2 * sinc.Of(cutoff*float64(k)/2) * sinc.Kaiser(float64(k)/baseTaps, kaiserBeta) / sinc.Kaiser(0, kaiserBeta)
	}
	return side
})

// response returns the gain of a symmetric filter, given one side, at a frequency in cycles a tap.
func response(side []float64, cycles float64) float64 {
	// Clenshaw's recurrence for a sum of cosines.
	c := 2 * math.Cos(2*math.Pi*cycles)
	var last, beforeLast float64
	for k := len(side) - 1; k > 0; k-- {
		last, beforeLast = 2*side[k]+c*last-beforeLast, last
	}
	return side[0] + c/2*last - beforeLast
}

func design(r Ratio) *filter {
	scale := min(1, float64(r.Up)/float64(r.Down))
	f := &filter{Ratio: r, size: 1, guard: int(baseTaps/2/scale) + 2*kernelTaps, factor: 1}
	for f.size < 12*f.guard {
		f.size *= 2
	}
	if scale > 0.5 {
		f.factor = 2
	}
	f.gains = make([]float32, int(scale*float64(f.size/2)))
	for k := range f.gains {
		cycles := float64(k) / float64(f.size) // a source frame
		f.gains[k] = float32(float64(f.factor) * response(lowPass(), cycles/scale/2) / kernelResponse(cycles/float64(f.factor)))
	}
	return f
}

// hop returns the source frames from one block to the next.
func (f *filter) hop() int { return f.size - 2*f.guard }

// blockOf returns the block that makes an output frame.
func (f *filter) blockOf(frame int) int { return frame * f.Down / f.Up / f.hop() }

// makes returns the output frames of a block.
func (f *filter) makes(block int) dsp.Span {
	return dsp.Span{Start: f.Frames(block * f.hop()), End: f.Frames((block + 1) * f.hop())}
}

// needs returns the source frames of the blocks from first to last.
func (f *filter) needs(first, last int) dsp.Span {
	return dsp.Span{Start: first * f.hop(), End: (last + 1) * f.hop()}.Widen(f.guard)
}

// A workspace serves one goroutine.
type workspace struct {
	source   [][]float32
	spectrum [][]float32 // real and imaginary
	smooth   [][]float32 // two channels after the low-pass
}

// apply fills dst, which starts at the output frame from, out of x, which starts with a block.
func (f *filter) apply(dst, x [][]float32, from, block int, w *workspace) {
	w.spectrum = dsp.Resize(w.spectrum, 2, f.factor*f.size/2+1)
	w.smooth = dsp.Resize(w.smooth, 2, f.factor*f.size)
	position := f.factor * (from*f.Down - f.needs(block, block).Start*f.Up)
	for c := 0; c < len(dst); c += 2 {
		other := min(c+1, len(dst)-1) // an odd channel is its own partner
		for i := range other - c + 1 {
			f.smoothen(w.smooth[i], x[c+i], w.spectrum[0], w.spectrum[1])
		}
		interpolate(dst[c], dst[other], w.smooth[0], w.smooth[other-c], position, f.factor*f.Down, f.Up)
	}
}

// smoothen low-passes a block, and raises by as much what the kernel will lower.
func (f *filter) smoothen(dst, x, re, im []float32) {
	fft.New(f.size).Forward(re, im, x)
	for _, part := range [][]float32{re, im} {
		vec.Mul(part[:len(f.gains)], part, f.gains)
		clear(part[len(f.gains):])
	}
	fft.New(f.factor*f.size).Inverse(dst, re, im)
}
