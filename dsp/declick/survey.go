package declick

import (
	"context"
	"math"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// surveySeconds bounds how much of a recording Survey reads.
	surveySeconds = 180
	// A plain click is beyond doubt, and no quieter than plainShare of the
	// recording's RMS. Lips, keys and frets make clicks, but few such.
	plainStrength = 20
	plainShare    = 0.2
	// A loud click is a plain one that passes the RMS and is sharper than any instrument.
	loudStrength = 80
)

// A Report says how many clicks a recording has. Each figure is the clicks a
// minute in its worst channel.
type Report struct {
	PerMinute      float64 // all that the default settings repair
	PlainPerMinute float64 // those that are beyond doubt and loud enough to hear
	LoudPerMinute  float64 // those of them that rise over the music
	Minutes        float64 // how much was read
}

// Advised reports whether the recording needs declicking: it has a plain click
// every three seconds and at least seven, or a loud one every minute and at
// least three.
func (r Report) Advised() bool {
	return r.PlainPerMinute >= max(20, 6.5/r.Minutes) || r.LoudPerMinute >= max(1, 2.5/r.Minutes)
}

// Survey counts the clicks in s at the default settings. Of a long recording it
// reads three minutes, in evenly spread chunks. The corners of clipping are not counted.
func Survey(ctx context.Context, s dsp.Signal) (Report, error) {
	p := New(s.Rate(), DefaultSettings())
	grid := p.Grid()
	chunks := grid.Count(s.Frames())
	type counted struct {
		size        float64
		plain, loud bool // if large enough
	}
	type tally struct {
		events [][]counted // one list a channel
		frames int
		energy float64
	}
	tallies := make([]tally, min(chunks, surveySeconds*s.Rate()/grid.Chunk))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	blocks := sync.Pool{New: func() any { return new(dsp.Block) }}
	for i := range tallies {
		group.Go(func() error {
			b, t := blocks.Get().(*dsp.Block), &tallies[i]
			defer blocks.Put(b)
			if err := ctx.Err(); err != nil {
				return err
			}
			if err := b.Load(s, grid.Core((2*i+1)*chunks/(2*len(tallies)), s.Frames()), grid.Margin); err != nil {
				return err
			}
			t.events, t.frames = make([][]counted, s.Channels()), b.Core.Len()
			tops := make([]flatTops, s.Channels())
			for c, x := range b.Samples {
				tops[c] = findFlatTops(x)
				t.energy += float64(vec.Dot(b.CoreOf(c), b.CoreOf(c)))
			}
			return p.eachClick(ctx, *b, func(c int, e event) {
				near := e.core.Widen(2).Intersect(span(0, len(b.Samples[c])))
				if lo, hi := vec.MinMax(b.Samples[c][near.Start:near.End]); lo > tops[c].lower && hi < tops[c].upper {
					// Clipping has taken the loudest clicks, so lesser ones must tell.
					clipped := tops[c].lower > -math.MaxFloat32 || tops[c].upper < math.MaxFloat32
					t.events[c] = append(t.events[c], counted{e.size, e.alone >= plainStrength || clipped && e.alone >= sureStrength, e.alone >= loudStrength})
				}
			})
		})
	}
	if err := group.Wait(); err != nil || len(tallies) == 0 {
		return Report{}, err
	}

	var frames, energy float64
	for _, t := range tallies {
		frames, energy = frames+float64(t.frames), energy+t.energy
	}
	rms := math.Sqrt(energy / frames / float64(s.Channels()))
	r := Report{Minutes: frames / float64(60*s.Rate())}
	for c := range s.Channels() {
		var all, plain, loud float64
		for _, t := range tallies {
			for _, e := range t.events[c] {
				all++
				if e.plain && e.size >= plainShare*rms {
					plain++
				}
				if e.loud && e.size >= rms {
					loud++
				}
			}
		}
		r.PerMinute = max(r.PerMinute, all/r.Minutes)
		r.PlainPerMinute = max(r.PlainPerMinute, plain/r.Minutes)
		r.LoudPerMinute = max(r.LoudPerMinute, loud/r.Minutes)
	}
	return r, nil
}

// flatTops holds the levels at which a signal is clipped, infinite where it is not.
type flatTops struct{ lower, upper float32 }

// findFlatTops takes an extreme that x reaches again and again for clipping. A
// peak clipped for one sample is a tick to the detector.
func findFlatTops(x []float32) flatTops {
	const often = 4
	lo, hi := vec.MinMax(x)
	tops, lows, highs := flatTops{lo + (hi-lo)/2000, hi - (hi-lo)/2000}, 0, 0
	for _, v := range x {
		if v <= tops.lower {
			lows++
		} else if v >= tops.upper {
			highs++
		}
	}
	if lows < often || lo == 0 {
		tops.lower = float32(math.Inf(-1))
	}
	if highs < often || hi == 0 {
		tops.upper = float32(math.Inf(1))
	}
	return tops
}
