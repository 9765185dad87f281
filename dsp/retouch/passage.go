package retouch

import (
	"cmp"
	"context"
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A passage is another stretch of the recording, whose surroundings are like a hole's.
type passage struct {
	Samples  [][]float32 // lie like the canvas's Block
	distance float64     // of its surroundings' spectra from the hole's, as a share of their power
}

// passages returns the few most similar ones, best first (after Perraudin et al. 2018).
func (c *canvas) passages(ctx context.Context, in, guide dsp.Signal) ([]passage, error) {
	const mostBands, nearS, most = 96, 0.08, 6
	l := newLens(2048, c.rateHz)
	hop, search := l.size/4, c.search()
	edges := bandEdges(1, min(l.bins, 12000*l.size/c.rateHz), mostBands)
	bands, count := len(edges)-1, search.Len()/hop+1
	// Every other column is worked out, and the rest lie between.
	features := make([]float32, (count+2)*bands)
	const batch = 128
	var b dsp.Block
	power, one := make([]float32, l.bins), make([]float32, l.bins)
	for first := 0; first <= count; first += batch {
		core := dsp.Span{Start: search.Start + first*hop, End: search.Start + (first+batch)*hop}.Intersect(search)
		if err := b.Load(guide, core, l.size); err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		for _, x := range b.Samples[1:] {
			vec.AddScaled(b.Samples[0], x, 1)
		}
		for i := first; i < min(first+batch, count+1); i += 2 {
			l.take(b.Samples[0], search.Start+i*hop-b.Start)
			vec.Power(power, l.re, l.im)
			column := loudness(features[i*bands:i*bands], power, edges)
			if i > 0 {
				vec.Scale(one[:bands], features[(i-2)*bands:], 0.5)
				vec.AddScaled(one[:bands], column, 0.5)
				copy(features[(i-1)*bands:], one[:bands])
			}
		}
	}
	// The columns that lie wholly in a side, weighed by their nearness to the hole.
	var columns []int
	var weights []float32
	near := nearS * float64(c.rateHz)
	for i := range count {
		window := dsp.Span{Start: search.Start + i*hop, End: search.Start + i*hop}.Widen(l.size / 2)
		off := float64(max(c.span.Start-window.End, window.Start-c.span.End))
		if i%2 == 0 && off < 3*near && (c.side[0].Core.Intersect(window) == window || c.side[1].Core.Intersect(window) == window) {
			columns, weights = append(columns, i), append(weights, float32(math.Exp(-off/near)))
		}
	}
	if len(columns) == 0 {
		return nil, nil
	}
	squares := make([]float32, count)
	for i := range squares {
		squares[i] = vec.Dot(features[i*bands:][:bands], features[i*bands:])
	}
	scores, own := make([]float32, count), (c.span.Start-search.Start)/hop
	for i := range scores {
		shift := i - own
		there := dsp.Span{Start: c.span.Start + shift*hop, End: c.span.End + shift*hop}.Widen(l.size/2 + hop)
		if columns[0]+shift < 0 || columns[len(columns)-1]+shift >= count || there.Intersect(search) != there || len(dsp.Touching(c.marked, there)) > 0 {
			continue
		}
		var cross, total float32
		for j, column := range columns {
			cross += weights[j] * vec.Dot(features[column*bands:][:bands], features[(column+shift)*bands:])
			total += weights[j] * (squares[column] + squares[column+shift])
		}
		scores[i] = 2 * cross / (total + 1e-30)
	}
	var found []passage
	for _, i := range peaks(scores, 0.5, 8, most) {
		p, lag := passage{distance: max(1-float64(scores[i]), 1e-5)}, (i-own)*hop
		wide, err := load(in, dsp.Span{Start: c.Start + lag, End: c.Span().End + lag}.Widen(hop))
		if err != nil {
			return nil, err
		}
		shift := c.align(wide.Samples, hop)
		for _, x := range wide.Samples {
			p.Samples = append(p.Samples, x[shift:][:len(c.Samples[0])])
		}
		found = append(found, p)
	}
	return found, nil
}

// rims returns up to seconds of sound on each side of the hole, as indices of the Block.
// One is empty where the hole touches an end or another edit.
func (c *canvas) rims(seconds float64) (rims [2]dsp.Span) {
	for i, side := range c.side {
		if side.Core.End == c.span.Start || side.Core.Start == c.span.End {
			rim := side.Core.Intersect(c.span.Widen(frames(seconds, c.rateHz)))
			rims[i] = dsp.Span{Start: rim.Start - c.Start, End: rim.End - c.Start}
		}
	}
	return rims
}

// align returns the offset into wide, up to twice slack, at which it best matches the waveform around the hole.
func (c *canvas) align(wide [][]float32, slack int) int {
	sums, one := make([]float32, 2*slack+1), make([]float32, 2*slack+1)
	for ch, x := range c.Samples[:min(len(c.Samples), 2)] {
		for _, rim := range c.rims(0.06) {
			if !rim.Empty() {
				vec.FIR(one, wide[ch][rim.Start:rim.End+2*slack], x[rim.Start:rim.End])
				vec.AddScaled(sums, one, 1)
			}
		}
	}
	best := slack
	for i, v := range sums {
		if v > sums[best] {
			best = i
		}
	}
	return best
}
