// Package knee is a clipper with a quadratic soft knee: the usual knee of a
// compressor's gain curve, laid on the waveform instead of its level.
//
// The oversampling filters and the crossovers have zero phase, so the clipped
// signal lines up with the dry one at every frequency.
package knee

import (
	"context"
	"slices"
	"sync"

	"burnish/dsp"
	"burnish/dsp/limiter"
	"burnish/internal/numeric/biquad"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
)

// Settings describe the clipper.
type Settings struct {
	Curve       Curve
	Oversample  int     // 1, 2, 4 or 8; at 1 the output is Curve.At exactly
	Bands       int     // 1, or 3 to clip lows, mids and highs apart
	Mix         float64 // 0 (dry) to 1 (clipped)
	DynamicKnee float64 // 0 to 1: how far loud passages widen the knee towards the threshold
	LookaheadMs float64 // above 0, the gain eases down before a peak that would reach the flat zone

	LowHz, HighHz   float64    // the crossovers of three bands
	BandDriveDB     [3]float64 // trims on Curve.Drive for the low, middle and high band
	BandThresholdDB [3]float64 // trims on Curve.Threshold and Curve.Knee
}

// DefaultSettings returns the manual curve on one band, oversampled four times.
func DefaultSettings() Settings {
	return Settings{Curve: Presets()[0].Curve, Oversample: 4, Bands: 1, Mix: 1, LowHz: 200, HighHz: 3000}
}

const (
	levelWindowMs      = 50 // of the dynamic knee: a whole period of 20 Hz
	lookaheadReleaseMs = 50
	highestCrossover   = 0.45 // as a share of the rate
	seamDepthDB        = 160  // under float32's rounding
)

// New returns the clipper.
func New(rateHz int, s Settings) dsp.Processor {
	c := &clipper{mix: float32(s.Mix), dynamic: s.DynamicKnee, oversampler: newOversampler(s.Oversample)}
	if s.DynamicKnee > 0 {
		c.levelReach = levelWindowMs * rateHz / 2000
	}
	c.margin = c.oversampler.reach() + c.levelReach

	if s.Bands == 3 {
		for _, hz := range []float64{min(s.LowHz, s.HighHz), max(s.LowHz, s.HighHz)} {
			c.crossovers = append(c.crossovers, biquad.Series(biquad.LowPass(rateHz, min(max(hz, 10), highestCrossover*float64(rateHz)))))
		}
		c.margin += max(c.crossovers[0].Settling(seamDepthDB), c.crossovers[1].Settling(seamDepthDB))
	}
	c.bands = make([]band, len(c.crossovers)+1)
	for i := range c.bands {
		curve := s.Curve
		if s.Bands == 3 {
			trim := level.FromDB(s.BandThresholdDB[i])
			curve = Curve{curve.Drive * level.FromDB(s.BandDriveDB[i]), curve.Threshold * trim, curve.Knee * trim, curve.Output}
		}
		c.bands[i].curve = curve
		if s.LookaheadMs > 0 {
			c.bands[i].lookahead = limiter.New(rateHz, 0, limiter.Settings{
				Kind:        limiter.Lookahead,
				CeilingDB:   level.ToDB((curve.Threshold + curve.knee()) / curve.Drive),
				LookaheadMs: s.LookaheadMs,
				ReleaseMs:   lookaheadReleaseMs,
			})
		}
	}
	if s.LookaheadMs > 0 {
		c.margin += c.bands[0].lookahead.Grid().Margin
	}
	return c
}

type band struct {
	curve     Curve
	lookahead dsp.Processor // nil when off
}

type clipper struct {
	bands       []band
	crossovers  []biquad.Cascade // low-passes, one fewer than the bands
	oversampler oversampler
	mix         float32
	dynamic     float64
	levelReach  int // frames on each side of the dynamic knee's window
	margin      int
}

// workspace is the memory of one Render.
type workspace struct {
	band  [][]float32
	lines [][]float32 // by the constants below
}

const (
	lineInput = iota
	lineKnee
	linePhase
	lineFiltered
	lineOutput
	lineCount
)

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (c *clipper) Grid() dsp.Grid { return grid.For(c.margin) }

func (c *clipper) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if c.mix == 0 {
		return nil
	}
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	for _, x := range dst {
		vec.Scale(x, x, 1-c.mix)
	}
	for i, b := range c.bands {
		planes := in.Samples
		if i < len(c.crossovers) {
			w.band = dsp.Resize(w.band, len(dst), in.Span().Len())
			planes = w.band
			for ch, rest := range in.Samples {
				splitOff(planes[ch], rest, &c.crossovers[i])
			}
		}
		if b.lookahead != nil {
			if err := b.lookahead.Render(ctx, planes, dsp.Block{Samples: planes, Start: in.Start, Core: in.Span()}); err != nil {
				return err
			}
		}
		for ch, x := range planes {
			vec.AddScaled(dst[ch], c.clip(w, b.curve, x, in.Core.Start-in.Start, in.Core.Len()), c.mix)
		}
	}
	return ctx.Err()
}

// splitOff moves the lows of rest into low, so the two always sum to what rest
// was. A Butterworth run both ways has the slopes of a fourth-order
// Linkwitz-Riley crossover without its phase shift.
func splitOff(low, rest []float32, lowPass *biquad.Cascade) {
	copy(low, rest)
	for range 2 {
		lowPass.Filter(low)
		slices.Reverse(low)
	}
	vec.AddScaled(rest, low, -1)
}

// clip returns frames of x from start on, put through the curve.
func (c *clipper) clip(w *workspace, curve Curve, x []float32, start, frames int) []float32 {
	reach := c.oversampler.reach()
	w.lines = dsp.Resize(w.lines, lineCount, frames+2*reach)
	input, knees := w.lines[lineInput], w.lines[lineKnee]
	clear(input)
	copy(input[max(reach-start, 0):], x[max(start-reach, 0):])

	if c.dynamic == 0 {
		return c.oversampler.apply(w, input, func(y []float32, _ int) {
			knee := curve.knee()
			for i, v := range y {
				y[i] = float32(curve.Output * bend(curve.Drive*float64(v), curve.Threshold, knee))
			}
		})
	}
	c.widen(knees, curve, x, start-reach)
	return c.oversampler.apply(w, input, func(y []float32, offset int) {
		for i, v := range y {
			y[i] = float32(curve.Output * bend(curve.Drive*float64(v), curve.Threshold, float64(knees[offset+i])))
		}
	})
}

// widen writes the knee for each frame of x from start on. It grows with the
// power around the frame, and is widest once a sine of that power would peak at
// the threshold.
func (c *clipper) widen(knees []float32, curve Curve, x []float32, start int) {
	square := func(i int) float64 {
		if i < 0 || i >= len(x) {
			return 0
		}
		return float64(x[i]) * float64(x[i])
	}
	scale := curve.Drive / curve.Threshold
	toShare := 2 * scale * scale / float64(2*c.levelReach+1)
	room := c.dynamic * (curve.Threshold - curve.knee())
	var energy float64
	for i := start - c.levelReach; i < start+c.levelReach; i++ {
		energy += square(i)
	}
	for i := range knees {
		energy += square(start + i + c.levelReach)
		// Rounding up must not carry the knee past the threshold, or silence would not stay silent.
		knees[i] = float32((curve.knee() + room*min(max(energy*toShare, 0), 1)) * (1 - 1e-7))
		energy -= square(start + i - c.levelReach)
	}
}
