// Package dehum subtracts mains hum, and leaves the programme at its frequencies.
//
// It follows the drifting fundamental from all harmonics together, shifts each
// harmonic to 0 Hz, and averages it over some seconds with each moment weighted
// by the inverse of the programme's power there: a sinusoidal model fitted by
// iteratively reweighted least squares. A comb of notches would take the music too.
package dehum

import (
	"context"
	"fmt"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A Report describes the hum in a recording.
type Report struct {
	FrequencyHz float64    // the mean fundamental; 0 when no hum was found
	LevelDB     float64    // RMS over the channels, dBFS; −Inf when no hum was found
	Harmonics   []Harmonic // those that stand out, rising
	Series      []Series

	frames        int
	advised       bool
	lowHz, highHz float64         // where to look for the fundamental
	highest       int             // the number of the last harmonic that stands out
	usual         [][]expectation // for each channel and harmonic
}

// An expectation is a line's amplitude or, where it was never clear, a bound on it.
type expectation struct {
	peak  float64
	clear bool
}

// A Harmonic is one line of the hum.
type Harmonic struct {
	Hz      float64
	LevelDB float64 // RMS over the channels, dBFS
}

// Advised reports whether the hum is worth removing.
func (r *Report) Advised() bool { return r.advised }

const (
	mostHarmonics = 60
	mostExcerpts  = 8
	// The fundamental may lie this far off, as on a tape played at the wrong
	// speed. The nearest notes, G1 and B♭1, lie 2 and 2.9 % from the mains.
	searchShare = 0.015
	// Hum is worth removing from this level, relative to the recording's RMS.
	adviseDB = -48
)

// Survey looks for hum within 1.5 % of frequencyHz, or of 50 and 60 Hz when that
// is 0. It reads at most eight excerpts of 12 s.
func Survey(ctx context.Context, s dsp.Signal, frequencyHz float64) (*Report, error) {
	nominals := []float64{50, 60}
	if frequencyHz != 0 {
		if !(frequencyHz >= 10 && frequencyHz < 0.4*float64(s.Rate())) {
			return nil, fmt.Errorf("cannot look for hum at %g Hz in a recording at %d Hz", frequencyHz, s.Rate())
		}
		nominals = []float64{frequencyHz}
	}
	length := 8 * stft.Size(65536, s.Rate())
	count := min((s.Frames()+length-1)/length, mostExcerpts)
	length = min(length, s.Frames()/max(count, 1))

	var (
		b         dsp.Block
		f         fit
		gram      = spectrogram{rateHz: s.Rate(), size: windowSize(s.Rate(), nominals[0])}
		sightings = make([][]sighting, len(nominals))
		total     float64 // the mean power of the excerpts
	)
	for i := range count {
		start := i * (s.Frames() - length) / max(count-1, 1)
		if err := b.Load(s, dsp.Span{Start: start, End: start + length}, 0); err != nil {
			return nil, err
		}
		for _, x := range b.Samples {
			total += float64(vec.Dot(x, x)) / float64(len(x)*len(b.Samples)*count)
		}
		gram.analyze(b, slices.Max(nominals)*(1+searchShare)*mostHarmonics)
		for n, hz := range nominals {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if gram.count >= 2*fewestFrames {
				harmonics := firstHarmonics(min(mostHarmonics, int(0.48*float64(s.Rate())/hz)))
				f.run(&gram, dsp.Span{End: gram.count}, hz*(1-searchShare), hz*(1+searchShare), harmonics, nil)
				sightings[n] = append(sightings[n], f.judge(&gram, hz, frequencyHz != 0))
			}
		}
	}

	best := &Report{LevelDB: math.Inf(-1)}
	for _, all := range sightings {
		if r := summarize(all, frequencyHz != 0); r != nil && r.LevelDB > best.LevelDB {
			best = r
		}
	}
	totalDB := level.ToDB(math.Sqrt(total))
	// One tone with nothing else is a test signal.
	testTone := len(best.Harmonics) == 1 && best.LevelDB > totalDB-1
	best.advised = best.LevelDB > totalDB+adviseDB && !testTone && s.Frames() >= 2*s.Rate()
	if best.frames = s.Frames(); best.FrequencyHz != 0 {
		best.Series = []Series{{Kind: Hum, Hz: best.FrequencyHz, LevelDB: best.LevelDB, Lines: best.Harmonics, Removed: true}}
		if !best.advised {
			best.Series[0].Doubt = "too faint or too short to be sure"
		}
	}
	return best, nil
}

// summarize joins the excerpts' sightings. It returns nil unless more than a
// third of them are of hum, or any at all where the frequency was given.
func summarize(all []sighting, given bool) *Report {
	hums := slices.DeleteFunc(slices.Clone(all), func(s sighting) bool { return !s.hum })
	if len(hums) == 0 || !given && 3*len(hums) <= len(all) {
		return nil
	}
	r := &Report{lowHz: math.Inf(1), usual: make([][]expectation, len(hums[0].lines))}
	for _, s := range hums {
		const unseenDrift = 0.004
		r.FrequencyHz += s.hz / float64(len(hums))
		r.lowHz, r.highHz = min(r.lowHz, s.hz*(1-unseenDrift)), max(r.highHz, s.hz*(1+unseenDrift))
	}
	var total float64
	for k := range hums[0].lines[0] {
		var sum float64
		for c := range r.usual {
			var clear []float64
			bound := math.Inf(1)
			for _, s := range hums {
				e := s.lines[c][k]
				if bound = min(bound, e.power+e.variance); e.clear {
					clear = append(clear, e.power)
				}
			}
			if slices.Sort(clear); len(clear) > 0 {
				bound = clear[len(clear)/2]
				sum += bound / float64(2*len(r.usual))
			}
			r.usual[c] = append(r.usual[c], expectation{math.Sqrt(bound), len(clear) > 0})
		}
		if sum > 0 {
			total, r.highest = total+sum, k+1
			r.Harmonics = append(r.Harmonics, Harmonic{float64(k+1) * r.FrequencyHz, level.ToDB(math.Sqrt(sum))})
		}
	}
	r.LevelDB = level.ToDB(math.Sqrt(total))
	return r
}
