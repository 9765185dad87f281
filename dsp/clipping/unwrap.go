package clipping

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

const (
	// longestWrapMs is how long a peak can stay out of range.
	longestWrapMs = 30
	// mostTurns is how often a peak can wrap, each way.
	mostTurns = 2
	// A step under plainStep of the range is the music's, and one over 1−plainStep a wrap.
	plainStep = 0.3
	// The model that decides the steps between has this order, and holds for wrapHop samples.
	wrapOrder, wrapHop = 12, 512
)

// A Wrap says how peaks that overflowed came back with the other sign. The zero value says that none did.
type Wrap struct {
	Range  float32 // what an overflow took from a sample
	centre float32 // of the range
	reach  int     // longestWrapMs in frames
}

// Undo adds back to x, a channel from frame start on, the ranges that it lost.
// Within 30 ms of its ends it may not know them.
func (w Wrap) Undo(x []float32, start int) {
	for i, turns := range w.turns(x, start) {
		if turns != 0 {
			x[i] += float32(turns) * w.Range
		}
	}
}

// turns returns how many ranges each sample of x has lost, or nil if none has.
func (w Wrap) turns(x []float32, start int) (all []int8) {
	if w.Range == 0 {
		return nil
	}
	for _, zone := range w.zones(x) {
		if all == nil {
			all = make([]int8, len(x))
		}
		y, turns := x[zone.Start:zone.End], all[zone.Start:zone.End]
		if !w.follow(turns, y) {
			w.search(turns, y, start+zone.Start, zone.Start == 0, zone.End == len(x))
		}
	}
	return all
}

// zones returns the stretches of x around its large steps, merged.
func (w Wrap) zones(x []float32) (zones []dsp.Span) {
	const stride = 256
	for at := 1; at < len(x); at += stride {
		end := min(at+stride, len(x))
		if lo, hi := vec.MinMax(x[at-1 : end]); hi-lo < 2*plainStep*w.Range {
			continue
		}
		for t := at; t < end; t++ {
			if abs(x[t]-x[t-1]) > plainStep*w.Range {
				s := dsp.Span{Start: t, End: t}.Widen(w.reach/2 + wrapOrder).Intersect(dsp.Span{End: len(x)})
				if last := len(zones) - 1; last >= 0 && s.Start <= zones[last].End {
					zones[last].End = s.End
				} else {
					zones = append(zones, s)
				}
			}
		}
	}
	return zones
}

// follow counts the jumps in y, and reports whether every step was plain and all came back.
func (w Wrap) follow(turns []int8, y []float32) bool {
	var k int8
	for t := 1; t < len(y); t++ {
		switch step := (y[t] - y[t-1]) / w.Range; {
		case abs(step) <= plainStep:
		case abs(step) < 1-plainStep || k == mostTurns && step < 0 || k == -mostTurns && step > 0:
			return false
		case step < 0:
			k++
		default:
			k--
		}
		turns[t] = k
	}
	return k == 0
}

// search finds the turns that make y the most predictable. It starts from the
// guess that steps are small, and then fits models to its own result.
func (w Wrap) search(turns []int8, y []float32, start int, freeStart, freeEnd bool) {
	first := start / wrapHop
	models := make([][wrapOrder + 1]float64, (start+len(y))/wrapHop-first+1)
	for i := range models {
		models[i][0], models[i][1] = 1, -0.9
	}
	var fitter lpc.Fitter
	var frame []float64
	back := make([][2*mostTurns + 1]int8, len(y))
	for round := range 3 {
		before := slices.Clone(turns)
		w.bestPath(turns, back, y, func(t int) *[wrapOrder + 1]float64 { return &models[(start+t)/wrapHop-first] }, freeStart, freeEnd)
		if round == 2 || round > 0 && slices.Equal(before, turns) {
			return
		}
		for i := range models {
			s := dsp.Span{Start: (first+i)*wrapHop - start, End: (first+i+1)*wrapHop - start}.Widen(wrapHop / 2).Intersect(dsp.Span{End: len(y)})
			frame = w.restored(frame[:0], y[s.Start:s.End], turns[s.Start:s.End])
			fitTapered(&fitter, models[i][:], frame)
		}
	}
}

// restored appends y with its turns undone, in ranges from the centre.
func (w Wrap) restored(dst []float64, y []float32, turns []int8) []float64 {
	for t, v := range y {
		dst = append(dst, float64((v-w.centre)/w.Range)+float64(turns[t]))
	}
	return dst
}

// fitTapered fits a to x, which it overwrites. It is blind to bands 50 dB under the range.
func fitTapered(f *lpc.Fitter, a, x []float64) {
	for t := range x {
		u := (float64(t) + 0.5) / float64(len(x))
		x[t] *= 4 * u * (1 - u)
	}
	f.Noise = []float64{1e-5}
	f.Autocorrelation(a, x)
}

// bestPath is a Viterbi search in which each state keeps its own past for the model.
func (w Wrap) bestPath(turns []int8, back [][2*mostTurns + 1]int8, y []float32, model func(int) *[wrapOrder + 1]float64, freeStart, freeEnd bool) {
	type state struct {
		cost float64
		miss float64            // the model's, of late
		past [wrapOrder]float64 // the newest first
	}
	now, next := new([2*mostTurns + 1]state), new([2*mostTurns + 1]state)
	// A model hardly sees a constant, so staying out of range has a small cost of its own.
	stay := 0.5 / float64(w.reach)
	for k := range now {
		for i := range now[k].past {
			now[k].past[i] = float64((y[0]-w.centre)/w.Range) + float64(k-mostTurns)
		}
		if k != mostTurns && !freeStart {
			now[k].cost = math.Inf(1)
		}
	}
	for t, v := range y {
		a, here := model(t), float64((v-w.centre)/w.Range)
		var expected [len(now)]float64
		for k := range now {
			var even, odd float64
			for i, past := 0, &now[k].past; i < wrapOrder; i += 2 {
				even, odd = even+a[i+1]*past[i], odd+a[i+2]*past[i+1]
			}
			expected[k] = -even - odd
		}
		for k := range next {
			u, from, least := here+float64(k-mostTurns), k, math.Inf(1)
			for j := max(k-1, 0); j < min(k+2, len(now)); j++ {
				if cost := now[j].cost + math.Abs(u-expected[j]); cost < least {
					from, least = j, cost
				}
			}
			// Where little can be predicted, a lower peak is the likelier one.
			miss := now[from].miss + (min(math.Abs(u-expected[from]), plainStep)-now[from].miss)/16
			next[k].cost = least + stay*math.Abs(float64(k-mostTurns)) + 2*miss*max(math.Abs(u)-0.5, 0)
			next[k].miss, next[k].past[0], back[t][k] = miss, u, int8(from)
			copy(next[k].past[1:], now[from].past[:])
		}
		now, next = next, now
	}
	k := mostTurns
	for j := range now {
		if freeEnd && now[j].cost < now[k].cost {
			k = j
		}
	}
	for t := len(y) - 1; t >= 0; t-- {
		turns[t], k = int8(k-mostTurns), int(back[t][k])
	}
}

// Undone returns s with its peaks unwrapped.
func (w Wrap) Undone(s dsp.Signal) dsp.Signal {
	if w.Range == 0 {
		return s
	}
	return unwrapped{s, w}
}

type unwrapped struct {
	dsp.Signal
	wrap Wrap
}

func (u unwrapped) Read(dst [][]float32, start int) error {
	var b dsp.Block
	if err := b.Load(u.Signal, dsp.Span{Start: start, End: start + len(dst[0])}, 2*u.wrap.reach); err != nil {
		return err
	}
	for _, x := range b.Samples {
		u.wrap.Undo(x, b.Start)
	}
	return dsp.Buffer{Samples: b.Samples}.Read(dst, start-b.Start)
}
