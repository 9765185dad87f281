package declick

import (
	"math"
	"slices"

	"burnish/dsp"
)

// Drums make bursts too. What tells a bang is that it comes on each turn of a
// disc, or that it dies away as nothing in a room does.
const (
	// Turns differ by at most turnJitterMs, and a row of bangs may miss mostMissed in a row.
	turnJitterMs, mostMissed = 4, 2
	// mostChance is how likely it may be that a row is an accident.
	mostChance = 2e-4
	// The usual bang of a row has at least rowRise and rowLoud, and at most rowLeft.
	rowRise, rowLoud, rowLeft = 30, 4, 2.5
	// The same for a bang by itself. One that only nears loneRise may be a bang.
	loneRise, loneLoud, loneLeft, nearRise = 3000, 6, 4, 600
	// No bang rings more, or is longer.
	bangRing, longestBangMs = 1.5, 27
	// A bang by itself has at most one like it within loneReachS.
	loneReachS = 3
)

// speeds are the ranges of turns a minute at which discs were cut and are played.
var speeds = [...][2]float64{{32.6, 34}, {44, 46}, {74, 82}}

// A row is bursts of one channel that are a whole number of turns apart.
type row struct {
	bursts []burst
	period float64 // frames
}

func median[T any](all []T, of func(T) float64) float64 {
	values := make([]float64, len(all))
	for i, v := range all {
		values[i] = of(v)
	}
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// startingIn returns those of the sorted bursts that start in s.
func startingIn(all []burst, s dsp.Span) []burst {
	at := func(frame int) int {
		i, _ := slices.BinarySearchFunc(all, frame, func(b burst, frame int) int { return b.Start - frame })
		return i
	}
	return all[at(s.Start):at(s.End)]
}

func around(frame float64, reach int) dsp.Span {
	return span(int(frame), int(frame)+1).Widen(reach)
}

// findRows returns the rows among the sorted bursts of a channel that are no rhythm.
func (p *Processor) findRows(all []burst) (rows []row) {
	used := map[int]bool{}
	for _, first := range all {
		if used[first.Start] || first.rise < rowRise/3 || first.left > 4*rowLeft {
			continue
		}
		var best row
		for _, rpm := range speeds {
			turn := func(rpm float64) int { return first.Start + int(60*float64(p.rateHz)/rpm) }
			for _, second := range startingIn(all, span(turn(rpm[1]), turn(rpm[0]))) {
				if r := p.follow(all, first, second); len(r.bursts) > len(best.bursts) {
					best = r
				}
			}
		}
		if len(best.bursts) < 3 {
			continue
		}
		for _, b := range best.bursts {
			used[b.Start] = true
		}
		if p.isScratch(best, all) {
			rows = append(rows, best)
		}
	}
	return rows
}

// follow returns the row that two bursts begin.
func (p *Processor) follow(all []burst, first, second burst) row {
	r := row{[]burst{first, second}, float64(second.Start - first.Start)}
	for turns := 1.0; turns <= mostMissed+1; turns++ {
		last := r.bursts[len(r.bursts)-1]
		if next := startingIn(all, around(float64(last.Start)+turns*r.period, p.frames(turnJitterMs))); len(next) > 0 {
			r.period += (float64(next[0].Start-last.Start)/turns - r.period) / 2
			r.bursts, turns = append(r.bursts, next[0]), 0
		}
	}
	return r
}

// isScratch reports whether r is made of bangs, and is neither chance nor a beat.
func (p *Processor) isScratch(r row, all []burst) bool {
	usual := func(of func(burst) float64) float64 { return median(r.bursts, of) }
	dry := 0 // a syllable or a note may start under the others
	for _, b := range r.bursts {
		if b.left <= rowLeft {
			dry++
		}
	}
	if usual(func(b burst) float64 { return b.rise }) < rowRise || usual(func(b burst) float64 { return b.loud }) < rowLoud ||
		2*dry < len(r.bursts) || usual(func(b burst) float64 { return b.ring }) > bangRing ||
		r.length() > p.frames(longestBangMs) {
		return false
	}
	level := usual(func(b burst) float64 { return b.power })
	count := func(s dsp.Span, least float64) (n int) {
		for _, b := range startingIn(all, s) {
			if b.power >= least {
				n++
			}
		}
		return n
	}
	// Among many bursts a few line up by chance, and a loop repeats them all. A
	// crack across a disc makes two rows.
	n, hull := len(r.bursts), span(r.bursts[0].Start, r.bursts[len(r.bursts)-1].End).Widen(loneReachS*p.rateHz)
	others, repeated := float64(count(hull, level/4)-n), -n
	perSecond := (max(others, 0) + 0.5) * float64(p.rateHz) / float64(hull.Len())
	chance := (max(others, 0) + 1) * perSecond / 4 * math.Pow(perSecond*4*turnJitterMs/1000, float64(n-2))
	for _, b := range startingIn(all, hull) {
		if b.power >= level/4 {
			repeated += min(1, count(around(float64(b.Start)+r.period, p.frames(turnJitterMs)), level/4))
		}
	}
	if chance > mostChance || repeated > n {
		return false
	}
	for _, share := range [...]float64{1. / 4, 1. / 3, 1. / 2, 2. / 3, 3. / 4} {
		beats := 0
		for _, b := range r.bursts {
			beats += count(around(float64(b.Start)+share*r.period, p.frames(2*turnJitterMs)), level/10)
		}
		if beats >= max(2, n/3) {
			return false
		}
	}
	return true
}

// length returns how many frames the usual bang of r lasts.
func (r row) length() int {
	return int(median(r.bursts, func(b burst) float64 { return float64(b.Len()) }))
}

// complete adds to r the bangs that the music hid, within it and on from its
// ends. near looks for a burst that starts in a span.
func (p *Processor) complete(r row, near func(dsp.Span) (burst, bool)) row {
	var all []burst
	walk := func(from burst, step float64, turns int) {
		for turn, missed := 1, 0; turn <= turns && missed <= mostMissed; turn++ {
			b, ok := near(around(float64(from.Start)+float64(turn)*step, p.frames(turnJitterMs/2)))
			// Past the ends it must be plainer, since the scratch may have ended.
			if missed++; ok && (b.rise > 2 && turns <= mostMissed || b.rise > 2*bangRise && b.left < 4*rowLeft) {
				all, missed = append(all, b), 0
			}
		}
	}
	for i, b := range r.bursts[1:] {
		gap := float64(b.Start - r.bursts[i].Start)
		turns := math.Round(gap / r.period)
		walk(r.bursts[i], gap/turns, int(turns)-1)
	}
	const farthest = 8
	walk(r.bursts[0], -r.period, farthest)
	walk(r.bursts[len(r.bursts)-1], r.period, farthest)

	// Loud music hides a tail that is there all the same.
	length := r.length()
	all = append(all, r.bursts...)
	for i, b := range all {
		all[i].End = b.Start + min(max(b.Len(), length), 3*length/2)
	}
	slices.SortFunc(all, func(a, b burst) int { return a.Start - b.Start })
	return row{all, r.period}
}

// isLone reports whether b, one of all, is a bang by itself, given the least rise.
func (p *Processor) isLone(b burst, all []burst, rise float64) bool {
	if b.gated || b.rise < rise || b.loud < loneLoud || b.left > loneLeft || b.ring > bangRing || b.Len() > p.frames(longestBangMs) {
		return false
	}
	// Bangs as plain as this one are no sign of a drum, unless they crowd.
	rivals := -1.0
	for _, other := range startingIn(all, b.Widen(loneReachS*p.rateHz)) {
		if other.power >= b.power/10 && other.rise >= rise && other.left <= loneLeft {
			rivals += 0.25
		} else if other.power >= b.power/4 {
			rivals++
		}
	}
	return rivals <= 0.5
}
