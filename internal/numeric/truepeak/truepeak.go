// Package truepeak finds the peaks between samples, as in ITU-R BS.1770
// Annex 2. It oversamples four times and fits a parabola to each crest, which
// removes most of the 0.7 dB that four points a sample can miss.
//
// Audio is taken in tiles, and a tile is oversampled only if a cheap bound
// says that it could pass the level asked about. Most cannot.
package truepeak

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

const (
	// Reach is how many frames on each side bear on a peak.
	Reach = halfTaps + 1

	halfTaps = 16
	factor   = 4
	tile     = 256

	// crestSlack is the most that a crest stands above its nearest oversampled
	// point, for a tone at half the rate: 1/cos(π/8).
	crestSlack = 1.083
)

var (
	phases = [factor - 1][]float32{
		sinc.Phase(halfTaps, 0.25, 8), sinc.Phase(halfTaps, 0.5, 8), sinc.Phase(halfTaps, 0.75, 8),
	}
	secondDifference = []float32{1, -2, 1}
	bulge            = bulgeOf(phases[1])
)

// bulgeOf returns how far the signal can stand above the straight line between
// two samples, for each unit of its largest second difference. The halfway
// phase less that line is a filter on the second difference, whose taps are its
// own summed twice; the other phases stray less.
func bulgeOf(halfway []float32) float32 {
	var slope, tap, total float64
	for i, h := range halfway {
		slope += float64(h)
		if i == halfTaps-1 || i == halfTaps {
			slope -= 0.5
		}
		tap += slope
		total += math.Abs(tap)
	}
	return float32(total) * crestSlack
}

// A Meter holds the working memory, about 6 kB. The zero value is ready.
type Meter struct {
	padded  [tile + 2*Reach]float32
	between [factor - 1][tile + 2*Reach]float32
	peaks   [tile]float32
}

// OfBlock returns the true peak of b's core, which needs a margin of [Reach].
func OfBlock(b dsp.Block) float32 {
	var peak float32
	for c := range b.Samples {
		peak = max(peak, SamplePeak(b.CoreOf(c)))
	}
	var m Meter
	for _, x := range b.Samples {
		peak = m.Max(x, dsp.Span{Start: b.Core.Start - b.Start, End: b.Core.End - b.Start}, peak)
	}
	return peak
}

// Max returns the largest of floor and the true peak of x over span. Samples
// outside x count as silence. The higher the floor, the less work.
func (m *Meter) Max(x []float32, span dsp.Span, floor float32) float32 {
	for start := span.Start; start < span.End; start += tile {
		if peaks := m.over(x, start, min(tile, span.End-start), floor); peaks != nil {
			floor = max(floor, SamplePeak(peaks))
		}
	}
	return floor
}

// Over calls visit, in order, for each i in span where the true peak from x[i]
// up to x[i+1] passes floor. Samples outside x count as silence.
func (m *Meter) Over(x []float32, span dsp.Span, floor float32, visit func(i int, peak float32)) {
	for start := span.Start; start < span.End; start += tile {
		for i, peak := range m.over(x, start, min(tile, span.End-start), floor) {
			if peak > floor {
				visit(start+i, peak)
			}
		}
	}
}

// SamplePeak returns the largest magnitude in x, and 0 for no samples.
func SamplePeak(x []float32) float32 {
	low, high := vec.MinMax(x)
	return max(-low, high)
}

// over returns the peaks of n frames from start, or nil if none passes floor.
// Only the peaks that do pass it are exact.
func (m *Meter) over(x []float32, start, n int, floor float32) []float32 {
	window := m.window(x, start, n)
	samplePeak := SamplePeak(window[Reach-1 : Reach+n+1])
	if samplePeak <= floor {
		curve := m.between[0][:len(window)-2]
		vec.FIR(curve, window, secondDifference)
		if samplePeak+bulge*SamplePeak(curve) <= floor {
			return nil
		}
	}

	// between[p][i] follows frame start+i-1, so that each point has a neighbour before it.
	highest := samplePeak
	for p, taps := range phases {
		vec.FIR(m.between[p][:n+1], window[1:n+2*halfTaps+1], taps)
		highest = max(highest, SamplePeak(m.between[p][:n+1]))
	}
	near := floor / crestSlack
	if highest <= near {
		return nil
	}
	peaks, samples := m.peaks[:n], window[Reach:]
	for i := range peaks {
		a, b, c, d := samples[i], m.between[0][i+1], m.between[1][i+1], m.between[2][i+1]
		peaks[i] = 0
		if square := near * near; a*a > square || b*b > square || c*c > square || d*d > square {
			peaks[i] = max(crest(m.between[2][i], a, b), crest(a, b, c), crest(b, c, d), crest(c, d, samples[i+1]))
		}
	}
	return peaks
}

// window returns n frames from start with Reach more on each side.
func (m *Meter) window(x []float32, start, n int) []float32 {
	from, to := start-Reach, start+n+Reach
	if from >= 0 && to <= len(x) {
		return x[from:to]
	}
	window := m.padded[:to-from]
	clear(window)
	copy(window[max(-from, 0):], x[max(from, 0):min(to, len(x))])
	return window
}

// crest returns |b|, raised to the top of the parabola through a, b and c where
// b is a local extreme.
func crest(a, b, c float32) float32 {
	if b < 0 {
		a, b, c = -a, -b, -c
	}
	if b <= a || b < c {
		return b
	}
	return b + (a-c)*(a-c)/(8*((b-a)+(b-c)))
}
