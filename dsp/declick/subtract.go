package declick

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

// The guess of a dull click falls 12 dB an octave from dullHz, and has dullGain
// times the residual's power. It starts further from the truth than the first
// guess does, and so is allowed an evidence that is dullCredit lower.
const dullHz, dullGain, dullCredit = 2000, 40, 8

// It is tried on a bump, measured over bumpMs each way, that is bumpRise times any other near it.
const bumpMs, bumpRise = 0.14, 1.7

// An estimator finds the most likely click, taking it for noise added to the
// music. The music is an autoregressive process. So is the click, of order 2,
// with an excitation whose variance changes from sample to sample. Rounds of
// expectation and maximization learn that variance and the click's colour, so
// that samples and bands which the click spared keep their music.
type estimator struct {
	residual  []float64  // of the music's model, with the click in
	weights   []float64  // inverse power of the music's excitation, one for each few rows
	music     lpc.Matrix // AᵀWA: the music's precision over the span
	pull      []float64  // AᵀW·residual
	posterior lpc.Matrix // music plus the click's precision
	click     []float64
	variance  []float64
	colour    [3]float64 // the click's prediction-error filter
	moments   []moment   // from two samples before the click, where they are 0

	// The first guess, while another is tried.
	kept                    lpc.Matrix
	keptClick, keptVariance []float64

	padded, terms []float64
}

// subtract sets e's span to l.base less the click, going by the music's model a
// and the samples before index sound. With refine it starts from the estimate
// that l.x holds. It reports whether there was enough to go by.
func (l *lane) subtract(e event, a []float64, sound int, refine bool) bool {
	p, n, context := len(a)-1, e.Len(), 12*l.cell()
	// The model needs a past, so at the start of a recording time runs backwards.
	backwards := e.Start < p+context && e.Start < len(l.x)-e.End
	all := l.clip(span(e.Start-p-context, min(e.End+max(p, context), sound)))
	core := shift(e.core, -e.Start)
	if backwards {
		all = l.clip(span(e.Start-p, e.End+p+context))
		core = span(n-core.End, n-core.Start)
	}
	y, s := l.gather(all, e.Span, backwards)
	first := s.Start - p // the first row of the residual that the span reaches
	if first < l.cell() {
		return false
	}
	l.click, l.variance = lpc.Sized(l.click, n), lpc.Sized(l.variance, n)
	for i := range n {
		l.click[i] = l.base[e.Start+i] - l.x[e.Start+i]
	}
	if backwards {
		slices.Reverse(l.click)
	}

	rows := len(y) - p
	l.residual = lpc.Sized(l.residual, max(rows, first+n+p))
	clear(l.residual[rows:])
	lpc.Correlate(l.residual[:rows], y, l.reversed(a))
	floor := lpc.Floor*(power(y)+power(l.click)) + 1e-60
	step := l.weighRows(l.residual[:rows], span(first, first+n+p), floor, refine)
	if refine {
		l.padded = lpc.Sized(l.padded, 2*n+p)
		clear(l.padded)
		copy(l.padded[n-1:], a)
		lpc.Accumulate(l.residual[first:first+n+p], l.padded, 1, l.reversed(l.click))
	}
	l.formEquations(a, l.residual[first:], step)

	smooth := l.guess(e, core, backwards, floor)
	if !l.solve() {
		return false
	}
	if (refine && smooth > 0.7 || !refine && core.Len() >= 3) && !backwards && l.leavesABump(e) {
		l.tryDull(e, core, floor)
	}
	rounds := 3
	if refine {
		rounds = 4
	}
	if n > 5*l.cell() {
		rounds-- // a round costs n³, and the last one gains little
	}
	for range rounds - 1 {
		if l.learn(floor / 100); !l.solve() {
			return false
		}
	}
	if backwards {
		slices.Reverse(l.click)
	}
	for i, v := range l.click {
		l.x[e.Start+i] = l.base[e.Start+i] - v
	}
	return true
}

// weighRows sets the weights of the rows in used, and returns how many share
// one. Where r is clean of the click they follow its power, so that a drum just
// after a click does not bend the estimate. Rows past r's end get none.
func (l *lane) weighRows(r []float64, used dsp.Span, floor float64, clean bool) (step int) {
	step = 4 * l.cell()
	reach := step / 2
	if len(r) < used.End {
		step = max(1, (len(r)-used.Start)/64)
	}
	usual := floor + l.usualPower(r[:used.Start], 0.5)
	if clean {
		usual = floor + l.usualPower(part(r, 0, 2*used.Start+len(l.click)), 0.5)
	}
	l.weights = lpc.Sized(l.weights, (used.Len()+step-1)/step+1)
	for i := range l.weights {
		switch t := used.Start + i*step; {
		case t+step > len(r) && len(r) < used.End:
			l.weights[i] = 0
		case clean:
			l.weights[i] = 1 / min(max(0.7*power(part(r, t-reach, t+step+reach)), usual), 1e6*usual)
		default:
			l.weights[i] = 1 / usual
		}
	}
	return step
}

// formEquations sets music and pull, for the model a and its residual r.
func (m *estimator) formEquations(a, r []float64, step int) {
	p, n, w := len(a)-1, len(m.click), m.weights
	m.terms = lpc.Sized(m.terms, n+p)
	for i := 0; i < n+p; i += step {
		weight := w[i/step]
		for t := i; t < min(i+step, n+p); t++ {
			m.terms[t] = weight * r[t]
		}
	}
	m.pull = lpc.Sized(m.pull, n)
	lpc.Correlate(m.pull, m.terms, a)

	steps := len(w) - 1
	zero := steps * step // padded[zero−k] = a[k]
	m.padded = lpc.Sized(m.padded, zero+n+1)
	clear(m.padded)
	for i := 0; i <= p; i += step {
		weight := w[i/step]
		for k := i; k < min(i+step, p+1); k++ {
			m.padded[zero-k], m.terms[p-k] = a[k], a[k]*weight
		}
	}
	m.music.Reset(n)
	lpc.Correlate(m.music.Row(0), m.padded[zero-p:], m.terms[:p+1])
	// Down a diagonal the sum changes only where the weight does.
	for i := 1; i < n; i++ {
		row := m.music.Row(i)[i:]
		copy(row, m.music.Row(i - 1)[i-1:])
		for k := range steps {
			m.terms[k] = (w[steps-k] - w[steps-k-1]) * m.padded[k*step+i]
		}
		lpc.Accumulate(row, m.padded[i:], step, m.terms[:steps])
	}
}

// guess sets the variance and colour to start from. They decide the bass, where
// the music hides the click. A first estimate that came out smooth is an
// analogue click, which has a body and a tail; a digital tick has neither. It
// returns how smooth that was, from 0 to 1.
func (l *lane) guess(e event, core dsp.Span, backwards bool, floor float64) (smooth float64) {
	known := part(l.click, core.Start-2, core.End+2)
	smooth = max(lpc.Dot(known[1:], known)/(lpc.Dot(known, known)+floor), 0)
	l.colour = [3]float64{1, -smooth, 0}
	body := 0.3 * smooth * smooth * power(l.click[core.Start:core.End])

	a := l.modelAt(e.core.Start).a[:]
	gain, fall := math.Pow(lpc.Dot(a, a), 0.8), math.Exp(-1.7/float64(l.cell()))
	v := l.variance
	for t := e.core.Start; t < e.core.End; t++ {
		white := min(power(l.forward[max(t-2, e.core.Start):t+1]), power(l.backward[t:min(t+3, e.core.End)]))
		v[t-e.Start] = 3*white/gain + body + floor
	}
	for i, share := e.core.End-e.Start, 0.03; i < len(v); i, share = i+1, 1 {
		v[i] = share*fall*v[i-1] + floor
	}
	for i, share := e.core.Start-e.Start-1, 0.01; i >= 0; i, share = i-1, 1 {
		v[i] = share*fall*v[i+1] + floor
	}
	if backwards {
		slices.Reverse(v)
	}
	return smooth
}

// leavesABump reports whether e, less l.click, still bends more sharply than
// anything near it. The pulse of a voice has neighbours that bend as much.
func (l *lane) leavesABump(e event) bool {
	lag := l.frames(bumpMs)
	around := e.Widen(l.frames(maxLoosePeriodMs)).Intersect(span(lag, len(l.x)-lag))
	inside := func(t int) float64 {
		if e.Contains(t) {
			return l.base[t] - l.click[t-e.Start]
		}
		return l.x[t]
	}
	var bump float64
	for t := max(e.Start, around.Start); t < min(e.End, around.End); t++ {
		bump = max(bump, math.Abs(inside(t-lag)-2*inside(t)+inside(t+lag)))
	}
	if bump < peak(l.click)/2 {
		return false // most of it has gone, and what is left may be a drum
	}
	// Later clicks are still there.
	later := l.overlapping(span(e.End, around.End))
	for t := around.Start; t < around.End; t++ {
		if t == max(e.Start-lag, around.Start) {
			t = e.End + lag
		} else if len(later) > 0 && t >= later[0].Start-lag {
			t, later = max(t, later[0].End+lag), later[1:]
		} else if bumpRise*math.Abs(l.x[t-lag]-2*l.x[t]+l.x[t+lag]) > bump {
			return false
		}
	}
	return true
}

// tryDull solves from a second guess, and keeps whichever the samples bear out
// better. Only the faint treble of a dull click stands out from the music, and
// learning alone would take that for all of it.
func (l *lane) tryDull(e event, core dsp.Span, floor float64) {
	sharp, colour := l.evidence(), l.colour
	l.keptClick, l.keptVariance = append(l.keptClick[:0], l.click...), append(l.keptVariance[:0], l.variance...)
	l.posterior, l.kept = l.kept, l.posterior

	pole, fall := math.Exp(-2*math.Pi*dullHz/float64(l.rateHz)), math.Exp(-8/float64(l.cell()))
	l.colour = [3]float64{1, -2 * pole, pole * pole}
	a := l.modelAt(e.core.Start).a[:]
	most := dullGain * power(l.forward[e.core.Start:e.core.End]) / math.Pow(lpc.Dot(a, a), 0.8)
	for i := range l.variance {
		l.variance[i] = most*math.Pow(fall, float64(max(core.Start-i, (i-core.End)/2, 0))) + floor
	}
	if !l.solve() || l.evidence() < sharp-dullCredit {
		copy(l.click, l.keptClick)
		copy(l.variance, l.keptVariance)
		l.colour, l.posterior, l.kept = colour, l.kept, l.posterior
	}
}

// evidence returns twice the log-likelihood of the guess that was just solved from, less a constant.
func (m *estimator) evidence() float64 {
	sum := lpc.Dot(m.pull, m.click) - m.posterior.LogDeterminant()
	for _, v := range m.variance {
		sum -= math.Log(v)
	}
	return sum
}

// solve sets click to the posterior mean, and leaves posterior factored.
func (m *estimator) solve() bool {
	m.posterior.Set(&m.music)
	// Each excitation adds to the three rows that it is made of. Row t gets those of t, t+1 and t+2.
	c1, c2 := m.colour[1], m.colour[2]
	var next, afterNext float64
	for t := len(m.variance) - 1; t >= 0; t-- {
		row, now := m.posterior.Row(t)[t:], 1/m.variance[t]
		row[0] += now + c1*c1*next + c2*c2*afterNext
		if len(row) > 1 {
			row[1] += c1 * (next + c2*afterNext)
		}
		if len(row) > 2 {
			row[2] += c2 * afterNext
		}
		next, afterNext = now, next
	}
	if !m.posterior.Factor() {
		return false
	}
	copy(m.click, m.pull)
	m.posterior.Solve(m.click)
	return true
}

// A moment holds the expected products of one sample of the click with itself and with the two before it.
type moment [3]float64

// learn fits the variance and colour to the posterior.
func (m *estimator) learn(floor float64) {
	m.moments = append(m.moments[:0], make([]moment, 2+len(m.click))...)
	for lag, covariances := range m.posterior.InverseBand() {
		for i, v := range covariances {
			m.moments[2+i+lag][lag] = m.click[i]*m.click[i+lag] + v
		}
	}
	m.learnVariance(floor)
	// The ridge is worth one sample, and keeps a tick white.
	s11, s22, s21, s10, s20 := 1.0, 1.0, 0.0, 0.0, 0.0
	for t, v := range m.variance {
		g0, g1, g2, w := &m.moments[t+2], &m.moments[t+1], &m.moments[t], 1/v
		s11, s22, s21, s10, s20 = s11+w*g1[0], s22+w*g2[0], s21+w*g1[1], s10+w*g0[1], s20+w*g0[2]
	}
	if det := s11*s22 - s21*s21; det > 0 {
		m.colour[1], m.colour[2] = (s21*s20-s22*s10)/det, (s21*s10-s11*s20)/det
	}
	m.learnVariance(floor)
}

// learnVariance smooths the expected power of the excitation. Smoothing its
// logarithm keeps a click's edges sharp.
func (m *estimator) learnVariance(floor float64) {
	c1, c2, logs := m.colour[1], m.colour[2], m.terms[:len(m.variance)]
	for t := range logs {
		g0, g1, g2 := &m.moments[t+2], &m.moments[t+1], &m.moments[t]
		m.variance[t] = max(g0[0]+c1*c1*g1[0]+c2*c2*g2[0]+2*(c1*g0[1]+c2*g0[2]+c1*c2*g1[1]), 0) + floor
		logs[t] = roughLog(m.variance[t])
	}
	smooth := logs[0]
	for t, v := range logs {
		smooth = 0.4*v + 0.6*smooth
		logs[t] = smooth
	}
	for t := len(logs) - 1; t >= 0; t-- {
		smooth = 0.6*logs[t] + 0.4*smooth
		m.variance[t] = 0.1*m.variance[t] + roughExp(smooth)
	}
}
