package denoise

import (
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A view is the spectrogram of a channel, or of a stereo pair's mid or side.
//
// Each field is a matrix with one row a frame. Bins start pad columns into
// their row, so that most steps run over the whole matrix in one call.
type view struct {
	re, im []float32
	snr    []float32 // power over the noise's
	mean   []float32 // snr averaged over a neighbourhood
	cut    []float32 // the share to remove: 1 − gain
}

// The columns on each side of a row's bins repeat its outermost snr.
const pad = 8

// The views of a stereo pair.
const (
	left = iota
	right
	mid  // left + right
	side // left − right
)

// A workspace is the memory of one call of Render.
type workspace struct {
	layers        []layer
	views         [4]view
	cost, scratch []float32
	follower      *follower // nil for steady noise
}

// A layer is a channel or a stereo pair at one window length. Its frames lie on
// a grid fixed to the recording, so chunks have no seams.
type layer struct {
	noise               *scale
	framer              *stft.Framer
	analysis, synthesis []float32
	ones                []float32 // one more than a zone has bins
	hop, stride         int
	perStep             int              // rows from one frame of the longest window to the next
	rows, first         int              // first is the row centred on the start of the core
	re, im              [2][]float32     // what to remove from each channel
	shares              [][zones]float32 // at each step
}

func (l *layer) row(matrix []float32, r int) []float32 { return matrix[r*l.stride+pad:][:l.hop+1] }

func newWorkspace(p *processor) *workspace {
	w := new(workspace)
	if p.tracking != nil {
		w.follower = newFollower(p.noise, *p.tracking)
	}
	for _, i := range p.windows {
		noise := &p.noise.scales[i]
		sine, hop := stft.Sine.Window(noise.size), noise.size/2
		l := layer{
			noise: noise, framer: stft.NewFramer(noise.size), analysis: slices.Clone(sine), synthesis: slices.Clone(sine),
			hop: hop, stride: hop + 2*pad, perStep: p.step / hop, ones: slices.Repeat([]float32{1}, hop/zones+1),
		}
		// Spectra are in units of the noise, which keeps powers in range at any level.
		vec.Scale(l.analysis, sine, float32(1/p.noise.rms))
		vec.Scale(l.synthesis, sine, float32(-p.noise.rms))
		w.layers = append(w.layers, l)
	}
	return w
}

func resize[T any](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }

// render takes the noise out of dst, which is one channel or a stereo pair.
func (w *workspace) render(p *processor, dst [][]float32, in dsp.Block, channel int) {
	steps := (in.Core.Len() + p.step - 1) / p.step
	views := w.views[:1]
	if len(dst) == 2 {
		views = w.views[:]
	}
	if w.follower != nil {
		w.follower.run(in, channel, len(dst))
	}
	for i := range w.layers {
		l := &w.layers[i]
		l.first = l.perStep - 1 + p.rule.reach()
		l.rows = steps*l.perStep + 1 + 2*l.first
		w.analyze(l, views, in.Samples[channel:][:len(dst)], in.Start, in.Core.Start-in.Start, l.noise.inverse[channel:])
		for v := range views {
			p.rule.apply(&views[v], l.stride, w.cost, w.scratch)
		}
		for r := l.first; r < l.rows-l.first; r++ {
			w.isolate(l, views, r)
		}
		l.sumCosts(w.cost, steps, len(views), w.scratch)
	}
	share(w.layers)
	for i := range w.layers {
		w.layers[i].subtract(dst, w.scratch)
	}
}

// analyze fills the views' spectra and snr. The samples start at the
// recording's frame origin, and core is where the core starts in them.
func (w *workspace) analyze(l *layer, views []view, samples [][]float32, origin, core int, inverseNoise [][]float32) {
	size := l.rows * l.stride
	w.cost, w.scratch = resize(w.cost, size), resize(w.scratch, size)
	clear(w.cost)
	for i := range views {
		v := &views[i]
		v.snr, v.mean, v.cut = resize(v.snr, size), resize(v.mean, size), resize(v.cut, size)
		if i < len(samples) { // the channels' spectra outlive the views
			l.re[i], l.im[i] = resize(l.re[i], size), resize(l.im[i], size)
			v.re, v.im = l.re[i], l.im[i]
		} else {
			v.re, v.im = resize(v.re, size), resize(v.im, size)
		}
	}
	for r := range l.rows {
		for i, x := range samples {
			l.framer.Analyze(l.row(l.re[i], r), l.row(l.im[i], r), x, core+(r-l.first-1)*l.hop, l.analysis)
		}
		if len(views) > 1 {
			sumAndDifference(l.row(views[mid].re, r), l.row(views[side].re, r), l.row(l.re[left], r), l.row(l.re[right], r))
			sumAndDifference(l.row(views[mid].im, r), l.row(views[side].im, r), l.row(l.im[left], r), l.row(l.im[right], r))
		}
		gains := w.scratch[:l.hop+1]
		if w.follower != nil {
			w.follower.gains(gains, origin+core+(r-l.first)*l.hop)
		}
		for i := range views {
			v := &views[i]
			snr := l.row(v.snr, r)
			vec.Power(snr, l.row(v.re, r), l.row(v.im, r))
			vec.Mul(snr, snr, inverseNoise[i])
			if w.follower != nil {
				vec.Mul(snr, snr, gains)
			}
			padRow(v.snr[r*l.stride:][:l.stride], len(snr))
		}
	}
}

// isolate turns one row of the channels' spectra into what is to be removed.
func (w *workspace) isolate(l *layer, views []view, r int) {
	for i := len(views) / 2; i < len(views); i++ { // the one channel, or mid and side
		v := &views[i]
		vec.Mul(l.row(v.re, r), l.row(v.re, r), l.row(v.cut, r))
		vec.Mul(l.row(v.im, r), l.row(v.im, r), l.row(v.cut, r))
	}
	if len(views) == 1 {
		return
	}
	share, m, s := w.scratch[:l.hop+1], &views[mid], &views[side]
	midSideShare(share, l.row(views[left].mean, r), l.row(views[right].mean, r), l.row(m.mean, r), l.row(s.mean, r), l.noise.midSideRatio)
	for i, sign := range [...]float32{left: 1, right: -1} {
		v := &views[i]
		blend(l.row(v.re, r), l.row(v.cut, r), l.row(m.re, r), l.row(s.re, r), share, sign)
		blend(l.row(v.im, r), l.row(v.cut, r), l.row(m.im, r), l.row(s.im, r), share, sign)
	}
}

func padRow(row []float32, bins int) {
	for i := range pad {
		row[i] = row[pad]
	}
	for i := pad + bins; i < len(row); i++ {
		row[i] = row[pad+bins-1]
	}
}
