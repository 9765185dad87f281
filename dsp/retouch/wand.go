package retouch

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
)

// WandToleranceDB suits most sounds.
const WandToleranceDB = 30

// powers returns the power in each bin of windows hop apart, the first around
// b's frame first, summed over a channel that counts from 1, or over all.
func (l *lens) powers(b dsp.Block, channel, first, hop, count int) [][]float32 {
	columns, one := dsp.Planes(count, l.bins), make([]float32, l.bins)
	for ch, x := range b.Samples {
		for i := 0; i < count && covers(channel, ch); i++ {
			l.take(x, first+i*hop)
			vec.Power(one, l.re, l.im)
			vec.AddScaled(columns[i], one, 1)
		}
	}
	return columns
}

// quantiles returns the power that a share of the columns stay under, in each bin.
func quantiles(columns [][]float32, share float64) []float32 {
	out, row := make([]float32, len(columns[0])), make([]float32, len(columns))
	for k := range out {
		for i, column := range columns {
			row[i] = column[k]
		}
		slices.Sort(row)
		out[k] = row[int(share*float64(len(row)))]
	}
	return out
}

// Wand returns the connected sound at a point, with its harmonics: all that stands out
// from the seconds around it, down to toleranceDB under that point. channel counts
// from 1, or is 0 for all. The shape is empty if nothing stands out there.
func Wand(ctx context.Context, s dsp.Signal, at Point, channel int, toleranceDB float64) (Shape, error) {
	const reachS, standsOut, aim = 3, 4, 3 // aim is how many cells a click may miss by
	rateHz := s.Rate()
	at = at.held()
	centre := frames(at.S, rateHz)
	span := dsp.Span{Start: centre, End: centre}.Widen(frames(reachS, rateHz)).Intersect(dsp.Span{End: s.Frames()})
	b, err := load(s, span)
	if err != nil || !span.Contains(centre) {
		return Shape{}, err
	}
	l := newLens(2048, rateHz)
	binHz := float64(rateHz) / float64(l.size)
	w := wand{power: l.powers(b, channel, 0, l.hop, span.Len()/l.hop+1)}
	for _, column := range w.power {
		smooth(column, 1)
	}
	w.floor, w.taken = quantiles(w.power, 0.7), newRaster(len(w.power), l.bins)
	vec.Scale(w.floor, w.floor, standsOut)
	x0, y0 := (centre-span.Start+l.hop/2)/l.hop, int(at.Hz/binHz+0.5)
	x, y, peak := w.loudest(x0, y0, aim)
	if peak == 0 { // a steady tone stands out only from what lies above and below it
		column := w.power[min(x0, len(w.power)-1)]
		for k := range w.floor {
			near := slices.Sorted(slices.Values(column[max(k-20, 0):min(k+21, len(column))]))
			w.floor[k] = 3 * standsOut * near[len(near)/2]
		}
		if x, y, peak = w.loudest(x0, y0, aim); peak == 0 {
			return Shape{}, nil
		}
	}
	depth := float32(level.FromDB(-2 * toleranceDB))
	w.tonal = w.lasts(x, y, frames(toneS, rateHz)/l.hop)
	first, last := w.flood(x, y, peak*depth, 0, len(w.power)-1)
	first, last = w.prune(x, first, last)
	// A harmonic lies at a multiple of the fundamental, which may be a half or a third of what was clicked.
	bin := float64(y) + vertex(w.power[x], y)
	for divisor := 1.0; divisor <= 3 && bin/divisor > 4; divisor++ {
		for n := 1.0; n*bin/divisor < float64(l.bins); n++ {
			k, along := int(n*bin/divisor+0.5), false
			if w.tonal {
				along = w.takeTone(k, peak*depth*depth, n < divisor, first, last)
			} else if hx, hy, p := w.loudest(x, k, 1); p > peak*depth*depth && w.movesWith(hy, y, max(first-8, 0), min(last+8, len(w.power)-1)) {
				along = true
				w.flood(hx, hy, p*depth, first, last)
			}
			if !along && n == 1 && divisor > 1 {
				break
			}
		}
	}
	grown := newRaster(w.taken.columns, w.taken.rows)
	for i, in := range w.taken.in {
		for j := 0; in && j < 15; j++ {
			grown.set(i/l.bins+j%3-1, i%l.bins+j/3-2)
		}
	}
	return shapeOf(WandTool, grown.rings(func(x, y float64) Point {
		return Point{min(float64(span.Start)+(x-0.5)*float64(l.hop), float64(s.Frames())) / float64(rateHz), min((y-0.5)*binHz, float64(rateHz)/2)}
	})...), ctx.Err()
}

type wand struct {
	power [][]float32
	floor []float32 // what a bin must exceed to stand out
	taken raster
	tonal bool // the sound is a steady tone, so only ridges belong to it, and not a voice that it crosses
}

// toneS is how long a steady tone holds its frequency.
const toneS = 0.15

// ridge reports whether a cell stands 9 dB above the median of the frequencies around it.
func (w *wand) ridge(x, y int) bool {
	const aroundBins, above = 12, 8
	if !w.taken.holds(x, y) {
		return false
	}
	column, under := w.power[x], 0
	near := column[max(y-aroundBins, 0):min(y+aroundBins+1, len(column))]
	for _, p := range near {
		if above*p < column[y] {
			under++
		}
	}
	return 2*under > len(near)
}

// lasts reports whether a cell lies on a level ridge of at least some columns.
func (w *wand) lasts(x, y, columns int) bool {
	first, end := x, x
	for w.ridge(end, y) {
		end++
	}
	for end > x && w.ridge(first-1, y) {
		first--
	}
	return end-first >= columns
}

// takeTone takes the ridge in a bin if it shows in most of the columns from first to last, and not
// beyond them: louder sounds may hide the rest, and a note may follow it. Under the tone
// lie the programme's own notes, so one there must match it throughout.
func (w *wand) takeTone(y int, least float32, under bool, first, last int) bool {
	const blurred, beyond = 2, 8 // columns
	share, mostBeyond := 0.5, beyond
	if under {
		share, mostBeyond = 0.85, beyond/2
	}
	shown := func(from, to int) (count int) {
		for x := from; x <= to; x++ {
			if w.ridge(x, y) && w.power[x][y] > least {
				count++
			}
		}
		return count
	}
	if float64(shown(first, last)) <= share*float64(last-first) || shown(first-blurred-beyond, first-blurred-1)+shown(last+blurred+1, last+blurred+beyond) > mostBeyond {
		return false
	}
	for x := first; x <= last; x++ {
		w.flood(x, y, least, first, last)
	}
	return true
}

// loudest returns the loudest cell near one that stands out, or a power of 0.
func (w *wand) loudest(x0, y0, within int) (x, y int, power float32) {
	for i := x0 - within; i <= x0+within; i++ {
		for k := y0 - within; k <= y0+within; k++ {
			if w.taken.holds(i, k) && w.power[i][k] > max(power, w.floor[k]) {
				x, y, power = i, k, w.power[i][k]
			}
		}
	}
	return x, y, power
}

// movesWith reports whether two bins swell and fade together between two columns.
func (w *wand) movesWith(a, b, first, last int) bool {
	var ab, aa, bb float64
	for _, column := range w.power[first : last+1] {
		p, q := math.Sqrt(float64(column[a])), math.Sqrt(float64(column[b]))
		ab, aa, bb = ab+p*q, aa+p*p, bb+q*q
	}
	return ab > 0.8*math.Sqrt(aa*bb)
}

// flood takes the cells above least that connect to one, between two columns, and returns the columns that it reached.
func (w *wand) flood(x, y int, least float32, from, to int) (first, last int) {
	first, last = x, x
	for stack := [][2]int{{x, y}}; len(stack) > 0; {
		x, y := stack[len(stack)-1][0], stack[len(stack)-1][1]
		stack = stack[:len(stack)-1]
		if x < from || x > to || !w.taken.holds(x, y) || w.taken.at(x, y) || w.power[x][y] <= max(least, w.floor[y]) || w.tonal && !w.ridge(x, y) {
			continue
		}
		w.taken.set(x, y)
		first, last = min(first, x), max(last, x)
		stack = append(stack, [2]int{x - 1, y}, [2]int{x + 1, y}, [2]int{x, y - 1}, [2]int{x, y + 1})
	}
	return first, last
}

// prune gives back the columns beyond the first narrow neck on each side of x, through which
// the flood has run into another sound, and returns those that are left.
func (w *wand) prune(x, first, last int) (int, int) {
	const neck = 0.15 // of the most that a column on the way has held
	rows := w.taken.rows
	held := func(column int) (sum float64) {
		for y, in := range w.taken.in[column*rows:][:rows] {
			if in {
				sum += math.Log(float64(w.power[column][y]) / (float64(w.floor[y]) + 1e-30))
			}
		}
		return sum
	}
	end := func(limit, step int) int {
		most, least, narrowest := 0.0, math.Inf(1), limit
		for column := x; column != limit; column += step {
			h := held(column)
			if most = max(most, h); h < neck*most && h < least {
				least, narrowest = h, column
			}
			if h > 2*least {
				return narrowest
			}
		}
		return limit
	}
	first, last = end(first, -1), end(last, 1)
	clear(w.taken.in[:first*rows])
	clear(w.taken.in[(last+1)*rows:])
	return first, last
}

// vertex returns how far from bin k its peak lies, in bins.
func vertex(power []float32, k int) float64 {
	if k == 0 || k+1 == len(power) {
		return 0
	}
	log := func(k int) float64 { return math.Log(float64(power[k]) + 1e-40) }
	if bend := log(k-1) - 2*log(k) + log(k+1); bend < 0 {
		return min(max((log(k-1)-log(k+1))/(2*bend), -0.5), 0.5)
	}
	return 0
}

// smooth replaces each of x by a mean with its neighbours, 1:2:1, a number of times.
func smooth(x []float32, times int) {
	for range times {
		last := x[0]
		for k, v := range x {
			x[k], last = (last+2*v+x[min(k+1, len(x)-1)])/4, v
		}
	}
}
