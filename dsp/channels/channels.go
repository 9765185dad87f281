// Package channels measures and corrects the delay, level and polarity between
// the two channels of a recording.
package channels

import (
	"context"
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

// Settings describe the fault to undo, as the right channel against the left.
type Settings struct {
	DelayUS float64 // how much later it is
	LevelDB float64 // how much louder it is
	Invert  bool    // whether it is upside down
}

// The shift is flat within 0.001 dB to 93 % of half the rate.
const sincReach, sincBeta = 48, 9

// A shift reads a channel some frames further on, with a gain.
type shift struct {
	first int // the frame under taps[0], from the output's
	taps  []float32
}

func newShift(frames, gain float64) shift {
	whole := math.Floor(frames)
	if whole == frames {
		return shift{int(whole), []float32{float32(gain)}}
	}
	taps := sinc.Phase(sincReach, frames-whole, sincBeta)
	vec.Scale(taps, taps, float32(gain))
	return shift{int(whole) - sincReach + 1, taps}
}

type corrector struct {
	shifts [2]shift
	margin int
}

// New returns the processor that moves each of the first two channels half of
// the way, in time and in level, so that their middle stays where it was.
func New(rateHz int, s Settings) dsp.Processor {
	half := s.DelayUS * 1e-6 * float64(rateHz) / 2
	left, right := level.FromDB(s.LevelDB/2), level.FromDB(-s.LevelDB/2)
	if s.Invert {
		right = -right
	}
	return &corrector{[2]shift{newShift(-half, left), newShift(half, right)}, int(math.Abs(half)) + sincReach + 2}
}

func (p *corrector) Grid() dsp.Grid { return grid.For(p.margin) }

func (p *corrector) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if len(dst) < 2 {
		return nil
	}
	for c, s := range p.shifts {
		start := in.Core.Start - in.Start + s.first
		vec.FIR(dst[c], vec.Held(in.Samples[c], start, len(dst[c])+len(s.taps)-1), s.taps)
	}
	return ctx.Err()
}
