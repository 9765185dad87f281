package dehum

import (
	"math"
	"math/bits"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/stft"
)

// A synth plays a fit. It reads one period of the waveform from a table, so a
// buzz with hundreds of harmonics costs no more than a single tone. Its memory is reused.
type synth struct {
	out    [][]float32
	re, im []float32
	tables [2][][]float32 // each channel's period at the knots on either side
	phases []uint32       // a whole turn is 2³²
}

// play returns the fitted series over a span, valid until the next call.
func (y *synth) play(f *fit, s *spectrogram, span dsp.Span) dsp.Block {
	channels, top := len(s.re), f.lines[len(f.lines)-1].harmonic
	// With linear interpolation, 32 points to a cycle are right to −49 dB.
	tableBits := max(bits.Len(uint(32*top)), 10)
	step := stft.Size(8192, s.rateHz) // the waveform is renewed at knots 0.19 s apart
	y.out, y.phases = dsp.Resize(y.out, channels, span.Len()), resize(y.phases, step)
	first := span.Start / step * step
	y.tabulate(f, s, first, 1<<tableBits)
	for knot := first; knot < span.End; knot += step {
		y.tabulate(f, s, knot+step, 1<<tableBits)
		// The phase is straight over short pieces.
		for at, piece := 0, min(s.hop()/8, step); at < step; at += piece {
			from, slope := f.phaseAt(f.frameAt(s, float64(knot+at))), f.slopeAt(f.frameAt(s, float64(knot+at+piece/2)))/float64(s.hop())
			const perRadian = (1 << 32) / (2 * math.Pi)
			phase, advance := uint32(int64(from*perRadian)), uint32(int64(slope*perRadian+0.5))
			for i := range piece {
				y.phases[at+i] = phase
				phase += advance
			}
		}
		part := dsp.Span{Start: knot, End: knot + step}.Intersect(span)
		skipped, shift := part.Start-knot, uint(32-tableBits)&31
		perCell, perFrame := 1/float32(uint32(1)<<shift), 1/float32(step)
		for c, out := range y.out {
			before, after, out := y.tables[0][c], y.tables[1][c], out[part.Start-span.Start:][:part.Len()]
			for i, phase := range y.phases[skipped:][:len(out)] {
				j, along := phase>>shift, float32(int32(phase&(1<<shift-1)))*perCell
				a, b := before[j]+along*(before[j+1]-before[j]), after[j]+along*(after[j+1]-after[j])
				out[i] = a + (b-a)*float32(skipped+i)*perFrame
			}
		}
	}
	return dsp.Block{Samples: y.out, Start: span.Start, Core: span}
}

// tabulate moves on to the knot at a sample, and builds its periods.
func (y *synth) tabulate(f *fit, s *spectrogram, sample, size int) {
	channels := len(s.re)
	y.tables[0], y.tables[1] = y.tables[1], dsp.Resize(y.tables[0], channels, size+1)
	y.re, y.im = resize(y.re, size/2+1), resize(y.im, size/2+1)
	clear(y.re)
	clear(y.im)
	for c, table := range y.tables[1] {
		for i := c; i < len(f.lines); i += channels {
			l := &f.lines[i]
			a := scaled(f.amplitudeAt(l, f.frameAt(s, float64(sample)), s.hopS()), float64(size/2))
			y.re[l.harmonic], y.im[l.harmonic] = float32(real(a)), float32(imag(a))
		}
		fft.New(size).Inverse(table, y.re, y.im)
		table[size] = table[0]
	}
}

// frameAt returns the place among the fit's frames of a sample of the recording.
func (f *fit) frameAt(s *spectrogram, sample float64) float64 {
	return (sample - s.centre(f.frames.Start)) / float64(s.hop())
}

// turnsAt returns the fundamental's phase at a sample of the recording, in turns.
func (f *fit) turnsAt(s *spectrogram, sample float64) float64 {
	return f.phaseAt(f.frameAt(s, sample)) / (2 * math.Pi)
}
