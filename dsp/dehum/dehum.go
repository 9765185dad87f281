// Package dehum subtracts steady tones, such as hum, buzz and whine, and leaves
// the programme at their frequencies.
//
// It follows each series' drifting fundamental from its harmonics together,
// shifts each harmonic to 0 Hz, and averages it over some seconds with each moment
// weighted by the inverse of the programme's power there: a sinusoidal model fitted
// by iteratively reweighted least squares. A comb of notches would take the music too.
//
// The survey screens the whole recording cheaply, and fits only what that proposes.
package dehum

import (
	"cmp"
	"context"
	"math"
	"slices"

	"burnish/dsp"
)

// A Report describes the steady tones in a recording.
type Report struct {
	FrequencyHz float64    // the mean fundamental of the mains hum, or of the series asked for; 0 when there is none
	LevelDB     float64    // its RMS over the channels, dBFS; −Inf when there is none
	Harmonics   []Harmonic // the lines that stand out in all that is removed, rising
	Series      []Series   // the loudest first

	frames int // of the recording
}

// A Harmonic is one line of a series.
type Harmonic struct {
	Hz      float64
	LevelDB float64 // RMS over the channels, dBFS
}

// Advised reports whether any series is worth removing.
func (r *Report) Advised() bool {
	return slices.ContainsFunc(r.Series, func(s Series) bool { return s.Removed && s.Doubt == "" })
}

// Survey looks for every steady tone or, if frequencyHz is not 0, for the one
// whose fundamental is within 1.5 % of that.
func Survey(ctx context.Context, s dsp.Signal, frequencyHz float64) (*Report, error) {
	all, err := search(ctx, s, frequencyHz, nil)
	if err != nil {
		return nil, err
	}
	r := &Report{LevelDB: math.Inf(-1), Series: all, frames: s.Frames()}
	r.sumUp()
	if i := slices.IndexFunc(r.Series, func(s Series) bool { return s.Removed && (s.origin == fromMains || s.origin == fromEngineer) }); i >= 0 {
		r.FrequencyHz, r.LevelDB = r.Series[i].Hz, r.Series[i].LevelDB
	}
	return r, nil
}

// sumUp puts the series in order, and lists their lines.
func (r *Report) sumUp() {
	slices.SortStableFunc(r.Series, func(a, b Series) int { return cmp.Compare(b.LevelDB, a.LevelDB) })
	r.Harmonics = nil
	for _, s := range r.Series {
		for _, l := range s.Lines {
			if s.Removed && !slices.Contains(s.spared, s.harmonicAt(l.Hz)) {
				r.Harmonics = append(r.Harmonics, l)
			}
		}
	}
	slices.SortFunc(r.Harmonics, func(a, b Harmonic) int { return cmp.Compare(a.Hz, b.Hz) })
}

// Amend returns a copy of r, the survey of s, with the engineer's choices.
// The series within 1.5 % of each of addHz is removed too, if there is one.
// Each of spareHz keeps the series with that fundamental, or else that one line.
func (r *Report) Amend(ctx context.Context, s dsp.Signal, addHz, spareHz []float64) (*Report, error) {
	out := *r
	out.Series = slices.Clone(r.Series)
	for _, hz := range addHz {
		if known := nearest(out.Series, hz); known != nil {
			known.Removed = true
			continue
		}
		if slices.ContainsFunc(out.Harmonics, func(l Harmonic) bool { return math.Abs(l.Hz/hz-1) < 0.001 }) {
			continue // it goes with its series
		}
		more, err := search(ctx, s, hz, out.Series)
		if err != nil {
			return nil, err
		}
		out.Series = append(out.Series, more...)
	}
	for _, hz := range spareHz {
		if known := nearest(out.Series, hz); known != nil {
			known.Removed = false
			continue
		}
		for i := range out.Series {
			out.Series[i].spareLine(hz)
		}
	}
	out.sumUp()
	return &out, nil
}
