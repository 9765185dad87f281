package declip

import (
	"math"
	"slices"
	"sort"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A lane is one channel of the problem, scaled to peak at 1 and padded. A round
// is bound by memory, so sound samples keep no more than they must.
type lane struct {
	scale      float32
	bound      []float32 // the recording
	next       []float32 // the model's next input
	runsBefore []float32 // running sum of |side|, by cell

	// The rest is kept only for the patches, which hold all that is unknown, end to end.
	patches []patch
	// side is 0 at a sound sample. At a clipped one it has the sign of the lost
	// peak and is 1/length of the run: a run is one constraint, however long.
	side, estimate, dual []float32
}

// A patch is whole vectors of a lane. Frame i of it is at i+shift in the packed slices.
type patch struct {
	dsp.Span
	shift int
}

// Patches start and end on a multiple of vector frames, and join within patchGap.
const vector, patchGap = 8, 32

// cell is the grain, in frames, at which clipping is counted.
const cell = 32

// What lies past the ends of a stretch is unknown, not silent. A bound this
// far off, with next to no barrier, leaves it free.
const (
	freeBound = -256
	freeSide  = 1e-20
)

// load takes in x, whose clipped runs are given, with pad frames on each side
// of which the nearest free are unconstrained.
func (l *lane) load(x []float32, runs []run, pad, free int) {
	n := (len(x)+2*pad)/cell*cell + cell
	l.bound, l.next, l.runsBefore = zeroed(l.bound, n), zeroed(l.next, n), zeroed(l.runsBefore, n/cell+1)
	lo, hi := vec.MinMax(x)
	l.scale = max(hi, -lo, 1e-30)
	vec.Scale(l.bound[pad:pad+len(x)], x, 1/l.scale)
	copy(l.next, l.bound)

	l.patches, l.side = l.patches[:0], l.side[:0]
	l.release(dsp.Span{Start: pad - free, End: pad}, freeSide)
	for _, r := range runs {
		weight := 1 / float32(r.Len())
		l.release(dsp.Span{Start: pad + r.Start, End: pad + r.End}, r.side*weight)
		for i := pad + r.Start; i < pad+r.End; i++ {
			l.runsBefore[i/cell+1] += weight
		}
	}
	l.release(dsp.Span{Start: pad + len(x), End: pad + len(x) + free}, freeSide)
	for i := range n / cell {
		l.runsBefore[i+1] += l.runsBefore[i]
	}
	for i := range free {
		l.bound[pad-1-i], l.bound[pad+len(x)+i] = freeBound, freeBound
	}
	l.estimate, l.dual = zeroed(l.estimate, len(l.side)), zeroed(l.dual, len(l.side))
}

// release makes the frames in s unknown. Spans must come in order.
func (l *lane) release(s dsp.Span, side float32) {
	start, end := s.Start/vector*vector, (s.End+vector-1)/vector*vector
	if len(l.patches) == 0 || start > l.patches[len(l.patches)-1].End+patchGap {
		l.patches = append(l.patches, patch{dsp.Span{Start: start}, len(l.side) - start})
	}
	p := &l.patches[len(l.patches)-1]
	p.End = end
	l.side = append(l.side, make([]float32, end+p.shift-len(l.side))...)
	for i := s.Start; i < s.End; i++ {
		l.side[i+p.shift] = side
	}
}

// patchesFrom returns the patches that end after a frame.
func (l *lane) patchesFrom(frame int) []patch {
	return l.patches[sort.Search(len(l.patches), func(i int) bool { return l.patches[i].End > frame }):]
}

// agree makes the model's output for the frames from at on agree with the
// recording, as [projectGo] does. At a sound sample only next has to change.
func (l *lane) agree(at int, model []float32, push, momentum float32) {
	hop := dsp.Span{Start: at, End: at + len(model)}
	vec.AddDifference(l.next[at:hop.End], l.bound[at:], model, dualStep)
	for _, p := range l.patchesFrom(at) {
		if p.Start >= hop.End {
			break
		}
		s := p.Intersect(hop)
		i := s.Start + p.shift
		project(l.next[s.Start:s.End], l.estimate[i:], l.dual[i:], model[s.Start-at:], l.bound[s.Start:], l.side[i:], push, momentum, dualStep)
	}
}

// restored returns the estimate for the unknown frames from one on, to the end of their patch.
func (l *lane) restored(frame int) []float32 {
	p := l.patchesFrom(frame)[0]
	return l.estimate[frame+p.shift : p.End+p.shift]
}

// runsIn returns about how many clipped runs lie in s.
func (l *lane) runsIn(s dsp.Span) float32 {
	return l.runsBefore[s.End/cell] - l.runsBefore[s.Start/cell]
}

// guess starts the estimate in held. Each clipped sample gets the mean excess
// of a Gaussian that is clipped as often as its surroundings, within reach
// frames. Heavy clipping would otherwise spend most rounds on growing.
func (l *lane) guess(held dsp.Span, runs []run, reach int) {
	steps := (held.Len() + reach - 1) / reach
	clipped := make([]int, steps)
	for _, r := range runs {
		for i := r.Start; i < r.End; i++ {
			clipped[i/reach]++
		}
	}
	step, gain := -1, float32(0)
	for _, r := range runs {
		for i := r.Start; i < r.End; i++ {
			if i/reach != step {
				step = i / reach
				const spread = 8 // steps in each half of the triangular average
				var near, frames int
				for j := max(step-spread+1, 0); j < min(step+spread, steps); j++ {
					w := spread - max(step-j, j-step)
					near, frames = near+w*clipped[j], frames+w*min(reach, held.Len()-j*reach)
				}
				gain = float32(gaussianExcess(float64(near) / 2 / float64(frames)))
			}
			l.next[held.Start+i] *= gain
		}
	}
	for _, p := range l.patches {
		copy(l.estimate[p.Start+p.shift:], l.next[p.Start:p.End])
	}
}

// gaussianExcess returns the mean of a Gaussian's tail over the level at which
// the tail starts, given the tail's probability.
func gaussianExcess(tail float64) float64 {
	tail = min(tail, 0.485) // at ½ the level is 0 and the ratio endless; this stops it at 22
	level := math.Sqrt2 * math.Erfcinv(2*tail)
	return math.Exp(-level*level/2) / math.Sqrt(2*math.Pi) / tail / level
}

// zeroed returns n zeros, in the memory of s where it suffices.
func zeroed(s []float32, n int) []float32 {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
