package wave

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// maxWindows bounds the work on a column. Up to there its windows cover
	// every sample, so that a single click shows.
	maxWindows = 8
	// blendRatio is how much shorter the second window of a blend is.
	blendRatio = 8
	// noiseBins is the equivalent noise bandwidth of the Blackman window.
	noiseBins = 1.73
)

// A columnAnalyzer takes the spectrum of one column of a spectrogram.
//
// A blend has the long window's bins, each scaled by how much more power a short
// window finds there than it would if the sound were steady. So a partial keeps
// the long window's thin line and its level, and a click the short one's.
type columnAnalyzer struct {
	long, short *analyzer // short is nil unless they are blended
	size        int

	power, brief, padded, lobe []float32
}

// newColumnAnalyzer returns the analyzer for a window length, or for a blend if that is 0.
func newColumnAnalyzer(windowMs float64, v Viewport, rateHz int) *columnAnalyzer {
	size := sizeFor(4096, rateHz)
	if windowMs > 0 {
		size = sizeFor(int(windowMs*44.1), rateHz)
	}
	// The closer the view, the more time matters against frequency.
	for windowMs == 0 && size > sizeFor(128, rateHz) && float64(size) > v.Length/12 {
		size /= 2
	}
	a := &columnAnalyzer{long: newAnalyzer(size), size: size, power: make([]float32, size/2+1)}
	if windowMs > 0 || size < 32*blendRatio {
		return a
	}
	// The short window's main lobe, in the long one's bins, is close to a Gaussian.
	a.short, a.lobe = newAnalyzer(size/blendRatio), make([]float32, 6*blendRatio+1)
	for i := range a.lobe {
		bins := float64(i-3*blendRatio) / blendRatio / noiseBins
		a.lobe[i] = float32(math.Exp(-math.Pi*bins*bins) / noiseBins)
	}
	a.brief, a.padded = make([]float32, size/blendRatio/2+1), make([]float32, len(a.power)+len(a.lobe)-1)
	return a
}

// frames returns how many samples analyze wants, centred on a column of some width.
func (a *columnAnalyzer) frames(width int) int {
	return (min(dsp.Grid{Chunk: a.size / 2}.Count(width), maxWindows) + 1) * a.size / 2
}

// analyze returns the highest power in each bin, in memory that the next call reuses.
func (a *columnAnalyzer) analyze(x []float32, width int) []float32 {
	a.long.highest(a.power, x)
	if a.short == nil {
		return a.power
	}
	hop := a.size / blendRatio / 2
	length := min((dsp.Grid{Chunk: hop}.Count(width)+1)*hop, len(x)-a.size/2)
	a.short.highest(a.brief, x[(len(x)-length)/2:][:length])
	copy(a.padded[len(a.lobe)/2:], a.power)
	for k, found := range a.brief {
		steady := vec.Dot(a.padded[k*blendRatio:][:len(a.lobe)], a.lobe)
		a.brief[k] = min(found/(steady+1e-20), 2*blendRatio)
	}
	for k := range a.power {
		below := min(k/blendRatio, len(a.brief)-2)
		along := float32(k-below*blendRatio) / blendRatio
		a.power[k] *= a.brief[below] + along*(a.brief[below+1]-a.brief[below])
	}
	return a.power
}

// highest keeps each bin's highest power among half-overlapping windows of x.
func (a *analyzer) highest(dst, x []float32) {
	size := len(a.window)
	copy(dst, a.analyze(x[:size]))
	for x = x[size/2:]; len(x) >= size; x = x[size/2:] {
		for k, power := range a.analyze(x[:size]) {
			// Powers are never negative, so their bits compare as they do, and with no branch.
			dst[k] = math.Float32frombits(max(math.Float32bits(power), math.Float32bits(dst[k])))
		}
	}
}

// powerBetween returns the highest of the bins in a range, or interpolates where it is narrow.
func powerBetween(power []float32, from, to float32) float32 {
	middle := (from + to) / 2
	k := min(int(middle), len(power)-2)
	result := power[k] + (middle-float32(k))*(power[k+1]-power[k])
	for k := int(from) + 1; k <= min(int(to), len(power)-1); k++ {
		if power[k] > result {
			result = power[k]
		}
	}
	return result
}
