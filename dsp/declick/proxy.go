package declick

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/lpc"
)

const (
	// proxyBlockMs is how long one median and deviation of a proxy hold.
	proxyBlockMs = 100
	// proxyFlag is the lowest Threshold. Runs are drawn at this many deviations
	// whatever the setting, since a higher one could split a run in two.
	proxyFlag = 3
	// A run is cut to the samples that reach this share of its peak.
	proxyTrim = 1.0 / 8
	// madToDeviation makes a median absolute deviation a Gaussian's standard one.
	madToDeviation = 1.4826
)

// detectByProxy finds the events of DetectHighpass and DetectDerivative.
func (l *lane) detectByProxy(region dsp.Span) {
	block, longest := l.frames(proxyBlockMs), l.longest()
	known := l.onGrid(region.Widen(2*longest+block), block)
	l.excerpt = lpc.Sized(l.excerpt, 2*known.Len())
	measure, z := l.excerpt[:known.Len()], l.excerpt[known.Len():]
	l.proxy(measure, known)
	clear(z)

	floor := level.FromDB(l.s.MinLevelDB)
	l.spans = l.spans[:0]
	for at := 0; at < len(z); at += block {
		// The recording's last block may be short, and borrows from the one before.
		sample := part(measure, min(at, len(z)-block), at+block)
		l.sorted = append(l.sorted[:0], sample...)
		median := quantile(l.sorted, 0.5)
		for i, v := range sample {
			l.sorted[i] = math.Abs(v - median)
		}
		deviation := madToDeviation * quantile(l.sorted, 0.5)
		for i, v := range part(measure, at, at+block) {
			if v > floor && v > median+proxyFlag*deviation {
				z[at+i] = (v - median) / max(deviation, v/maxStrength)
				l.flag(span(at+i, at+i+1))
			}
		}
	}

	for _, s := range l.spans {
		strength := peak(z[s.Start:s.End])
		for z[s.Start] < proxyTrim*strength {
			s.Start++
		}
		for z[s.End-1] < proxyTrim*strength {
			s.End--
		}
		if s.Len() <= longest {
			core := shift(s, known.Start)
			l.events = append(l.events, event{core: core, height: strength, strength: strength, alone: strength})
		}
	}
}

// proxy sets dst to the detector's measure of the samples in s.
func (l *lane) proxy(dst []float64, s dsp.Span) {
	last := len(l.x) - 1
	if l.s.Detector == DetectDerivative {
		for i := s.Start; i < s.End; i++ {
			dst[i-s.Start] = max(math.Abs(l.x[i]-l.x[max(i-1, 0)]), math.Abs(l.x[i]-l.x[min(i+1, last)]))
		}
		return
	}
	half := l.frames(l.s.SmoothMs / 2)
	l.taps = lpc.Sized(l.taps, 2*half+1)
	for i := range l.taps {
		l.taps[i] = 1 / float64(len(l.taps))
	}
	inner := s.Intersect(span(half, len(l.x)-half))
	if !inner.Empty() {
		lpc.Correlate(dst[inner.Start-s.Start:inner.End-s.Start], l.x[inner.Start-half:], l.taps)
	}
	for i := s.Start; i < s.End; i++ {
		mean := dst[i-s.Start]
		// Near an end the average shrinks, since a lopsided one takes a slope for a click.
		switch h := min(i, last-i); {
		case h >= half:
		case h > 0:
			mean = lpc.Dot(l.x[i-h:i+h+1], l.taps) * float64(len(l.taps)) / float64(2*h+1)
		case last < 2:
			mean = l.x[i]
		case i == 0:
			mean = 2*l.x[1] - l.x[2]
		default:
			mean = 2*l.x[i-1] - l.x[i-2]
		}
		dst[i-s.Start] = math.Abs(l.x[i] - mean)
	}
}
