package dehum

import (
	"cmp"
	"context"
	"math"
	"slices"

	"burnish/dsp"
)

// A candidate is a series that is worth a fit.
type candidate struct {
	runs       []run // of its fundamental, the best first; none if it is tried on the off chance
	pilots     []int // the harmonics that showed
	hz         float64
	origin     origin
	reachShare float64 // without runs, how far from hz to look
}

// An origin says which search proposed a candidate, and so what it must be like.
type origin int

const (
	fromMains origin = iota
	fromPhone
	fromLines
	fromEngineer
)

const (
	phoneHz = 26 / 0.12 // GSM's frames
	// The mains may lie this far off, as on a tape played at the wrong speed.
	offSpeedShare = 0.065
	// A frequency that the engineer gives may lie this far off.
	givenShare = 0.015
	// Any other tone must last this long, or half the recording, to be told from a note.
	outlastsNotesS = 7.0
)

// offMains returns the share by which hz misses the nearer of 50 and 60 Hz.
func offMains(hz float64) float64 { return min(math.Abs(hz/50-1), math.Abs(hz/60-1)) }

// onMains reports whether hz lies where the grid keeps it.
func onMains(hz float64) bool { return offMains(hz) < 0.003 }

// powers are those of the screen's segments, above 20 Hz.
type powers struct{ mean, least float64 }

// propose screens s, and returns the candidates in the order
// in which to try them. With givenHz, it looks only near that.
func propose(ctx context.Context, s dsp.Signal, givenHz float64) (all []candidate, powers powers, err error) {
	const lowMains, highMains = 50 * (1 - offSpeedShare), 60 * (1 + offSpeedShare)
	combs := []comb{
		{lowMains, highMains, 17, 200, 70, 1e-3},
		{lowMains, highMains, 1, 16, 12, 2.5e-3},
		{49.9, 50.1, 1, 16, 10, 1e-3}, // where the mains is likeliest, less will do
		{59.9, 60.1, 1, 16, 10, 1e-3},
		{phoneHz * 0.9995, phoneHz * 1.0005, 1, 48, 35, 2e-4},
	}
	origins := []origin{fromMains, fromMains, fromMains, fromMains, fromPhone}
	offChance := []candidate{{hz: 50, reachShare: givenShare}, {hz: 60, reachShare: givenShare}, {hz: 50, reachShare: offSpeedShare}, {hz: 60, reachShare: offSpeedShare}}
	if givenHz != 0 {
		last := min(max(int(0.49*float64(s.Rate())/givenHz), 1), 16)
		combs = []comb{{givenHz * (1 - givenShare), givenHz * (1 + givenShare), 1, last, 6, min(2.5e-3, 1/givenHz+2e-4)}}
		origins, offChance = []origin{fromEngineer}, []candidate{{hz: givenHz, reachShare: givenShare}}
	}
	stride := segmentStride(s)
	pace := math.Sqrt(float64(stride) / (0.75 * float64(s.Rate())))
	lasts := func(r *run) bool {
		return r.centres.Len()+2*stride >= min(int(outlastsNotesS*float64(s.Rate())), s.Frames()/2) && r.hits > 2*r.misses && r.score >= 3*float64(r.hits+r.misses)+6
	}
	trackers := make([]tracker, len(combs))
	for i, c := range combs {
		trackers[i] = tracker{slackShare: c.driftShare * pace, worth: func(r *run) bool {
			return lasts(r) || r.score >= 6 && (origins[i] != fromMains || onMains(r.hz))
		}}
	}
	lines := tracker{slackHz: 0.35 * pace, slackShare: 1.2e-4 * pace, roams: true, worth: lasts}
	count := 0
	err = screen(ctx, s, combs, func(seen *segment) {
		count++
		powers.mean += (seen.power - powers.mean) / float64(count)
		if powers.least == 0 || seen.power > 0 && seen.power < powers.least {
			powers.least = seen.power
		}
		for i := range trackers {
			trackers[i].add(seen.centre, seen.combs[i])
		}
		if givenHz == 0 {
			lines.add(seen.centre, seen.lines)
		}
	})
	for i := range trackers {
		for _, runs := range trackers[i].finish(0.006) {
			all = append(all, candidate{runs: runs, pilots: runs[0].best.harmonics, hz: runs[0].hz, origin: origins[i]})
		}
	}
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(int(b.runs[0].score), int(a.runs[0].score)) })
	// A fit sees further under the programme than the screen does.
	for _, c := range offChance {
		c.pilots, c.origin = firstHarmonics(min(16, harmonicsUnderTop(s.Rate(), c.hz))), origins[0]
		all = append(all, c)
	}
	all = append(all, gather(loudestFirst(lines.finish(5e-4), powerDB(powers.mean)+mentionDB-10))...)
	slices.SortStableFunc(all, func(a, b candidate) int { return cmp.Compare(a.turn(s.Frames()), b.turn(s.Frames())) })
	return all, powers, err
}

// turn orders candidates so that no series is found by a part of it. Every
// third harmonic of a motor at 35 Hz looks like mains that is off its speed.
func (c candidate) turn(frames int) int {
	switch {
	case len(c.runs) == 0:
		return 3
	case c.origin == fromPhone:
		return -1
	case c.origin == fromMains && onMains(c.hz):
		return 0
	case c.origin != fromLines:
		return 2
	case len(c.pilots) >= 6 && 2*c.runs[0].centres.Len() > frames:
		return 1
	}
	return 4
}

// loudestFirst drops the lines under a level, and puts the plain ones first, by level.
func loudestFirst(lines [][]run, leastDB float64) [][]run {
	lines = slices.DeleteFunc(lines, func(l []run) bool { return l[0].levelDB < leastDB })
	rank := func(r run) float64 {
		if !r.plain() {
			return math.Inf(-1)
		}
		return r.levelDB
	}
	slices.SortStableFunc(lines, func(a, b []run) int { return cmp.Compare(rank(b[0]), rank(a[0])) })
	return lines
}

// gather sorts lines into series. It reorders them.
func gather(lines [][]run) (all []candidate) {
	const mostLines = 512 // the work grows with the square
	lines = lines[:min(len(lines), mostLines)]
	for len(lines) > 0 && len(all) < mostLines {
		own := lines[0][0]
		var beside []float64 // the lines that sound with it
		for _, l := range lines[1:] {
			if slices.ContainsFunc(l, func(r run) bool {
				return 2*r.centres.Intersect(own.centres).Len() >= max(own.centres.Len(), r.centres.Len()/2)
			}) {
				beside = append(beside, l[0].hz)
			}
		}
		number := harmonicNumber(own.hz, beside)
		c := candidate{runs: slices.Clone(lines[0]), pilots: []int{number}, hz: own.hz / float64(number), origin: fromLines}
		for i := range c.runs {
			r := &c.runs[i]
			r.lowHz, r.highHz, r.hz = r.lowHz/float64(number), r.highHz/float64(number), r.hz/float64(number)
		}
		members, top := []candidate{alone(lines[0])}, number+8 // a lone line far up is there by chance
		for _, hz := range beside {
			if harmonicOf(c.hz, hz) > 0 {
				top += 6
			}
		}
		lines = slices.DeleteFunc(lines[1:], func(l []run) bool {
			k := harmonicOf(c.hz, l[0].hz)
			if k == 0 || k > top || !slices.Contains(beside, l[0].hz) {
				return false
			}
			if len(c.pilots) < mostPilots && !slices.Contains(c.pilots, k) {
				c.pilots, members = append(c.pilots, k), append(members, alone(l))
			}
			return true
		})
		slices.Sort(c.pilots)
		// The series may be a coincidence, so its plain lines are also tried alone.
		all = append(append(all, c), slices.DeleteFunc(members, func(m candidate) bool { return m.hz == c.hz || !m.runs[0].plain() })...)
	}
	return all
}

func alone(line []run) candidate {
	return candidate{runs: line, pilots: []int{1}, hz: line[0].hz, origin: fromLines}
}

// placeSlackHz is how far a line's mean frequency may lie from its place in a series.
func placeSlackHz(hz float64) float64 { return 0.25 + 1e-4*hz }

// harmonicOf returns which harmonic of a fundamental a line is, or 0.
func harmonicOf(fundamentalHz, hz float64) int {
	k := math.Round(hz / fundamentalHz)
	if math.Abs(hz-k*fundamentalHz) > placeSlackHz(hz) || k > mostHarmonics {
		return 0
	}
	return int(k)
}

// closeSet reports whether harmonics, which rise, lie close together and not far up
// for their number. Any lines at all are scattered harmonics of something low enough.
func closeSet(harmonics []int) bool {
	half := len(harmonics) / 2
	return harmonics[half]-harmonics[0] <= 4*half && harmonics[0] <= 5*len(harmonics)
}

// harmonicNumber returns which harmonic hz is of the series that explains the
// other lines best, beyond what a comb as dense would explain by chance.
func harmonicNumber(hz float64, others []float64) (number int) {
	most := math.Inf(-1)
	var members []int
	for n := 1; n == 1 || hz/float64(n) >= lowestHz-0.5 && n <= mostHarmonics; n++ {
		fundamentalHz := hz / float64(n)
		members = append(members[:0], n)
		var surprise float64
		for _, other := range others {
			if k := harmonicOf(fundamentalHz, other); k > 0 {
				members, surprise = append(members, k), surprise+math.Log(fundamentalHz/(2*placeSlackHz(other)))
			}
		}
		if slices.Sort(members); n > 1 && !closeSet(members) {
			continue
		}
		score := surprise - 3*math.Log(float64(n))
		if matched := float64(len(members) - 1); matched > 0 { // the ways to choose so many of the others
			score -= matched * math.Log(float64(len(others))/matched)
		}
		if score > most {
			number, most = n, score
		}
	}
	return number
}
