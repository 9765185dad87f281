package clipping

import (
	"iter"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A wave is samples seen from one side, so that troughs are crests too.
type wave struct {
	x    []float32
	sign float32
}

func (w wave) at(i int) float32 { return w.sign * w.x[i] }

func (w wave) span() dsp.Span { return dsp.Span{End: len(w.x)} }

// holds reports whether w has all the frames of s.
func (w wave) holds(s dsp.Span) bool { return s.Start >= 0 && s.End <= len(w.x) }

func (w wave) peak(s dsp.Span) float32 {
	lo, hi := vec.MinMax(w.x[s.Start:s.End])
	return max(w.sign*lo, w.sign*hi)
}

// mean returns the mean height over s.
func (w wave) mean(s dsp.Span) float32 {
	var sum float64
	for _, v := range w.x[s.Start:s.End] {
		sum += float64(v)
	}
	return w.sign * float32(sum/float64(s.Len()))
}

// above yields the runs in s that stay at or above a height.
func (w wave) above(height float32, s dsp.Span) iter.Seq[dsp.Span] {
	const stride = 128 // most strides hold no crest, and the vector unit passes over them
	return func(yield func(dsp.Span) bool) {
		for i := s.Start; i < s.End; {
			end := min(i+stride, s.End)
			if w.peak(dsp.Span{Start: i, End: end}) < height {
				i = end
			}
			for ; i < end; i++ {
				start := i
				for i < s.End && w.at(i) >= height {
					i++
				}
				if i > start && !yield(dsp.Span{Start: start, End: i}) {
					return
				}
			}
		}
	}
}

// around returns the run in within that holds index i and stays at or above a height.
func (w wave) around(i int, height float32, within dsp.Span) dsp.Span {
	s := dsp.Span{Start: i, End: i + 1}
	for s.Start > within.Start && w.at(s.Start-1) >= height {
		s.Start--
	}
	for s.End < within.End && w.at(s.End) >= height {
		s.End++
	}
	return s
}

func abs(v float32) float32 { return max(v, -v) }
