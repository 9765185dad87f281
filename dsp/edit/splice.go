package edit

import (
	"math"
	"slices"
	"sort"

	"burnish/dsp"
	"burnish/internal/numeric/lpc"
)

// A cross-fade that keeps the length needs each side to run on past the join.
// What really follows there is what was cut, perhaps for a bang or a word, so each
// side is continued by linear prediction, and nothing of the cut is heard.
const (
	joinOrder    = 64
	learnedRamps = 6 // the predictor learns from so many times the frames that it makes
)

// rampFrames is 5 ms: the time of a change of gain, and of half a cross-fade.
func rampFrames(rateHz int) int { return max(rateHz/200, 1) }

// A spliced signal is its source less the cuts, at the source's rate.
type spliced struct {
	dsp.Signal
	*Map
}

func (m *Map) splice(s dsp.Signal) dsp.Signal {
	if len(m.cuts) == 0 {
		return s
	}
	return spliced{s, m}
}

func (s spliced) Rate() int   { return s.fromHz }
func (s spliced) Frames() int { return s.keptFrames() }

func (s spliced) Read(dst [][]float32, start int) error {
	if len(dst) == 0 {
		return nil
	}
	asked := dsp.Span{Start: start, End: start + len(dst[0])}
	if asked.Intersect(dsp.Span{End: s.Frames()}) != asked {
		for _, x := range dst {
			clear(x)
		}
	}
	near := asked.Widen(rampFrames(s.fromHz))
	first := sort.Search(len(s.kept), func(i int) bool { return s.before[i+1] > near.Start })
	part := make([][]float32, len(dst))
	for i := first; i < len(s.kept) && s.before[i] < near.End; i++ {
		if held := asked.Intersect(dsp.Span{Start: s.before[i], End: s.before[i+1]}); !held.Empty() {
			for c, x := range dst {
				part[c] = x[held.Start-start : held.End-start]
			}
			if err := s.Signal.Read(part, s.kept[i].Start+held.Start-s.before[i]); err != nil {
				return err
			}
		}
		if i > first {
			if err := s.join(dst, asked, i); err != nil {
				return err
			}
		}
	}
	return nil
}

// join writes over dst, which holds the frames asked, the cross-fade into kept span i.
func (s spliced) join(dst [][]float32, asked dsp.Span, i int) error {
	left, right := s.kept[i-1], s.kept[i]
	half := min(rampFrames(s.fromHz), left.Len()/2, right.Len()/2)
	fade := dsp.Span{Start: s.before[i], End: s.before[i]}.Widen(half)
	held := fade.Intersect(asked)
	if held.Empty() {
		return nil
	}
	learned := learnedRamps * rampFrames(s.fromHz)
	ending, beginning := dsp.Planes(len(dst), min(learned, left.Len())), dsp.Planes(len(dst), min(learned, right.Len()))
	if err := s.Signal.Read(ending, left.End-len(ending[0])); err != nil {
		return err
	}
	if err := s.Signal.Read(beginning, right.Start); err != nil {
		return err
	}
	var fitter lpc.Fitter
	for c, x := range dst {
		slices.Reverse(beginning[c])
		from, to := continued(&fitter, ending[c], half), continued(&fitter, beginning[c], half)
		slices.Reverse(to)
		crossFade(from, to)
		for frame := held.Start; frame < held.End; frame++ {
			x[frame-asked.Start] = float32(from[frame-fade.Start])
		}
	}
	return nil
}

// continued returns the last frames of x, and as many more as they predict.
func continued(fitter *lpc.Fitter, x []float32, frames int) []float64 {
	y, peak := make([]float64, len(x), len(x)+frames), 0.0
	for i, v := range x {
		y[i] = float64(v)
		peak = max(peak, math.Abs(y[i]))
	}
	a := make([]float64, min(joinOrder, len(x)/2)+1)
	fitter.Burg(a, y, []dsp.Span{{End: len(y)}})
	slices.Reverse(a)
	order := len(a) - 1
	for range frames {
		y = append(y, -lpc.Dot(a[:order], y[len(y)-order:]))
	}
	// A sound that was just starting may be predicted to swell.
	for i := len(x); i < len(y); i++ {
		y[i] = min(max(y[i], -peak), peak)
	}
	return y[len(x)-frames:]
}

// crossFade turns from into to, in place. It keeps the power, whether the two
// are alike, as in a held note, or unrelated.
func crossFade(from, to []float64) {
	likeness := 1.0
	if norm := math.Sqrt(lpc.Dot(from, from) * lpc.Dot(to, to)); norm > 0 {
		likeness = min(max(lpc.Dot(from, to)/norm, 0), 1)
	}
	for i := range from {
		b := raisedCosine((float64(i) + 0.5) / float64(len(from)))
		a := 1 - b
		from[i] = (a*from[i] + b*to[i]) / math.Sqrt(a*a+b*b+2*likeness*a*b)
	}
}

// raisedCosine rises from 0 to 1 as share does, and is level at both ends.
func raisedCosine(share float64) float64 { return 0.5 - 0.5*math.Cos(math.Pi*share) }
