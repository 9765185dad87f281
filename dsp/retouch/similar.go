package retouch

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A Match is another place where a sound occurs.
type Match struct {
	Shape    Shape
	Likeness float64 // up to 1
}

// bandEdges cuts the bins from low to high into at most count bands, which widen as they rise.
func bandEdges(low, high, count int) []int {
	const knee = 8 // bins
	edges := []int{low}
	for i := 1; i <= count; i++ {
		edge := int(math.Round(float64(low+knee)*math.Pow(float64(high+knee)/float64(low+knee), float64(i)/float64(count)))) - knee
		if edge > edges[len(edges)-1] {
			edges = append(edges, edge)
		}
	}
	return edges
}

// loudness appends the power in each band, to the power of a quarter: about as the ear weighs it.
func loudness(dst, power []float32, edges []int) []float32 {
	for b, end := range edges[1:] {
		dst = append(dst, float32(math.Sqrt(math.Sqrt(float64(vec.Sum(power[edges[b]:end]))))))
	}
	return dst
}

// bandsNear returns the two edges of each band that comes within some bins of
// a shape. What lies between a sound's harmonics is the programme, and differs each time.
func (s Shape) bandsNear(edges []int, bins int, binHz float64) (bands [][]int) {
	var reached []dsp.Span
	for _, ring := range s.Outlines() {
		low, high := math.Inf(1), 0.0
		for _, p := range ring {
			low, high = min(low, p.Hz), max(high, p.Hz)
		}
		reached = append(reached, dsp.Span{Start: int(low / binHz), End: int(high/binHz) + 2}.Widen(bins))
	}
	for i, end := range edges[1:] {
		if slices.ContainsFunc(reached, dsp.Span{Start: edges[i], End: end}.Overlaps) {
			bands = append(bands, edges[i:i+2])
		}
	}
	return bands
}

// Similar returns the other places in s where the sound in a shape occurs, the likeliest
// first. channel counts from 1, or is 0 for all. It reads all of s.
//
// It correlates how each band departs from its own mean, over the sound and a
// little on each side, so the level and a steady background do not count.
func Similar(ctx context.Context, s dsp.Signal, shape Shape, channel int) ([]Match, error) {
	const longestS, aroundS, leastLikeness, most, hopsInChunk = 10, 0.1, 0.5, 500, 1024
	rateHz, box := s.Rate(), shape.bounds
	own := box.span(rateHz).Intersect(dsp.Span{End: s.Frames()})
	if own.Len() > frames(longestS, rateHz) {
		return nil, fmt.Errorf("select one sound of up to %d s to find others like it", longestS)
	}
	l := newLens(1024, rateHz)
	hop, binHz := l.size/2, float64(rateHz)/float64(l.size)
	low, high := int(box.LowHz/binHz), min(int(box.HighHz/binHz)+2, l.bins)
	if own.Empty() || low >= high {
		return nil, nil
	}
	// The bands beside the shape tell a sound that fills it from one that passes through.
	const beside = 4 // bins
	near := shape.bandsNear(bandEdges(max(low-beside, 0), min(high+beside, l.bins), 32), beside, binHz)
	bands, sought := len(near), own.Widen(frames(aroundS, rateHz))
	first, length := max(sought.Start, 0)/hop, sought.Len()/hop+1
	describe := func(l *lens, b dsp.Block, first, count int) (features []float32) {
		for _, power := range l.powers(b, channel, first*hop-b.Start, hop, count) {
			for _, edges := range near {
				features = loudness(features, power, edges)
			}
		}
		return features
	}
	b, err := load(s, sought.Widen(l.size+sought.Len()))
	if err != nil {
		return nil, err
	}
	template := describe(l, b, first, length)
	for band := range bands {
		var mean float32
		for i := band; i < len(template); i += bands {
			mean += template[i] / float32(length)
		}
		for i := band; i < len(template); i += bands {
			template[i] -= mean
		}
	}
	norm := float64(vec.Dot(template, template))
	grid := dsp.Grid{Chunk: hopsInChunk * hop, Margin: length*hop + l.size}
	scores := make([]float32, grid.Count(s.Frames())*hopsInChunk)
	err = dsp.Scan(ctx, s, grid, func(chunk int, b dsp.Block) error {
		features := describe(newLens(1024, rateHz), b, chunk*hopsInChunk, hopsInChunk+length)
		sums, squares := make([]float64, bands), 0.0
		slide := func(column int, sign float64) {
			for band, v := range features[column*bands:][:bands] {
				sums[band] += sign * float64(v)
				squares += sign * float64(v) * float64(v)
			}
		}
		for column := range length {
			slide(column, 1)
		}
		for i := range b.Core.Len() / hop {
			spread := squares
			for _, sum := range sums {
				spread -= sum * sum / float64(length)
			}
			if spread > 1e-3*norm && norm > 0 {
				scores[chunk*hopsInChunk+i] = vec.Dot(template, features[i*bands:]) / float32(math.Sqrt(norm*spread))
			}
			slide(i, -1)
			slide(i+length, 1)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	var matches []Match
	for _, i := range peaks(scores, leastLikeness, own.Len()/hop+1, most, first) {
		matches = append(matches, Match{shape.Moved(float64((i-first)*hop)/float64(rateHz), 0), min(float64(scores[i]), 1)})
	}
	return matches, nil
}

// peaks returns the places of the highest scores above least, best first, that lie apart from each other and from those taken.
func peaks(scores []float32, least float32, apart, most int, taken ...int) []int {
	var places []int
	for i, v := range scores {
		if v > least && v >= scores[max(i-1, 0)] && v >= scores[min(i+1, len(scores)-1)] {
			places = append(places, i)
		}
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	given := len(taken)
	for _, i := range places {
		if len(taken)-given < most && !slices.ContainsFunc(taken, func(j int) bool { return max(i-j, j-i) < apart }) {
			taken = append(taken, i)
		}
	}
	return taken[given:]
}
