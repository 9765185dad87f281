package mix

import (
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/resample"
)

// A sum is inputs at one rate, combined sample by sample.
type sum struct {
	inputs                   []Input
	rateHz, channels, frames int
	add                      func(dst, x []float32, gain float32)
}

func newSum(inputs []Input, add func(dst, x []float32, gain float32)) *sum {
	s := &sum{add: add}
	for _, in := range inputs {
		s.rateHz, s.channels = max(s.rateHz, in.Signal.Rate()), max(s.channels, in.Signal.Channels())
	}
	for _, in := range inputs {
		in.Signal = resample.New(in.Signal, s.rateHz)
		s.inputs, s.frames = append(s.inputs, in), max(s.frames, in.Signal.Frames())
	}
	return s
}

func (s *sum) Rate() int     { return s.rateHz }
func (s *sum) Channels() int { return s.channels }
func (s *sum) Frames() int   { return s.frames }

var buffers = sync.Pool{New: func() any { return new(dsp.Buffer) }}

func (s *sum) Read(dst [][]float32, start int) error {
	for _, x := range dst {
		clear(x)
	}
	b := buffers.Get().(*dsp.Buffer)
	defer buffers.Put(b)
	b.Samples = dsp.Resize(b.Samples, s.channels, len(dst[0]))
	for _, in := range s.inputs {
		if start >= in.Signal.Frames() {
			continue
		}
		planes, gain := b.Samples[:in.Signal.Channels()], float32(level.FromDB(in.GainDB))
		if err := in.Signal.Read(planes, start); err != nil {
			return err
		}
		for c, x := range dst {
			if len(planes) == 1 {
				s.add(x, planes[0], gain)
			} else if c < len(planes) {
				s.add(x, planes[c], gain)
			}
		}
	}
	return nil
}

// addQuick is Toth's rule, which stays within full scale if both terms do.
func addQuick(dst, x []float32, gain float32) {
	for i, a := range dst {
		b := min(max(gain*x[i], -1), 1)
		switch {
		case a > 0 && b > 0:
			dst[i] = a + b*(1-a)
		case a < 0 && b < 0:
			dst[i] = a + b*(1+a)
		default:
			dst[i] = a + b
		}
	}
}
