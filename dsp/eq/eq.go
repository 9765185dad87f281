// Package eq is a three-band tone control: a low shelf, a broad bell and a high
// shelf, each a biquad from Robert Bristow-Johnson's Audio EQ Cookbook.
package eq

import (
	"context"

	"burnish/dsp"
	"burnish/internal/numeric/biquad"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/level"
)

// Settings are the three controls, each from -50 to 50 and neutral at 0.
type Settings struct {
	Boom       float64 // low shelf at 60 Hz; 50 is 13 dB
	Warmth     float64 // bell at 300 Hz, Q 0.2; 50 is 10 dB
	Brightness float64 // high shelf at 9 kHz; 50 is 8 dB
}

const (
	fullTurn = 50
	// highestCorner is a share of the rate. It leaves 9 kHz in place at 22.05 kHz.
	highestCorner = 0.41
	// seamDepthDB puts what a chunk misses of the past under float32's rounding.
	seamDepthDB = 160
)

func (s Settings) design(rateHz int) biquad.Cascade {
	corner := func(hz float64) float64 { return min(hz, highestCorner*float64(rateHz)) }
	var bands []biquad.Section
	if s.Boom != 0 {
		bands = append(bands, biquad.LowShelf(rateHz, corner(60), 13*s.Boom/fullTurn))
	}
	if s.Warmth != 0 {
		bands = append(bands, biquad.Peak(rateHz, corner(300), 0.2, 10*s.Warmth/fullTurn))
	}
	if s.Brightness != 0 {
		bands = append(bands, biquad.HighShelf(rateHz, corner(9000), 8*s.Brightness/fullTurn))
	}
	return biquad.Series(bands...)
}

// ResponseDB returns the gain that [New]'s processor has at hz.
func ResponseDB(rateHz int, s Settings, hz float64) float64 {
	filter := s.design(rateHz)
	return level.ToDB(filter.Gain(rateHz, hz))
}

// New returns the equalizer. With every control at 0 it changes no bit.
func New(rateHz int, s Settings) dsp.Processor {
	return &equalizer{filter: s.design(rateHz), neutral: s == Settings{}}
}

type equalizer struct {
	filter  biquad.Cascade
	neutral bool
}

func (e *equalizer) Grid() dsp.Grid { return grid.For(e.filter.Settling(seamDepthDB)) }

func (e *equalizer) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if e.neutral {
		return nil
	}
	for c, x := range in.Samples {
		e.filter.Filter(x[:in.Core.End-in.Start])
		copy(dst[c], in.CoreOf(c))
	}
	return ctx.Err()
}
