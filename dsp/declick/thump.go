package declick

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

// A big pop knocks the pickup arm, which swings on for tens of milliseconds.
// That thump is fitted as a few damped tones that start with the pop. The fit
// is weighted by a model of the bass around it, so it takes what the bass does
// not explain, and it has too few parameters to take a note that starts later.
const (
	thumpMs        = 150  // the longest thump
	thumpContextMs = 200  // bass before the pop that the model is fitted to
	thumpRateHz    = 1400 // of the fit
	thumpOrder     = 32
	thumpTones     = 3
	// A pop stands this far over the sound after it, as a drum's attack does not
	// over its body. Less will do for a click that is beyond doubt.
	popOverThump, plainPopOverThump, popReachMs = 2.1, 1.5, 30
	// The first tone, and each further one, must explain this many times the power of a sample.
	firstToneGain, nextToneGain = 30, 15
	// Under louder music the first must explain this many times more.
	coveredGain = 2
)

// The tones on offer are each frequency with each time constant.
var (
	thumpHz      = [...]float64{4, 14, 24, 35, 48, 64, 85, 115, 155}
	thumpDecayMs = [...]float64{2.5, 4.5, 8, 13, 21, 34, 52}
)

// A tone is a damped oscillation.
type tone struct {
	pole complex128 // nepers and radians a frame
	size complex128
}

// add adds the tone to x.
func (t tone) add(x []float64) {
	z, turn := t.size, cmplx.Exp(t.pole)
	for i := range x {
		x[i] += real(z)
		z *= turn
	}
}

// A thumper fits columns to target. All are bass, whitened and weighted by trust.
type thumper struct {
	bass, bassModel, bassResidual, trust, shape []float64
	triangle                                    []float32

	target                []float64
	atoms, columns        []float64 // two for each tone on offer; those in the fit
	ridges, sizes, shares []float64 // one a column
	gram                  lpc.Matrix
}

// popSize returns the peak in s if it is more than over times the peak after s, and otherwise 0.
func (l *lane) popSize(s dsp.Span, over float64) float64 {
	largest := func(s dsp.Span) float64 {
		s = l.clip(s)
		lo, hi := vec.MinMax(l.raw[s.Start:s.End])
		return float64(max(hi, -lo))
	}
	if pop := largest(s); pop > over*largest(span(s.End+1, s.End+l.frames(popReachMs))) {
		return pop
	}
	return 0
}

// findThump sets l.values to the thump that follows e, and returns its peak, or
// 0 if there is none. It reads the samples as they came, so every chunk that it
// reaches finds the same.
func (l *lane) findThump(e event) float64 {
	// The pop's height is taken from where the wave stood before it.
	from := float64(l.raw[max(e.core.Start-2, 0)])
	var pop, area, bulk float64
	for _, v := range l.raw[e.core.Start:e.core.End] {
		v := float64(v) - from
		pop, area, bulk = max(pop, math.Abs(v)), area+v, bulk+math.Abs(v)
	}
	over := popOverThump
	if e.alone >= plainStrength {
		over = plainPopOverThump
	}
	// Music can hide that a pop towers over its thump. It must then be plain, loud,
	// and push one way, and its thump must stand out more.
	towers, gain := l.popSize(e.core, over) > 0, 1.0
	if !towers {
		music := l.swing(span(e.core.Start-l.frames(popReachMs), e.core.Start))
		if gain = coveredGain; e.alone < plainStrength || pop < music/4 || math.Abs(area) < 0.7*bulk {
			return 0
		}
	}
	// A tick is too thin to swing the arm: what follows it is a drum.
	width := 0
	for _, v := range l.raw[e.core.Start:e.core.End] {
		if math.Abs(float64(v)-from) > pop/2 {
			width++
		}
	}
	if width < max(2, l.frames(0.05)) {
		return 0
	}
	var found [thumpTones]tone
	s := l.clip(span(e.core.Start, e.core.Start+l.frames(thumpMs)))
	tones := l.fitThump(found[:0], e.core, pop, gain*firstToneGain)
	if len(tones) == 0 {
		return 0
	}
	l.values = lpc.Sized(l.values, s.Len())
	clear(l.values)
	for _, t := range tones {
		t.add(l.values)
	}
	// A thump is largest at its start, and taking it out leaves less sound there and overall.
	early := min(l.frames(popReachMs/2), s.Len())
	var offset float64
	before := l.clip(span(s.Start-l.frames(thumpContextMs), s.Start))
	for _, v := range l.raw[before.Start:before.End] {
		offset += float64(v) / float64(before.Len())
	}
	lessens := func(n int) bool {
		var change float64
		for i, v := range l.values[:n] {
			change += v * (v - 2*(float64(l.raw[s.Start+i])-offset))
		}
		return change < 0
	}
	size := peak(l.values[:early])
	if size < pop/50 || size > pop || size < peak(l.values[early:]) {
		return 0
	}
	// Bass that is louder than the thump can tip either sum.
	if first, all := lessens(early), lessens(s.Len()); !first && !all || towers && first != all {
		return 0
	}
	return size
}

// removeThump subtracts the thump that follows e, if there is one.
func (l *lane) removeThump(e event) {
	if l.findThump(e) == 0 {
		return
	}
	s := span(e.core.Start, e.core.Start+len(l.values))
	// It fades out at its end, or before samples that must stay as they are.
	if kept := dsp.Touching(l.ignored, s); len(kept) > 0 {
		s.End = kept[0].Start
	}
	if kept := dsp.Touching(dsp.Merge(l.spared), s); len(kept) > 0 {
		s.End = kept[0].Start
	}
	for i, v := range l.values[:s.Len()] {
		fade := min(1, 4*float64(s.Len()-i)/float64(s.Len()))
		l.x[s.Start+i] -= v * fade * fade * (3 - 2*fade)
	}
}

// fitThump appends the tones that start with the pop in core, for as long as
// one stands out from what is left, the first by gain.
func (l *lane) fitThump(tones []tone, core dsp.Span, pop, gain float64) []tone {
	step := max(1, l.rateHz/thumpRateHz)
	lead := min(l.frames(thumpContextMs), core.Start-step) / step
	rows := min(l.frames(thumpMs), len(l.raw)-core.Start-step) / step
	free := (core.Len()+l.frames(0.3))/step + 2 // samples that hold the pop itself
	if lead < 3 || rows < free+8 {
		return tones
	}
	l.decimate(core.Start-lead*step, step, lead+rows)
	usual := l.whitenBass(lead, free) + 1e-8*pop*pop
	if jolt := peak(l.target[:free]); jolt*jolt < 25*usual {
		return tones // what knocks the arm has bass of its own
	}
	l.distrustLaterSounds(free, usual)

	p := len(l.bassModel) - 1
	l.shape = lpc.Sized(l.shape, p+rows)
	l.columns, l.ridges, l.atoms = l.columns[:0], l.ridges[:0], l.atoms[:0]
	for i := range free {
		clear(l.shape)
		l.shape[p+i] = 1
		l.columns, l.ridges = l.appendShape(l.columns, l.shape), append(l.ridges, usual/(pop*pop))
	}
	left := l.fitColumns()
	if left < gain*usual {
		return tones
	}
	var offered [len(thumpHz) * len(thumpDecayMs)]complex128
	l.shape = lpc.Sized(l.shape, 2*(p+rows))
	clear(l.shape)
	cosine, sine := l.shape[p:][:rows], l.shape[2*p+rows:][:rows]
	for i := range offered {
		hz, ms := thumpHz[i%len(thumpHz)], thumpDecayMs[i/len(thumpHz)]
		offered[i] = complex(-1000/ms, 2*math.Pi*hz) / complex(float64(l.rateHz), 0)
		z, turn := complex(1, 0), cmplx.Exp(offered[i]*complex(float64(step), 0))
		for t := range cosine {
			cosine[t], sine[t], z = real(z), -imag(z), z*turn // the tones of size 1 and i
		}
		l.atoms = l.appendShape(l.appendShape(l.atoms, l.shape), l.shape[p+rows:])
	}

	ridge := 25 * usual / (pop * pop) // a tone is expected at a fifth of the pop
	for ; len(tones) < thumpTones; gain = nextToneGain {
		held := len(l.ridges)
		try := func(i int) float64 {
			l.columns = append(l.columns[:held*rows], l.atoms[2*i*rows:2*(i+1)*rows]...)
			l.ridges = append(l.ridges[:held], ridge, ridge)
			return l.fitColumns()
		}
		best, least := 0, math.Inf(1)
		for i := range offered {
			if rest := try(i); rest < least {
				best, least = i, rest
			}
		}
		if try(best); left-least < gain*max(usual, l.unexplained(rows/8)) {
			break
		}
		tones, left = append(tones, tone{pole: offered[best]}), least
		for i := range tones {
			tones[i].size = complex(l.sizes[free+2*i], l.sizes[free+2*i+1])
		}
	}
	return tones
}

// decimate sets l.bass to n triangular averages of the raw samples, step apart from index first on.
func (l *lane) decimate(first, step, n int) {
	l.bass = lpc.Sized(l.bass, n)
	l.triangle = l.triangle[:0]
	for k := 1 - step; k < step; k++ {
		l.triangle = append(l.triangle, float32(step-max(k, -k)))
	}
	for i := range l.bass {
		l.bass[i] = float64(vec.Dot(l.triangle, l.raw[first+(i-1)*step+1:])) / float64(step*step)
	}
}

// whitenBass models l.bass away from the pop at index lead, and sets l.target
// to the residual from there on. It returns the residual's usual power.
func (l *lane) whitenBass(lead, free int) float64 {
	n, p := len(l.bass), min(thumpOrder, lead/3)
	l.starts = append(l.starts[:0], span(0, lead-1), span(max(n-(n-lead)/3, lead+free), n))
	l.bassModel, l.bassResidual = lpc.Sized(l.bassModel, p+1), lpc.Sized(l.bassResidual, n-p)
	l.fitter.Burg(l.bassModel, l.bass, l.starts)
	slices.Reverse(l.bassModel)
	lpc.Correlate(l.bassResidual, l.bass, l.bassModel)
	l.target = l.bassResidual[lead-p:]
	l.sorted = appendPowers(l.sorted[:0], l.bassResidual[(lead-p)/2:lead-p-1], 16)
	return quantile(l.sorted, 0.6)
}

// distrustLaterSounds weights down the rows where target rises again, as no thump does.
func (t *thumper) distrustLaterSounds(free int, usual float64) {
	t.trust = lpc.Sized(t.trust, len(t.target))
	lowest := math.Inf(1)
	for i := range t.trust {
		t.trust[i] = 1
		if i >= free {
			lowest = min(lowest, max(power(part(t.target, max(i-8, free-1), i)), usual))
			t.trust[i] = min(1, 5*lowest/max(power(part(t.target, max(i-4, free), i+4)), usual))
		}
	}
	floats.Mul(t.target, t.trust)
}

// appendShape appends a shape as a column.
func (t *thumper) appendShape(dst, shape []float64) []float64 {
	rows := len(t.target)
	dst = slices.Grow(dst, rows)[:len(dst)+rows]
	column := dst[len(dst)-rows:]
	lpc.Correlate(column, shape, t.bassModel)
	floats.Mul(column, t.trust)
	return dst
}

// fitColumns sets sizes to the ridge fit of columns to target, and returns the cost that is left.
func (t *thumper) fitColumns() float64 {
	rows, n := len(t.target), len(t.ridges)
	t.gram.Reset(n)
	t.sizes, t.shares = lpc.Sized(t.sizes, n), lpc.Sized(t.shares, n)
	for i := range n {
		column := t.columns[i*rows : (i+1)*rows]
		for j := i; j < n; j++ {
			t.gram.Row(i)[j] = lpc.Dot(column, t.columns[j*rows:])
		}
		t.gram.Row(i)[i] += t.ridges[i]
		t.shares[i] = lpc.Dot(column, t.target)
	}
	clear(t.sizes)
	if t.gram.Factor() {
		copy(t.sizes, t.shares)
		t.gram.Solve(t.sizes)
	}
	return lpc.Dot(t.target, t.target) - lpc.Dot(t.sizes, t.shares)
}

// unexplained returns the power that the last fit leaves in the first n rows of target.
func (t *thumper) unexplained(n int) float64 {
	rest := floats.ScaleTo(t.shape[:n], -1, t.target[:n])
	lpc.Accumulate(rest, t.columns, len(t.target), t.sizes)
	return power(rest)
}
