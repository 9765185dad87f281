package declick

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

const (
	// maxMarkMs is the longest mark that is filled from both sides at once.
	maxMarkMs = 100
	// A gap's model is fitted to between these lengths on each side.
	minContextMs, maxContextMs = 45, 150
	// The near view of a hole takes in this much on each side, and the far one at least this.
	nearContextMs, farContextMs = 24, 100
	// The context stops at any louderMs with louderPower times the power beside the gap.
	louderMs, louderPower = 5, 20
	// The short model carries on for about this long.
	maxRoughMs = 10
	// maxGapOrder bounds the cost at high rates.
	maxGapOrder = 3072
)

// longestHole is maxMarkMs, and the blurred edges of a dropout that long.
func (p *Processor) longestHole() int { return p.frames(maxMarkMs) + 2*p.tile() }

// marks returns the marked spans that overlap s.
func (l *lane) marks(s dsp.Span) []dsp.Span { return dsp.Touching(l.marked, s) }

// workFor returns the frames whose repair can show in core: itself, and what
// the fills of its marks and bangs are made from.
func (l *lane) workFor(core dsp.Span) dsp.Span {
	work, longest := core, l.longestHole()
	for _, m := range l.marks(core) {
		s := m.Intersect(core.Widen(longest)).Widen(l.frames(maxContextMs))
		work = span(min(work.Start, s.Start), max(work.End, s.End))
	}
	for _, e := range l.bangs {
		if e.Overlaps(core) {
			s := e.Widen(l.gapContext(e.Len()))
			work = span(min(work.Start, s.Start), max(work.End, s.End))
		}
	}
	return l.clip(work)
}

func (l *lane) gapContext(length int) int {
	return min(max(4*length, l.frames(minContextMs)), l.frames(maxContextMs))
}

func (l *lane) gapOrder(length int) int {
	return min(max(2*length, l.longOrder()), l.frames(maxContextMs/3), maxGapOrder)
}

// fillMarks fills the spans of Add that overlap core.
func (l *lane) fillMarks(ctx context.Context, core dsp.Span) error {
	if len(l.marks(core)) == 0 {
		return nil
	}
	// Marks lie in each other's context, so all get a rough fill first.
	longest, near := l.longestHole(), l.marks(l.workFor(core))
	for _, m := range near {
		if s := l.clip(m); s.Len() <= longest {
			drawLine(l.x, s)
		} else {
			clear(l.x[s.Start:s.End])
		}
	}
	if l.s.Fill == FillLinear {
		for _, m := range near {
			if s := l.clip(m); s.Len() > longest {
				l.rampOut(s, longest)
			}
		}
		return nil
	}
	for _, m := range near {
		if s := l.clip(m); len(near) > 1 && s.Len() <= l.frames(maxRoughMs) {
			l.fillGap(l.x[s.Start:s.End], s, shortOrder, l.hop())
		}
	}

	// No fill sees another's result, which the next chunk might not have.
	l.base = append(l.base[:0], l.x...)
	for _, m := range l.marks(core) {
		if err := ctx.Err(); err != nil {
			return err
		}
		s := l.clip(m)
		if s.Len() <= longest {
			l.fillHole(l.base[s.Start:s.End], s)
			continue
		}
		// Nothing bridges such a gap: each side carries on into it and fades.
		if head := span(s.Start, s.Start+longest); head.Overlaps(core) {
			l.fadeInto(head, false)
		}
		if tail := span(s.End-longest, s.End); tail.Overlaps(core) {
			l.fadeInto(tail, true)
		}
	}
	l.x, l.base = l.base, l.x
	return nil
}

// rampOut adds lines of n frames to the silent span s, from each side down to zero.
func (l *lane) rampOut(s dsp.Span, n int) {
	for i := range n {
		share := 1 - float64(i+1)/float64(n)
		if s.Start > 0 {
			l.x[s.Start+i] += share * l.x[s.Start-1]
		}
		if s.End < len(l.x) {
			l.x[s.End-1-i] += share * l.x[s.End]
		}
	}
}

// fadeInto adds to l.base over s the fading continuation of what comes before
// it, or after it.
func (l *lane) fadeInto(s dsp.Span, fromAfter bool) {
	all := l.clip(span(s.Start-l.gapContext(s.Len()), s.End))
	if fromAfter {
		all = l.clip(span(s.Start, s.End+l.gapContext(s.Len())))
	}
	y, gap := l.gather(all, s, fromAfter)
	l.long = lpc.Sized(l.long, min(l.gapOrder(s.Len()), gap.Start/2)+1)
	l.fitter.Burg(l.long, y, append(l.starts[:0], span(0, gap.Start)))
	l.fitter.Extend(l.long, y, gap.Start)
	for i, v := range y[gap.Start:] {
		at := s.Start + i
		if fromAfter {
			at = s.End - 1 - i
		}
		l.base[at] += v * math.Cos(math.Pi/2*float64(i)/float64(s.Len()))
	}
}

// fillHole writes to dst the music that is most likely in s. A voice changes
// within a few periods and a chord holds for many, so both a near and a far
// view are taken, and weighed by how well each carries one side to the other.
func (l *lane) fillHole(dst []float64, s dsp.Span) {
	order, reach := l.gapOrder(s.Len()), l.gapContext(s.Len())
	if s.Len() <= l.frames(pauseMs) {
		l.fillGap(dst, s, order, reach)
		return
	}
	if l.endsInAttack(s) {
		l.fillUpToAttack(dst, s)
		return
	}
	l.nearFill = lpc.Sized(l.nearFill, len(dst))
	near := l.fillGap(l.nearFill, s, l.longOrder(), l.frames(nearContextMs))
	far := l.fillGap(dst, s, min(max(order, l.frames(farContextMs/3)), maxGapOrder), max(reach, l.frames(farContextMs)))
	worse := (near + 1e-60) / (far + 1e-60)
	share := 1 / (1 + worse*worse)
	for i, v := range l.nearFill {
		dst[i] += share * (v - dst[i])
	}
}

// change returns the power of the steps from sample to sample in s.
func (l *lane) change(s dsp.Span) (sum float64) {
	x := part(l.x, s.Start, s.End)
	for i := range max(len(x)-1, 0) {
		sum += (x[i+1] - x[i]) * (x[i+1] - x[i]) / float64(len(x))
	}
	return sum
}

// endsInAttack reports whether a much louder sound has begun within s, or just after it.
func (l *lane) endsInAttack(s dsp.Span) bool {
	far := l.frames(farMs)
	return s.Start >= 2*far && l.change(span(s.End, s.End+far/2)) > louderPower*l.change(span(s.Start-far, s.Start))
}

// fillUpToAttack carries on what came before s, and joins it to the attack at
// the last moment. When that began is unknown, and too early would be an echo.
func (l *lane) fillUpToAttack(dst []float64, s dsp.Span) {
	all := l.withoutLouder(l.clip(span(s.Start-l.gapContext(s.Len()), s.End)), s)
	y, gap := l.gather(all, s, false)
	l.long = lpc.Sized(l.long, min(l.gapOrder(s.Len()), gap.Start/2)+1)
	l.fitter.Burg(l.long, y, append(l.starts[:0], span(0, gap.Start)))
	l.fitter.Extend(l.long, y, gap.Start)
	copy(dst, y[gap.Start:])
	// What came before is dying away, though a model that heard it louder may swell again.
	last := part(y, gap.Start-l.frames(farMs), gap.Start)
	lo, hi := slices.Min(last), slices.Max(last)
	if swell := (slices.Max(dst) - slices.Min(dst)) / (hi - lo); swell > 1.3 && hi > lo {
		for i, v := range dst {
			share := min(1, float64(i)/float64(l.frames(nearMs)))
			dst[i] = v - share*(1-1/(swell*swell))*(v-(lo+hi)/2)
		}
	}
	// The join is as steep as the attack is.
	step := l.x[s.End] - dst[len(dst)-1]
	join := int(min(math.Abs(step)/math.Sqrt(l.change(span(s.End, s.End+l.tile()))+1e-60), float64(min(l.tile(), len(dst)))))
	for i := range join {
		share := float64(i+1) / float64(join+1)
		dst[len(dst)-join+i] += step * share * share
	}
}

// missAcross returns the power by which l.long, carrying each side of the gap
// in y across it, misses the other side.
func (l *lane) missAcross(y []float64, gap dsp.Span) (miss float64) {
	beyond := min(l.frames(farMs), gap.Start, len(y)-gap.End)
	for range 2 {
		l.values = append(l.values[:0], y[:gap.End+beyond]...)
		l.fitter.Extend(l.long, l.values, gap.Start)
		floats.Sub(l.values[gap.End:], y[gap.End:gap.End+beyond])
		miss += power(l.values[gap.End:])
		slices.Reverse(y)
		gap = span(len(y)-gap.End, len(y)-gap.Start)
	}
	return miss
}

// fillGap writes to dst the music that is most likely in s, going only by the
// reach frames on either side. It returns the model's [lane.missAcross].
func (l *lane) fillGap(dst []float64, s dsp.Span, order, reach int) (miss float64) {
	all := l.clip(s.Widen(reach))
	if at, ok := l.nextOnset(s, min(all.End, s.End+order)); ok {
		all.End = at
	}
	all = l.withoutLouder(all, s)
	backwards := s.Start-all.Start < all.End-s.End // the longer side comes first
	y, gap := l.gather(all, s, backwards)
	l.starts = append(l.starts[:0], span(0, gap.Start), span(gap.End, len(y)))
	lpc.Restrain(y, gap, func(heard []float64) { miss = l.bridge(y, heard, gap, min(order, gap.Start/2)) })
	copy(dst, y[gap.Start:gap.End])
	if backwards {
		slices.Reverse(dst)
	}
	return miss
}

// bridge fills the gap in y by a model of heard within l.starts. It returns the model's [lane.missAcross].
func (l *lane) bridge(y, heard []float64, gap dsp.Span, order int) (miss float64) {
	l.long = lpc.Sized(l.long, order+1)
	l.fitter.Burg(l.long, heard, l.starts)
	miss = l.missAcross(y, gap)
	after := len(y) - gap.End
	if after >= order {
		l.fitter.Interpolate(l.long, y, gap)
		return miss
	}
	// The other side is too short for this model. Carry the first side on,
	// and let a shorter model bend that to meet the samples that are left.
	l.values = append(l.values[:0], y...)
	l.fitter.Extend(l.long, l.values, gap.Start)
	short := l.long[:min(after, shortOrder)+1]
	l.fitter.Burg(short, heard, l.starts)
	floats.Sub(y, l.values)
	l.fitter.Interpolate(short, y, gap)
	floats.Add(y, l.values)
	return miss
}

// nextOnset returns where, between s and limit, a sound begins that is 20 dB over
// those on both sides of s. A fill that saw it would echo it early.
func (l *lane) nextOnset(s dsp.Span, limit int) (int, bool) {
	cell := l.cell()
	before := part(l.x, s.Start-l.frames(farMs), s.Start)
	loud := 100 * max(power(before), power(part(l.x, s.End, s.End+cell/2)))
	for at := s.End; at < limit && len(before) == l.frames(farMs); at += cell / 2 {
		if power(part(l.x, at, at+cell)) > loud {
			return at, true
		}
	}
	return 0, false
}

// withoutLouder returns the part of all around s that holds no much louder
// sound. A model would learn little else, and ring with it in the gap.
func (l *lane) withoutLouder(all, s dsp.Span) dsp.Span {
	step := l.frames(louderMs)
	beside := s.Widen(max(step, s.Len())).Intersect(all)
	loud := louderPower * max(power(l.x[beside.Start:s.Start]), power(l.x[s.End:beside.End]))
	for at := beside.Start; at > all.Start; at -= step {
		if power(l.x[max(at-step, all.Start):at]) > loud {
			all.Start = at
		}
	}
	for at := beside.End; at < all.End; at += step {
		if power(l.x[at:min(at+step, all.End)]) > loud {
			all.End = at
		}
	}
	return all
}

// drawLine joins the samples on either side of s. At an end of x it holds the one there is.
func drawLine(x []float64, s dsp.Span) {
	var from, to float64
	switch {
	case s.Start > 0 && s.End < len(x):
		from, to = x[s.Start-1], x[s.End]
	case s.Start > 0:
		from, to = x[s.Start-1], x[s.Start-1]
	case s.End < len(x):
		from, to = x[s.End], x[s.End]
	}
	for i := range s.Len() {
		x[s.Start+i] = from + (to-from)*float64(i+1)/float64(s.Len()+1)
	}
}
