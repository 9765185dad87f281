package declick

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

// A muffler finds the most likely bang. As for a click, it is coloured noise of
// changing power, added to music that the long model describes, so the bass and
// the strong partials under it stay. The equations are too many to factor, and
// are solved by conjugate gradients. Those of the short model are banded, and
// precondition them.
type muffler struct {
	precision, roughly []float64 // of the music by the long and the short model, from lag −p to p
	tint, tinted       []float64 // the bang's prediction-error filter, and what that leaves
	envelope           []float64 // the inverse power of that
	band               []float64

	bang, drive, miss, direction, product, step, wide []float64
}

const (
	// The tint is of this order, and blind to bands under tintFloor of the bang's power.
	tintOrder, tintFloor = 3, 1e-3
	// The second round fits the models to the result of the first.
	muffleRounds = 2
	// The bang's power is smoothed over this long.
	bangSmoothMs = 2
	// The solver stops when its miss has fallen to muffleMiss.
	muffleSteps, muffleMiss = 80, 1e-6
)

// takeBangs sets l.bangs to those of the screening that lie in the lane.
func (l *lane) takeBangs(channel int) {
	if l.s.Detector != DetectModel || l.s.Screening == nil {
		return
	}
	first, _ := slices.BinarySearchFunc(l.s.Screening.bangs, Click{Span: span(l.origin, l.origin)}, byStart)
	for _, b := range l.s.Screening.bangs[first:] {
		s := l.local(b.Span)
		if s.Start >= len(l.raw) {
			break
		}
		if b.Channel != channel || s.Empty() || !l.fitsAHole(s) {
			continue
		}
		l.taken = append(l.taken, s)
		if e := (event{Span: s, core: s, strength: float64(b.Strength), kind: KindBang}); e.strength >= l.s.Threshold && !l.spare(e) {
			l.bangs = append(l.bangs, e)
		}
	}
	l.taken = dsp.Merge(l.taken)
}

// removeBangs takes the bangs that overlap work out of l.x.
func (l *lane) removeBangs(ctx context.Context, work dsp.Span) error {
	for _, e := range l.bangs {
		if err := ctx.Err(); err != nil {
			return err
		}
		switch {
		case !e.Overlaps(work):
		case l.s.Fill == FillLinear:
			drawLine(l.x, e.Span)
		case !l.muffle(e.Span):
			l.fillGap(l.x[e.Start:e.End], e.Span, l.gapOrder(e.Len()), l.gapContext(e.Len()))
		}
	}
	return nil
}

// muffle subtracts the bang in s, and reports whether there was enough to go by.
func (l *lane) muffle(s dsp.Span) bool {
	y, gap := l.gather(l.clip(s.Widen(l.gapContext(s.Len()))), s, false)
	n, p := gap.Len(), min(l.gapOrder(s.Len()), gap.Start/2, (len(y)-gap.End)/2)
	if p < shortOrder || n <= 4*tintOrder {
		return false
	}
	for _, v := range [...]*[]float64{&l.bang, &l.drive, &l.miss, &l.direction, &l.product, &l.muffler.step} {
		*v = lpc.Sized(*v, n)
	}
	heard, music := l.x[s.Start:s.End], y[gap.Start:gap.End]
	l.starts = append(l.starts[:0], span(0, gap.Start), span(gap.End, len(y)))
	for round := range muffleRounds {
		l.roughly = l.appendPrecision(l.roughly[:0], y, shortOrder)
		l.precision = l.appendPrecision(l.precision[:0], y, p)
		if round == 0 {
			l.fitter.Interpolate(l.long, y, gap)
			floats.SubTo(l.bang, heard, music)
		}
		copy(music, heard)
		lpc.Correlate(l.drive, y[gap.Start-p:], l.precision)
		l.learnBang()
		if !l.solveBang() {
			return false
		}
		floats.SubTo(music, heard, l.bang)
		l.starts = append(l.starts[:0], span(0, len(y)))
	}
	copy(heard, music)
	return true
}

// appendPrecision fits l.long at an order to y within l.starts, and appends a
// row of the inverse covariance that it implies.
func (l *lane) appendPrecision(dst, y []float64, order int) []float64 {
	l.long = lpc.Sized(l.long, order+1)
	l.fitter.Burg(l.long, y, l.starts)
	energy, rows := 0.0, 0
	for _, s := range l.starts {
		l.values = lpc.Sized(l.values, s.Len()-order)
		lpc.Correlate(l.values, y[s.Start:], l.reversed(l.long))
		energy, rows = energy+lpc.Dot(l.values, l.values), rows+len(l.values)
	}
	// A model predicts what it was fitted to better than it will the gap.
	variance := 2*energy/float64(max(rows-order, rows/2)) + lpc.Floor*power(y) + 1e-60
	for lag := -order; lag <= order; lag++ {
		dst = append(dst, lpc.Dot(l.long[max(lag, -lag):], l.long)/variance)
	}
	return dst
}

// learnBang fits the tint and the envelope to l.bang.
func (l *lane) learnBang() {
	n := len(l.bang)
	l.tint, l.envelope = lpc.Sized(l.tint, tintOrder+1), lpc.Sized(l.envelope, n)
	l.fitter.Noise = []float64{tintFloor * power(l.bang)}
	l.fitter.Autocorrelation(l.tint, l.bang)
	l.fitter.Noise = nil
	slices.Reverse(l.tint)
	l.applyTint(l.bang)
	reach, floor := l.frames(bangSmoothMs/2), 1e-5*power(l.tinted)+1e-60
	for t := range l.envelope {
		l.envelope[t] = 1 / (floor + power(part(l.tinted, t-reach, t+reach+1)))
	}
}

// surround returns x with zeros on each side, valid until the next call.
func (m *muffler) surround(x []float64, zeros int) []float64 {
	m.wide = lpc.Sized(m.wide, len(x)+2*zeros)
	clear(m.wide)
	copy(m.wide[zeros:], x)
	return m.wide
}

func (m *muffler) applyTint(x []float64) {
	m.tinted = lpc.Sized(m.tinted, len(x))
	lpc.Correlate(m.tinted, m.surround(x, len(m.tint)-1), m.tint)
}

// multiply sets dst to x times the sum of the music's and the bang's precision.
func (m *muffler) multiply(dst, x []float64) {
	n, p, q := len(x), len(m.precision)/2, len(m.tint)-1
	reach := min(p, n-1)
	lpc.Correlate(dst, m.surround(x, reach), m.precision[p-reach:p+reach+1])
	m.applyTint(x)
	floats.Mul(m.tinted, m.envelope)
	for k := range q + 1 {
		floats.AddScaled(dst[:n-k], m.tint[q-k], m.tinted[k:])
	}
}

// solveBang moves bang to the posterior mean.
func (m *muffler) solveBang() bool {
	const width = shortOrder + 1
	n, q := len(m.bang), len(m.tint)-1
	m.band = lpc.Sized(m.band, n*width)
	for t := range n {
		copy(m.band[t*width:], m.roughly[shortOrder:])
	}
	for t, weight := range m.envelope {
		for j := range min(q, t) + 1 {
			for k := range j + 1 {
				m.band[(t-j)*width+j-k] += weight * m.tint[q-j] * m.tint[q-k]
			}
		}
	}
	factor, ok := lapack64.Pbtrf(blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: shortOrder, Stride: width, Data: m.band})
	if !ok {
		return false
	}
	m.multiply(m.miss, m.bang)
	floats.SubTo(m.miss, m.drive, m.miss)
	clear(m.direction)
	first, last := 0.0, math.Inf(1)
	for i := range muffleSteps {
		copy(m.step, m.miss)
		lapack64.Pbtrs(factor, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: m.step})
		size := lpc.Dot(m.step, m.miss)
		if i == 0 {
			first = size
		}
		if !(size > muffleMiss*min(first, float64(n))) {
			break
		}
		floats.AddScaledTo(m.direction, m.step, size/last, m.direction)
		m.multiply(m.product, m.direction)
		length := size / lpc.Dot(m.direction, m.product)
		floats.AddScaled(m.bang, length, m.direction)
		floats.AddScaled(m.miss, -length, m.product)
		last = size
	}
	return !floats.HasNaN(m.bang)
}
