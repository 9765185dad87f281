// Package eq is an equalizer: a disc's playback curve, a low and a high cut, four
// parametric bands, and a three-band tone control. The tone controls follow Robert
// Bristow-Johnson's Audio EQ Cookbook, and the bells Martin Vicanek's matched filters.
package eq

import (
	"context"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/biquad"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
)

// Settings are the equalizer's controls. Each is neutral at its zero value.
type Settings struct {
	// The tone controls run from -50 to 50.
	Boom       float64 // low shelf at 60 Hz; 50 is 13 dB
	Warmth     float64 // bell at 300 Hz, Q 0.2; 50 is 10 dB
	Brightness float64 // high shelf at 9 kHz; 50 is 8 dB

	Curve           Curve // is applied
	Undo            Curve // is taken out: its inverse is applied
	LowCut, HighCut Cut
	Bands           [4]Band
}

const (
	fullTurn = 50
	// highestCorner is a share of the rate. It leaves 9 kHz in place at 22.05 kHz.
	highestCorner = 0.41
	// seamDepthDB puts what a chunk misses of the past under float32's rounding.
	seamDepthDB = 160
)

func (s Settings) toneControls(rateHz int) (sections []biquad.Section) {
	corner := func(hz float64) float64 { return min(hz, highestCorner*float64(rateHz)) }
	if s.Boom != 0 {
		sections = append(sections, biquad.LowShelf(rateHz, corner(60), 13*s.Boom/fullTurn))
	}
	if s.Warmth != 0 {
		sections = append(sections, biquad.Peak(rateHz, corner(300), 0.2, 10*s.Warmth/fullTurn))
	}
	if s.Brightness != 0 {
		sections = append(sections, biquad.HighShelf(rateHz, corner(9000), 8*s.Brightness/fullTurn))
	}
	return sections
}

// filters returns the cuts and the bands.
func (s Settings) filters(rateHz int) []biquad.Section {
	sections := slices.Concat(s.LowCut.highPass(rateHz), s.HighCut.lowPass(rateHz))
	for _, b := range s.Bands {
		if b.acts(rateHz) {
			sections = append(sections, b.section(rateHz))
		}
	}
	return sections
}

// ResponseDB returns the gain that [New]'s processor has at hz.
func ResponseDB(rateHz int, s Settings, hz float64) float64 {
	gain := s.network().gain(hz)
	for _, section := range slices.Concat(s.toneControls(rateHz), s.filters(rateHz)) {
		gain *= section.Gain(rateHz, hz)
	}
	return level.ToDB(gain)
}

// New returns the equalizer. With every control neutral it changes no bit.
func New(rateHz int, s Settings) dsp.Processor {
	curve, taps := s.network().design(rateHz)
	tone, others := s.toneControls(rateHz), slices.Concat(s.filters(rateHz), curve)
	e := &equalizer{taps: taps}
	for sections := range slices.Chunk(slices.Concat(others, tone), len(biquad.Cascade{})) {
		e.cascades = append(e.cascades, biquad.Series(sections...))
	}
	// Like poles in a row ring for longer than one, so each filter adds a share of its time to the slowest's.
	toneCascade := biquad.Series(tone...)
	slowest := toneCascade.Settling(seamDepthDB)
	for _, section := range others {
		frames := section.Settling(seamDepthDB)
		e.margin += min(frames, slowest) / 4
		slowest = max(frames, slowest)
	}
	e.margin += slowest + len(taps)
	return e
}

type equalizer struct {
	cascades []biquad.Cascade
	taps     []float32 // centred; nil without a curve
	margin   int
}

func (e *equalizer) Grid() dsp.Grid { return grid.For(e.margin) }

func (e *equalizer) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	reach := len(e.taps) / 2
	wanted := dsp.Span{Start: in.Core.Start - in.Start, End: in.Core.End - in.Start}.Widen(reach)
	for c, x := range in.Samples {
		x = x[:min(wanted.End, len(x))]
		for i := range e.cascades {
			e.cascades[i].Filter(x)
		}
		if e.taps == nil {
			copy(dst[c], in.CoreOf(c))
		} else {
			vec.FIR(dst[c], vec.Held(x, wanted.Start, wanted.Len()), e.taps)
		}
	}
	return ctx.Err()
}
