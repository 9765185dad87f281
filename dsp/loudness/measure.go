// Package loudness measures loudness and true peak by ITU-R BS.1770-4 and EBU
// Tech 3341 and 3342, and plans the gain that brings a recording to a target.
package loudness

import (
	"context"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/truepeak"
	"burnish/internal/numeric/vec"
)

// A recording is summed up in ticks of 10 ms. The maximum momentary loudness
// needs steps that fine to be within 0.1 LU of a 400 ms burst.
const ticksPerSecond = 100

// A profile is all that the figures are worked out from: 2.9 MB an hour.
type profile struct {
	rateHz, frames int
	energy         []float32 // a tick's weighted sum of squares, over the rate
	peak           []float32 // a tick's sample peak
	truePeak       float32
}

// tickStart returns the first frame of a tick. Ticks differ by a frame at rates
// that 100 does not divide.
func (p *profile) tickStart(tick int) int {
	return (tick*p.rateHz + ticksPerSecond - 1) / ticksPerSecond
}

func (p *profile) tickAt(frame int) int { return frame * ticksPerSecond / p.rateHz }

// Measure reads s once, on all cores. channelMask is a WAVE speaker mask, or 0
// for the usual layout of that many channels.
func Measure(ctx context.Context, s dsp.Signal, channelMask uint32) (*Result, error) {
	p := &profile{rateHz: s.Rate(), frames: s.Frames()}
	ticks := p.tickAt(p.frames) + 1
	p.energy, p.peak = make([]float32, ticks), make([]float32, ticks)
	filter, weights := kWeighting(s.Rate()), channelWeights(s.Channels(), channelMask)

	// A chunk is many margins long, so that few frames are read twice.
	margin := filter.Settling(100)
	chunks := dsp.Grid{Chunk: grid.For(32 * margin).Chunk, Margin: margin}
	for chunks.Chunk*s.Channels() > 1<<21 && chunks.Chunk > 4*margin {
		chunks.Chunk /= 2
	}

	var mu sync.Mutex
	err := dsp.Scan(ctx, s, chunks, func(_ int, b dsp.Block) error {
		first := p.tickAt(b.Core.Start)
		count := p.tickAt(b.Core.End-1) + 1 - first
		energy, peak := make([]float32, count), make([]float32, count)
		tick := func(x []float32, i int) []float32 {
			span := dsp.Span{Start: p.tickStart(first + i), End: p.tickStart(first + i + 1)}.Intersect(b.Core)
			return x[span.Start-b.Start : span.End-b.Start]
		}
		for _, x := range b.Samples {
			for i := range peak {
				peak[i] = max(peak[i], truepeak.SamplePeak(tick(x, i)))
			}
		}
		truePeak := truepeak.OfBlock(b)
		for c, x := range b.Samples {
			if weights[c] == 0 {
				continue
			}
			filter.Filter(x[:b.Core.End-b.Start])
			for i := range energy {
				weighted := tick(x, i)
				energy[i] += float32(float64(vec.Dot(weighted, weighted)) * weights[c] / float64(p.rateHz))
			}
		}

		// At most two chunks share a tick, and a sum of two does not depend on their order.
		mu.Lock()
		defer mu.Unlock()
		p.truePeak = max(p.truePeak, truePeak)
		for i := range energy {
			p.energy[first+i] += energy[i]
			p.peak[first+i] = max(p.peak[first+i], peak[i])
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return p.result(0), nil
}
