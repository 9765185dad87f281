package clipping

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

// A peak that overflows an integer jumps by nearly the whole range, and back.
// The range is found from those jumps, since the file may have been turned down.
const (
	// wrapWitnesses is how many blocks are unwrapped to prove and measure the range.
	wrapWitnesses = 6
	// A jump is proven if a model's residual there is at least wrapSpike times
	// that around it, and wrapFall times what unwrapping leaves.
	wrapSpike, wrapFall = 6, 5
)

// A witness is a block of one channel with jumps that look like wraps.
type witness struct {
	channel, block int
	pairs          int
	size, centre   float32 // the medians of its jumps
}

// blockFrames returns a length of about 3 s.
func blockFrames(rateHz int) int {
	return 1 << int(math.Round(math.Log2(3*float64(max(rateHz, 1000)))))
}

// FindWrap looks for peaks that wrapped around. It reads s once, for under 1 ns a sample.
func FindWrap(ctx context.Context, s dsp.Signal) (Wrap, error) {
	var (
		mu              sync.Mutex
		all             []witness
		lowest, highest float32
	)
	grid, reach := dsp.Grid{Chunk: blockFrames(s.Rate())}, max(s.Rate()*longestWrapMs/1000, 16)
	err := dsp.Scan(ctx, s, grid, func(i int, b dsp.Block) error {
		for c, x := range b.Samples {
			if w := jumpsIn(x, grid.Chunk/cellsPerBlock, reach); w.pairs > 0 {
				w.channel, w.block = c, i
				lo, hi := vec.MinMax(x)
				mu.Lock()
				all, lowest, highest = append(all, w), min(lowest, lo), max(highest, hi)
				mu.Unlock()
			}
		}
		return nil
	})
	slices.SortFunc(all, func(a, b witness) int {
		return cmp.Or(cmp.Compare(b.pairs, a.pairs), cmp.Compare(b.size, a.size), a.block-b.block, a.channel-b.channel)
	})
	var b dsp.Block
	var best Wrap
	var sum, weight, doubt float64
	for _, w := range all[:min(len(all), wrapWitnesses)] {
		if err == nil {
			err = b.Load(s, grid.Core(w.block, s.Frames()), reach)
		}
		if err != nil {
			break
		}
		wrap := Wrap{Range: w.size, centre: w.centre, reach: reach}
		if size, n, miss := wrap.measure(b.Samples[w.channel], b.Start); n > 0 && (weight == 0 || math.Abs(size*weight/sum-1) < 0.02) {
			best, sum, weight, doubt = wrap, sum+n*size, weight+n, max(doubt, miss)
		}
	}
	if weight > 0 {
		// A crossing is likeliest where the music surprises the model, which biases
		// the fit. Within that, the extremes are the better measure.
		size := sum / weight
		if seen := float64(highest - lowest); seen > size-doubt && seen < size+doubt && all[0].pairs >= 50 {
			size = seen
		}
		// Unless the file was turned down, the range is that of the integers.
		if whole := math.Exp2(math.Round(math.Log2(size))); math.Abs(size/whole-1) < 1e-3 {
			size = whole
		}
		best.Range = float32(size)
	}
	return best, err
}

// jumpsIn counts the pairs of jumps in x that go from one end of their cell's
// range to the other, with the wave running on through them.
func jumpsIn(x []float32, cell, reach int) (w witness) {
	var sizes, centres []float32
	lowest, highest := vec.MinMax(x)
	steps, last, lastStep := make([]float32, cell), 0, float32(0)
	for at := 3; at < len(x)-2; at += cell {
		y := x[at:min(at+cell, len(x)-2)]
		lo, hi := vec.MinMax(x[at-1 : at+len(y)])
		size := hi - lo
		if size < (highest-lowest)/3 || size == 0 {
			continue
		}
		copy(steps, y)
		vec.AddScaled(steps[:len(y)], x[at-1:], -1)
		if down, up := vec.MinMax(steps[:len(y)]); max(up, -down) < size/2 {
			continue
		}
		for i, step := range steps[:len(y)] {
			if abs(step) < size/2 {
				continue
			}
			t, sign := at+i, float32(math.Copysign(1, float64(step)))
			// The music's own step, towards the edge that it crossed.
			own := func(t int) float32 {
				d := sign * (x[t-1] - x[t])
				if abs(d) > size/2 {
					return 0
				}
				return d
			}
			before, after := own(t-1), own(t+1)
			if before+after <= 0 || max(abs(before), abs(after), abs(own(t-2)), abs(own(t+2))) > plainStep*abs(step) {
				continue
			}
			if step*lastStep < 0 && t-last <= reach {
				w.pairs++
			}
			last, lastStep = t, step
			sizes, centres = append(sizes, abs(step)+(before+after)/2), append(centres, (x[t]+x[t-1])/2)
		}
	}
	if w.pairs > 0 {
		slices.Sort(sizes)
		slices.Sort(centres)
		w.size, w.centre = sizes[len(sizes)/2], centres[len(centres)/2]
	}
	return w
}

// measure unwraps x, and returns the range that leaves its jumps the least
// residual, with the weight of that and the usual residual. The weight is 0 if they were no wraps.
func (w Wrap) measure(x []float32, start int) (size, weight, miss float64) {
	const reach, mostJumps = 128, 200
	// A pulse wave jumps too, but lies off centre or never passes through the range.
	var mean float32
	beyond, inside := 0, 0
	for _, v := range x {
		if mean += v / float32(len(x)); abs(v-w.centre) > 0.65*w.Range {
			beyond++
		} else if v != 0 && abs(v-w.centre) < 0.35*w.Range && abs(v-w.centre) > 0.1*w.Range {
			inside++
		}
	}
	if abs(mean-w.centre) > w.Range/8 || beyond > len(x)/200 {
		return 0, 0, 0
	}
	turns := w.turns(x, start)
	var jumps []int
	for t := reach; t < len(turns)-reach; t++ {
		if turns[t] != turns[t-1] {
			jumps = append(jumps, t)
		}
	}
	var (
		fitter        lpc.Fitter
		a             [wrapOrder + 1]float64
		u, steps      []float64
		rest, added   [2*reach - wrapOrder]float64
		sum           float64
		tried, proven int
	)
	for i := 0; i < len(jumps); i += len(jumps)/mostJumps + 1 {
		s := dsp.Span{Start: jumps[i], End: jumps[i]}.Widen(reach)
		u, steps = w.restored(u[:0], x[s.Start:s.End], turns[s.Start:s.End]), steps[:0]
		fitTapered(&fitter, a[:], slices.Clone(u))
		slices.Reverse(a[:])
		for _, k := range turns[s.Start:s.End] {
			steps = append(steps, float64(k))
		}
		lpc.Correlate(rest[:], u, a[:])
		lpc.Correlate(added[:], steps, a[:])
		usual := math.Sqrt(lpc.Dot(rest[:], rest[:])/float64(len(rest))) + 1e-6
		at := reach - wrapOrder
		tried++
		if spike := math.Abs(rest[at] - added[at]); spike > wrapSpike*usual && spike > wrapFall*math.Abs(rest[at]) {
			proven, miss = proven+1, miss+usual
			sum, weight = sum+lpc.Dot(rest[:], added[:])/(usual*usual), weight+lpc.Dot(added[:], added[:])/(usual*usual)
		}
	}
	out := len(turns) - countOf(turns, 0)
	if proven < 2 || 3*proven < 2*tried || inside < out {
		return 0, 0, 0
	}
	return float64(w.Range) * (1 - sum/weight), weight, miss / float64(proven) * float64(w.Range)
}

func countOf(turns []int8, k int8) (n int) {
	for _, v := range turns {
		if v == k {
			n++
		}
	}
	return n
}

// runs returns the wrapped runs of x, by side.
func (w Wrap) runs(x []float32, start int) (runs [2][]dsp.Span) {
	turns := w.turns(x, start)
	for t := 0; t < len(turns); t++ {
		if from, k := t, turns[t]; k != 0 {
			for t+1 < len(turns) && turns[t+1]*k > 0 {
				t++
			}
			p := 0
			if k < 0 {
				p = 1
			}
			runs[p] = append(runs[p], dsp.Span{Start: from, End: t + 1})
		}
	}
	return runs
}

// roughRuns is runs by the size of the steps alone, which is enough for counting.
func (w Wrap) roughRuns(x []float32) (runs [2][]dsp.Span) {
	for _, zone := range w.zones(x) {
		from, p := -w.reach, 0
		for t := zone.Start + 1; t < zone.End; t++ {
			switch step := x[t] - x[t-1]; {
			case abs(step) < w.Range/2:
			case t-from < w.reach && step*signs[p] > 0:
				runs[p], from = append(runs[p], dsp.Span{Start: from, End: t}), -w.reach
			case step < 0:
				from, p = t, 0
			default:
				from, p = t, 1
			}
		}
	}
	return runs
}
