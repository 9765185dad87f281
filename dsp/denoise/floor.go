package denoise

import (
	"math"
	"slices"
)

// Quantiles of a tile of Gaussian noise, in dB relative to its mean.
const (
	noise2ndDB  = -3.47
	noise5thDB  = -2.76
	noise10thDB = -2.16
)

// A floor is the blind estimate of one view's noise, band by band.
type floor struct {
	db     []float64 // density; nil when there was nothing to measure
	lowDB  []float64 // what lies between the partials: the most that the noise can be
	meanDB []float64 // of the recording
	// doubtDB is how much wider the band's quietest tiles scatter than noise
	// would. Near 0, they are the noise itself; otherwise they are programme, and
	// the noise lies somewhere below.
	doubtDB []float64
	tonal   []bool // what is quietest is hum or a held note
}

// floorOf takes each band's 5th percentile over time and frequency, and lowers
// it wherever it may be programme: too low an estimate leaves some noise, but
// too high a one takes music.
func (l *layout) floorOf(moments []moment, view int) floor {
	const (
		slopeDB   = 5.3 // an octave: noise seldom rises faster toward the bass
		anchorHz  = 9000
		skirtDB   = 7 // in a quarter of an octave
		heldDB    = 3 // a band may stand this far above the median of its neighbours
		mostCutDB = 10
	)
	n := len(l.bands)
	low, doubt, average := make([]float64, n), make([]float64, n), make([]float64, n)
	tones := make([]bool, n)
	var tiles, inOrder []float32
	for b, band := range l.bands {
		tiles = tiles[:0]
		for i := range moments {
			if t := moments[i].tiles; t != nil && t[view] != nil {
				tiles = append(tiles, t[view][band.columns.Start:band.columns.End]...)
			}
		}
		if len(tiles) == 0 {
			return floor{}
		}
		inOrder = append(inOrder[:0], tiles...)
		sortLowest(tiles, len(tiles)/10+1)
		at := func(share float64) float64 {
			return decibels(float64(tiles[int(share*float64(len(tiles)))]) + 1e-60)
		}
		low[b], average[b] = at(0.05)-noise5thDB, decibels(mean(tiles)+1e-60)
		doubt[b] = at(0.1) - at(0.02) - (noise10thDB - noise2ndDB)
		if tones[b] = tonal(inOrder, band.columns.Len(), float32(powerOf(low[b]+3))); tones[b] {
			doubt[b] = max(doubt[b], 2)
		}
	}

	// The skirt of a filter or a codec says nothing of the noise below it.
	anchors := 0
	for next := 0; l.centreHz(anchors) < anchorHz && anchors < n-1; anchors++ {
		for next < n-1 && l.centreHz(next) < 1.18*l.centreHz(anchors) {
			next++
		}
		if l.centreHz(anchors) > 2000 && low[anchors]-low[next] > skirtDB {
			break
		}
	}

	cuts := make([]float64, n)
	f := floor{make([]float64, n), low, average, make([]float64, n), tones}
	for b := range n {
		// The window narrows at the ends, so that a slope is its own median.
		neighbours := slices.Sorted(slices.Values(around(low, b, min(4, b, n-1-b))))
		level := min(low[b], neighbours[len(neighbours)/2]+heldDB)

		var steep float64
		for above := b + 1; above < anchors; above++ {
			steep = max(steep, level-low[above]-slopeDB*math.Log2((l.centreHz(above)+50)/(l.centreHz(b)+50)))
		}
		// A floor far under the band's mean was seen through real gaps, however steep it is.
		distrust := 7*mean(around(doubt, b, 5)) - 0.4*(average[b]-level) - 1
		f.doubtDB[b] = max(mean(around(doubt, b, 1)), 0)
		f.db[b], cuts[b] = level, min(2*f.doubtDB[b], mostCutDB)+steep*min(max(distrust, 0), 2)
	}
	for b := range n { // a ragged estimate would leave stripes of noise
		f.db[b] -= mean(around(cuts, b, 1))
	}
	return f
}

// withoutTones returns lowDB, but the estimate itself where that is hum or a held note.
func (f floor) withoutTones() []float64 {
	db := slices.Clone(f.lowDB)
	for b := range db {
		if slices.Contains(f.tonal[max(b-1, 0):min(b+2, len(db))], true) {
			db[b] = f.db[b]
		}
	}
	return db
}

// tonal reports whether the tiles under a ceiling repeat from one moment to the
// next, as those of hum or a held note do. In noise one in seven does.
func tonal(tiles []float32, columns int, ceiling float32) bool {
	pairs, repeats := 0, 0
	for i, now := range tiles[columns:] {
		if before := tiles[i]; now < ceiling && before < ceiling {
			if pairs++; now < 1.05*before && before < 1.05*now {
				repeats++
			}
		}
	}
	return 3*repeats > pairs+10
}

// sortLowest puts at least the count lowest of x at its front, in order, in
// about a quarter of the time that sorting it all would take.
func sortLowest(x []float32, count int) {
	var sample [61]float32
	for i := range sample {
		sample[i] = x[i*len(x)/len(sample)]
	}
	slices.Sort(sample[:])
	pivot, under := sample[min(2*count*len(sample)/len(x), len(sample)-1)], 0
	for i, v := range x {
		if v <= pivot {
			x[i], x[under] = x[under], v
			under++
		}
	}
	if under < count {
		under = len(x)
	}
	slices.Sort(x[:under])
}

func around(x []float64, i, reach int) []float64 { return x[max(i-reach, 0):min(i+reach+1, len(x))] }

func (l *layout) centreHz(band int) float64 {
	bins := l.bands[band].bins
	return float64(bins.Start+bins.End-1) / 2 * l.binHz
}

// spread interpolates levels by band to densities on evenly spaced bins.
func (l *layout) spread(db []float64, bins int) []float64 {
	density := make([]float64, bins)
	if db == nil {
		return density
	}
	b := 0
	for k := range density {
		hz := float64(k) / float64(bins-1) * l.binHz * float64(l.size/2)
		for b+2 < len(db) && l.centreHz(b+1) < hz {
			b++
		}
		along := min(max((hz-l.centreHz(b))/(l.centreHz(b+1)-l.centreHz(b)), 0), 1)
		density[k] = powerOf(db[b] + along*(db[b+1]-db[b]))
	}
	return density
}
