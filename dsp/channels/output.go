package channels

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/vec"
)

// An Output says which channels are written.
type Output string

// The outputs. Mono, Left and Right give one channel.
const (
	Keep  Output = "keep"
	Mono  Output = "mono"
	Left  Output = "left"
	Right Output = "right"
	Swap  Output = "swap" // each left speaker with its right one
)

// Speakers in a WAVE channel mask.
const (
	frontLeft, frontRight, frontCentre, lfe = 0x1, 0x2, 0x4, 0x8
	besideCentre                            = 0xC0
	// lefts are the speakers whose partner is the next bit, and topLefts those with a centre between.
	lefts, topLefts = 0x251, 0x9000
)

// speakers returns each channel's bit in a WAVE channel mask, or 0. With no mask,
// the first two are left and right: more may be a recorder's separate microphones.
func speakers(channels int, mask uint32) []uint32 {
	if mask == 0 {
		mask = frontLeft | frontRight
	}
	list := make([]uint32, channels)
	for c := 0; c < channels && mask != 0; c++ {
		list[c] = 1 << bits.TrailingZeros32(mask)
		mask &^= list[c]
	}
	return list
}

// Sources returns, for each channel that is written, the one that it holds, from 1,
// or 0 for a mix. It is nil if all stay as they are. mask is a WAVE channel mask, or 0.
func (o Output) Sources(channels int, mask uint32) []int {
	if channels < 2 {
		return nil
	}
	list := speakers(channels, mask)
	if !slices.Contains(list, frontLeft) || !slices.Contains(list, frontRight) {
		list = speakers(channels, 0)
	}
	switch o {
	case Mono:
		return []int{0}
	case Left:
		return []int{1} // the front pair has the lowest bits
	case Right:
		return []int{2}
	case Swap:
		sources := make([]int, channels)
		for c := range sources {
			sources[c] = c + 1
		}
		for c, speaker := range list {
			if right := (speaker&lefts)<<1 | (speaker&topLefts)<<2; right != 0 && slices.Contains(list, right) {
				other := slices.Index(list, right)
				sources[c], sources[other] = other+1, c+1
			}
		}
		return sources
	}
	return nil
}

// monoWeights returns each channel's share of the mix: that of ITU-R BS.775, less the 3 dB
// that make stereo its mean. Channels that are no known speakers get equal shares.
func monoWeights(channels int, mask uint32) []float32 {
	weights := slices.Repeat([]float32{1 / float32(channels)}, channels)
	if channels == 2 || bits.OnesCount32(mask) < channels {
		return weights
	}
	for c, speaker := range speakers(channels, mask) {
		switch {
		case speaker == lfe:
			weights[c] = 0
		case speaker == frontCentre:
			weights[c] = math.Sqrt2 / 2
		case speaker&(frontLeft|frontRight|besideCentre) != 0:
			weights[c] = 0.5
		default:
			weights[c] = math.Sqrt2 / 4
		}
	}
	return weights
}

type router struct {
	first   dsp.Processor // may be nil
	sources []int
	weights []float32
}

// Route returns the processor that runs first, which may be nil, and then gives
// an output. It keeps the channel count, so a single channel comes out in all.
func Route(first dsp.Processor, o Output, channels int, mask uint32) dsp.Processor {
	sources := o.Sources(channels, mask)
	if sources == nil {
		return first
	}
	return &router{first, sources, monoWeights(channels, mask)}
}

func (p *router) Grid() dsp.Grid {
	if p.first != nil {
		return p.first.Grid()
	}
	return grid.For(0)
}

func (p *router) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if p.first != nil {
		if err := p.first.Render(ctx, dst, in); err != nil {
			return err
		}
		for c, x := range dst {
			copy(in.CoreOf(c), x)
		}
	}
	for c, x := range dst {
		switch from := p.sources[c%len(p.sources)]; {
		case from > 0:
			copy(x, in.CoreOf(from-1))
		case c > 0:
			copy(x, dst[0])
		default:
			clear(x)
			for from, weight := range p.weights {
				vec.AddScaled(x, in.CoreOf(from), weight)
			}
		}
	}
	return ctx.Err()
}
