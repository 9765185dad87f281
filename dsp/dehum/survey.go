package dehum

import (
	"context"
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
}

func (v *surveyor) whole() dsp.Span { return dsp.Span{End: v.signal.Frames()} }

// search returns the series in s. With givenHz, it returns at most the one near that.
func search(ctx context.Context, s dsp.Signal, givenHz float64) ([]Series, error) {
	candidates, powers, err := propose(ctx, s, givenHz)
	if err != nil {
		return nil, err
	}
	v := surveyor{ctx: ctx, signal: s, workspace: workspace{spectrogram: spectrogram{rateHz: s.Rate()}}}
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
		if series == nil || series.Doubt != "" || series.LevelDB < powerDB(powers.mean)+adviseDB {
			failures[c.origin]++
		}
	}
	return settle(v.found, powers, s), nil
}

// explains reports whether most of a candidate is part of a series that was found already.
func (v *surveyor) explains(c candidate) bool {
	return slices.ContainsFunc(v.found, func(s Series) bool {
		switch {
		case c.origin == fromEngineer:
			return true
		case len(c.runs) == 0:
			return offMains(s.Hz) < givenShare
		case 2*framesIn(s.model.spans, c.runs[0].centres) < c.runs[0].centres.Len():
			return false
		case math.Abs(c.hz/s.Hz-1) < s.spreadShare/2+1e-3:
			return true
		}
		spacingHz, shared := s.Hz, 0
		if s.Kind == Phone {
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
	if err := v.rest.Load(v.signal, span, 0); err != nil {
		return err
	}
	for _, s := range v.found {
		if s.disturbs(m, harmonics, v.signal.Rate()) {
			v.remove([]model{*s.model}, span, v.signal.Frames())
		}
	}
	v.spectrogram.analyze(v.rest, span, m.size, m.highHz*float64(slices.Max(harmonics)))
	return nil
}

// sight fits a span. If count is not 0 and a pilot is clear, it measures that many harmonics.
func (v *surveyor) sight(span dsp.Span, m *model, count int) (sighting, error) {
	s, harmonics := &v.spectrogram, m.pilots
	if count > 0 {
		harmonics = firstHarmonics(count)
	}
	if err := v.analyze(span, m, harmonics); err != nil || s.count < 2*fewestFrames {
		return sighting{}, err
	}
	steady := m.target
	steady.usual = nil
	v.fit.run(s, s.all(), &steady)
	seen := v.fit.judge(s)
	if count == 0 || len(seen.clear) == 0 {
		return seen, nil
	}
	v.fit.measure(s, harmonics)
	return v.fit.judge(s), nil
}

// try returns the series that a candidate turns out to be, or nil.
func (v *surveyor) try(c candidate) (*Series, error) {
	rate := v.signal.Rate()
	m := &model{size: windowSize(rate, c.hz), phone: c.origin == fromPhone}
	seen, err := v.firstSight(c, m)
	if err != nil || len(seen.clear) == 0 {
		return nil, err
	}
	m.learn([]sighting{seen}, v.signal.Channels())
	if m.spans = []dsp.Span{v.whole()}; c.origin == fromLines {
		// Most of these are notes, and finding where they sound would be the larger part of the work.
		first := describe(c.origin, m, []sighting{seen}, v.signal.Frames())
		if _, worthAWord := first.weigh(v.signal); !worthAWord {
			return nil, nil
		}
	}
	lowHz, highHz := seen.lowHz, seen.highHz
	var runs []dsp.Span
	for _, r := range c.runs {
		if r.centres.Len() >= 3*segmentStride(v.signal) { // a shorter one's frequency is too rough
			lowHz, highHz = min(lowHz, r.lowHz), max(highHz, r.highHz)
		}
		runs = append(runs, r.centres.Widen(segmentLength(rate)/2))
	}
	if len(runs) == 0 {
		runs = []dsp.Span{v.whole()}
	}
	m.aim(lowHz, highHz)
	if m.spans, err = v.whereabouts(m, dsp.Merge(runs)); err != nil {
		return nil, err
	}

	const mostExcerpts = 6
	var all []sighting
	count, excerpts := harmonicsUnderTop(rate, m.highHz), spread(m.spans, excerptFrames(rate), mostExcerpts)
	for _, span := range excerpts {
		if seen, err = v.sight(span, m, count); err != nil {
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
		seen, err = v.sight(span, m, count)
		if len(seen.clear) > 0 && (c.origin == fromMains && !likeMains(seen.clear, offMains(seen.hz)) || c.origin == fromPhone && !likePhone(seen.clear)) {
			seen.clear = nil
		}
		return err != nil || len(seen.clear) > 0
	}
	if len(c.runs) == 0 {
		m.lowHz, m.highHz, m.driftShare = c.hz*(1-givenShare), c.hz*(1+givenShare), min(3e-4, 0.5/c.hz)
		count := 1 + min(v.signal.Frames()/(120*rate), 3)
		if c.origin == fromEngineer {
			count = 8
		}
		_ = slices.ContainsFunc(spread([]dsp.Span{v.whole()}, excerptFrames(rate), count), look)
		return seen, err
	}
	for _, r := range c.runs[:min(len(c.runs), 2)] {
		// A segment may show a tone that fills only a third of it.
		middle := (r.centres.Start + r.centres.End) / 2
		half := min(max(r.centres.Len()/2-rate/3, rate*2/5), excerptFrames(rate)/2)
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
