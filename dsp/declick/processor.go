package declick

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"burnish/dsp"
)

// A Processor is the [dsp.Processor] that repairs clicks.
type Processor struct {
	rateHz int
	s      Settings // with Add and Ignore merged
}

// New returns a processor for recordings at rateHz.
func New(rateHz int, s Settings) *Processor {
	s.Add, s.Ignore = dsp.Merge(s.Add), dsp.Merge(s.Ignore)
	s.ByChannel = slices.Clone(s.ByChannel)
	for c, m := range s.ByChannel {
		s.ByChannel[c] = Marks{dsp.Merge(slices.Concat(s.Add, m.Add)), dsp.Merge(slices.Concat(s.Ignore, m.Ignore))}
	}
	return &Processor{rateHz, s}
}

func byStart(a, b Click) int { return cmp.Compare(a.Start, b.Start) }

// marksIn returns all that is marked in a channel, merged.
func (p *Processor) marksIn(channel int) Marks {
	if channel < len(p.s.ByChannel) {
		return p.s.ByChannel[channel]
	}
	return Marks{p.s.Add, p.s.Ignore}
}

// round converts a time to frames.
func (p *Processor) round(ms float64) int { return int(math.Round(ms * float64(p.rateHz) / 1000)) }

// frames converts a time to at least one frame.
func (p *Processor) frames(ms float64) int { return max(1, p.round(ms)) }

// longest is the length of the longest click, in frames.
func (p *Processor) longest() int { return p.frames(p.s.MaxClickMs) }

// Grid implements [dsp.Processor]. Half a second of the margins is searched for
// clicks too, so a chunk is a probe and a half. A longer one would hold up a preview.
func (p *Processor) Grid() dsp.Grid {
	g := p.probes()
	g.Chunk += g.Chunk / 2
	return g
}

// probes is the grid of a survey, with chunks of one to two seconds. Most of the
// margin is read only where a long mark crosses a seam: its fill needs its
// context repaired, which needs the clicks around that counted.
func (p *Processor) probes() dsp.Grid {
	return dsp.Grid{
		Chunk:  1 << bits.Len(uint(p.rateHz)),
		Margin: p.frames(maxMarkMs+maxContextMs+crowdMs+steadyPulses*maxSteadyPeriodMs+2*(p.s.PadMs+p.s.MergeMs)) + 8*p.longest() + 3*p.hop(),
	}
}

// Find returns the detections that Render repairs and that start in in.Core,
// sorted by start. The spans of Add are not among them, and Fill and Mix make
// no difference. It fails only when ctx ends.
func (p *Processor) Find(ctx context.Context, in dsp.Block) ([]Click, error) {
	var clicks []Click
	err := p.eachLane(ctx, in, func(channel int, l *lane) error {
		core := l.local(in.Core)
		l.findDropouts(core)
		l.detectInBand(core)
		for _, e := range slices.Concat(l.events, l.holes, l.bangs) {
			if core.Contains(e.Start) {
				clicks = append(clicks, Click{channel, shift(e.Span, in.Start), float32(e.strength), e.kind})
			}
		}
		return nil
	})
	slices.SortStableFunc(clicks, byStart)
	return clicks, err
}

// Render implements [dsp.Processor]. It changes the spans that Find returns and
// those of Add. FillModel also takes the thump from the 150 ms after a big pop,
// and a click's ringing where the spectrum ends at a cliff.
func (p *Processor) Render(ctx context.Context, dst [][]float32, in dsp.Block) error {
	if p.s.Mix == 0 {
		return nil
	}
	return p.eachLane(ctx, in, func(channel int, l *lane) error {
		core := l.local(in.Core)
		l.findDropouts(core)
		for _, e := range l.holes {
			l.marked = append(l.marked, e.Span)
		}
		l.marked = dsp.Merge(l.marked)
		work := l.workFor(core)
		if err := l.repairInBand(ctx, work); err != nil {
			return err
		}
		if err := l.removeBangs(ctx, work); err != nil {
			return err
		}
		if err := l.fillMarks(ctx, core); err != nil {
			return err
		}
		out, mix := dst[channel][:core.Len()], p.s.Mix
		for i, v := range l.x[core.Start:][:len(out)] {
			if old := float64(out[i]); v != old {
				out[i] = float32(old + mix*(v-old))
			}
		}
		return nil
	})
}
