package declip

import (
	"context"
	"math"
	"slices"
	"sort"

	"burnish/dsp"
	"burnish/dsp/clipping"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/vec"
)

// classic bridges short runs with splines. Around long ones it limits the upper
// band to the spectrum of the sound stretches nearby, which takes out the
// harmonics that clipping added.
type classic struct {
	found   *clipping.Report
	longRun int       // 20 frames at 44.1 kHz
	lowPass []float32 // 25 taps there, run both ways
	window  []float32 // 512 there
}

func newClassic(rateHz int, found *clipping.Report) classic {
	taps := hann(max(rateHz*25/44100, 3) | 1)
	var gain float32
	for i := range taps {
		if phase := 2 * math.Pi * 100 * float64(i-len(taps)/2) / float64(rateHz); phase != 0 {
			taps[i] *= float32(math.Sin(phase) / phase)
		}
		gain += taps[i]
	}
	twice := make([]float32, 2*len(taps)-1)
	for i, tap := range taps {
		vec.AddScaled(twice[i:i+len(taps)], taps, tap/gain/gain)
	}
	return classic{found, max(rateHz*20/44100, 4), twice, hann(max(atRate(512, rateHz), 64))}
}

func hann(n int) []float32 {
	w := make([]float32, n)
	for i := range w {
		w[i] = hannAt(i, n)
	}
	return w
}

func hannAt(i, n int) float32 {
	return float32(0.5 - 0.5*math.Cos(2*math.Pi*(float64(i)+0.5)/float64(n)))
}

// reach is how far away a sound stretch may be and still serve as a pattern.
func (p classic) reach() int { return 8 * len(p.window) }

// Grid implements [dsp.Processor]. The margin holds all that a sample depends
// on, so seams leave no trace.
func (p classic) Grid() dsp.Grid {
	return dsp.Grid{Chunk: 128 * len(p.window), Margin: p.reach() + 4*len(p.window) + clipping.Margin}
}

// Render implements [dsp.Processor].
func (p classic) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	st, core := prepare(dst, in, p.found)
	for c, runs := range st.runs {
		if len(touching(runs, core)) == 0 {
			continue
		}
		x := slices.Clone(st.samples[c])
		var long []dsp.Span
		for i, r := range runs {
			if r.Len() >= p.longRun || !bridge(x, st.samples[c], runs, i) {
				long = append(long, r.Widen(len(p.lowPass)/2+1))
			}
		}
		if len(long) > 0 {
			p.limitSpectra(x, dsp.Merge(long), in.Start)
		}
		for _, r := range touching(runs, core) {
			for s, i := r.Intersect(core), 0; i < s.Len(); i++ {
				dst[c][s.Start+i-core.Start] = r.beyond(st.samples[c][s.Start+i], x[s.Start+i])
			}
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// limitSpectra treats the blocks of x that touch the damaged spans. x starts at frame start.
func (p classic) limitSpectra(x []float32, damaged []dsp.Span, start int) {
	n, hop := len(p.window), len(p.window)/4
	upper := p.upperBand(x, n)
	sound := slices.DeleteFunc(dsp.Subtract([]dsp.Span{{End: len(x)}}, damaged), func(s dsp.Span) bool { return s.Len() < hop })
	s := newSpectra(n)
	patterns := [2]pattern{{magnitudes: make([]float32, n/2+1)}, {magnitudes: make([]float32, n/2+1)}}
	for at := hop - n - start%hop; at < len(x); at += hop {
		block, middle := dsp.Span{Start: at, End: at + n}, at+n/2
		if len(dsp.Touching(damaged, block)) == 0 {
			continue
		}
		// The nearer a pattern, the more it counts.
		var weights [2]float32
		next := sort.Search(len(sound), func(i int) bool { return sound[i].End > middle })
		for side, i := range [2]int{next - 1, next} {
			if i >= 0 && i < len(sound) {
				from := max(min(at, sound[i].End-n), sound[i].Start)
				part := dsp.Span{Start: from, End: from + n}.Intersect(sound[i])
				if away := max(part.Start-middle, middle-part.End, 1); away <= p.reach() {
					s.learn(&patterns[side], upper[n:], part)
					weights[side] = 1 / float32(away)
				}
			}
		}
		total := weights[0] + weights[1]
		if total == 0 {
			continue
		}
		vec.Mul(s.frame, p.window, upper[n+at:])
		s.plan.Forward(s.re, s.im, s.frame)
		for k := range s.re {
			own := s.magnitude(k)
			allowed := (weights[0]*patterns[0].magnitudes[k] + weights[1]*patterns[1].magnitudes[k]) / total
			excess := max(own-allowed, 0) / max(own, 1e-30)
			s.re[k] *= excess
			s.im[k] *= excess
		}
		s.plan.Inverse(s.frame, s.re, s.im)
		// Hann windows squared add up to 1.5 at this overlap.
		for i := max(at, 0); i < min(block.End, len(x)); i++ {
			x[i] -= s.frame[i-at] * p.window[i-at] / 1.5
		}
	}
}

// upperBand returns x less its low-passed self, with pad zeros on each side.
func (p classic) upperBand(x []float32, pad int) []float32 {
	padded, upper := make([]float32, len(x)+2*pad), make([]float32, len(x)+2*pad)
	copy(padded[pad:], x)
	band := upper[pad : pad+len(x)]
	vec.FIR(band, padded[pad-len(p.lowPass)/2:], p.lowPass)
	for i, v := range x {
		band[i] = v - band[i]
	}
	return upper
}

// A pattern is the spectrum of a sound stretch.
type pattern struct {
	of         dsp.Span
	magnitudes []float32
}

// spectra is the scratch memory for blocks of one length.
type spectra struct {
	plan          *fft.Plan
	frame, re, im []float32
}

func newSpectra(n int) spectra {
	return spectra{fft.New(n), make([]float32, n), make([]float32, n/2+1), make([]float32, n/2+1)}
}

func (s spectra) magnitude(k int) float32 {
	re, im := float64(s.re[k]), float64(s.im[k])
	return float32(math.Sqrt(re*re + im*im))
}

// learn makes p the pattern of part of x, at the power that a whole block would have.
func (s spectra) learn(p *pattern, x []float32, part dsp.Span) {
	if p.of == part {
		return
	}
	clear(s.frame)
	gain := float32(math.Sqrt(float64(len(s.frame)) / float64(part.Len())))
	for i, v := range x[part.Start:part.End] {
		s.frame[i] = v * gain * hannAt(i, part.Len())
	}
	s.plan.Forward(s.re, s.im, s.frame)
	for k := range p.magnitudes {
		p.magnitudes[k] = s.magnitude(k)
	}
	p.of = part
}
