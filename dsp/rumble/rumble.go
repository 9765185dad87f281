// Package rumble removes what lies under the programme: an offset, steady or
// drifting, and the noise of warps, bearings, traffic and wind.
//
// It all happens at a rate of about 700 Hz. What lies under the cutoff is found
// there with a symmetric filter, raised to the full rate, and subtracted.
package rumble

import (
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/lpc"
	"burnish/internal/numeric/vec"
)

// The range of a cutoff.
const (
	MinCutoffHz = 5
	MaxCutoffHz = 150
)

const (
	// reachCycles is the filter's reach in periods of the cutoff. Its ringing is 85 dB down by then.
	reachCycles = 6
	// Sound is carried past its ends by a model of this order, fitted to at least this much of it.
	modelOrder, modelS = 32, 0.5
	// leastKnown is the fewest slow samples, about 25 ms, that tell an offset from a bass note.
	leastKnown = 12
)

// Gain returns the filter's magnitude at hz: a half at the cutoff, falling by 72 dB an octave.
func Gain(cutoffHz, hz float64) float64 { return 1 - taken(cutoffHz, hz) }

// taken is the share of an amplitude that the filter removes.
func taken(cutoffHz, hz float64) float64 { return 1 / (1 + math.Pow(hz/cutoffHz, 12)) }

type filter struct {
	slow        decimator
	taps        []float32 // the low-pass, at the slow rate
	modelLength int       // in slow samples
	grid        dsp.Grid
	leastRun    int // frames
}

// New returns a high-pass with zero phase, for a cutoff from MinCutoffHz to MaxCutoffHz.
// Digital silence stays silent, and a dropout that holds its value goes on holding one.
func New(rateHz int, cutoffHz float64) dsp.Processor {
	slow := newDecimator(rateHz, max(slowRateHz, 8*cutoffHz))
	f := &filter{slow: slow, taps: lowPass(slow, cutoffHz), modelLength: int(max(modelS, reachCycles/cutoffHz) * slow.rateHz), leastRun: leastRun(rateHz)}
	margin := (max(len(f.taps)/2, f.modelLength)+2)*slow.step + 2*slow.reach() + f.leastRun
	f.grid = dsp.Grid{Chunk: grid.For(2 * rateHz).Chunk, Margin: margin}
	return f
}

// lowPass samples the wanted response, with the droop of going down and up again made good.
func lowPass(slow decimator, cutoffHz float64) []float32 {
	reach := int(reachCycles * slow.rateHz / cutoffHz)
	n := 2*reach + 1
	taps := slices.Repeat([]float32{1 / float32(n)}, n)
	for k := 1; k <= reach; k++ {
		hz := float64(k) * slow.rateHz / float64(n)
		size := 2 * taken(cutoffHz, hz) / math.Pow(slow.droop(hz), 2) / float64(n)
		if size < 1e-12 {
			break
		}
		for i := range taps {
			taps[i] += float32(size * math.Cos(2*math.Pi*float64(k*(i-reach))/float64(n)))
		}
	}
	return taps
}

func (f *filter) Grid() dsp.Grid { return f.grid }

func (f *filter) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	var fitter lpc.Fitter
	for c, x := range in.Samples {
		held := heldRuns(x, f.leastRun)
		// Each stretch between silences is a recording of its own: an offset that
		// stops at a muted gap would else leave a thump on both sides.
		silences := slices.DeleteFunc(slices.Clone(held), func(run dsp.Span) bool { return x[run.Start] != 0 })
		for _, sound := range dsp.Subtract([]dsp.Span{{End: len(x)}}, silences) {
			start := in.Start + sound.Start
			if part := in.Core.Intersect(dsp.Span{Start: start, End: start + sound.Len()}); !part.Empty() {
				f.subtract(dst[c][part.Start-in.Core.Start:part.End-in.Core.Start], part.Start, x[sound.Start:sound.End], start, &fitter)
			}
		}
		keepHeld(dst[c], in.Core.Start-in.Start, x, held)
	}
	return ctx.Err()
}

// subtract takes the low part of x from dst, which is a stretch of it. Each starts at the frame given.
func (f *filter) subtract(dst []float32, dstStart int, x []float32, xStart int, fitter *lpc.Fitter) {
	known := f.slow.inside(dsp.Span{Start: xStart, End: xStart + len(x)})
	if known.Len() < leastKnown {
		return
	}
	wanted := f.slow.reaching(dsp.Span{Start: dstStart, End: dstStart + len(dst)})
	needed := wanted.Widen(len(f.taps) / 2)
	first := min(known.Start, needed.Start)
	slow := make([]float32, max(known.End, needed.End)-first)
	f.slow.down(slow[known.Start-first:known.End-first], known.Start, x, xStart)

	f.extend(slow[known.Start-first:], known.Len(), fitter)
	slices.Reverse(slow)
	f.extend(slow[len(slow)-(known.End-first):], known.Len(), fitter)
	slices.Reverse(slow)

	low := make([]float32, wanted.Len())
	vec.FIR(low, slow[needed.Start-first:needed.End-first], f.taps)
	f.slow.subtractUp(dst, dstStart, low, wanted.Start)
}

// extend fills x[known:] by linear prediction. Padding or mirroring would put a
// corner there, which the filter would take for rumble.
func (f *filter) extend(x []float32, known int, fitter *lpc.Fitter) {
	if known == len(x) {
		return
	}
	x = x[max(known-f.modelLength, 0):]
	known = min(known, f.modelLength)
	mean, _ := trend(x[:known])
	carried := make([]float64, len(x))
	for i, v := range x[:known] {
		carried[i] = float64(v) - mean
	}
	model := make([]float64, min(modelOrder, known/4)+1)
	fitter.Burg(model, carried, []dsp.Span{{End: known}})
	fitter.Extend(model, carried, known)
	for i := known; i < len(x); i++ {
		x[i] = float32(carried[i] + mean)
	}
}

// trend returns the line through x: its height in the middle, and its rise a sample.
// The fit is tapered, so that a note's unfinished cycle does not tilt it.
func trend(x []float32) (mean, slope float64) {
	var weights, moment float64
	for i, v := range x {
		u := float64(i) - float64(len(x)-1)/2
		w := 1 - 4*u*u/float64(len(x)*len(x))
		w *= w
		mean, weights = mean+w*float64(v), weights+w
		slope, moment = slope+w*u*float64(v), moment+w*u*u
	}
	return mean / weights, slope / max(moment, 1e-9)
}
