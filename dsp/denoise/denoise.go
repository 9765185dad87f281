// Package denoise lowers noise by short-time spectral attenuation.
//
// [Survey] measures the noise floor, follows its level and finds pauses, [Learn] takes the noise's
// spectrum from such regions or blind, and [New] applies one of two gain rules:
// a two-step Wiener gain at whichever of three window lengths suits the signal, or Wolfe and
// Godsill's joint maximum a posteriori estimator.
package denoise

import (
	"context"
	"math"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/stft"
)

// A Method is a rule for the gain.
type Method string

// The methods.
const (
	Wiener Method = "wiener"
	MAP    Method = "map"
)

// A Tracking says whether to follow noise that changes.
type Tracking string

// The choices. Only a profile from a [Report] can be followed.
const (
	TrackOff  Tracking = "off"
	TrackAuto Tracking = "auto" // if the survey saw it change, and only as far
	TrackOn   Tracking = "on"   // also where the survey could not tell noise from programme
)

// Tracked returns a copy of p that a processor follows in a given way, and not as steady noise.
func (p *Profile) Tracked(t Tracking) *Profile {
	tracked := *p
	tracked.track = t
	return &tracked
}

// of returns how to follow some noise, or nil.
func (t Tracking) of(h habits) *tracking {
	switch {
	case h.course == nil:
	case t == TrackOn && h.course.rests:
		return &tracking{headroomDB: 6, byBand: h.gaps}
	case t == TrackOn: // the survey knows only the least that the noise can be
		return &tracking{headroomDB: 15, byBand: h.gaps}
	case t == TrackAuto && h.changes():
		return &tracking{byBand: h.restless}
	}
	return nil
}

// Settings say how to lower the noise.
type Settings struct {
	Method      Method  // Wiener when empty
	ReductionDB float64 // the most that any bin is lowered; 0 changes nothing
}

// windowSizes returns the lengths that suit attacks, speech and held notes:
// about 12, 46 and 186 ms.
func windowSizes(rateHz int) [3]int {
	short := max(stft.Size(512, rateHz), 2*zones)
	return [3]int{short, 4 * short, 16 * short}
}

// A rule decides how much of each bin to remove.
type rule interface {
	// reach is how many frames of context it needs on each side.
	reach() int
	// apply reads v.snr, and fills v.mean and v.cut but for reach rows at each end.
	// A rule that runs at several window lengths adds to cost how much signal it saw.
	apply(v *view, stride int, cost, scratch []float32)
}

type processor struct {
	grid     dsp.Grid
	rule     rule
	noise    *Profile
	windows  []int     // indices into noise.scales; none when there is nothing to do
	tracking *tracking // nil for steady noise
	step     int       // the hop of the longest of them
	work     sync.Pool // *workspace
}

// New returns the processor that lowers noise, which was learned at rateHz.
func New(rateHz int, noise *Profile, s Settings) dsp.Processor {
	sizes, most := windowSizes(rateHz), float32(1-level.FromDB(-s.ReductionDB))
	p := &processor{rule: wienerRule{most}, noise: noise, windows: []int{0, 1, 2}}
	if s.Method == MAP {
		p.rule, p.windows = mapRule{most}, []int{1}
	}
	p.step = sizes[p.windows[len(p.windows)-1]] / 2
	p.grid = dsp.Grid{Chunk: 4 * sizes[2], Margin: (1 + p.rule.reach()) * p.step}
	if most <= 0 || noise == nil || noise.rms == 0 {
		p.windows = nil
	} else if p.tracking = noise.track.of(noise.habits); p.tracking != nil && p.tracking.byBand {
		// Each of its two rounds looks that far, so that chunks agree at their seam.
		p.grid = dsp.Grid{Chunk: 8 * sizes[2], Margin: p.grid.Margin + (gapRows+4)*sizes[1]}
	} else if p.tracking != nil {
		p.grid.Margin += sizes[2]
	}
	p.work.New = func() any { return newWorkspace(p) }
	return p
}

func (p *processor) Grid() dsp.Grid { return p.grid }

// Render subtracts the noise rather than rebuilding the signal, so that
// rounding errors scale with the noise.
func (p *processor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if len(p.windows) == 0 {
		return ctx.Err()
	}
	w := p.work.Get().(*workspace)
	defer p.work.Put(w)
	channels, together := min(len(dst), p.noise.channels), 1
	if channels == 2 {
		together = 2
	}
	for c := 0; c < channels; c += together {
		if err := ctx.Err(); err != nil {
			return err
		}
		w.render(p, dst[c:c+together], in, c)
	}
	for c, out := range dst {
		stft.KeepSilences(out, in, c)
	}
	return nil
}

func decibels(power float64) float64 { return 10 * math.Log10(power) }
func powerOf(db float64) float64     { return math.Pow(10, db/10) }
