package denoise

import (
	"cmp"
	"math"
	"slices"

	"burnish/dsp"
)

const (
	shortestPause = 3 // moments: 0.4 s
	longPause     = 9 // moments: 1 s
	steadyDB      = 2 // how far noise alone strays, in the mean over the octaves
)

// A pause is the quietest that a recording gets.
type pause struct {
	octaves
	expected  octaves // what noise alone would hold
	allowedDB float64 // past that
	peakyDB   float64 // see [peakinessDB]
	crackleDB float64 // further, where the pause is only proposed and decides no advice
}

// doubtDB returns 0 if p is noise alone; otherwise how far it is from being so.
func (l *layout) doubtDB(p pause) (db float64) {
	db = 10 * max(p.peakyDB-smoothDB, 0)
	for o := range l.octaves {
		if float64(p.octaves[o]) > p.sum(0)/100 {
			db = max(db, ratioDB(p.octaves[o], p.expected[o])-p.allowedDB-l.chanceDB(o))
		}
	}
	return db
}

// excessDB returns how far a moment lies above the noise: in the mean over the
// octaves, or in any one of them by more than chance explains.
func (l *layout) excessDB(m *moment, noise octaves) float64 {
	var sum, worst float64
	for o := range l.octaves {
		db := ratioDB(m.octaves[o], noise[o])
		sum, worst = sum+db, max(worst, db-1.5-l.chanceDB(o))
	}
	return max(sum/float64(len(l.octaves)), worst)
}

// chanceDB returns how far noise strays in one octave of one moment.
func (l *layout) chanceDB(octave int) float64 {
	db := 10 / math.Sqrt(float64(l.octaves[octave].Len()))
	if octave == 0 {
		db += 4 // rumble comes in waves
	}
	return db
}

func ratioDB(a, b float32) float64 { return decibels((float64(a) + 1e-60) / (float64(b) + 1e-60)) }

// quietest finds the recording's quietest moments. Dense music has some too, so
// they count as noise only if they hold no more than the blind estimate, or
// stay as they are for a second, well under the programme and without a strong partial.
func (l *layout) quietest(moments []moment, lines []float32, blind, between, whole octaves) pause {
	var p pause
	lowest := math.Inf(1)
	for i := range len(moments) - shortestPause + 1 {
		here, db := meanOf(moments[i:i+shortestPause]), 0.0
		for o := range l.octaves {
			db += ratioDB(here[o], whole[o])
		}
		if db < lowest {
			p.octaves, lowest = here, db
		}
	}
	// The very lowest were low by luck: take all that are like them.
	var longest int
	for range 2 {
		var like []moment
		run := 0
		for i := range moments {
			if run++; l.excessDB(&moments[i], p.octaves) < steadyDB {
				like, longest = append(like, moments[i]), max(longest, run)
			} else {
				run = 0
			}
		}
		if len(like) > 0 {
			p.octaves = meanOf(like)
			var peaky []float64
			for i := range like {
				if like[i].fine != nil {
					peaky = append(peaky, peakinessDB(&like[i], lines))
				}
			}
			if slices.Sort(peaky); len(peaky) > 0 {
				p.peakyDB = peaky[len(peaky)/2]
			}
		}
	}

	if p.sum(0) < whole.sum(0)/100 {
		p.crackleDB = 2 // clicks add that much, and are gone before the noise is learned
	}
	p.expected, p.allowedDB = blind, 1
	if longest >= longPause && p.sum(0) < whole.sum(0)/8 {
		p.expected, p.allowedDB = between, 15 // hum and whines, which the blind estimate takes for notes
	}
	return p
}

// A candidate is a moment that [Report.Propose] may choose.
type candidate struct {
	span     dsp.Span
	ofPeak   float32 // its RMS over the recording's peak
	excessDB float32 // over the pause
}

func (l *layout) candidates(moments []moment, p pause) []candidate {
	peak := slices.MaxFunc(moments, func(a, b moment) int { return cmp.Compare(a.peak, b.peak) }).peak
	found := make([]candidate, len(moments))
	for i := range moments {
		m := &moments[i]
		found[i] = candidate{
			span:     l.span(m).Widen(-l.size / 2), // the window hides what its ends hold
			ofPeak:   float32(math.Sqrt(m.octaves.sum(0))) / peak,
			excessDB: float32(l.excessDB(m, p.octaves)),
		}
	}
	return found
}

// WithTone returns a copy of r that expects a steady tone, of an RMS in dBFS, in
// the pauses. Without that knowledge, loud hum cannot be told from a held note.
func (r *Report) WithTone(hz, levelDB float64) *Report {
	with := *r
	if len(r.quiet) == 0 {
		return &with
	}
	for o, bins := range r.layout.octaves {
		if bins.Widen(2).Contains(int(hz / r.layout.binHz)) { // the window spreads it that far
			with.pause.expected[o] += float32(powerOf(levelDB))
		}
	}
	return &with
}

// Propose returns, in order, up to 100 regions that seem to hold only noise:
// steady, close to the floor, and with an RMS under quiet (0 to 1) times the
// recording's peak. Past 0.1, quiet also loosens what counts as close.
func (r *Report) Propose(quiet float64) []dsp.Span {
	const mostRegions = 100
	closeDB := steadyDB + 30*max(quiet-0.1, 0)
	if len(r.quiet) == 0 {
		return nil
	}
	if doubtDB := r.layout.doubtDB(r.pause); doubtDB > r.pause.crackleDB {
		closeDB -= steadyDB + doubtDB
	}
	var spans []dsp.Span
	for _, c := range r.quiet {
		if float64(c.ofPeak) < quiet && float64(c.excessDB) < closeDB {
			spans = append(spans, c.span)
		}
	}
	// One moment alone is not steady.
	spans = slices.DeleteFunc(dsp.Merge(spans), func(s dsp.Span) bool { return s.Len() == r.quiet[0].span.Len() })
	slices.SortStableFunc(spans, func(a, b dsp.Span) int { return b.Len() - a.Len() })
	return dsp.Merge(spans[:min(len(spans), mostRegions)])
}
