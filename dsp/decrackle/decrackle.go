// Package decrackle takes out crackle so dense that no click stands out.
//
// It looks for no events. The music gets a variance in every bin of a
// spectrogram, and the crackle one in every sample. Each is estimated from what
// the other leaves, and the most likely crackle is subtracted: sparse Bayesian
// learning (Tipping 2001) in two bases at once.
package decrackle

import (
	"context"
	"math"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// DefaultAmount takes the most crackle that leaves attacks and consonants whole.
const DefaultAmount = 0.5

// Settings say how much to take.
type Settings struct {
	Amount float64 // 0 changes nothing; 1 takes the faintest crackle too, and some of the attacks
	// Everywhere also treats the rest of a recording whose crackle was found only in places.
	Everywhere bool
}

type processor struct {
	grid    dsp.Grid
	surface *surface // nil when there is nothing to do
	caution float32
	spans   []dsp.Span // where to work; none is everywhere
	work    sync.Pool  // *solver
}

// New returns the processor for the surface that was surveyed in a recording at rateHz.
func New(rateHz int, found *Report, s Settings) dsp.Processor {
	long := stft.Size(longWindow, rateHz)
	p := &processor{grid: dsp.Grid{Chunk: 16 * long, Margin: long}}
	if found != nil && s.Amount > 0 {
		// The fewer pulses the survey saw, the likelier it is that one belongs to the music.
		odds := min(max(math.Pow(30/found.PerSecond, 0.4), 0.5), 4)
		p.caution = float32(odds * math.Exp2(6*(DefaultAmount-s.Amount)))
		if p.surface = found.surface; !s.Everywhere {
			p.spans = found.Spans
		}
	}
	p.work.New = func() any { return newSolver(p.surface) }
	return p
}

func (p *processor) Grid() dsp.Grid { return p.grid }

func (p *processor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if p.surface == nil || p.spans != nil && len(dsp.Touching(p.spans, in.Core)) == 0 {
		return ctx.Err()
	}
	s := p.work.Get().(*solver)
	defer p.work.Put(s)
	together := p.surface.together()
	for c := 0; c < min(len(dst), len(p.surface.colours)); c += together {
		if together == 1 && c > 0 && slices.Equal(in.Samples[c], in.Samples[c-1]) {
			copy(dst[c], dst[c-1])
			continue
		}
		s.load(in.Samples[c:c+together], p.surface.colours[c])
		if err := s.solve(ctx, p.caution); err != nil {
			return err
		}
		for i, out := range dst[c : c+together] {
			crackle := s.crackle(i)[in.Core.Start-in.Start:][:len(out)]
			if power := float64(vec.Dot(crackle, crackle)); !math.IsNaN(power) && !math.IsInf(power, 0) {
				p.confine(crackle, in.Core)
				vec.AddScaled(out, crackle, -1)
			}
			stft.KeepSilences(out, in, c+i)
		}
	}
	return nil
}

// confine fades the crackle of core out at the ends of p.spans.
func (p *processor) confine(crackle []float32, core dsp.Span) {
	if p.spans == nil {
		return
	}
	spans, fade := dsp.Touching(p.spans, core), float32(p.grid.Margin)
	for i := range crackle {
		depth := 0
		for _, s := range spans {
			depth = max(depth, min(core.Start+i-s.Start, s.End-core.Start-i))
		}
		crackle[i] *= min(float32(depth)/fade, 1)
	}
}

func resize[T any](x []T, n int) []T { return slices.Grow(x[:0], n)[:n] }
