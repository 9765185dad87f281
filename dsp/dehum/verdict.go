package dehum

import (
	"cmp"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/level"
)

const (
	whineHz = 400.0 // a series from here up is a whine
	// No instrument holds a note above the piano's last.
	topNoteHz = 4200.0
	// Relative to the recording's RMS, a series is worth removing from the first level, and worth a word from the second.
	adviseDB, mentionDB = -48, -60
	// A series this far under the quietest second and a half is never heard by itself.
	coveredDB = -25
)

// Marks on the scale of a series' clarity. Ringing strings and a room's modes
// reach about 400, and the partials of a long note 2000.
const unclear, distinct, plain = 160, 1000, 5000

// The reasons why a series is not advised.
const (
	doubtFaint      = "too faint to matter"
	doubtShort      = "the recording is too short to be sure"
	doubtAlone      = "there is little else, so it may be a test tone"
	doubtLoud       = "steady tones are much of the programme"
	doubtUnclear    = "it hardly stands out from the programme"
	doubtFaintMains = "it is at the mains' pitch, but hard to tell from the programme"
	doubtRestless   = "its timbre changes, so it may be a drone"
	doubtPlayed     = "the programme plays this pitch too"
	doubtCovered    = "it is not quite at the mains' pitch, and the programme always covers it"
	doubtNote       = "it may be a held note"
	// Such a series is kept during the search, so that its harmonics are not taken for tones of their own.
	surelyPlayed = "it is the programme"
	doubtInTune  = "it is in tune, so it may be a drone"
)

// borneOut reports whether the clear harmonics of a first sighting, of which there are some, suit the candidate.
func (c candidate) borneOut(seen sighting) bool {
	// A dense series of another pitch shares some lines with any comb, and leaks a little into the rest.
	const main = 12
	switch c.origin {
	case fromMains:
		return likeMains(seen.clear, offMains(seen.hz)) && commonDivisor(seen.strongest(main)) <= 2
	case fromPhone:
		lines := seen.strongest(main)
		return likePhone(lines) && commonDivisor(lines) == 1 && closeSet(lines)
	case fromLines:
		return seen.clear[0] == 1 || commonDivisor(seen.clear) == 1 && closeSet(seen.clear)
	default:
		return c.hz < whineHz || seen.clear[0] == 1
	}
}

func commonDivisor(numbers []int) (divisor int) {
	for _, k := range numbers {
		for k > 0 {
			divisor, k = k, divisor%k
		}
	}
	return divisor
}

// likeMains reports whether clear harmonics are more than ringing strings or a
// tone of some other pitch would give. The further the fundamental is off, as a
// share of the nominal one, the more it takes.
func likeMains(harmonics []int, off float64) bool {
	low, _ := slices.BinarySearch(harmonics, 11)
	switch {
	case off > offSpeedShare, commonDivisor(harmonics) > 2: // a rectifier makes even harmonics only
		return false
	case off < 0.003:
		return harmonics[0] <= 2 || low >= 3 || len(harmonics) >= 8
	default:
		return low >= 4 || len(harmonics) >= 7 && closeSet(harmonics)
	}
}

// likePhone reports whether clear harmonics are a phone's. Every third is also one of 50 Hz, and says nothing.
func likePhone(harmonics []int) bool {
	own := 0
	for _, k := range harmonics {
		if k%3 != 0 {
			own++
		}
	}
	return own >= 5 && 2*own >= len(harmonics)
}

// centsOffScale returns how far hz lies from the nearest tempered note at A = 440 Hz.
func centsOffScale(hz float64) float64 { return math.Abs(math.Remainder(1200*math.Log2(hz/440), 100)) }

// describe names and measures a fitted series.
func describe(from origin, m *model, all []sighting, frames int) Series {
	s := Series{model: m, origin: from, Kind: Hum}
	lowHz, highHz := math.Inf(1), 0.0
	var around float64
	for _, seen := range all {
		s.Hz, around = s.Hz+seen.hz/float64(len(all)), around+seen.meanPower/float64(len(all))
		s.echo += seen.echo / float64(len(all))
		lowHz, highHz = min(lowHz, seen.lowHz), max(highHz, seen.highHz)
		for _, e := range seen.lines {
			if e.clear {
				s.clarity += min(e.power/e.variance, 15/e.rival) / float64(len(all)*len(m.usual))
			}
		}
	}
	var power, high float64
	s.Lines, power, s.Channel = m.clearLines(s.Hz)
	for _, usual := range m.usual {
		for _, k := range m.harmonics {
			s.share += usual[k-1].peak * usual[k-1].peak / (2 * around * float64(len(m.usual)))
		}
	}
	s.LevelDB, s.spreadShare = powerDB(power), highHz/lowHz-1
	if m.spans[0].Len() < frames {
		s.Spans = m.spans
	}
	for _, l := range s.Lines {
		if l.Hz > 1000 {
			high += level.FromDB(2 * l.LevelDB)
		}
	}
	switch {
	case from == fromPhone:
		s.Kind = Phone
	case s.Hz >= whineHz:
		s.Kind = Whine
	case len(s.Lines) >= 20 && high > 0.05*power:
		s.Kind = Buzz
	}
	if from == fromLines && (s.onGrid() || likeMains(s.harmonics(), offMains(s.Hz))) {
		s.origin = fromMains
	}
	return s
}

// onGrid reports whether the series is the mains at its right speed, or a rectifier's ripple.
func (s *Series) onGrid() bool { return onMains(s.Hz) || onMains(s.Hz/2) }

// weigh says why a series may be the programme, if it may. It is not worth a word if it surely is.
func (s *Series) weigh(signal dsp.Signal) (doubt string, worthAWord bool) {
	const outlastsChordsS = 30
	var sounding, longest int
	for _, span := range s.model.spans {
		sounding, longest = sounding+span.Len(), max(longest, span.Len())
	}
	longestS := float64(longest) / float64(signal.Rate())
	throughout := sounding >= signal.Frames()*9/10
	lasts := throughout || longestS >= outlastsNotesS
	cents, played := centsOffScale(s.Hz), s.echo > playedEcho
	switch {
	case s.origin == fromEngineer:
		return "", true
	case s.origin == fromPhone:
		return "", likePhone(s.harmonics()) && !played
	case s.onGrid():
		if !lasts && (played || s.share > 0.3) { // as a bass note is, in music 2 % sharp
			doubt = doubtNote
		} else if played && s.clarity < plain || len(s.Lines) < 3 && (s.clarity < unclear || s.spreadShare > 5e-3) {
			doubt = doubtFaintMains
		}
		return doubt, likeMains(s.harmonics(), 0) && (lasts || len(s.Lines) >= 4)
	case !lasts, s.origin == fromMains && !likeMains(s.harmonics(), offMains(s.Hz)):
		return "", false
	case s.echo > 3*playedEcho:
		return surelyPlayed, true
	case s.Hz > topNoteHz:
		return "", s.clarity > 2*unclear
	case !throughout && longestS < outlastsChordsS && s.clarity < plain:
		return doubtNote, s.clarity > 2*unclear && s.spreadShare < 5e-4 && !played
	case s.origin == fromLines && s.clarity < distinct:
		return doubtUnclear, s.clarity > unclear && !played && cents > 8 && s.Hz > 2*lowestHz
	case longestS < outlastsNotesS && s.clarity < 2*plain:
		return doubtShort, true
	case played:
		return doubtPlayed, true
	case !throughout && longestS < outlastsChordsS && (s.Hz < whineHz || cents < 15):
		return doubtNote, true
	case cents < 2 && s.spreadShare < 6e-4 && s.Hz < topNoteHz/4:
		return doubtInTune, true
	}
	return "", true
}

// settle decides which series are removed, and drops those not worth a word.
func settle(all []Series, powers powers, signal dsp.Signal) []Series {
	// Notes that are held from end to end differ from interference only in being what one listens to.
	pitched := func(s Series) bool {
		return s.origin == fromLines && s.Hz < topNoteHz || s.origin == fromMains && !s.onGrid() && offMains(s.Hz) > givenShare
	}
	var drones, loudestNote float64
	for _, s := range all {
		if pitched(s) {
			if drones += s.share; s.Doubt != "" {
				loudestNote = max(loudestNote, s.share)
			}
		}
	}
	meanDB := powerDB(powers.mean)
	for i := range all {
		s := &all[i]
		// A machine's many tones are in tune only by chance.
		if s.Doubt == doubtInTune && slices.ContainsFunc(all, func(o Series) bool {
			return o.origin == fromLines && o.Doubt == "" && centsOffScale(o.Hz) > 15 && o.LevelDB > s.LevelDB-15
		}) {
			s.Doubt = ""
		}
		if drones > 0.15 && s.Doubt != surelyPlayed && (pitched(*s) || s.origin == fromLines) {
			s.Doubt = doubtLoud
		}
		if pitched(*s) && s.Doubt == "" && s.clarity < plain && 4*s.share < loudestNote {
			s.Doubt = doubtNote
		}
		s.Removed = s.Doubt == "" || s.Doubt == doubtFaintMains
		switch {
		case s.Doubt != surelyPlayed && s.share > 0.8 && s.Lines[0].LevelDB > s.LevelDB-1e-4:
			s.Doubt, s.Removed = doubtAlone, s.origin != fromLines
		case !s.Removed:
		case s.LevelDB < meanDB+adviseDB:
			s.Doubt = doubtFaint
		case signal.Frames() < 2*signal.Rate():
			s.Doubt, s.Removed = doubtShort, s.origin != fromLines
		case s.origin == fromMains && !s.onGrid() && s.LevelDB < powerDB(powers.least)+coveredDB:
			s.Doubt = doubtCovered
		}
	}
	const mostFaint = 3
	faint := 0
	slices.SortStableFunc(all, func(a, b Series) int { return cmp.Compare(b.LevelDB, a.LevelDB) })
	return slices.DeleteFunc(all, func(s Series) bool {
		if s.origin != fromLines || s.LevelDB >= meanDB+adviseDB {
			return s.Doubt == surelyPlayed
		}
		faint++
		return !s.Removed || faint > mostFaint || s.LevelDB < meanDB+mentionDB
	})
}
