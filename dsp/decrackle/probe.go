package decrackle

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
)

// probeFrames, at 44.1 kHz, is 0.19 s.
const probeFrames = 8192

// probesOf spreads probes over a recording: end to end for half a minute, and
// one a second where that is more.
func probesOf(s dsp.Signal) []dsp.Span {
	const fewest = 160
	length := min(max(stft.Size(probeFrames, s.Rate()), 2048), s.Frames())
	probes := make([]dsp.Span, min(s.Frames()/max(length, 1), max(fewest, s.Frames()/s.Rate())))
	for i := range probes {
		start := i * (s.Frames() - length) / max(len(probes)-1, 1)
		probes[i] = dsp.Span{Start: start, End: start + length}
	}
	return probes
}

// A sighting is what one probe shows of pulses that the music does not explain.
type sighting struct {
	heard     bool
	perSecond float32
	regular   bool    // many more repeat at one period, as those of a voice, a trumpet or a dimmer do
	pulses    float32 // their power in the treble
	power     float32 // of all that is above the bass
	floor     float32 // the power between them, over the surveyed floor's
	tonalDB   float32 // see [counter.tonalDB]
}

// sight looks at each probe, in the channel that has most pulses.
func (f *surface) sight(ctx context.Context, s dsp.Signal, probes []dsp.Span) ([]sighting, error) {
	seen, workers, apart := make([]sighting, len(probes)), dsp.Workers(), *f
	apart.walls = false
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() error {
			var b dsp.Block
			c := newCounter(&apart)
			for i := worker; i < len(probes); i += workers {
				if err := ctx.Err(); err != nil {
					return err
				}
				if err := b.Load(s, probes[i], 0); err != nil {
					return err
				}
				for channel, x := range b.Samples {
					if len(stft.Silences(x)) > 0 || channel > 0 && slices.Equal(x, b.Samples[0]) {
						continue
					}
					if here := c.count(x, f.colours[channel]); !seen[i].heard || here.perSecond > seen[i].perSecond {
						seen[i] = here
					}
				}
			}
			return nil
		})
	}
	return seen, group.Wait()
}
