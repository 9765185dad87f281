package dehum

import (
	"context"
	"fmt"
	"math"
	"slices"

	"burnish/dsp"
)

// A surveyor tries candidates on a recording, one after another.
type surveyor struct {
	workspace
	ctx    context.Context
	signal dsp.Signal
	found  []Series
	held   dsp.Span // what the spectrogram shows, if nothing was removed from it
}

func (v *surveyor) whole() dsp.Span { return dsp.Span{End: v.signal.Frames()} }

// search returns the series in s. With givenHz, it returns at most the one near that,
// and does not take the lines of the known series for it.
func search(ctx context.Context, s dsp.Signal, givenHz float64, known []Series) ([]Series, error) {
	if givenHz != 0 && !(givenHz >= 10 && givenHz < 0.49*float64(s.Rate())) {
		return nil, fmt.Errorf("cannot look for a tone at %g Hz in a recording at %d Hz", givenHz, s.Rate())
	}
	candidates, powers, err := propose(ctx, s, givenHz)
	if err != nil {
		return nil, err
	}
	v := surveyor{ctx: ctx, signal: s, found: slices.Clone(known), workspace: workspace{spectrogram: spectrogram{rateHz: s.Rate()}}}
	// Tonal music has no end of held notes, so each search gives up after so many.
	const mostSeries = 32
	failures, mostFailures := map[origin]int{}, 8+s.Frames()/(30*s.Rate())
	for _, c := range candidates {
		if v.explains(c) || len(c.runs) > 0 && (failures[c.origin] >= mostFailures || len(v.found) >= mostSeries) {
			continue
		}
		series, err := v.try(c)
		if err != nil {
			return nil, err
		}
		if series != nil {
			v.found = append(v.found, *series)
		}
		if series != nil && givenHz != 0 {
			break
		}
		if series == nil || series.Doubt != "" || series.LevelDB < powerDB(powers.mean)+adviseDB {
			failures[c.origin]++
		}
	}
	return settle(v.found[len(known):], powers, s), nil
}

// explains reports whether most of a candidate is part of a series that was found already.
func (v *surveyor) explains(c candidate) bool {
	return slices.ContainsFunc(v.found, func(s Series) bool {
		switch {
		case len(c.runs) == 0:
			return c.origin == fromMains && s.origin == fromMains && offMains(s.Hz) < c.reachShare
		case 2*framesIn(s.model.spans, c.runs[0].centres) < c.runs[0].centres.Len():
			return false
		case s.model.lowHz <= c.hz && c.hz <= s.model.highHz:
			return true
		case s.Doubt != "" && harmonicOf(s.Hz, c.hz) > 0 && c.hz < 16*s.Hz:
			return true // what may be a note keeps its harmonics
		}
		spacingHz, shared := s.Hz, 0
		if s.Kind == Phone && c.origin == fromLines {
			spacingHz /= multiframe
		}
		for _, k := range c.pilots {
			hz := float64(k) * c.hz
			if math.Abs(math.Remainder(hz, spacingHz)) < placeSlackHz(hz)+hz*s.spreadShare/2 && s.harmonicAt(hz) <= slices.Max(s.model.harmonics) {
				shared++
			}
		}
		return 3*shared > 2*len(c.pilots)
	})
}

// framesIn returns how many frames of a span lie in merged spans.
func framesIn(merged []dsp.Span, span dsp.Span) (frames int) {
	for _, s := range dsp.Touching(merged, span) {
		frames += s.Intersect(span).Len()
	}
	return frames
}

// analyze makes the spectrogram of a span for some of m's harmonics, without the series found so far that lie close to them.
func (v *surveyor) analyze(span dsp.Span, m *model, harmonics []int) error {
	if err := v.ctx.Err(); err != nil {
		return err
	}
	span = span.Intersect(v.whole())
	near := slices.DeleteFunc(slices.Clone(v.found), func(s Series) bool { return !s.disturbs(m, harmonics, v.signal.Rate()) })
	s, topHz := &v.spectrogram, m.highHz*float64(slices.Max(harmonics))
	if len(near) == 0 && !span.Empty() && span == v.held && s.size == m.size && s.binsFor(topHz) <= s.bins {
		return nil
	}
	if err := v.rest.Load(v.signal, span, 0); err != nil {
		return err
	}
	v.held = span
	for _, s := range near {
		v.remove([]model{*s.model}, span, v.signal.Frames())
		v.held = dsp.Span{}
	}
	s.analyze(v.rest, span, m.size, topHz)
	return nil
}

// sight fits a span. If count is not 0 and a pilot is clear, it measures that many harmonics.
func (v *surveyor) sight(span dsp.Span, m *model, count int, fader bool) (sighting, error) {
	s, harmonics := &v.spectrogram, m.pilots
	if count > 0 {
		harmonics = firstHarmonics(count)
	}
	if err := v.analyze(span, m, harmonics); err != nil || s.count < 2*fewestFrames {
		return sighting{}, err
	}
	v.fit.run(s, s.all(), &m.target, fader)
	seen := v.fit.judge(s)
	if count == 0 || len(seen.clear) == 0 {
		return seen, nil
	}
	v.fit.measure(s, harmonics)
	return v.fit.judge(s), nil
}

// sightPlain is sight for a candidate. If the screen left no doubt of it and the fit
// still finds little, it allows for fades at the recording's ends, and then for a level that swells.
func (v *surveyor) sightPlain(c candidate, span dsp.Span, m *model, count int) (sighting, error) {
	best, err := v.sight(span, m, count, oneLevel)
	enough := func() bool { return err != nil || 3*len(best.clear) > 2*len(m.pilots) }
	if enough() || len(c.runs) == 0 || !c.runs[0].plain() {
		return best, err
	}
	retry := func(span dsp.Span, fader bool) {
		var seen sighting
		if seen, err = v.sight(span, m, count, fader); len(seen.clear) > len(best.clear) {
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

// try returns the series that a candidate turns out to be, or nil.
func (v *surveyor) try(c candidate) (*Series, error) {
	rate := v.signal.Rate()
	m := &model{size: windowSize(rate, c.hz), phone: c.origin == fromPhone}
	seen, err := v.firstSight(c, m)
	if err != nil || len(seen.clear) == 0 {
		return nil, err
	}
	// A synthesizer's drone shows many lines, of which its filters leave few at one level.
	restless := c.origin == fromLines && len(c.pilots) >= 6 && 2*len(seen.clear) < len(c.pilots)
	m.learn([]sighting{seen}, v.signal.Channels())
	m.harmonics = m.worthRemoving()
	lowHz, highHz := seen.lowHz, seen.highHz
	var runs []dsp.Span
	for _, r := range c.runs {
		if r.centres.Len() >= 3*segmentStride(v.signal) { // a shorter one's frequency is too rough
			lowHz, highHz = min(lowHz, r.lowHz), max(highHz, r.highHz)
		}
		runs = append(runs, r.centres.Widen(segmentLength(rate)/2))
	}
	if runs = dsp.Merge(runs); len(runs) == 0 {
		runs = []dsp.Span{v.whole()}
	}
	if m.spans = runs; c.origin == fromLines || c.origin == fromMains && !onMains(seen.hz) {
		// Most of these are notes, and finding where they sound would be the larger part of the work.
		if 3*framesIn(runs, v.whole()) > v.signal.Frames() {
			m.spans = []dsp.Span{v.whole()}
		}
		first := describe(c.origin, m, []sighting{seen}, v.signal.Frames())
		if _, worthAWord := first.weigh(v.signal); !worthAWord {
			return nil, nil
		}
	}
	m.aim(lowHz, highHz)
	if m.spans, err = v.whereabouts(m, runs, seen); err != nil {
		return nil, err
	}

	const mostExcerpts = 6
	var all []sighting
	count, excerpts := harmonicsUnderTop(rate, m.highHz), spread(m.spans, excerptFrames(rate), mostExcerpts)
	for _, span := range excerpts {
		if seen, err = v.sightPlain(c, span, m, count); err != nil {
			return nil, err
		}
		if len(seen.clear) > 0 {
			all, lowHz, highHz = append(all, seen), min(lowHz, seen.lowHz), max(highHz, seen.highHz)
		}
	}
	if len(all) == 0 || c.origin != fromEngineer && 3*len(all) <= len(excerpts) {
		return nil, nil
	}
	m.aim(lowHz, highHz)
	m.learn(all, v.signal.Channels())
	m.harmonics = m.worthRemoving()
	s := describe(c.origin, m, all, v.signal.Frames())
	var worthAWord bool
	if s.Doubt, worthAWord = s.weigh(v.signal); !worthAWord || v.isRemainder(s) {
		return nil, nil
	}
	if restless && s.Doubt == "" && !s.onGrid() {
		s.Doubt = doubtRestless
	}
	return &s, nil
}

// isRemainder reports whether s is only what removing a phone's buzz leaves, whose lines include the harmonics of 50 Hz.
func (v *surveyor) isRemainder(s Series) bool {
	return slices.ContainsFunc(v.found, func(phone Series) bool {
		span := s.model.spans[0]
		return phone.Kind == Phone && s.LevelDB < phone.LevelDB-25 && 10*framesIn(phone.model.spans, span) > 9*span.Len()
	})
}

func excerptFrames(rateHz int) int { return 8 * segmentLength(rateHz) }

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
	}
	return seen, err
}

// spread returns at most count excerpts of at most length frames, evenly from within spans.
func spread(spans []dsp.Span, length, count int) []dsp.Span {
	var all []dsp.Span
	for _, s := range spans {
		n := (s.Len() + length - 1) / length
		for i := range n {
			all = append(all, dsp.Span{Start: s.Start + i*s.Len()/n, End: s.Start + (i+1)*s.Len()/n})
		}
	}
	if len(all) <= count {
		return all
	}
	picked := make([]dsp.Span, count)
	for i := range picked {
		picked[i] = all[(2*i+1)*len(all)/(2*count)]
	}
	return picked
}
