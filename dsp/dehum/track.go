package dehum

import (
	"cmp"
	"math"
	"slices"

	"burnish/dsp"
)

// A run is a peak that recurs from segment to segment.
type run struct {
	centres       dsp.Span // from its first segment's centre to its last one's
	core          dsp.Span // likewise, without the weak peaks at its ends, which may be there by chance
	lowHz, highHz float64
	hz            float64 // the mean
	score         float64
	levelDB       float64 // the mean of its peaks' powers
	hits, misses  int
	best          peak

	lastHz float64
	missed int // since the last hit
}

// A tracker joins the peaks of successive segments into runs.
type tracker struct {
	slackHz, slackShare float64 // how far a peak may move from one segment to the next
	roams               bool    // whether a strong one may move further
	worth               func(*run) bool
	live, done          []run
	taken               []float32
}

const (
	startsRun  = 6 // the strength that it takes
	mostMissed = 2 // segments in a row
	mostRuns   = 4096
)

func (t *tracker) add(centre int, peaks []peak) {
	t.taken = t.taken[:0]
	live := t.live[:0]
	for _, r := range t.live {
		slack := (t.slackHz + t.slackShare*r.lastHz) * math.Sqrt(float64(1+r.missed))
		var best peak
		// A strong peak is no accident, so it may move further, as a fan's tone does.
		const strong, further = 8, 4
		for _, p := range between(peaks, r.lastHz-further*slack, r.lastHz+further*slack) {
			near := math.Abs(float64(p.hz)-r.lastHz) <= slack
			if p.strength > best.strength && (near || t.roams && r.missed == 0 && p.strength > strong && r.best.strength > strong) {
				best = p
			}
		}
		// Where two runs meet, the older one goes on.
		if at, taken := slices.BinarySearch(t.taken, best.hz); best.strength > 0 && !taken {
			t.taken = slices.Insert(t.taken, at, best.hz)
			r.extend(centre, best)
		} else if r.missed++; r.missed > mostMissed || r.score < 3*float64(r.missed) {
			t.end(r)
			continue
		}
		live = append(live, r)
	}
	for _, p := range peaks {
		if p.strength < startsRun {
			continue
		}
		if _, taken := slices.BinarySearch(t.taken, p.hz); !taken {
			r := run{centres: dsp.Span{Start: centre}, lowHz: math.Inf(1)}
			r.extend(centre, p)
			live = append(live, r)
		}
	}
	t.live = live
}

func (r *run) extend(centre int, p peak) {
	hz := float64(p.hz)
	r.score += min(float64(p.strength), 16) - 4 - 3*float64(r.missed)
	r.hits, r.misses, r.missed = r.hits+1, r.misses+r.missed, 0
	r.centres.End, r.lastHz = centre+1, hz
	r.lowHz, r.highHz, r.hz = min(r.lowHz, hz), max(r.highHz, hz), r.hz+(hz-r.hz)/float64(r.hits)
	r.levelDB += (powerDB(float64(p.power)+1e-40) - r.levelDB) / float64(r.hits)
	const weak = 0.6
	if weak*p.strength > r.best.strength {
		r.core.Start = centre
	}
	if p.strength > weak*r.best.strength {
		r.core.End = centre + 1
	}
	if p.strength > r.best.strength {
		r.best = p
	}
}

// plain reports whether the peak is mostly alone in its bins.
func (r *run) plain() bool { return r.score >= 9*float64(r.hits+r.misses) }

func (t *tracker) end(r run) {
	if !t.worth(&r) {
		return
	}
	if t.done = append(t.done, r); len(t.done) == 2*mostRuns {
		t.rank()
		t.done = t.done[:mostRuns]
	}
}

func (t *tracker) rank() {
	// Scores are rounded so that the order is the same at any level.
	slices.SortStableFunc(t.done, func(a, b run) int { return cmp.Compare(int(b.score), int(a.score)) })
}

// finish returns the runs that are worth a fit, gathered by frequency. The best comes first, also within each group.
func (t *tracker) finish(withinShare float64) (groups [][]run) {
	for _, r := range t.live {
		t.end(r)
	}
	t.rank()
	for _, r := range t.done {
		at := slices.IndexFunc(groups, func(g []run) bool { return math.Abs(g[0].hz-r.hz) < t.slackHz+withinShare*r.hz })
		if at < 0 {
			at, groups = len(groups), append(groups, nil)
		}
		groups[at] = append(groups[at], r)
	}
	return groups
}
