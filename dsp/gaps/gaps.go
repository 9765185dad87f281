// Package gaps finds the pauses between the pieces of a record side or a tape.
//
// No level tells a gap from a soft passage, since one disc's surface is louder
// than another's pianissimo. A gap is a stretch that lies well under the
// programme, keeps its spectrum, and holds no note. Each is measured against
// itself, so the noise may change along the side, or the needle be lifted.
package gaps

import (
	"cmp"
	"context"
	"slices"

	"burnish/dsp"
)

const (
	lullS         = 1.0 // over which noise is told from music
	shortestGapS  = 1.25
	sureGapS      = 2.0  // a shorter pause is a rest if the side's gaps are twice as long
	thumpS        = 2.0  // a shorter sound with no note in it is the needle, or a scratch
	shortestNoteS = 0.3  // with its decay
	sureTrackS    = 30.0 // a shorter piece is a coda or a count-in if the side's are five times as long

	leadS        = 0.5 // a track starts this long before its sound, which may fade in
	tailS        = 2.0 // and ends this long after it, where no track follows: a decay goes on under the noise
	longestJoinS = 10.0
)

// Find returns the gaps of s in order, with the lead-in and the run-out if it has them.
// It keeps 2 MB for each hour.
func Find(ctx context.Context, s dsp.Signal) ([]dsp.Span, error) {
	l, err := measureLevels(ctx, s)
	if err != nil {
		return nil, err
	}
	ear := newListener(ctx, s)
	quiet, err := l.quiet(ear)
	if err != nil {
		return nil, err
	}
	side := side{frames: s.Frames(), rateHz: s.Rate()}
	for _, piece := range side.pieces(quiet) {
		if piece.Len() >= side.in(thumpS) || piece.Len() == side.frames {
			continue
		}
		if notes, err := ear.hearsNotes(piece); err != nil {
			return nil, err
		} else if !notes || piece.Len() < side.in(shortestNoteS) {
			quiet = append(quiet, piece)
		}
	}
	return side.joinScraps(side.dropRests(dsp.Merge(quiet))), nil
}

// Tracks returns the tracks that gaps leave of a recording. A gap goes to the
// track before it, as on a CD, so the two touch and no decay is lost. Only the
// lead-in, the run-out and a gap of over ten seconds are left out.
func Tracks(gaps []dsp.Span, frames, rateHz int) []dsp.Span {
	s := side{frames, rateHz}
	var tracks []dsp.Span
	for _, piece := range s.pieces(gaps) {
		track := dsp.Span{Start: max(piece.Start-s.in(leadS), 0), End: min(piece.End+s.in(tailS), frames)}
		if n := len(tracks); n > 0 && piece.Start-tracks[n-1].End <= s.in(longestJoinS-tailS) {
			tracks[n-1].End = track.Start
		}
		tracks = append(tracks, track)
	}
	return tracks
}

type side struct{ frames, rateHz int }

func (s side) in(seconds float64) int { return int(seconds * float64(s.rateHz)) }

func (s side) pieces(gaps []dsp.Span) []dsp.Span {
	return dsp.Subtract([]dsp.Span{{End: s.frames}}, gaps)
}

func (s side) inner(gap dsp.Span) bool { return gap.Start > 0 && gap.End < s.frames }

// dropRests takes out the pauses that are short for this side.
func (s side) dropRests(gaps []dsp.Span) []dsp.Span {
	between := slices.DeleteFunc(slices.Clone(gaps), func(g dsp.Span) bool { return !s.inner(g) })
	least := min(max(usualLength(between)/2, s.in(shortestGapS)), s.in(sureGapS))
	return slices.DeleteFunc(gaps, func(g dsp.Span) bool { return s.inner(g) && g.Len() < least })
}

// joinScraps joins each piece that is short for this side to a neighbour, across the shorter gap.
func (s side) joinScraps(gaps []dsp.Span) []dsp.Span {
	least := min(s.in(sureTrackS), usualLength(s.pieces(gaps))/5)
	for _, gap := range slices.SortedStableFunc(slices.Values(gaps), byLength) {
		i, _ := slices.BinarySearchFunc(gaps, gap, func(a, b dsp.Span) int { return cmp.Compare(a.Start, b.Start) })
		from, to := 0, s.frames
		if i > 0 {
			from = gaps[i-1].End
		}
		if i+1 < len(gaps) {
			to = gaps[i+1].Start
		}
		if s.inner(gap) && min(gap.Start-from, to-gap.End) < least {
			gaps = slices.Delete(gaps, i, i+1)
		}
	}
	return gaps
}

func byLength(a, b dsp.Span) int { return cmp.Compare(a.Len(), b.Len()) }

// usualLength returns the median by time, on which many short spans weigh little.
func usualLength(spans []dsp.Span) int {
	rest := 0
	for _, s := range spans {
		rest += s.Len()
	}
	for _, s := range slices.SortedFunc(slices.Values(spans), byLength) {
		if rest -= 2 * s.Len(); rest <= 0 {
			return s.Len()
		}
	}
	return 0
}
