package dehum

import (
	"slices"

	"burnish/dsp"
)

// try returns the series that a candidate turns out to be, or nil. It fits the
// candidate once, finds where it sounds, and measures it there.
func (v *surveyor) try(c candidate) (*Series, error) {
	m := &model{size: windowSize(v.signal.Rate(), c.hz), phone: c.origin == fromPhone}
	first, err := v.firstSight(c, m)
	if err != nil || len(first.clear) == 0 {
		return nil, err
	}
	m.learn([]sighting{first}, v.signal.Channels())
	runs, lowHz, highHz := v.extent(c, first)
	if v.isNote(c, *m, first, runs) {
		return nil, nil
	}
	m.aim(lowHz, highHz)
	if m.spans, err = v.whereabouts(m, runs, first); err != nil {
		return nil, err
	}
	all, err := v.sightings(c, m)
	if len(all) == 0 {
		return nil, err
	}
	for _, seen := range all {
		lowHz, highHz = min(lowHz, seen.lowHz), max(highHz, seen.highHz)
	}
	m.aim(lowHz, highHz)
	m.learn(all, v.signal.Channels())

	s := describe(c.origin, m, all, v.signal.Frames())
	var worthAWord bool
	if s.Doubt, worthAWord = s.weigh(v.signal); !worthAWord || v.isRemainder(s) {
		return nil, nil
	}
	// A synthesizer's drone shows many lines, of which its filters leave few at one level.
	if s.Doubt == "" && !s.onGrid() && c.origin == fromLines && len(c.pilots) >= 6 && 2*len(first.clear) < len(c.pilots) {
		s.Doubt = doubtRestless
	}
	return &s, nil
}

// firstSight fits a candidate where it is likeliest to be, until it shows.
func (v *surveyor) firstSight(c candidate, m *model) (seen sighting, err error) {
	rate := v.signal.Rate()
	m.pilots = c.pilots
	look := func(span dsp.Span) bool {
		count := 0
		if c.origin != fromLines {
			count = harmonicsUnderTop(rate, m.highHz)
		}
		seen, err = v.sightPlain(c, span, m, count)
		if len(seen.clear) > 0 && !c.borneOut(seen) {
			seen.clear = nil
		}
		return err != nil || len(seen.clear) > 0
	}
	if len(c.runs) == 0 {
		m.lowHz, m.highHz, m.driftShare = c.hz*(1-c.reachShare), c.hz*(1+c.reachShare), min(max(3e-4, c.reachShare/80), 0.5/c.hz)
		count := 1 + min(v.signal.Frames()/(120*rate), 3)
		if c.origin == fromEngineer {
			count = 8
		}
		_ = slices.ContainsFunc(spread([]dsp.Span{v.whole()}, excerptFrames(rate), count), look)
		return seen, err
	}
	for _, r := range c.runs[:min(len(c.runs), 2)] {
		// A segment may show a tone that fills only a third of it.
		middle := (r.core.Start + r.core.End) / 2
		half := min(max(r.core.Len()/2-rate/3, r.centres.Len()/5, rate*2/5), excerptFrames(rate)/2)
		if m.aim(r.lowHz, r.highHz); look(dsp.Span{Start: middle - half, End: middle + half}) {
			break
		}
		// Under loud music it may as well show only a part of one.
		if wider := rate * 5 / 4; onMains(c.hz) && half < wider && look(dsp.Span{Start: middle - wider, End: middle + wider}) {
			break
		}
	}
	return seen, err
}

// extent returns where the screen saw a candidate, as merged spans, and the range of its fundamental.
func (v *surveyor) extent(c candidate, first sighting) (runs []dsp.Span, lowHz, highHz float64) {
	lowHz, highHz = first.lowHz, first.highHz
	if len(c.runs) == 0 {
		return []dsp.Span{v.whole()}, lowHz, highHz
	}
	for _, r := range c.runs {
		if r.centres.Len() >= 3*segmentStride(v.signal) { // a shorter one's frequency is too rough
			lowHz, highHz = min(lowHz, r.lowHz), max(highHz, r.highHz)
		}
		runs = append(runs, r.centres.Widen(segmentLength(v.signal.Rate())/2))
	}
	return dsp.Merge(runs), lowHz, highHz
}

// isNote reports whether a first sighting is enough to turn a candidate away.
// Most are notes, and finding where they sound would be the larger part of the work.
func (v *surveyor) isNote(c candidate, m model, first sighting, runs []dsp.Span) bool {
	if c.origin == fromPhone || c.origin == fromMains && onMains(first.hz) {
		return false
	}
	if m.spans = runs; 3*framesIn(runs, v.whole()) > v.signal.Frames() {
		m.spans = []dsp.Span{v.whole()}
	}
	s := describe(c.origin, &m, []sighting{first}, v.signal.Frames())
	_, worthAWord := s.weigh(v.signal)
	return !worthAWord
}

// sightings measures every harmonic in some excerpts of m's spans. It returns
// none unless more than a third show the series, or any at all where the engineer asked for it.
func (v *surveyor) sightings(c candidate, m *model) (all []sighting, err error) {
	const mostExcerpts = 6
	excerpts := spread(m.spans, excerptFrames(v.signal.Rate()), mostExcerpts)
	for _, span := range excerpts {
		seen, err := v.sightPlain(c, span, m, harmonicsUnderTop(v.signal.Rate(), m.highHz))
		if err != nil {
			return nil, err
		}
		if len(seen.clear) > 0 {
			all = append(all, seen)
		}
	}
	if c.origin != fromEngineer && 3*len(all) <= len(excerpts) {
		return nil, nil
	}
	return all, nil
}

// sightPlain is sight for a candidate. If the screen left no doubt of it and the fit
// still finds little, it allows for fades at the recording's ends, and then for a level that swells.
func (v *surveyor) sightPlain(c candidate, span dsp.Span, m *model, count int) (sighting, error) {
	best, err := v.sight(span, m, count, oneLevel)
	enough := func() bool { return err != nil || 3*len(best.clear) > 2*len(m.pilots) && best.echo < playedEcho }
	if enough() || len(c.runs) == 0 || !c.runs[0].plain() {
		return best, err
	}
	retry := func(span dsp.Span, fader bool) {
		var seen sighting
		// With so much allowed for, a note that dies or is struck again would pass.
		if seen, err = v.sight(span, m, count, fader); len(seen.clear) == 0 || v.fit.diesAway() || len(v.fit.splices) > 0 {
			return
		}
		if len(seen.clear) > len(best.clear) || len(seen.clear) == len(best.clear) && seen.echo < best.echo {
			best = seen
		}
	}
	fade := min(v.signal.Frames()/4, 6*v.signal.Rate())
	if middle := span.Intersect(v.whole().Widen(-fade)); middle != span && !middle.Empty() {
		retry(middle, oneLevel)
	}
	// Notes swell too, so it must lie where there are none.
	if !enough() && (onMains(c.hz) || c.hz > topNoteHz) {
		retry(span, anyLevel)
	}
	return best, err
}

// isRemainder reports whether s is only what removing a phone's buzz leaves, whose lines include the harmonics of 50 Hz.
func (v *surveyor) isRemainder(s Series) bool {
	return slices.ContainsFunc(v.found, func(phone Series) bool {
		span := s.model.spans[0]
		return phone.Kind == Phone && s.LevelDB < phone.LevelDB-25 && 10*framesIn(phone.model.spans, span) > 9*span.Len()
	})
}
