package retouch

import (
	"math"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A canvas holds what one piece is drawn from. Each kind returns what is to be
// added to the Block, which need be right only in piece.
type canvas struct {
	*job
	dsp.Block // the piece, with more than a window on each side
	piece     dsp.Span
	side      [2]dsp.Block // before and after
}

// eachChannel calls draw for all the edit's channels at once.
func (c *canvas) eachChannel(draw func(ch int, x []float32)) {
	var group sync.WaitGroup
	for ch, x := range c.Samples {
		if covers(c.Channel, ch) {
			group.Go(func() { draw(ch, x) })
		}
	}
	group.Wait()
}

// gate returns, for each frame of a span, how far the edit acts there.
func (j *job) gate(span dsp.Span) []float32 {
	gate, fade := make([]float32, span.Len()), frames(fadeS, j.rateHz)
	for _, p := range j.Shape.parts {
		full := p.bounds.span(j.rateHz)
		near := full.Widen(fade).Intersect(span)
		for t := near.Start; t < near.End; t++ {
			g := float32(1)
			if off := max(full.Start-t, t+1-full.End); off > 0 {
				g = ease(1 - float64(off)/float64(fade+1))
			}
			gate[t-span.Start] = max(gate[t-span.Start], g)
		}
	}
	return gate
}

// ease rises smoothly from 0 at 0 to 1 at 1.
func ease(x float64) float32 { return float32(0.5 - 0.5*math.Cos(math.Pi*min(max(x, 0), 1))) }

// mask writes how far each bin of the window around a frame belongs to s, and reports whether any does.
func (s Shape) mask(bins []float32, centre, rateHz int) (some bool) {
	clear(bins)
	size := 2 * (len(bins) - 1)
	at, half, binHz := float64(centre)/float64(rateHz), float64(size/2)/float64(rateHz), float64(rateHz)/float64(size)
	var edges []float64
	for _, p := range s.parts {
		if at+half <= p.bounds.StartS || at-half >= p.bounds.EndS {
			continue
		}
		// A window smears a sound over its middle half, and over two bins to each side.
		for step := -2.0; step <= 2 && (step == -2 || !p.tool.boxed()); step++ {
			edges = p.edgesAt(edges, min(max(at+step*half/4, p.bounds.StartS), p.bounds.EndS-1e-8))
			for i := 0; i+1 < len(edges); i += 2 {
				low, high := edges[i]/binHz, edges[i+1]/binHz
				for k := max(int(low)-2, 0); k < min(int(high)+3, len(bins)); k++ {
					bins[k], some = max(bins[k], float32(min(1, 2-max(low-float64(k), float64(k)-high)))), true
				}
			}
		}
	}
	return some
}

// A spectrum is one window's bins.
type spectrum struct{ re, im []float32 }

func newSpectrum(size int) spectrum {
	return spectrum{make([]float32, size/2+1), make([]float32, size/2+1)}
}

func (s spectrum) scale(by []float32) {
	vec.Mul(s.re, s.re, by)
	vec.Mul(s.im, s.im, by)
}

// A lens looks at audio through Hann windows of one size, a quarter apart.
type lens struct {
	*stft.Framer
	size, hop, bins int
	window, inverse []float32
	spectrum        // the last that was taken
}

// newLens returns a lens whose windows last as long as size frames do at 44.1 kHz.
func newLens(size, rateHz int) *lens {
	size = stft.Size(size, rateHz)
	l := &lens{stft.NewFramer(size), size, size / 4, size/2 + 1, stft.Hann.Window(size), make([]float32, size), newSpectrum(size)}
	vec.Scale(l.inverse, l.window, 2.0/3) // four squared windows overlap, and sum to 3/2
	return l
}

// take analyzes the window around x[centre].
func (l *lens) take(x []float32, centre int) { l.Analyze(l.re, l.im, x, centre-l.size/2, l.window) }

// put adds the spectrum's sound around x[centre].
func (l *lens) put(x []float32, centre int) { l.Add(x, centre-l.size/2, l.re, l.im, l.inverse) }

// power returns the power in each bin of the window around x[centre].
func (l *lens) power(x []float32, centre int) []float32 {
	l.take(x, centre)
	p := make([]float32, l.bins)
	vec.Power(p, l.re, l.im)
	return p
}

// centres returns the middles of the windows that overlap a span. They lie on one
// grid for the whole recording, so that pieces join.
func (l *lens) centres(span dsp.Span) (centres []int) {
	for t := (span.Start/l.hop - 2) * l.hop; t < span.End+l.size/2; t += l.hop {
		centres = append(centres, t)
	}
	return centres
}

// fullBand reports whether the shape holds all frequencies wherever it lies.
func (j *job) fullBand() bool {
	for _, p := range j.Shape.parts {
		if !p.tool.boxed() || p.bounds.LowHz > 0 || 2*p.bounds.HighHz < float64(j.rateHz) {
			return false
		}
	}
	return true
}

// inShape returns k times as much of planes, which lie like the Block, as is in the shape's bands.
func (c *canvas) inShape(planes [][]float32, k float32) [][]float32 {
	out := dsp.Planes(len(planes), len(planes[0]))
	if c.fullBand() {
		for ch := range out {
			vec.Scale(out[ch], planes[ch], k)
		}
		return out
	}
	size := 2048
	if c.Shape.Boxed() { // the gate alone shapes it in time
		size = 4096
	}
	l := newLens(size, c.rateHz)
	mask := make([]float32, l.bins)
	for _, t := range l.centres(c.piece) {
		if !c.Shape.mask(mask, t, c.rateHz) {
			continue
		}
		vec.Scale(mask, mask, k)
		for ch, x := range planes {
			l.take(x, t-c.Start)
			l.scale(mask)
			l.put(out[ch], t-c.Start)
		}
	}
	return out
}

func (c *canvas) gain() [][]float32 {
	return c.inShape(c.Samples, float32(level.FromDB(c.Strength*c.GainDB)-1))
}

// Alone returns what a shape holds of s in a channel, counted from 1 or 0 for all, with silence around it.
func Alone(s dsp.Signal, shape Shape, channel int) dsp.Signal {
	return alone{s, &job{Edit: Edit{Shape: shape, Channel: channel}, rateHz: s.Rate()}}
}

type alone struct {
	dsp.Signal
	job *job
}

func (a alone) Read(dst [][]float32, start int) (err error) {
	for _, x := range dst {
		clear(x)
	}
	j := a.job
	c := canvas{job: j, piece: j.Shape.bounds.span(j.rateHz).Widen(frames(fadeS, j.rateHz))}
	c.piece = c.piece.Intersect(dsp.Span{Start: start, End: start + len(dst[0])}).Intersect(dsp.Span{End: a.Frames()})
	if c.piece.Empty() {
		return nil
	}
	if c.Block, err = load(a.Signal, c.piece.Widen(frames(windowS, j.rateHz))); err != nil {
		return err
	}
	gate := j.gate(c.piece)
	for ch, x := range c.inShape(c.Samples, 1) {
		if covers(j.Channel, ch) {
			vec.Mul(dst[ch][c.piece.Start-start:c.piece.End-start], gate, x[c.piece.Start-c.Start:])
		}
	}
	return nil
}
