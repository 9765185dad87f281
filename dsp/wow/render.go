package wow

import (
	"context"
	"math"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

// The rate is doubled by a long filter, which runs in vectors. A short one then reads between those samples.
const (
	longReach, longBeta   = 104, 11.5
	transitionShare       = 0.072 // of half the rate, for the long filter
	shortReach, shortBeta = 8, 12.5
	phases                = 512
)

type kernel [2 * shortReach]float32

// kernels holds the short filter at each phase, and how it changes on to the next.
var kernels = sync.OnceValue(func() *[phases][2]kernel {
	var table [phases][2]kernel
	for i := range table {
		copy(table[i][0][:], sinc.Phase(shortReach, float64(i)/phases, shortBeta))
		copy(table[i][1][:], sinc.Phase(shortReach, float64(i+1)/phases, shortBeta))
		vec.AddScaled(table[i][1][:], table[i][0][:], -1)
	}
	return &table
})

type resampler struct {
	shift         []float64
	framesPerS    float64 // of shift
	stepsPerFrame float64
	halves        [2][]float32 // the long filter, on a frame and halfway to the next
	reach         int          // frames each way that an output frame's short filter may touch
}

// New returns the processor that takes a share, from 0 to 1, of the wow out of the recording
// that r is the [Survey] of. It returns nil if that leaves nothing to do.
func New(rateHz int, r *Report, amount float64) dsp.Processor {
	if r.shift == nil || amount == 0 {
		return nil
	}
	var farthest, fastest float64
	for i, v := range r.shift {
		farthest, fastest = max(farthest, math.Abs(v)), max(fastest, (v-r.shift[max(i-1, 0)])*stepsPerS)
	}
	p := &resampler{shift: r.shift, framesPerS: amount * float64(rateHz), stepsPerFrame: stepsPerS / float64(rateHz)}
	p.reach = int(2*farthest*p.framesPerS) + shortReach
	// Reading faster raises every frequency, and none may pass half the rate.
	cutoff := 1/(1+amount*fastest) - transitionShare/2
	for half := range p.halves {
		p.halves[half] = make([]float32, 2*longReach+1)
		for i := range p.halves[half] {
			t := float64(i-longReach) - float64(half)/2
			p.halves[half][i] = float32(cutoff * sinc.Of(cutoff*t) * sinc.Kaiser(t/(longReach+0.5), longBeta) / sinc.Kaiser(0, longBeta))
		}
	}
	return p
}

func (p *resampler) Grid() dsp.Grid { return grid.For(p.reach + longReach) }

func (p *resampler) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	span := in.Core.Widen(p.reach)
	doubled, half := dsp.Planes(len(dst), 2*span.Len()), make([]float32, span.Len())
	for c, x := range in.Samples {
		x = vec.Held(x, span.Start-longReach-in.Start, span.Len()+2*longReach)
		for h, taps := range p.halves {
			vec.FIR(half, x, taps)
			for i, v := range half {
				doubled[c][2*i+h] = v
			}
		}
	}
	table, step := kernels(), -1
	var piece cubic
	var taps kernel
	for i := range dst[0] {
		at := float64(in.Core.Start+i) * p.stepsPerFrame
		if int(at) != step {
			step = int(at)
			piece = cubicAt(p.shift, step)
		}
		place := 2 * phases * (float64(i+p.reach) + p.framesPerS*piece.at(at-float64(step)))
		fine := int(place)
		taps = table[fine%phases][0]
		vec.AddScaled(taps[:], table[fine%phases][1][:], float32(place-float64(fine)))
		for c, x := range doubled {
			dst[c][i] = vec.Dot(taps[:], x[fine/phases-shortReach+1:])
		}
	}
	return ctx.Err()
}
