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

func excerptFrames(rateHz int) int { return 8 * segmentLength(rateHz) }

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
