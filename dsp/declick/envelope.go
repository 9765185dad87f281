package declick

import (
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

// envelopes follow a lane's power through two fixed filters, which pass no
// offset, rumble or hum. They cost little enough to take of a whole recording.
type envelopes struct {
	// One value for each tile that the lane holds whole, on the recording's grid.
	mid, treble []float64
	firstTile   int // index of its first sample
	filtered    []float32
}

// tile is how many samples a value of the envelopes covers: about 0.7 ms.
func (p *Processor) tile() int { return 2 * p.cell() }

// tiles converts a time to at least one tile.
func (p *Processor) tiles(ms float64) int { return max(1, (p.frames(ms)+p.tile()/2)/p.tile()) }

// midLag makes a second difference pass from about 500 Hz up.
func (p *Processor) midLag() int { return p.frames(0.36) }

// measureEnvelopes takes the envelopes of the raw samples.
func (l *lane) measureEnvelopes() {
	const batch = 128 // tiles that stay in the cache
	tile, lag, near := l.tile(), l.midLag(), l.frames(0.02)
	l.firstTile = (l.origin+lag+tile-1)/tile*tile - l.origin
	count := max(len(l.raw)-lag-l.firstTile, 0) / tile
	l.mid, l.treble = lpc.Sized(l.mid, count), lpc.Sized(l.treble, count)
	l.filtered = slices.Grow(l.filtered[:0], batch*tile)
	follow := func(powers []float64, at, lag int) {
		d := l.filtered[:len(powers)*tile]
		vec.Scale(d, l.raw[at:], -2)
		vec.AddScaled(d, l.raw[at-lag:], 1)
		vec.AddScaled(d, l.raw[at+lag:], 1)
		for i := range powers {
			powers[i] = float64(vec.Dot(d[i*tile:][:tile], d[i*tile:])) / float64(6*tile) // 1 for white noise of power 1
		}
	}
	for i := 0; i < count; i += batch {
		follow(part(l.mid, i, i+batch), l.firstTile+i*tile, lag)
		follow(part(l.treble, i, i+batch), l.firstTile+i*tile, near)
	}
}

// tilesOf returns the tiles that s touches, which may pass the envelopes' ends.
func (l *lane) tilesOf(s dsp.Span) dsp.Span {
	tile := l.tile()
	return span((s.Start-l.firstTile+2*tile)/tile-2, (s.End-l.firstTile+tile-1)/tile)
}

// samplesOf is the inverse of tilesOf.
func (l *lane) samplesOf(tiles dsp.Span) dsp.Span {
	return shift(span(tiles.Start*l.tile(), tiles.End*l.tile()), l.firstTile)
}

// mean returns the mean of as much of x[from:to] as exists, or 0.
func mean(x []float64, from, to int) (sum float64) {
	x = part(x, from, to)
	for _, v := range x {
		sum += v
	}
	return sum / float64(max(len(x), 1))
}

// loudestMean returns the greatest mean of n values within x[from:to].
func loudestMean(x []float64, from, to, n int) (most float64) {
	for i := max(from, 0); i < min(to, len(x)); i += n {
		most = max(most, mean(x, i, min(i+n, to)))
	}
	return most
}
