package declick

import (
	"math"
	"math/bits"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

const (
	// shortOrder is the order of the detector's model. It follows the spectral
	// envelope, and smears a click over no more than this many samples.
	shortOrder = 32
	// minLane is the fewest samples that the short model can be fitted to.
	minLane = 4 * shortOrder
	// faintShare hides bands 60 dB under the treble from the detector. A lossy
	// codec switches such bands on and off, which is no click.
	faintShare = 1e-6
	// A cell with outlierPower times the usual residual is left out of the next fit.
	outlierPower = 5
	maxRefits    = 4
)

// residuals holds what the short model cannot predict.
type residuals struct {
	known             dsp.Span  // where the rest is valid
	forward, backward []float64 // as long as the lane
	cells, scale      []float64 // for each cell: the power of forward, and its robust RMS
	models            []shortModel
	previous          []dsp.Span
}

// A shortModel holds for one hop.
type shortModel struct {
	a     [shortOrder + 1]float64
	floor float64 // power of the residual under which nothing counts
}

// cell is how many samples are pooled for a power: about 0.35 ms.
func (p *Processor) cell() int { return max(8, 16*((p.rateHz+22050)/44100)) }

// hop is how long a short model holds: about 23 ms. It is fitted to twice that.
func (p *Processor) hop() int {
	if p.rateHz < 16000 {
		return 32 * p.cell()
	}
	return 64 * p.cell()
}

func (l *lane) modelAt(i int) *shortModel {
	return &l.models[(i+l.origin)/l.hop()-(l.known.Start+l.origin)/l.hop()]
}

func (l *lane) scaleAt(i int) float64 { return l.scale[(i-l.known.Start)/l.cell()] }

// whiten computes the residuals over region at least.
func (l *lane) whiten(region dsp.Span) {
	hop := l.hop()
	l.known, l.models = l.onGrid(region, hop), l.models[:0]
	l.forward, l.backward = lpc.Sized(l.forward, len(l.x)), lpc.Sized(l.backward, len(l.x))
	for at := l.known.Start; at < l.known.End; {
		s := span(at, l.onGrid(span(at, at+1), hop).End)
		window := l.clip(span(s.End-hop, s.End).Widen(hop / 2))
		// The robust fit goes by the forward residual, which the first samples lack.
		if window.Len() >= 2*minLane {
			window.Start = max(window.Start, shortOrder)
		}
		l.models = append(l.models, shortModel{})
		m := l.modelAt(at)
		done := l.assumeNoise(window, shortFiller)
		residual := l.fitRobustly(m, l.x[window.Start:window.End])
		done()
		if first := s.Start - window.Start - shortOrder; first >= 0 && s.End+shortOrder <= len(l.x) && residual != nil {
			copy(l.forward[s.Start:s.End], residual[first:])
			lpc.Correlate(l.backward[s.Start:s.End], l.x[s.Start:], m.a[:])
		} else {
			l.filter(l.forward[s.Start:s.End], l.backward[s.Start:s.End], m, s)
		}
		at = s.End
	}
}

// filter computes both residuals of m over s. Where an end of the recording
// leaves one undefined, the other stands in.
func (l *lane) filter(forward, backward []float64, m *shortModel, s dsp.Span) {
	from := min(max(shortOrder-s.Start, 0), s.Len())
	to := max(min(len(l.x)-shortOrder-s.Start, s.Len()), 0)
	if from < s.Len() {
		lpc.Correlate(forward[from:], l.x[s.Start+from-shortOrder:], l.reversed(m.a[:]))
	}
	lpc.Correlate(backward[:to], l.x[s.Start:], m.a[:])
	copy(forward[:from], backward)
	copy(backward[to:], forward[to:])
}

// fitRobustly fits m to x without the stretches that it predicts badly. One
// loud click would otherwise be most of the treble that the model sees.
// It returns the forward residual from x[shortOrder] on, if it came by that, or nil.
func (l *lane) fitRobustly(m *shortModel, x []float64) []float64 {
	rows, cell := len(x)-shortOrder, l.cell()
	l.starts = append(l.starts[:0], span(0, rows))
	m.floor = l.fitter.Covariance(m.a[:], x, l.starts, faintShare)
	for range maxRefits {
		l.values = lpc.Sized(l.values, rows)
		lpc.Correlate(l.values, x, l.reversed(m.a[:]))
		l.cells = appendPowers(l.cells[:0], l.values, cell)
		l.sorted = append(l.sorted[:0], l.cells...)
		limit := outlierPower * (m.floor + quantile(l.sorted, 0.4))

		l.starts, l.previous = l.previous[:0], l.starts
		from, kept := 0, 0
		keepUpTo := func(end int) {
			if end > from {
				l.starts, kept = append(l.starts, span(from, end)), kept+end-from
			}
		}
		for i, v := range l.cells {
			if v > limit {
				keepUpTo(i*cell - cell/2)
				from = (i+1)*cell + shortOrder/2
			}
		}
		keepUpTo(rows)
		if kept < minLane || slices.Equal(l.starts, l.previous) {
			return l.values
		}
		m.floor = l.fitter.Refit(m.a[:], x, l.starts, faintShare)
	}
	return nil
}

// measureScale takes a running median of the forward residual's power, over
// reach frames on each side. A median follows a note's onset and not a click.
func (l *lane) measureScale(reach int) {
	cell := l.cell()
	l.cells = appendPowers(l.cells[:0], l.forward[l.known.Start:l.known.End], cell)
	l.scale = lpc.Sized(l.scale, len(l.cells))
	reach /= cell
	stride := min(1<<bits.Len(uint(reach/6)), 32) // cells that share a median; divides a hop
	for i := 0; i < len(l.cells); i += stride {
		l.sorted = append(l.sorted[:0], part(l.cells, i-reach, i+stride+reach)...)
		scale := math.Sqrt(quantile(l.sorted, 0.5) + l.modelAt(l.known.Start+i*cell).floor)
		for j := i; j < min(i+stride, len(l.cells)); j++ {
			l.scale[j] = scale
		}
	}
}
