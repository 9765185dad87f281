package dehum

import (
	"math"
	"slices"

	"burnish/dsp"
)

// A Kind is the engineer's word for a series of tones.
type Kind string

// The kinds.
const (
	Hum   Kind = "hum"        // low, with its strength in the first harmonics
	Buzz  Kind = "buzz"       // a spike in every period, with harmonics far up
	Whine Kind = "whine"      // one or a few high lines
	Phone Kind = "phone buzz" // a GSM phone's pulses
)

// A Series is a steady tone with its harmonics.
type Series struct {
	Kind    Kind
	Hz      float64    // the mean fundamental
	LevelDB float64    // RMS over the channels while it sounds, dBFS
	Lines   []Harmonic // those that stand out, rising
	Spans   []dsp.Span // where it sounds, in order; none if everywhere
	Channel int        // from 1, if it is in one of several; else 0
	Doubt   string     // why removing it is not advised, or ""
	Removed bool       // whether New subtracts it

	model       *model
	origin      origin
	spared      []int   // harmonics
	share       float64 // of the recording's power while it sounds
	spreadShare float64 // from its lowest fundamental to its highest
	clarity     float64 // its lines' power over their variance, in an excerpt
	echo        float64 // as in a sighting
}

// harmonicAt returns the number of the harmonic nearest to hz.
func (s *Series) harmonicAt(hz float64) int { return int(hz/s.Hz + 0.5) }

// disturbs reports whether a line of s lies so near to one of m's harmonics that they are better fitted without s.
func (s *Series) disturbs(m *model, harmonics []int, rateHz int) bool {
	reachHz, hz := 2*float64(rateHz)/float64(m.size), (m.lowHz+m.highHz)/2
	return slices.ContainsFunc(s.Lines, func(l Harmonic) bool {
		k := max(int(l.Hz/hz+0.5), 1)
		_, fitted := slices.BinarySearch(harmonics, k)
		return fitted && math.Abs(l.Hz-float64(k)*hz) < reachHz
	})
}

// harmonics returns the numbers of the lines.
func (s *Series) harmonics() []int {
	numbers := make([]int, len(s.Lines))
	for i, l := range s.Lines {
		numbers[i] = s.harmonicAt(l.Hz)
	}
	return numbers
}

// nearest returns the series whose fundamental is nearest to hz, if that is near enough, or nil.
func nearest(all []Series, hz float64) (found *Series) {
	least := givenShare
	for i, s := range all {
		if off := math.Abs(s.Hz/hz - 1); off < least {
			found, least = &all[i], off
		}
	}
	return found
}

// spareLine keeps the harmonic at hz, if there is one. It leaves shared memory as it was.
func (s *Series) spareLine(hz float64) {
	k := s.harmonicAt(hz)
	if math.Abs(float64(k)*s.Hz/hz-1) > givenShare {
		return
	}
	m := *s.model
	m.harmonics = slices.DeleteFunc(slices.Clone(m.harmonics), func(other int) bool { return other == k })
	s.model, s.spared = &m, append(slices.Clip(s.spared), k)
}

// Pulses returns where a buzz or a phone puts a spike in every period, as
// merged spans. A search for clicks would take those spikes for its own.
func (r *Report) Pulses() []dsp.Span {
	var spans []dsp.Span
	for _, s := range r.Series {
		if s.Removed && (s.Kind == Buzz || s.Kind == Phone) {
			if spans = append(spans, s.Spans...); len(s.Spans) == 0 {
				spans = append(spans, dsp.Span{End: r.frames})
			}
		}
	}
	return dsp.Merge(spans)
}
