package knee

import (
	"slices"

	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

// halfTaps gives filters flat to 20 kHz at 44.1 kHz, and 90 dB down from 24.1 kHz.
const halfTaps = 32

// An oversampler runs a curve at a multiple of the rate. The curve has no
// memory, so each phase goes through it alone and none is ever interleaved.
type oversampler struct {
	// up[p] reads the signal (p+1)/factor of a frame late. down[p] is its
	// mirror image. Phase 0 needs neither: it is the samples themselves.
	up, down [][]float32
}

func newOversampler(factor int) oversampler {
	var o oversampler
	for p := 1; p < factor; p++ {
		up := sinc.Phase(halfTaps, float64(p)/float64(factor), 9)
		down := slices.Clone(up)
		slices.Reverse(down)
		o.up, o.down = append(o.up, up), append(o.down, down)
	}
	return o
}

// reach is the frames of input needed on each side of the output.
func (o oversampler) reach() int {
	if len(o.up) == 0 {
		return 0
	}
	return 2*halfTaps - 1
}

// apply returns x, less its reach on each side, put through curve. curve works
// in place on values that lie offset frames into x.
func (o oversampler) apply(w *workspace, x []float32, curve func(y []float32, offset int)) []float32 {
	frames := len(x) - 2*o.reach()
	out := w.lines[lineOutput][:frames]
	copy(out, x[o.reach():])
	curve(out, o.reach())
	for p := range o.up {
		phase, filtered := w.lines[linePhase][:frames+o.reach()], w.lines[lineFiltered][:frames]
		vec.FIR(phase, x, o.up[p])
		curve(phase, halfTaps-1)
		vec.FIR(filtered, phase, o.down[p])
		vec.AddScaled(out, filtered, 1)
	}
	vec.Scale(out, out, 1/float32(len(o.up)+1))
	return out
}
