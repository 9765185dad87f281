package dehum

import (
	"cmp"
	"slices"
)

// A comb looks for a series whose lines need not stand out one by one. Every
// peak of a segment votes for each fundamental of which it may be a harmonic.
type comb struct {
	lowHz, highHz float64
	first, last   int     // harmonics
	least         float32 // the fewest votes beyond chance that count
	driftShare    float64 // the most that the fundamental moves in 0.75 s
}

// vote grows with a peak's strength only so far, so that many faint lines outvote a loud note.
func vote(p peak) float32 { return min(p.strength-2.5, 10) }

// peaks returns the few fundamentals with the most votes, rising. votes is memory to reuse.
func (c comb) peaks(lines []peak, fineHz float64, votes []float32) ([]peak, []float32) {
	const most = 3
	reachHz := 0.55 * fineHz // how far a line may lie from its place
	stepHz := reachHz / float64(c.last)
	votes = resize(votes, int((c.highHz-c.lowHz)/stepHz)+2)
	clear(votes)
	// Each vote covers a range, so its two ends are marked and the marks summed afterwards.
	lines = between(lines, float64(c.first)*c.lowHz-reachHz, float64(c.last)*c.highHz+reachHz)
	for _, p := range lines {
		hz, v := float64(p.hz), vote(p)
		for k := max(int((hz-reachHz)/c.highHz)+1, c.first); k <= min(int((hz+reachHz)/c.lowHz), c.last); k++ {
			perHz := 1 / (float64(k) * stepHz)
			at := hz*perHz - c.lowHz/stepHz + 1
			votes[min(max(int(at-reachHz*perHz), 0), len(votes)-1)] += v
			votes[min(int(at+reachHz*perHz), len(votes)-1)] -= v
		}
	}
	var sum, all float32
	for i, v := range votes {
		sum += v
		votes[i] = sum
	}
	for _, p := range lines {
		all += vote(p)
	}
	// The votes that any fundamental would get from as many peaks.
	chance := all * float32(2*reachHz*float64(c.last-c.first+1)/(float64(c.last+1)*c.highHz-float64(c.first)*c.lowHz))
	var found []peak
	for range most {
		top := slices.Max(votes)
		if top < 2*chance+c.least {
			break
		}
		at := slices.Index(votes, top)
		end := at
		for end+1 < len(votes) && votes[end+1] > top-0.01 {
			end++
		}
		hz := c.lowHz + stepHz*float64(at+end)/2
		found = append(found, peak{hz: float32(hz), strength: 6 * (top - 2*chance) / c.least, harmonics: c.voters(lines, hz, reachHz)})
		apart := int(0.008 * hz / stepHz)
		clear(votes[max(at-apart, 0):min(end+apart+1, len(votes))])
	}
	slices.SortFunc(found, func(a, b peak) int { return cmp.Compare(a.hz, b.hz) })
	return found, votes
}

// voters returns the harmonics of hz with the strongest peaks, rising.
func (c comb) voters(lines []peak, hz, reachHz float64) []int {
	var harmonics []int
	strength := make([]float64, c.last+1)
	for k := c.first; k <= c.last; k++ {
		if near := between(lines, float64(k)*hz-reachHz, float64(k)*hz+reachHz); len(near) > 0 {
			harmonics, strength[k] = append(harmonics, k), float64(near[0].strength)
		}
	}
	return strongest(harmonics, mostPilots, func(k int) float64 { return strength[k] })
}

// strongest returns at most count of harmonics, rising. It reorders them.
func strongest(harmonics []int, count int, strength func(harmonic int) float64) []int {
	slices.SortStableFunc(harmonics, func(a, b int) int { return cmp.Compare(strength(b), strength(a)) })
	return slices.Sorted(slices.Values(harmonics[:min(len(harmonics), count)]))
}
