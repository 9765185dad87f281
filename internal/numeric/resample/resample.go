// Package resample changes a signal's sample rate by band-limited
// interpolation with a Kaiser-windowed sinc, as in J. O. Smith's "Digital Audio
// Resampling". The response is flat to 90.7 % of the lower Nyquist frequency
// (20 kHz at 44.1 kHz) and 125 dB down from that Nyquist frequency on.
//
// The sinc is applied by FFT, at twice the rate where need be, and a short kernel
// then reads between those samples. So every ratio costs the same.
package resample

import (
	"sync"

	"burnish/dsp"
)

// sourceFrames is about how much of the source is held at once, however much
// is asked for.
const sourceFrames = 1 << 14

// New returns s at another rate, or s itself if it has that rate already.
//
// There is no delay: frame i lies at the time i/rateHz, and the frames are all
// those whose time falls within s. A sample does not depend on how the reads
// are cut. Peaks between the samples of s may come out past full scale.
func New(s dsp.Signal, rateHz int) dsp.Signal {
	return By(s, RatioOf(s.Rate(), rateHz, 1), rateHz)
}

// By is [New] for any ratio. The result is said to have rateHz, so a ratio
// other than that of the two rates changes the speed too.
func By(s dsp.Signal, ratio Ratio, rateHz int) dsp.Signal {
	switch {
	case ratio.Up != ratio.Down:
		return &signal{source: s, rateHz: rateHz, filter: filterFor(ratio)}
	case s.Rate() != rateHz:
		return relabelled{s, rateHz}
	}
	return s
}

// A relabelled signal has the same samples at another rate.
type relabelled struct {
	dsp.Signal
	rateHz int
}

func (r relabelled) Rate() int { return r.rateHz }

type signal struct {
	source dsp.Signal
	rateHz int
	filter *filter
	spaces sync.Pool // of *workspace
}

func (s *signal) Rate() int     { return s.rateHz }
func (s *signal) Channels() int { return s.source.Channels() }

func (s *signal) Frames() int { return s.filter.Frames(s.source.Frames()) }

func (s *signal) Read(dst [][]float32, start int) error {
	if len(dst) == 0 {
		return nil
	}
	held := dsp.Span{Start: start, End: start + len(dst[0])}.Intersect(dsp.Span{End: s.Frames()})
	if held.Len() < len(dst[0]) {
		for _, x := range dst {
			clear(x)
		}
	}
	if held.Empty() {
		return nil
	}
	w, ok := s.spaces.Get().(*workspace)
	if !ok {
		w = new(workspace)
	}
	defer s.spaces.Put(w)

	f, out, in := s.filter, make([][]float32, len(dst)), make([][]float32, len(dst))
	for first, end := f.blockOf(held.Start), f.blockOf(held.End-1)+1; first < end; {
		last := min(first+sourceFrames/f.hop(), end-1)
		need := f.needs(first, last)
		w.source = dsp.Resize(w.source, len(dst), need.Len())
		if err := s.source.Read(w.source, need.Start); err != nil {
			return err
		}
		for ; first <= last; first++ {
			made := f.makes(first).Intersect(held)
			for c := range dst {
				out[c], in[c] = dst[c][made.Start-start:made.End-start], w.source[c][f.needs(first, first).Start-need.Start:]
			}
			f.apply(out, in, made.Start, first, w)
		}
	}
	return nil
}
