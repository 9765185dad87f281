package declick

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

const (
	bandFrame = 512 // samples in a spectrum, at 44.1 kHz
	// The spectrum ends where it falls by cliffDB and stays down. No channel is
	// narrower than minBandHz.
	cliffDB, minBandHz = 22, 2500
	// The band's edge is this far down the cliff.
	edgeDB = 16
	// usualFrames is how many spectra the usual one is taken from.
	usualFrames = 24
	// bandWindow, sin⁴, leaks little enough to show a cliff under loud bass.
	bandWindow = stft.Shape(4)
)

// A band says where a codec or an upsampler has ended the spectrum, in shares
// of the Nyquist frequency. The zero value is a spectrum that does not end.
type band struct {
	top   float64 // nothing passes it, not even a click
	usual float64 // at most top: a codec spends bits above it only on loud moments
}

// A bandMeter holds the memory for measuring a band.
type bandMeter struct {
	framer          *stft.Framer
	extended        []float32 // the lane, carried on past both ends
	re, im, spectra []float32
	levels, sums    []float64
}

// extend sets l.extended to the raw samples with pad more on each side, which a
// model predicts. An abrupt end would fill the spectrum.
func (l *lane) extend(pad int) {
	n := len(l.raw)
	l.extended = slices.Grow(l.extended[:0], n+2*pad)[:n+2*pad]
	copy(l.extended[pad:], l.raw)
	known := min(n, 4*pad)
	for _, backwards := range [...]bool{true, false} {
		s := span(n-known, n)
		if backwards {
			s = span(0, known)
		}
		y, _ := l.gather(s, s, backwards)
		l.excerpt = append(y, make([]float64, pad)...)
		l.long = lpc.Sized(l.long, shortOrder+1)
		l.fitter.Burg(l.long, l.excerpt[:known], append(l.starts[:0], span(0, known)))
		l.fitter.Extend(l.long, l.excerpt, known)
		for i, v := range l.excerpt[known:] {
			if backwards {
				l.extended[pad-1-i] = float32(v)
			} else {
				l.extended[pad+n+i] = float32(v)
			}
		}
	}
}

// measureBand finds the lane's band, apart from the spans in skip, which are merged.
func (l *lane) measureBand(skip []dsp.Span) band {
	size := stft.Size(bandFrame, l.rateHz)
	hop, bins := size/2, size/2+1
	if len(l.raw) < 8*size {
		return band{}
	}
	if len(l.re) != bins {
		l.framer, l.re, l.im = stft.NewFramer(size), make([]float32, bins), make([]float32, bins)
	}
	l.extend(size)
	l.spectra = slices.Grow(l.spectra[:0], (len(l.raw)/hop+2)*bins)
	for at := 0; at < len(l.raw)+hop; at += hop {
		if len(dsp.Touching(skip, span(at-hop, at+hop))) > 0 {
			continue
		}
		l.framer.Analyze(l.re, l.im, l.extended, size+at-hop, bandWindow.Window(size))
		l.spectra = l.spectra[:len(l.spectra)+bins]
		vec.Power(l.spectra[len(l.spectra)-bins:], l.re, l.im)
	}
	frames := len(l.spectra) / bins
	if frames < 8 {
		return band{}
	}

	// Clicks are broadband, so the loudest moment of each bin shows the channel.
	loudest := l.re
	clear(loudest)
	for spectrum := range slices.Chunk(l.spectra[bins:(frames-2)*bins], bins) { // the ends are partly predicted
		vec.Raise(loudest, spectrum, 0)
	}
	l.levels = l.levels[:0]
	for _, v := range loudest {
		l.levels = append(l.levels, decibels(float64(v)))
	}
	lowest := max(8, minBandHz*size/l.rateHz)
	top, foot := l.cliff(l.levels, lowest)
	if top == 0 || l.reachesPast(loudest, top, foot) {
		return band{}
	}

	for k := range l.levels {
		l.sorted = l.sorted[:0]
		for i := range usualFrames {
			l.sorted = append(l.sorted, float64(l.spectra[(2*i+1)*frames/(2*usualFrames)*bins+k]))
		}
		l.levels[k] = decibels(quantile(l.sorted, 0.4))
	}
	usual, _ := l.cliff(l.levels[:foot], max(lowest, 2*top/3))
	if usual == 0 || usual > top {
		usual = top
	}
	return band{top: float64(top) / float64(bins-1), usual: float64(usual) / float64(bins-1)}
}

// startsWithClick reports whether the recording's first samples stand far out at
// the full rate. With nothing before it, such a click has no edge for a spectrum to show.
func (l *lane) startsWithClick() bool {
	if l.origin > 0 {
		return false
	}
	l.whiten(span(0, 1))
	rest := l.backward[l.tile():l.known.End]
	return peak(l.backward[:l.cell()/2]) > loudStrength*math.Sqrt(l.modelAt(0).floor+l.usualPower(rest, 0.7))
}

func decibels(power float64) float64 { return 10 * math.Log10(power+1e-40) }

// cliff returns the bins at the top and the foot of the steepest fall in levels
// from bin lowest up, or zeros if there is none that ends the spectrum.
func (m *bandMeter) cliff(levels []float64, lowest int) (top, foot int) {
	m.sums = append(m.sums[:0], 0)
	for k, v := range levels {
		m.sums = append(m.sums, m.sums[k]+v)
	}
	mean := func(from, to int) float64 {
		to = min(to, len(levels))
		return (m.sums[to] - m.sums[from]) / float64(to-from)
	}
	middle, most := 0, float64(cliffDB)
	for k := lowest; k < len(levels)-4; k++ {
		if fall := mean(k-k/5, k) - max(mean(k, k+k/5), mean(k, len(levels))); fall > most {
			middle, most = k, fall
		}
	}
	if middle == 0 {
		return 0, 0
	}
	inside := mean(middle*7/10, middle*17/20)
	for top = middle; top > middle*7/10 && levels[top] < inside-edgeDB; {
		top--
	}
	return top, min(middle+middle/8, (middle+len(levels))/2)
}

// reachesPast reports whether some moment has a click that goes on past the
// foot of the cliff. The damage then came after the band was narrowed, and
// shows best in the empty part.
func (m *bandMeter) reachesPast(loudest []float32, top, foot int) bool {
	bins := len(loudest)
	mean := func(powers []float32) float32 { return vec.Sum(powers) / float32(len(powers)) }
	// An upsampler leaves images of the bass, but not in every part.
	beyond := func(frame int) float32 {
		least := float32(math.MaxFloat32)
		for part := range slices.Chunk(m.spectra[frame*bins+foot:(frame+1)*bins], max(4, (bins-foot+3)/4)) {
			least = min(least, mean(part))
		}
		return least
	}
	frames, faintest := len(m.spectra)/bins, 1e-4*mean(loudest[top*3/4:top])
	m.sums = m.sums[:0]
	for i := range frames {
		m.sums = append(m.sums, float64(beyond(i)))
	}
	for i, v := range m.sums {
		around := min(m.sums[max(i-2, 0)], m.sums[min(i+2, frames-1)])
		if v > 30*around && v > float64(max(faintest, 1e-3*mean(m.spectra[i*bins:][top*3/4:top]))) {
			return true
		}
	}
	return false
}
