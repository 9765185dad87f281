// Package resample changes a signal's sample rate by band-limited
// interpolation with a Kaiser-windowed sinc, as in J. O. Smith's "Digital Audio
// Resampling". The response is flat to 90.7 % of the lower Nyquist frequency
// (20 kHz at 44.1 kHz) and 125 dB down from that Nyquist frequency on.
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
	blocks sync.Pool // of *dsp.Buffer
}

func (s *signal) Rate() int     { return s.rateHz }
func (s *signal) Channels() int { return s.source.Channels() }

func (s *signal) Frames() int { return Ratio{s.filter.up, s.filter.down}.Frames(s.source.Frames()) }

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
	block, ok := s.blocks.Get().(*dsp.Buffer)
	if !ok {
		block = new(dsp.Buffer)
	}
	defer s.blocks.Put(block)

	step := max(sourceFrames, s.filter.taps) * s.filter.up / s.filter.down
	for from := held.Start; from < held.End; from += step {
		to := min(from+step, held.End)
		need := s.filter.support(from, to)
		block.Samples = dsp.Resize(block.Samples, len(dst), need.Len())
		if err := s.source.Read(block.Samples, need.Start); err != nil {
			return err
		}
		for c, x := range block.Samples {
			s.filter.apply(dst[c][from-start:to-start], x, from)
		}
	}
	return nil
}
