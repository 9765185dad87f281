package denoise

import (
	"math"
	"slices"
	"sort"

	"burnish/dsp"
)

// A course is the level of the noise along a recording. It is read in the
// treble's valleys, and believed only where they rest as noise does.
type course struct {
	starts  []int     // of each moment
	db      []float32 // over the usual level
	swing   []float32 // the swish's part of db
	step    int       // from one moment to the next
	swishDB float64   // how far the level swings to each side on every turn of a disc
	rests   bool      // the valleys did, for a good part of the time
	combed  bool      // the valleys were never those of noise

	lowDB, highDB float64 // the range of db, rare moments aside
}

const (
	restMoments = 19 // 1.8 s: longer than most notes stay the same
	// Valleys this far under the noise's level are a fade or a dropout.
	fadeDB = 3
	// A stretch this far under the loudest noise is a muted gap.
	mutedDB = 25
	// Valleys with more comb than this hold partials.
	smoothCombDB = 1
	// changeDB is the least change of level that is worth following.
	changeDB = 3
)

// courseOf follows the octave that rests most. It returns the moments that show
// the noise, which leaves out fades and gaps. There must be at least one.
func (l *layout) courseOf(moments []moment) (*course, []moment) {
	c, coverage := &course{step: l.size}, -1.0
	var valleys, level, swing []float64
	for _, o := range l.liveOctaves(moments) {
		db, comb := make([]float64, len(moments)), make([]float32, len(moments))
		for i := range db {
			db[i], comb[i] = float64(moments[i].valleys[o].db), moments[i].valleys[o].combDB
		}
		try := func(db, swish []float64, depthDB, better float64) {
			if rest, share := resting(db, comb); share > coverage+better {
				coverage, valleys, level, swing, c.swishDB = share, db, rest, swish, depthDB
				c.combed = slices.Sorted(slices.Values(comb))[len(comb)/4] > smoothCombDB
			}
		}
		try(db, make([]float64, len(db)), 0, 0.05)
		if swish, depthDB := l.swishOf(moments, db); swish != nil {
			still := slices.Clone(db)
			for i := range still {
				still[i] -= swish[i]
			}
			try(still, swish, depthDB, 0.15)
		}
	}
	var usualDB float64
	if c.rests = coverage >= 0.25; c.rests {
		usualDB = settle(level, valleys)
	} else {
		usualDB = lowestShelf(valleys)
		level = slices.Repeat([]float64{usualDB}, len(level))
	}
	var shown []moment
	for i, m := range moments {
		c.starts, c.db = append(c.starts, m.start), append(c.db, float32(level[i]+swing[i]-usualDB))
		c.swing = append(c.swing, float32(swing[i]))
		if !fading(valleys, level, i) {
			shown = append(shown, m)
		}
	}
	sorted, few := slices.Sorted(slices.Values(c.db)), min(len(c.db)/8, restMoments/2)
	c.lowDB, c.highDB = float64(sorted[few]), float64(sorted[len(sorted)-1-few])
	return c, shown
}

// fading reports whether a moment lies under the noise's level, or next to a stretch
// that lies far under it: the top of a fade is still no floor.
func fading(valleys, level []float64, i int) bool {
	const reach, deepDB = 6, 15
	deep := 0
	for j := max(i-reach, 0); j < min(i+reach+1, len(level)); j++ {
		if valleys[j] < level[j]-deepDB {
			deep++
		}
	}
	return deep >= 2 || valleys[i] < level[i]-fadeDB
}

// settle fills in level where it is unknown or a muted gap, and returns the usual one.
func settle(level, valleys []float64) (usualDB float64) {
	known := slices.DeleteFunc(slices.Clone(level), math.IsNaN)
	slices.Sort(known)
	least := known[len(known)*9/10] - mutedDB
	for i, db := range level {
		if db < least {
			level[i] = math.NaN()
		}
	}
	known = known[sort.SearchFloat64s(known, least):]
	bridge(level, valleys, least)
	return known[len(known)/4]
}

// liveOctaves returns up to three of the treble's octaves, from the highest that is not empty.
func (l *layout) liveOctaves(moments []moment) []int {
	const emptyDB = 25 // under the octave below
	top, last, db := -1, float32(math.Inf(-1)), make([]float32, len(moments))
	for o := range l.treble() {
		for i := range db {
			db[i] = moments[i].valleys[o].db
		}
		if slices.Sort(db); db[len(db)/4] < last-emptyDB {
			break
		}
		top, last = o, db[len(db)/4]
	}
	return []int{top, top - 1, top - 2}[:min(top+1, 3)]
}

// resting returns the level of the valleys wherever they hold a straight line
// that is nearly flat, NaN elsewhere, and the share of the former. Notes may
// stand over the line, but for no more than half of the time.
func resting(db []float64, combDB []float32) (level []float64, share float64) {
	const scatterDB, slopeDB = 1, 0.3 // the slope is for each moment: 3 dB a second
	level = slices.Repeat([]float64{math.NaN()}, len(db))
	var sorted []float64
	at := func(x []float64, share float64) float64 {
		sorted = append(sorted[:0], x...)
		slices.Sort(sorted)
		return sorted[int(share*float64(len(x)))]
	}
	var off [restMoments]float64
	for start := 0; start+restMoments <= len(db); start += 3 {
		window := db[start:][:restMoments]
		slope := (at(window[restMoments/2+1:], 0.3) - at(window[:restMoments/2], 0.3)) / (restMoments/2 + 1)
		for i, v := range window {
			off[i] = v - slope*float64(i)
		}
		if base := at(off[:], 0.3); math.Abs(slope) <= slopeDB && sorted[restMoments/2]-sorted[1] < scatterDB {
			for i, v := range off {
				if line := base + slope*float64(i); math.Abs(v-base) < scatterDB && combDB[start+i] < smoothCombDB && !(level[start+i] < line) {
					level[start+i] = line
				}
			}
		}
	}
	for _, v := range level {
		if !math.IsNaN(v) {
			share += 1 / float64(len(level))
		}
	}
	return level, share
}

// bridge fills each gap in level from the lower of its two sides. Where the
// valleys stay under that for seconds, the programme hides a lower noise.
func bridge(level, valleys []float64, leastDB float64) {
	for from := 0; from < len(level); from++ {
		if !math.IsNaN(level[from]) {
			continue
		}
		to, fill := from, math.Inf(1)
		for to < len(level) && math.IsNaN(level[to]) {
			to++
		}
		if from > 0 {
			fill = level[from-1]
		}
		if to < len(level) {
			fill = min(fill, level[to])
		}
		if gap := slices.Sorted(slices.Values(valleys[from:to])); len(gap) >= restMoments && gap[len(gap)/4] > leastDB {
			fill = min(fill, gap[len(gap)/4])
		}
		for ; from < to; from++ {
			level[from] = fill
		}
	}
}

// lowestShelf returns the lowest level at which an eighth of db piles up, with
// little just beneath it. Without one, it returns the lowest of db.
func lowestShelf(db []float64) float64 {
	const widthDB = 4
	sorted := slices.Sorted(slices.Values(db))
	under := func(db float64) int { return sort.SearchFloat64s(sorted, db) }
	for i, edge := range sorted[:len(sorted)/2] {
		if on := under(edge+widthDB) - i; on >= max(len(db)/8, 10) && on > 4*(i-under(edge-1.5*widthDB)) {
			return sorted[i+on/2]
		}
	}
	return sorted[0]
}

// rangeDB returns the least and the greatest level within some frames.
func (c *course) rangeDB(frames dsp.Span) (lo, hi float64) {
	// One more moment to each side covers what was not read.
	from := max(sort.SearchInts(c.starts, frames.Start-c.middle())-1, 0)
	to := min(sort.SearchInts(c.starts, frames.End-c.middle())+1, len(c.db))
	lo, hi = math.Inf(1), math.Inf(-1)
	for i := from; i < to; i++ {
		lo, hi = min(lo, float64(c.db[i]-c.swing[i])), max(hi, float64(c.db[i]-c.swing[i]))
	}
	// A swish keeps time, so where it was read, its level in the middle is known.
	middle := (frames.Start+frames.End)/2 - c.middle()
	if i := sort.SearchInts(c.starts, middle); i > 0 && i < len(c.starts) && c.starts[i]-c.starts[i-1] == c.step {
		swing := float64(c.swing[i] + (c.swing[i-1]-c.swing[i])*float32(c.starts[i]-middle)/float32(c.step))
		return lo + swing, hi + swing
	}
	lo, hi = lo-c.swishDB, hi+c.swishDB
	return lo, hi
}

// middle is how far a moment's middle lies past its start.
func (c *course) middle() int { return (tileFrames + 1) * c.step / 4 }

// at returns the level of the first moment from a frame on, as a power over the usual.
func (c *course) at(start int) float32 {
	return float32(powerOf(float64(c.db[min(sort.SearchInts(c.starts, start), len(c.db)-1)])))
}

func (c *course) changes() bool { return c.highDB-c.lowDB >= changeDB }

// levelled returns moments as they would be with the noise at its usual level throughout.
func (c *course) levelled(moments []moment) []moment {
	if !c.changes() {
		return moments
	}
	levelled := make([]moment, len(moments))
	for i, m := range moments {
		levelled[i] = m.scaled(1 / c.at(m.start))
	}
	return levelled
}

// loudDB under its loudest, the noise still counts as loud.
const loudDB = 6

// loudest returns the moments in which the noise is loud, where the programme
// hides it least. If those with tiles are too few to go by, it returns all.
func (c *course) loudest(moments []moment) []moment {
	least := float32(powerOf(c.highDB - loudDB))
	loud := slices.DeleteFunc(slices.Clone(moments), func(m moment) bool { return m.tiles == nil || c.at(m.start) < least })
	if len(loud) < shortestEvidence {
		return moments
	}
	return loud
}

// loudSpans returns where the noise is loud, or nil if it is nowhere much quieter.
func (c *course) loudSpans() (spans []dsp.Span) {
	if c.highDB-c.lowDB < loudDB+changeDB+2*c.swishDB {
		return nil
	}
	wasLoud := false
	for i, db := range c.db {
		here, loud := c.starts[i]+c.middle(), float64(db) >= c.highDB-loudDB-2*c.swishDB
		if loud && wasLoud {
			spans[len(spans)-1].End = here + c.step
		} else if loud {
			spans = append(spans, dsp.Span{Start: max(here-c.middle(), 0), End: here + c.step})
		}
		wasLoud = loud
	}
	return dsp.Merge(spans)
}
