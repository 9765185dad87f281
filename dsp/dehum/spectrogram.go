package dehum

import (
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
)

const (
	overlap = 4 // frames start a quarter of a window apart
	// alike is how many successive frames of noise are worth one independent one.
	alike = 2 * overlap / 3.0
)

// windowSize returns a window that parts neighbouring harmonics, and still fits
// between syllables: 93 ms, or four periods if that is longer.
func windowSize(rateHz int, hz float64) int {
	size := stft.Size(4096, rateHz)
	for float64(size)*hz < 4*float64(rateHz) {
		size *= 2
	}
	return size
}

// A spectrogram holds the low bins of frames on a grid fixed to the recording.
type spectrogram struct {
	rateHz, size int
	first, count int // frame i starts at sample (first+i)·hop
	bins         int
	re, im       [][]float32 // for each channel, one row of bins a frame
	silent       [][]bool    // for each channel, the frames that touch digital silence
	meanPower    float64     // of all bins above 20 Hz
	framer       *stft.Framer
}

func (s *spectrogram) hop() int       { return s.size / overlap }
func (s *spectrogram) binHz() float64 { return float64(s.rateHz) / float64(s.size) }
func (s *spectrogram) hopS() float64  { return float64(s.hop()) / float64(s.rateHz) }

// binsFor returns how many bins hold the lines up to topHz, and the tones that may leak into them.
func (s *spectrogram) binsFor(topHz float64) int {
	return min(int(topHz/s.binHz())+2+3*overlap, s.size/2)
}

func (s *spectrogram) all() dsp.Span { return dsp.Span{End: s.count} }

// centre returns the sample in the middle of a frame.
func (s *spectrogram) centre(frame int) float64 {
	return float64((s.first+frame)*s.hop()) + float64(s.size-1)/2
}

// within returns the frames that lie wholly inside a span of samples.
func (s *spectrogram) within(samples dsp.Span) dsp.Span {
	from := (max(samples.Start, 0) + s.hop() - 1) / s.hop()
	to := samples.End/s.hop() - overlap + 1
	return dsp.Span{Start: from - s.first, End: to - s.first}.Intersect(dsp.Span{End: s.count})
}

func resize[T any](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

// analyze replaces the contents with those of b within span, up to topHz.
func (s *spectrogram) analyze(b dsp.Block, span dsp.Span, size int, topHz float64) {
	if s.size != size {
		s.size, s.framer = size, stft.NewFramer(size)
	}
	s.first, s.count = 0, math.MaxInt
	frames := s.within(b.Span().Intersect(span))
	s.first, s.count, s.bins = frames.Start, frames.Len(), s.binsFor(topHz)
	// Each transform spills over the rows after its own, which are yet to be written.
	s.re = dsp.Resize(s.re, len(b.Samples), s.count*s.bins+s.size/2+1)
	s.im = dsp.Resize(s.im, len(b.Samples), s.count*s.bins+s.size/2+1)
	s.silent = resize(s.silent, len(b.Samples))
	window := stft.Hann.Window(s.size)
	s.meanPower = 0
	for c, x := range b.Samples {
		silences := stft.Silences(x)
		s.silent[c] = resize(s.silent[c], s.count)
		for i := range s.count {
			start := (s.first+i)*s.hop() - b.Start
			s.framer.Analyze(s.re[c][i*s.bins:], s.im[c][i*s.bins:], x, start, window)
			if i%overlap == 0 {
				s.meanPower += audiblePower(s.re[c][i*s.bins:][:s.size/2+1], s.im[c][i*s.bins:]) * overlap / float64(s.count*len(b.Samples))
			}
			s.silent[c][i] = len(dsp.Touching(silences, dsp.Span{Start: start, End: start + s.size})) > 0
		}
	}
}

func (s *spectrogram) at(channel, frame, bin int) complex128 {
	if bin >= s.bins || s.silent[channel][frame] {
		return 0
	}
	return complex(float64(s.re[channel][frame*s.bins+bin]), float64(s.im[channel][frame*s.bins+bin]))
}

// tone writes, for each frame from first on, the peak amplitude and the phase at
// the frame's centre of a tone at harmonic·hz[frame].
func (s *spectrogram) tone(dst []complex128, channel, first, harmonic int, hz []float64) {
	last, toCentre := -1, complex128(0)
	for i := range dst {
		place := float64(harmonic) * hz[i] / s.binHz()
		bin := int(place + 0.5)
		if bin != last {
			last, toCentre = bin, cmplx.Rect(4/float64(s.size), math.Pi*float64(bin*(s.size-1))/float64(s.size))
		}
		// The inverse of the Hann window's response, to 1e-4 within half a bin.
		off := (place - float64(bin)) * (place - float64(bin))
		dst[i] = scaled(s.at(channel, first+i, bin)*toCentre, 1+off*(0.6432+off*0.276))
	}
}

func scaled(z complex128, k float64) complex128 { return complex(real(z)*k, imag(z)*k) }
func power(z complex128) float64                { return real(z)*real(z) + imag(z)*imag(z) }

// invertPower replaces each power with the inverse of its mean over the
// neighbouring frames: a frame's weight. A power of 0 marks silence, which weighs nothing.
func invertPower(p, scratch []float64) {
	const reach = 2
	copy(scratch, p)
	for i, own := range scratch[:len(p)] {
		if own > 0 {
			near, sum := scratch[max(i-reach, 0):min(i+reach+1, len(p))], 0.0
			for _, v := range near {
				sum += v
			}
			p[i] = float64(len(near)) / sum
		}
	}
}
