package dehum

import (
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
)

// Where a series sounds is decided in blocks of 0.37 s, from its lines' usual
// magnitudes. Each edge is then placed to a few milliseconds, from their phases.

const (
	blockFrames = 16
	tileBlocks  = 32 // looked at together
	// Odds are natural logarithms of how much likelier a block is with the series than without.
	surestOdds = 6
	switchOdds = 8 // what a start or a stop must explain
)

// whereabouts returns the spans in which a series sounds. It looks wherever one
// of the screen's runs ends, and on from there for as long as the series lasts. seed is where it was first seen.
func (v *surveyor) whereabouts(m *model, runs []dsp.Span, seed sighting) ([]dsp.Span, error) {
	const fewTiles = 3 // so few are all looked at
	runs, err := v.joinRuns(m, runs)
	if err != nil {
		return nil, err
	}
	block := blockFrames * m.size / overlap
	odds := make([]float32, (v.signal.Frames()-m.size)/block+1)
	tiles := (len(odds) + tileBlocks - 1) / tileBlocks
	samples := func(tile int) dsp.Span {
		return dsp.Span{Start: tile * tileBlocks * block, End: (tile+1)*tileBlocks*block + m.size - 1}.Intersect(v.whole())
	}
	blocks := func(tile int) []float32 { return odds[tile*tileBlocks : min((tile+1)*tileBlocks, len(odds))] }
	known, soft := make([]bool, tiles), make([]bool, len(odds))
	var queue []int
	for tile := range tiles {
		assumed := float32(-surestOdds)
		around := samples(tile).Widen(tileBlocks * block).Intersect(v.whole()) // a run may go on by chance
		switch {
		case tiles <= fewTiles:
			queue = append(queue, tile)
		case framesIn(runs, around) == around.Len() && !m.phone:
			assumed, known[tile] = surestOdds, true
		case framesIn(runs, samples(tile)) > 0:
			queue = append(queue, tile)
		}
		for i := range blocks(tile) {
			blocks(tile)[i] = assumed
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		tile := queue[0]
		if tile < 0 || tile >= tiles || known[tile] {
			continue
		}
		if err := v.analyze(samples(tile), m, m.pilots); err != nil {
			return nil, err
		}
		own, s := blocks(tile), &v.spectrogram
		known[tile] = true
		if clear(own); s.count >= fewestFrames {
			v.fit.begin(s, s.all(), &m.target)
			v.fit.weighBlocks(own, soft[tile*tileBlocks:], m.usual)
		}
		var sum float32
		for _, o := range own {
			sum += max(o, 0)
		}
		if on := decide(own); len(on) > 0 && sum > switchOdds {
			if on[0].Start == 0 {
				queue = append(queue, tile-1)
			}
			if on[len(on)-1].End == len(own) {
				queue = append(queue, tile+1)
			}
		}
	}

	spans, err := v.check(m, decide(odds), len(odds), block, seed)
	if err != nil {
		return nil, err
	}
	for i, on := range spans {
		on = atTheEnds(on, odds, soft)
		span := dsp.Span{Start: on.Start*block + m.size/2, End: on.End*block + m.size/2}.Intersect(v.whole())
		if on.Start == 0 {
			span.Start = 0
		} else if span.Start, err = v.placeEdge(m, span.Start, span.End); err != nil {
			return nil, err
		}
		if on.End == len(odds) {
			span.End = v.signal.Frames()
		} else if span.End, err = v.placeEdge(m, span.End, span.Start); err != nil {
			return nil, err
		}
		// It takes sure odds to leave out less than a block at an end of the recording.
		if span.Start < m.size || span.Start < block && odds[0] > -surestOdds {
			span.Start = 0
		}
		if left := v.signal.Frames() - span.End; left < m.size || left < block && odds[len(odds)-1] > -surestOdds {
			span.End = v.signal.Frames()
		}
		spans[i] = span
	}
	return dsp.Merge(spans), nil
}

// atTheEnds corrects a span of blocks near the recording's ends. There one block that
// surely lacks the series makes an edge, and a series that sinks away is in a fade and has none.
func atTheEnds(on dsp.Span, odds []float32, soft []bool) dsp.Span {
	const shortestFade, longestFade = 3, 24
	if on.Len() <= shortestFade+1 {
		return on
	}
	if on.Start == 0 && odds[0] <= -surestOdds {
		on.Start++
	}
	if on.End == len(odds) && odds[on.End-1] <= -surestOdds {
		on.End--
	}
	if on.Start < longestFade && !slices.Contains(soft[on.Start:][:shortestFade], false) {
		on.Start = 0
	}
	if len(odds)-on.End < longestFade && !slices.Contains(soft[on.End-shortestFade:on.End], false) {
		on.End = len(odds)
	}
	return on
}

// check corrects spans of blocks by fits, which see further under the programme than a
// block does. It fills the gaps in which the series goes on, and drops short spans that are notes.
func (v *surveyor) check(m *model, on []dsp.Span, blocks, block int, seed sighting) (checked []dsp.Span, err error) {
	const shortestGap, longestNote = 8, 24 // blocks
	inside := func(s dsp.Span) dsp.Span { return dsp.Span{Start: s.Start*block + block, End: s.End*block - block/2} }
	for _, span := range on {
		if span.Len() <= longestNote && !m.phone && !inside(span).Overlaps(seed.span) {
			seen, err := v.sight(inside(span), m, 0, oneLevel)
			if err != nil {
				return nil, err
			}
			if len(seen.clear) < min(4, (len(m.pilots)+1)/2) || math.Abs(seen.hz/seed.hz-1) > 0.002 {
				continue
			}
		}
		checked = append(checked, span)
	}
	for _, gap := range dsp.Subtract([]dsp.Span{{End: blocks}}, checked) {
		if gap.Len() < shortestGap || len(checked) == 0 {
			continue
		}
		sounds, err := v.soundsIn(m, []dsp.Span{inside(gap)}, 3)
		if err != nil {
			return nil, err
		}
		if sounds {
			checked = append(checked, gap)
		}
	}
	return dsp.Merge(checked), nil
}

// soundsIn reports whether fits find a good part of the series in each of count excerpts from spans, or could not see it there.
func (v *surveyor) soundsIn(m *model, spans []dsp.Span, count int) (bool, error) {
	const leastGain, hidden = 0.25, 20
	for _, span := range spread(spans, excerptFrames(v.signal.Rate()), count) {
		seen, err := v.sight(span, m, 0, oneLevel)
		var found, expected float64
		for _, e := range seen.lines {
			usual := m.usual[e.channel][e.harmonic-1].peak
			found += usual * math.Sqrt(max(e.power-4*e.variance, 0)) / e.variance
			expected += usual * usual / e.variance
		}
		if err != nil || found <= leastGain*expected && (expected > hidden || len(seen.lines) == 0) {
			return false, err
		}
	}
	return true, nil
}

// joinRuns closes the short gaps between runs if they are many, and a sample of them shows that the series goes on.
// The screen loses a faint tone under every loud passage, and to look at each would take longer than the screen did.
func (v *surveyor) joinRuns(m *model, runs []dsp.Span) ([]dsp.Span, error) {
	const sample, longestS = 8, 30
	gaps := slices.DeleteFunc(dsp.Subtract([]dsp.Span{v.whole()}, runs), func(gap dsp.Span) bool {
		return gap.Len() > longestS*v.signal.Rate() || gap.Start == 0 || gap.End == v.signal.Frames()
	})
	if len(gaps) <= sample {
		return runs, nil
	}
	sounds, err := v.soundsIn(m, gaps, sample)
	if !sounds {
		return runs, err
	}
	return dsp.Merge(append(gaps, runs...)), nil
}

// weighBlocks writes each block's odds. A series that is merely softer, as in a fade, still counts, and is marked soft.
func (f *fit) weighBlocks(odds []float32, soft []bool, usual [][]expectation) {
	gains := [...]struct{ gain, cost float64 }{{1, 0}, {0.5, 2}, {0.25, 3}, {0.1, 4}}
	f.reweigh()
	for b := range odds {
		var sums [len(gains)]float64
		for _, l := range f.lines {
			mean, variance := l.mean(min(b*blockFrames, len(l.z)), min((b+1)*blockFrames, len(l.z)))
			// Under the programme the weights favour the moments where it cancels the line, which then seems weaker.
			peak := usual[l.channel][l.harmonic-1].peak
			peak *= 0.6 + 0.4*min(peak*peak*alike/(variance*blockFrames), 1)
			for i, g := range gains {
				// The odds of a known magnitude at any phase hold ln I₀(x), which this is to within 0.3.
				a := g.gain * peak
				x := 2 * a * cmplx.Abs(mean) / variance
				sums[i] += math.Sqrt(x*x+4) - 2 - math.Log1p(x*x/4)/8 - a*a/variance
			}
		}
		best := float64(-surestOdds)
		for i, g := range gains {
			best = max(best, sums[i]-g.cost)
		}
		odds[b], soft[b] = float32(min(best, surestOdds)), best > sums[0]+3
	}
}

// decide returns the likeliest spans of blocks (Viterbi). Where nothing can be told, the series goes on.
func decide(odds []float32) (on []dsp.Span) {
	const benefitOfDoubt = 0.1
	lead := make([]float32, len(odds)) // of the best path that ends with the series over the best without
	var sum float32
	for i, o := range odds {
		sum = min(max(sum, -switchOdds), switchOdds) + o + benefitOfDoubt
		lead[i] = sum
	}
	sounds := sum > 0
	for i := len(odds) - 1; i >= 0; i-- {
		sounds = lead[i] > switchOdds || sounds && lead[i] >= -switchOdds
		switch {
		case !sounds:
		case len(on) > 0 && on[len(on)-1].Start == i+1:
			on[len(on)-1].Start = i
		default:
			on = append(on, dsp.Span{Start: i, End: i + 1})
		}
	}
	slices.Reverse(on)
	return on
}
