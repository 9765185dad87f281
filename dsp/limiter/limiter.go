// Package limiter applies a gain and keeps the result under a ceiling, with all
// channels linked and no delay.
//
// The lookahead limiter follows Perttu Hämäläinen, "Smoothing of the control
// signal without clipped output in digital peak limiters" (DAFx 2002): hold the
// gain that each peak needs for the length of the filter that smooths it. The
// envelope limiter is a peak follower with its release before its attack.
//
// Every stage forgets in a finite time, so the output does not depend on where
// the chunks lie, and audio far from any peak has the plain gain exactly.
package limiter

import (
	"context"
	"math"
	"sync"

	"burnish/dsp"
	"burnish/internal/numeric/grid"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/truepeak"
	"burnish/internal/numeric/vec"
)

// A Kind is a way to limit.
type Kind string

// The kinds of limiter.
const (
	Off       Kind = "off"       // the gain alone
	Lookahead Kind = "lookahead" // holds the true peak, easing in ahead of it
	Envelope  Kind = "envelope"  // follows the level, and overshoots while it attacks
	Instant   Kind = "instant"   // holds the sample peak, and distorts on the way up
)

// Settings describe a limiter. Attack and release are the times for nine tenths
// of a change. Reduction deeper than 12 dB is released eight times as fast.
type Settings struct {
	Kind        Kind
	CeilingDB   float64
	LookaheadMs float64 // Lookahead only
	AttackMs    float64 // Envelope only
	ReleaseMs   float64
}

// DefaultSettings returns a limiter that is off, with a ceiling of -1 dB.
func DefaultSettings() Settings {
	return Settings{Kind: Off, CeilingDB: -1, LookaheadMs: 5, AttackMs: 1, ReleaseMs: 100}
}

// Active reports whether s limits at all.
func (s Settings) Active() bool {
	return s.Kind == Lookahead || s.Kind == Envelope || s.Kind == Instant
}

// New returns a processor that applies gainDB and then limits. It renders any
// core that has its margins, on the grid or off it.
func New(rateHz int, gainDB float64, s Settings) dsp.Processor {
	gain := float32(level.FromDB(gainDB))
	if !s.Active() {
		return amplifier(gain)
	}
	frames := func(ms float64) float64 { return ms * float64(rateHz) / 1000 }
	return &limiter{
		kind:    s.Kind,
		gain:    gain,
		ceiling: float32(level.FromDB(s.CeilingDB)),
		ramp:    newRamp(int(math.Round(frames(s.LookaheadMs)))),
		attack:  newDecay(frames(s.AttackMs)),
		release: newDecay(frames(s.ReleaseMs)),
	}
}

type amplifier float32

func (amplifier) Grid() dsp.Grid { return grid.For(0) }

func (a amplifier) Render(_ context.Context, dst [][]float32, _ dsp.Block) error {
	if a != 1 {
		for _, x := range dst {
			vec.Scale(x, x, float32(a))
		}
	}
	return nil
}

type limiter struct {
	kind            Kind
	gain, ceiling   float32
	ramp            ramp
	attack, release decay
}

// workspace is the memory of one Render.
type workspace struct {
	meter  truepeak.Meter
	curve  []float32
	maxima []int32
	sums   []int64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func (l *limiter) Grid() dsp.Grid {
	margin := l.release.releaseFrames()
	switch l.kind {
	case Lookahead:
		margin += 4 * l.ramp.reach() // two rounds
	case Envelope:
		margin += l.attack.attackFrames()
	}
	return grid.For(margin)
}

func (l *limiter) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)

	// The release needs the whole margin before the core, but only the ramps need any after it.
	frames := min(in.Core.End-in.Start+2*l.ramp.reach(), in.Span().Len())
	for _, x := range in.Samples {
		vec.Scale(x[:frames], x[:frames], l.gain)
	}
	if l.kind == Lookahead {
		// A moving gain shifts the peaks between samples a little. The second
		// round takes off what that added, and seldom finds anything.
		if l.easeUnder(w, in.Samples, frames, l.ceiling, l.release) {
			l.easeUnder(w, in.Samples, frames, l.ceiling*tolerated, decay(0))
		}
	} else {
		l.follow(w, in.Samples, frames)
	}
	for c := range dst {
		copy(dst[c], in.CoreOf(c))
	}
	return ctx.Err()
}

// tolerated is the overshoot left to the first round: 0.01 dB.
const tolerated = 1.00115

// easeUnder brings the true peak of the first frames of planes under ceiling,
// and reports whether it had to.
func (l *limiter) easeUnder(w *workspace, planes [][]float32, frames int, ceiling float32, release decay) bool {
	excess, passed := w.ones(frames+l.ramp.length()), false
	for _, x := range planes {
		w.meter.Over(x[:frames], dsp.Span{End: frames}, ceiling, func(i int, peak float32) {
			i += l.ramp.length()
			excess[i], passed = max(excess[i], peak/ceiling), true
		})
	}
	if !passed {
		return false
	}
	l.ramp.hold(w, excess)
	release.release(excess)
	apply(planes, l.ramp.smoothGain(w, excess))
	return true
}

// follow is the envelope and the instant limiter.
func (l *limiter) follow(w *workspace, planes [][]float32, frames int) {
	excess := w.ones(frames)
	for _, x := range planes {
		for i, v := range x[:frames] {
			if v > l.ceiling || v < -l.ceiling {
				excess[i] = max(excess[i], max(v, -v)/l.ceiling)
			}
		}
	}
	l.release.release(excess)
	if l.kind == Envelope {
		l.attack.attack(excess)
	}
	for i, e := range excess {
		excess[i] = 1 / e
	}
	apply(planes, excess)
}

func apply(planes [][]float32, gains []float32) {
	for _, x := range planes {
		vec.Mul(x[:len(gains)], x[:len(gains)], gains)
	}
}

func (w *workspace) ones(n int) []float32 {
	w.curve = resize(w.curve, n)
	for i := range w.curve {
		w.curve[i] = 1
	}
	return w.curve
}

func resize[T int32 | int64 | float32](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}
