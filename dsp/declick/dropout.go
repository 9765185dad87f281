package declick

import (
	"math"
	"math/bits"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A lost buffer leaves zeros or a held value. The model sees its edges at best,
// since nothing is easier to predict than the inside.
const (
	// minDropout is the fewest equal samples that can be a dropout.
	minDropout = 4
	// dropoutStrength is the least at which a run is taken for one.
	dropoutStrength = 8
	// A run of equal samples is compared with the others within this distance.
	dropoutReachMs = 25
	// A run over pauseMs could be a pause, which is told by the sound within pauseReachMs.
	pauseMs, pauseReachMs = 2, 300
	// A gate closes on a sound that has sunk under gatedShare of the loudest
	// nearby. None closes over ungatedShare.
	gatedShare, ungatedShare = 0.003, 0.06
	// Where noise or a filter has got into a dropout, it still lies under this
	// share of the power on both sides.
	blurredShare = 0.01
)

// findDropouts sets l.holes to the dropouts that matter to region.
func (l *lane) findDropouts(region dsp.Span) {
	if l.s.Detector != DetectModel || len(l.raw) < minLane {
		return
	}
	l.measureEnvelopes()
	for _, e := range l.dropoutsIn(region.Widen(l.frames(maxMarkMs+maxContextMs)), true) {
		if slices.ContainsFunc(l.bangs, func(b event) bool { return b.Overlaps(e.Span) }) {
			continue
		}
		if l.s.Screening != nil && e.entry < l.s.Screening.gate {
			continue
		}
		l.taken = append(l.taken, e.Span)
		if e.strength >= l.s.Threshold && !l.spare(e) {
			l.holes = append(l.holes, e)
		}
	}
	l.taken = dsp.Merge(l.taken)
}

// dropoutsIn returns, in order, the dropouts that overlap region. The model
// finds the shortest, and needs l.x.
func (l *lane) dropoutsIn(region dsp.Span, byModel bool) (found []event) {
	l.findRuns()
	for _, run := range dsp.Touching(l.runs, region) {
		if run.Len() < minDropout || !l.fitsAHole(run) {
			continue
		}
		// Quiet or coarsely quantized audio is full of runs.
		around, rival := l.clip(run.Widen(l.frames(dropoutReachMs))), 2
		for _, other := range dsp.Touching(l.runs, around) {
			if other != run {
				if rival = max(rival, other.Intersect(around).Len()); rival >= run.Len() {
					break
				}
			}
		}
		e := event{Span: run, core: run, kind: KindDropout, alone: 2 * float64(run.Len()) / float64(rival+1)}
		doubtful := e.alone < dropoutStrength
		if rival >= run.Len() || doubtful && (!byModel || run.Len() > l.frames(pauseMs)) || l.isCrest(run, around) || l.isStep(run) || !l.cutsSound(&e) {
			continue
		}
		if byModel && run.Len() <= l.frames(pauseMs) {
			judged := e
			l.prepareModel(run)
			l.judge(&judged, dropoutStrength)
			e.alone, e.size, e.byModel = max(e.alone, judged.alone), judged.size, doubtful
		}
		if e.strength = e.alone; e.alone >= dropoutStrength {
			found = append(found, e)
		}
	}
	exact := len(found)
	found = l.appendBlurred(found, region)
	if len(found) > exact {
		slices.SortFunc(found, func(a, b event) int { return a.Start - b.Start })
	}
	return found
}

// findRuns sets l.runs to the runs of three or more equal samples.
func (l *lane) findRuns() {
	runs, x := l.runs[:0], l.raw
	for t := 1; t < len(x); t += 2 {
		if x[t] != x[t-1] {
			continue
		}
		v, start := x[t], t-1
		if start > 0 && x[start-1] == v {
			start--
		}
		for t < len(x) && x[t] == v {
			t++
		}
		if t-start >= 3 {
			runs = append(runs, span(start, t))
		}
		t--
	}
	l.runs = runs
}

// fitsAHole reports whether s can be filled from both sides.
func (l *lane) fitsAHole(s dsp.Span) bool {
	return s.Start > 0 && s.End < len(l.raw) && s.Len() <= l.longestHole()
}

// isCrest reports whether run is a clipped peak: at the top or the bottom of
// what lies around it, and left without a jump.
func (l *lane) isCrest(run, around dsp.Span) bool {
	lo, hi := vec.MinMax(l.raw[around.Start:around.End])
	v, slack := l.raw[run.Start], (hi-lo)/200
	if v < hi-slack && v > lo+slack {
		return false
	}
	var steepest float32
	for _, flank := range [...]dsp.Span{span(run.Start-l.tile(), run.Start), span(run.End+1, run.End+l.tile())} {
		flank = flank.Intersect(span(1, len(l.raw)))
		for t := flank.Start; t < flank.End; t++ {
			steepest = max(steepest, abs(l.raw[t]-l.raw[t-1]))
		}
	}
	return run.Len() <= l.frames(pauseMs) || abs(l.raw[run.End]-v) <= 3*steepest
}

// isStep reports whether the sound before run is only a few steps of its quantizer high.
func (l *lane) isStep(run dsp.Span) bool {
	before, step := l.clip(span(run.Start-l.frames(nearMs), run.Start)), math.Inf(1)
	for t := before.Start + 1; t < before.End; t++ {
		if d := float64(abs(l.raw[t] - l.raw[t-1])); d > 0 {
			step = min(step, d)
		}
	}
	return l.swing(before) < 8*step
}

// cutsSound reports whether e breaks into a sound, and is no pause: neither a
// gate's silence nor one of a synthesizer's many rests. It sets e's entry, its size to the
// RMS of what was lost, and its height to the share that this power has of the
// loudest nearby.
func (l *lane) cutsSound(e *event) bool {
	s, reach, far := l.tilesOf(e.core.Widen(l.midLag())), l.tiles(pauseReachMs), l.tiles(farMs)
	before := mean(l.mid, s.Start-far, s.Start)
	e.size = math.Sqrt(min(before, mean(l.mid, s.End, s.End+far)))
	loudest := max(loudestMean(l.mid, s.Start-reach, s.Start, 2*far), loudestMean(l.mid, s.End, s.End+reach, 2*far))
	e.entry = l.swing(span(e.core.Start-l.frames(farMs), e.core.Start))
	e.height = before / max(loudest, 1e-60)
	if e.core.Len() <= l.frames(pauseMs) {
		return true
	}
	if at := e.core.Start; l.swing(span(at-l.frames(nearMs), at+1)) < l.swing(span(at-l.frames(farMs), at+1))/20 {
		return false // it faded out
	}
	silent, least := 0, gatedShare
	around := l.clip(e.core.Widen(l.frames(pauseReachMs)))
	for _, run := range dsp.Touching(l.runs, around) {
		if run.Len() > l.frames(pauseMs) {
			silent += run.Intersect(around).Len()
		}
		if run.Intersect(around).Len() > l.longestHole() {
			least = ungatedShare
		}
	}
	// A gate's silence is seldom just as long as a computer's buffer.
	if n := e.core.Len(); silent == n && n >= 128 && n-1<<(bits.Len(uint(n))-1) <= 2 {
		return true
	}
	return e.height >= least && 4*(silent-e.core.Len()) < around.Len()-e.core.Len()
}

// appendBlurred appends the dropouts that are no longer exact, because dither,
// hiss, hum or a rumble filter came after them.
func (l *lane) appendBlurred(found []event, region dsp.Span) []event {
	const edge, least = 2, 3 // tiles: that an edge can blur, and in the shortest dropout
	near, far, reach := l.tiles(nearMs), l.tiles(farMs), l.tiles(dropoutReachMs)
	within := l.tilesOf(region.Widen(l.frames(maxMarkMs))).Intersect(span(far+edge, len(l.mid)-far-edge-least))
	for i := within.Start; i < within.End; i++ {
		if l.mid[i]+l.mid[i+1] >= 3*blurredShare*(l.mid[i-edge-1]+l.mid[i-edge-2]) {
			continue
		}
		// The floor lasts until the power leaves it tenfold.
		floor, end := mean(l.mid, i+1, i+least), i+1
		limit := max(10*floor, 1e-4*mean(l.mid, i-edge-far, i-edge))
		for end < len(l.mid) && end-i <= l.tiles(maxMarkMs) && l.mid[end] <= limit {
			end++
		}
		if l.mid[i] > limit || end-i < least {
			continue
		}
		start := i
		i = end
		side := func(from, to, edge int) float64 {
			l.sorted = append(l.sorted[:0], part(l.mid, from, to)...)
			if len(l.sorted) < far {
				return 0
			}
			return min(quantile(l.sorted, 0.3), mean(l.mid, edge, edge+near))
		}
		floor = mean(l.mid, start, end)
		sides := min(side(start-edge-far, start-edge, start-edge-near), side(end+edge, end+edge+far, end+edge))
		if floor >= blurredShare*sides {
			continue
		}
		flats := 0 // as a square wave has
		for _, v := range part(l.mid, start-reach, end+reach) {
			if v <= limit {
				flats++
			}
		}
		s := l.withEdges(l.samplesOf(span(start, end)), blurredShare*sides)
		e := event{Span: s, core: s, kind: KindDropout, alone: min(math.Sqrt(sides/floor), maxStrength)}
		// A filter leaves no noise in a dropout. With noise it could be the closure of a consonant.
		smooth := mean(l.treble, start, end) < 1e-3*floor || floor < 1e-7*sides
		exact := slices.ContainsFunc(dsp.Touching(l.runs, s), func(run dsp.Span) bool { return 2*run.Len() > s.Len() })
		if !exact && flats <= end-start+edge && !l.isTop(s) && s.Overlaps(region) && l.fitsAHole(s) && l.cutsSound(&e) && (smooth || e.height >= ungatedShare && l.goesOn(span(start, end).Widen(edge))) {
			e.strength = e.alone
			found = append(found, e)
		}
	}
	return found
}

// goesOn reports whether a sound is at full strength up to some tiles, and much the same after them.
func (l *lane) goesOn(tiles dsp.Span) bool {
	near, far := l.tiles(nearMs), l.tiles(farMs)
	alike := func(a, b, ratio float64) bool { return a < ratio*b && b < ratio*a }
	for _, p := range [...][]float64{l.mid, l.treble} {
		usual := func(from, to int) float64 { // of which crackle has no part
			l.sorted = append(l.sorted[:0], part(p, from, to)...)
			return quantile(l.sorted, 0.5)
		}
		before, after := usual(tiles.Start-far, tiles.Start), usual(tiles.End, tiles.End+far)
		if !alike(before, after, 8) || before > 3*mean(p, tiles.Start-near, tiles.Start) || after > 3*mean(p, tiles.End, tiles.End+near) {
			return false
		}
	}
	return true
}

// isTop reports whether the middle of s lies near the top or the bottom of what is around it.
func (l *lane) isTop(s dsp.Span) bool {
	around := l.clip(s.Widen(l.frames(dropoutReachMs)))
	lo, hi := vec.MinMax(l.raw[around.Start:around.End])
	v := l.raw[(s.Start+s.End)/2]
	return min(hi-v, v-lo) < (hi-lo)/16
}

// withEdges widens the flat stretch s to the first samples that leave its
// course, by a power of least or more.
func (l *lane) withEdges(s dsp.Span, least float64) dsp.Span {
	n := l.tile()
	reach := func(last, outwards int) int {
		at := func(i int) float64 { return float64(l.raw[last+i*outwards]) }
		var level, slope, noise float64
		for i := range n {
			level, slope = level+at(-i)/float64(n), slope+(at(-i)-at(-i-n))/float64(n*n)
		}
		off := func(i int) float64 { return at(i) - level - slope*(float64(i)+float64(n-1)/2) }
		for i := range 2 * n {
			noise += off(-i) * off(-i) / float64(2*n)
		}
		i := 1
		for i < 3*n && (i <= l.midLag() || off(i)*off(i) <= max(25*noise, least)) {
			i++
		}
		return i + 1
	}
	return span(s.Start-reach(s.Start, -1), s.End+reach(s.End-1, 1))
}

func abs(v float32) float32 { return max(v, -v) }
