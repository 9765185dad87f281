package denoise

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
)

// A Report describes a recording's noise floor and its pauses.
type Report struct {
	FloorDB float64 // RMS, dBFS, at its usual level; −Inf for silence and for less than half a second
	// LoudestDB is the same where the noise is loudest.
	LoudestDB float64
	RMSDB     float64    // of the whole recording
	Spans     []dsp.Span // where the noise is loud; none if it is about as loud everywhere
	Doubt     string     // why noise that may be worth removing is not advised; else ""

	advised bool
	habits
	layout *layout
	pause  pause
	quiet  []candidate // in order
}

// habits are how a recording's noise changes.
type habits struct {
	course   *course
	gaps     bool // the programme leaves it bare every few seconds
	restless bool // its colour differs from one gap to the next, and the gaps are everywhere
}

func (h habits) changes() bool { return h.course != nil && (h.course.changes() || h.restless) }

// Advised reports whether the recording has noise that is worth removing.
func (r *Report) Advised() bool { return r.advised }

// Changes reports whether the noise steps, swells, swishes or changes its colour.
func (r *Report) Changes() bool { return r.changes() }

// Swishes reports whether the noise rises and falls on each turn of a disc.
func (r *Report) Swishes() bool { return r.course != nil && r.course.swishDB > 0 }

// LevelDB returns the highest RMS of the noise within some frames, in dBFS.
func (r *Report) LevelDB(within dsp.Span) float64 {
	if r.course == nil {
		return r.FloorDB
	}
	_, hi := r.course.rangeDB(within)
	return r.FloorDB + hi
}

const (
	// Hiss is judged above here, clear of rumble, hum and the densest of the music.
	hissHz     = 400
	hissOctave = 3 // the first of a moment's octaves above hissHz

	// Hiss is worth removing from this level, relative to the recording's RMS.
	adviseDB = -42
	// So is whatever fills the gaps, from this one. Under it, that may be the room's own sound.
	gapsDB = -30
	// This far under either, it is still worth a mention.
	mentionDB = 5

	// In fewer moments than this (1.5 s), the quiet part of one word passes for a floor.
	shortestEvidence = 16
)

// Survey measures the noise floor. Of a recording longer than 20 minutes it
// reads that much or half of it, up to 90 minutes, in excerpts of 6 s.
func Survey(ctx context.Context, s dsp.Signal) (*Report, error) {
	l := newLayout(s.Rate())
	r := &Report{FloorDB: math.Inf(-1), LoudestDB: math.Inf(-1), RMSDB: math.Inf(-1), layout: l}
	plan := reading{views: s.Channels(), excerpts: min(max(s.Frames()/(2*turnMoments*l.size), 200), 900), excerptMoments: turnMoments}
	moments, err := l.read(ctx, s, plan)
	if err != nil || len(moments) < shortestPause {
		return r, err
	}
	course, shown := l.courseOf(moments)
	if len(shown) < shortestPause {
		return r, nil
	}
	r.course, r.Spans = course, course.loudSpans()
	loud := course.loudest(shown)
	if len(r.Spans) > 0 && len(loud) == len(shown) { // a short stretch of a long recording, with few tiles
		plan.within, plan.excerpts = r.Spans, learnExcerpts
		if loud, err = l.read(ctx, s, plan); err != nil {
			return nil, err
		}
		loud = course.loudest(loud)
	}
	r.measure(shown, course.levelled(loud), s.Channels())
	return r, nil
}

// measure finds the floor under the loud moments, and the pauses among all.
func (r *Report) measure(shown, loud []moment, channels int) {
	l, moments := r.layout, r.course.levelled(shown)
	var blind, between, toneless octaves
	var hiss, mostHiss float64
	for c := range channels {
		f := l.floorOf(loud, c)
		l.addOctaves(&blind, f.db, channels)
		l.addOctaves(&between, f.lowDB, channels)
		l.addOctaves(&toneless, f.withoutTones(), channels)
		if heard(loud, c) < shortestEvidence {
			continue
		}
		bare, most := l.hiss(f, l.combedBelow(loud))
		hiss, mostHiss = hiss+bare/float64(channels), mostHiss+most/float64(channels)
	}
	whole, lines := meanOf(shown), lastingLines(moments)
	// Levelling turns the loud moments down, and they must not pass for pauses on that account.
	r.pause = l.quietest(moments, lines, blind, between, moment{octaves: whole}.scaled(float32(powerOf(-r.course.highDB))).octaves)
	floor := blind.sum(0)
	if l.doubtDB(r.pause) == 0 {
		floor, hiss = r.pause.sum(0), max(hiss, min(r.pause.sum(hissOctave), mostHiss))
	}
	gaps := r.course.levelled(l.gapsOf(shown, lines))
	r.gaps, r.restless = len(gaps) > 0, l.unsteadyDB(gaps) > 0.9 && l.nearGaps(shown, gaps) > 2.0/3
	inGaps := meanOf(gaps)
	if bare := min(inGaps.sum(0), toneless.sum(0)); bare > 2.5*floor { // as where unsteady noise makes the blind estimate err low
		floor = bare
	}
	r.quiet = l.candidates(moments, r.pause)
	r.FloorDB, r.LoudestDB, r.RMSDB = decibels(floor), decibels(floor)+r.course.highDB, decibels(whole.sum(0))

	// Rumble is left out of the programme's power, or it would hide the hiss.
	total := whole.sum(1) + max(float64(whole[0]-between[0]), 0)
	overDB := decibels(hiss/total) + r.course.highDB - adviseDB
	steady := overDB > 0 && !r.course.changes()
	if len(shown) >= shortestEvidence {
		inBare := min(inGaps.sum(2), 3*toneless.sum(2)) // hum and whines fill the gaps too
		overDB = max(overDB, decibels(inBare/total)-gapsDB)
	}
	oneNote := 0.75
	if r.course.changes() { // as the breath of a note does
		oneNote = 0.5
	}
	switch {
	case overDB < -mentionDB && r.pause.peakyDB < 1 && decibels(mostHiss/total) > gapsDB/1.5 && len(shown) >= shortestEvidence:
		r.Doubt = "its quietest moments are loud and hold no notes, but are never steady"
	case !(overDB > -mentionDB) || r.course.combed && !r.gaps:
	case !r.gaps && total < 2*max(floor-float64(between[0]), between.sum(1)):
		r.Doubt = "nothing rises above it, so it may be rain, surf or applause"
	case !holdsNotes(moments, lines) && (!steady || medianPower(shown) < 2*between.sum(1)):
		r.Doubt = "with no notes or voice over it, it may be rain, fire or applause"
	case !r.gaps && sameness(moments) > oneNote:
		r.Doubt = "one note is held throughout, and the noise may be part of it"
	case overDB < 0:
		r.Doubt = "so faint that it may be the room's own sound"
	default:
		r.advised = true
	}
}

func medianPower(moments []moment) float64 {
	powers := make([]float64, len(moments))
	for i := range moments {
		powers[i] = moments[i].octaves.sum(1)
	}
	slices.Sort(powers)
	return powers[len(powers)/2]
}

// heard counts the moments with tiles in which a channel is not silent.
func heard(moments []moment, channel int) (n int) {
	for i := range moments {
		if tiles := moments[i].tiles; tiles != nil && tiles[channel] != nil {
			n++
		}
	}
	return n
}

func (l *layout) addOctaves(sum *octaves, db []float64, channels int) {
	density := l.spread(db, l.size/2+1)
	for i, bins := range l.octaves {
		sum[i] += float32(mean(density[bins.Start:bins.End]) * l.share(bins) / float64(channels))
	}
}

// hiss returns two powers above hissHz. bare is that of the bands in which, as in
// their neighbours, the quietest tiles scatter no more than noise does. most is
// all that could be noise and is not hum. No band under combedBin is bare.
func (l *layout) hiss(f floor, combedBin int) (bare, most float64) {
	for b, db := range f.db {
		if l.centreHz(b) < hissHz || f.tonal[b] {
			continue
		}
		share := l.share(l.bands[b].bins)
		most += powerOf(f.lowDB[b]) * share
		// A wall of guitars scatters only a little more than hiss. Surface noise
		// does too, but the programme rises well above it.
		if l.bands[b].bins.Start >= combedBin && mean(around(f.doubtDB, b, 1)) < min(0.3+0.1*(f.meanDB[b]-f.lowDB[b]), 1) {
			bare += powerOf(db) * share
		}
	}
	return bare, most
}
