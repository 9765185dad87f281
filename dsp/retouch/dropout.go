package retouch

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A Dropout is a moment in which the treble sinks and comes back, as when tape lifts off the head.
type Dropout struct {
	dsp.Span
	Channel int     // from 1; 0 if it is in all
	DepthDB float64 // of the treble

	plain bool // it passes every test, and not only the first
}

const (
	stepS      = 0.01 // of the survey's levels
	steadySide = 12   // steps on each side of a dropout
	widestHalf = 14   // steps from a dropout's middle to its end
)

// Dropouts returns, in order, the likely dropouts of s. It costs a few vector passes over the samples.
func Dropouts(ctx context.Context, s dsp.Signal) ([]Dropout, error) {
	const stepsInChunk = 1000
	step := max(frames(stepS, s.Rate()), 1)
	grid := dsp.Grid{Chunk: stepsInChunk * step, Margin: (widestHalf + steadySide + 2) * step}
	// A second difference over this lag is deaf to the bass, and hears most near 7 kHz.
	lag := max(s.Rate()/14000, 1)
	found := make([][]Dropout, grid.Count(s.Frames()))
	err := dsp.Scan(ctx, s, grid, func(chunk int, b dsp.Block) error {
		steps := max(len(b.Samples[0])-2*lag, 0) / step
		bend, treble := make([]float32, step), make([]float32, steps)
		for ch, x := range b.Samples {
			for i := range steps {
				at := x[i*step:]
				vec.Scale(bend, at[lag:], -2)
				vec.AddScaled(bend, at, 1)
				vec.AddScaled(bend, at[2*lag:], 1)
				treble[i] = vec.Dot(bend, bend)
			}
			for i := range steps {
				if !b.Core.Contains(b.Start + i*step) {
					continue
				}
				if d, ok := dropoutAt(treble, x, step, i); ok {
					d.Span, d.Channel = dsp.Span{Start: b.Start + d.Start*step, End: b.Start + d.End*step}, ch+1
					sinks, plainly := sinksWhole(x, dsp.Span{Start: d.Start - b.Start, End: d.End - b.Start}, i*step+step/2, s.Rate())
					if d.plain = d.plain && plainly; sinks {
						found[chunk] = append(found[chunk], d)
					}
				}
			}
		}
		return nil
	})
	// A tape that has plain dropouts has fainter ones too. Elsewhere, such dips are the programme's.
	const mostForEachPlain = 8
	all := joinChannels(slices.Concat(found...), s.Channels())
	plain := slices.DeleteFunc(slices.Clone(all), func(d Dropout) bool { return !d.plain })
	if len(all) > mostForEachPlain*len(plain) {
		return plain, err
	}
	return all, err
}

// dropoutAt judges whether step i may be the bottom of a dropout, whose span it gives in steps.
// Notes fall slowly and start at once, and a dropout is deepest near its middle.
func dropoutAt(treble, x []float32, step, i int) (d Dropout, ok bool) {
	const reach, leastRatio, mostStepDB = widestHalf + steadySide, 8, 7
	if i < reach || i+reach >= len(treble) || treble[i] > treble[i-1] || treble[i] >= treble[i+1] ||
		treble[i] == 0 || min(treble[i-widestHalf], treble[i+widestHalf]) < leastRatio/2*treble[i] {
		return d, false
	}
	around := slices.Concat(treble[i-reach:i-widestHalf/2], treble[i+widestHalf/2:i+reach])
	slices.Sort(around)
	usual := around[len(around)/2]
	from, to := i, i+1
	for from > i-widestHalf && treble[from-1] < usual/2 {
		from--
	}
	for to < i+widestHalf && treble[to] < usual/2 {
		to++
	}
	centred := 2*max(2*i+1-from-to, from+to-2*i-1) <= 2+to-from
	if usual < leastRatio*treble[i] || to-from < 2 || from == i-widestHalf || to == i+widestHalf || !centred || slices.Min(treble[from:to]) < treble[i] {
		return d, false
	}
	trebleDB := func(from, to int) float64 {
		return 10 * math.Log10(float64(vec.Sum(treble[from:to]))/float64(to-from)+1e-30)
	}
	allDB := func(from, to int) float64 { // less any offset
		part := x[from*step : to*step]
		mean := float64(vec.Sum(part)) / float64(len(part))
		return 10 * math.Log10(max(float64(vec.Dot(part, part))/float64(len(part))-mean*mean, 1e-30))
	}
	// depth is how far a level sinks under the lower of its sides, or 0 if those differ.
	depth := func(db func(from, to int) float64, half int) float64 {
		before, after := db(from-steadySide, from-1), db(to+1, to+steadySide)
		if math.Abs(before-after) > mostStepDB {
			return 0
		}
		return min(before, after) - db(i-half, i+half+1)
	}
	// After a rest comes an attack, which is steeper and louder than the fall into the rest.
	var fall, rise float64
	for j := from - 1; j <= to; j++ {
		change := trebleDB(j+1, j+2) - trebleDB(j, j+1)
		fall, rise = max(fall, -change), max(rise, change)
	}
	d.plain = rise <= 1.5*fall && trebleDB(to, to+4) <= trebleDB(from-4, from)+4
	d.Span, d.DepthDB = dsp.Span{Start: from, End: to}.Widen(1+(to-from)/5), depth(trebleDB, 0)
	bodyDB := depth(allDB, 1)
	return d, d.DepthDB > 9 && 1 < bodyDB && bodyDB < d.DepthDB
}

// sinksWhole reports whether all bands sink at a span's bottom, as they do not between two notes, where the
// hall and the hiss stay. They do so plainly if the loss grows with frequency and the same notes come back.
func sinksWhole(x []float32, span dsp.Span, bottom, rateHz int) (sinks, plainly bool) {
	const besideS, leastLikeness, leastTrebleDB, leastRiseDB = 0.07, 0.85, 15, 6
	const mostFallDB = 4 // from one band to the next
	beside := frames(besideS, rateHz)
	before, after := x[max(span.Start-beside, 0):span.Start], x[span.End:min(span.End+beside, len(x))]
	sides := func(l *lens, edges []int) (a, b []float32) {
		return loudness(nil, l.meanPower(before, math.Inf(1)), edges), loudness(nil, l.meanPower(after, math.Inf(1)), edges)
	}
	if rateHz < 8000 || min(len(before), len(after)) < beside {
		return false, false
	}
	l := newLens(512, rateHz)
	edges := bandEdges(1, min(l.bins, 10000*l.size/rateHz), 6)
	a, b := sides(l, edges)
	var depths []float64
	for band, v := range loudness(nil, l.power(x, bottom), edges) {
		depths = append(depths, 40*math.Log10(float64(min(a[band], b[band])/v)))
	}
	n := len(depths)
	bass, treble := max(depths[0], depths[1]), min(depths[n-1], depths[n-2])
	sinks = slices.Min(depths) > 0 && treble > max(leastTrebleDB/2, bass)
	plainly = slices.Min(depths) > 1 && treble > max(leastTrebleDB, bass+leastRiseDB) && depths[n-1] > depths[n-3]+3
	for band := range n - 1 {
		plainly = plainly && depths[band+1] >= depths[band]-mostFallDB
	}
	if !plainly {
		return sinks, false
	}
	l = newLens(2048, rateHz)
	a, b = sides(l, bandEdges(2, min(l.bins, 5000*l.size/rateHz), 128))
	return true, 2*vec.Dot(a, b) > leastLikeness*(vec.Dot(a, a)+vec.Dot(b, b))
}

// joinChannels makes one of the dropouts that overlap. One that shows in two channels is taken to be in all.
func joinChannels(found []Dropout, channels int) (joined []Dropout) {
	slices.SortStableFunc(found, func(a, b Dropout) int { return a.Start - b.Start })
	for _, d := range found {
		if channels == 1 {
			d.Channel = 0
		}
		if last := len(joined) - 1; last >= 0 && joined[last].Overlaps(d.Span) {
			o := &joined[last]
			o.plain = o.plain || d.plain
			if o.End, o.DepthDB = max(o.End, d.End), max(o.DepthDB, d.DepthDB); o.Channel != d.Channel {
				o.Channel = 0
			}
			continue
		}
		joined = append(joined, d)
	}
	return joined
}
