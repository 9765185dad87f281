package declick

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// The detector reads spreadSeconds evenly spread, and the suspectSeconds in which the screening saw most.
	spreadSeconds, suspectSeconds = 60, 120
	// It reads glanceChunks first, and no more if they are all full of clicks.
	glanceChunks = 5
	// A plain click is beyond doubt, and no quieter than plainShare of the
	// recording's RMS. Lips, keys and frets make clicks, but few such.
	plainStrength = 20
	plainShare    = 0.2
	// A loud click is a plain one that passes the RMS and is sharper than any instrument.
	loudStrength = 80
)

// Survey screens s and counts its clicks.
func Survey(ctx context.Context, s dsp.Signal) (Report, error) {
	sc, err := Screen(ctx, s)
	if err != nil {
		return Report{}, err
	}
	return sc.Survey(ctx, s, nil)
}

// A tally is what the detector found in one chunk.
type tally struct {
	chunk  int
	weight float64 // how many chunks it stands for
	clicks []counted
	pulses int
}

// A counted click has its span in the recording's frames.
type counted struct {
	dsp.Span
	channel            int
	plain, loud, thump bool
	corner             bool // of clipping, or a spike of buzz
	covered            bool // by programme, as the noises of lips are not
}

// Survey counts the clicks, at the default settings, in the signal that was
// screened. Of a long recording it reads three minutes. It leaves out the
// corners of clipping, and the spikes of a buzz that sounds in the merged spans.
func (sc *Screening) Survey(ctx context.Context, s dsp.Signal, buzz []dsp.Span) (Report, error) {
	chunks, perSecond := len(sc.spikes), float64(s.Rate())/float64(sc.p.probes().Chunk)
	spread := func(n int) (picked []int) {
		for i := range min(n, chunks) {
			picked = append(picked, (2*i+1)*chunks/(2*min(n, chunks)))
		}
		return picked
	}
	read := map[int]*tally{}
	weighed := func(sample, suspects []int) (tallies []tally, err error) {
		sample = slices.DeleteFunc(sample, func(chunk int) bool { return slices.Contains(suspects, chunk) })
		if err := sc.examine(ctx, s, buzz, slices.Concat(sample, suspects), read); err != nil {
			return nil, err
		}
		for i, chunk := range slices.Concat(sample, suspects) {
			t := *read[chunk]
			if t.weight = 1; i < len(sample) {
				t.weight = float64(chunks-len(suspects)) / float64(len(sample))
			}
			tallies = append(tallies, t)
		}
		slices.SortFunc(tallies, func(a, b tally) int { return a.chunk - b.chunk })
		return tallies, nil
	}

	if chunks > 3*glanceChunks {
		tallies, err := weighed(spread(glanceChunks), nil)
		if err != nil {
			return Report{}, err
		}
		if c := sc.census(tallies); c.dense() && c.doubt() == "" {
			return sc.report(c), nil
		}
	}
	sample, suspects := spread(chunks), []int(nil)
	if chunks > int((spreadSeconds+suspectSeconds)*perSecond) {
		sample, suspects = spread(int(spreadSeconds*perSecond)), sc.suspects(int(suspectSeconds*perSecond))
	}
	tallies, err := weighed(sample, suspects)
	if err != nil {
		return Report{}, err
	}
	return sc.report(sc.census(tallies)), ctx.Err()
}

// suspects returns at most n chunks. Damage lasts, so a chunk's neighbours count too.
func (sc *Screening) suspects(n int) []int {
	scores, order := make([]float64, len(sc.spikes)), make([]int, len(sc.spikes))
	for i := range scores {
		own := sc.suspicion(i)
		order[i], scores[i] = i, scores[i]+own
		for k := max(i-2, 0); k < min(i+3, len(scores)); k++ {
			scores[k] += own / 4
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	return slices.DeleteFunc(order[:n], func(i int) bool { return scores[i] == 0 })
}

// examine adds to read the tallies of the chunks that it lacks.
func (sc *Screening) examine(ctx context.Context, s dsp.Signal, buzz []dsp.Span, chunks []int, read map[int]*tally) error {
	settings := DefaultSettings()
	settings.Screening = sc
	p := New(s.Rate(), settings)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(dsp.Workers())
	blocks := sync.Pool{New: func() any { return new(dsp.Block) }}
	for _, chunk := range chunks {
		if read[chunk] != nil {
			continue
		}
		t := &tally{chunk: chunk}
		read[chunk] = t
		group.Go(func() error {
			b := blocks.Get().(*dsp.Block)
			defer blocks.Put(b)
			if err := b.Load(s, p.probes().Core(chunk, s.Frames()), p.probes().Margin); err != nil {
				return err
			}
			return p.eachLane(ctx, *b, func(channel int, l *lane) error {
				l.tally(t, channel, l.local(b.Core), sc.rms, buzz)
				return nil
			})
		})
	}
	return group.Wait()
}

// tally adds the clicks that start in core to t.
func (l *lane) tally(t *tally, channel int, core dsp.Span, rms float64, buzz []dsp.Span) {
	l.findDropouts(core)
	n := l.detectInBand(core)
	tops := findFlatTops(l.raw)
	// Clipping has taken the loudest clicks, so lesser ones must tell.
	clipped := tops.lower > -math.MaxFloat32 || tops.upper < math.MaxFloat32
	// Where a buzz makes most of the events, a click is what towers over them.
	spike := 0.0
	if len(buzz) > 0 && len(l.events) >= 10 {
		spike = 3 * median(l.events, func(e event) float64 { return e.size })
	}
	count := func(e event) *counted {
		near, at := l.clip(e.core.Widen(2)), shift(e.Span, l.origin)
		if !core.Contains(e.Start) {
			return nil
		}
		t.clicks = append(t.clicks, counted{Span: at, channel: channel})
		c := &t.clicks[len(t.clicks)-1]
		lo, hi := vec.MinMax(l.raw[near.Start:near.End])
		if lo <= tops.lower || hi >= tops.upper || len(dsp.Touching(buzz, at)) > 0 && (spike == 0 && e.alone < loudStrength || e.size < spike) {
			c.corner = true
			return nil
		}
		c.plain = (e.alone >= plainStrength || clipped && e.alone >= sureStrength) && e.size >= plainShare*rms
		c.loud = e.alone >= loudStrength && e.size >= rms
		before, after := l.clip(span(e.Start-l.frames(levelMs), e.Start)), l.clip(span(e.End, e.End+l.frames(levelMs)))
		c.covered = min(l.energy(l.raw[before.Start:before.End]), l.energy(l.raw[after.Start:after.End])) > rms*rms/10*float64(l.frames(levelMs))
		return c
	}
	for i, e := range l.events {
		if c := count(e); c != nil && l.swing(e.Span) >= rms {
			c.thump = n.findThump(n.events[i]) > plainShare*rms
		}
	}
	for _, e := range l.holes {
		// The screening has counted the others.
		if e.byModel {
			count(e)
		}
	}
	for _, at := range l.pulses {
		if core.Contains(at) && len(dsp.Touching(buzz, span(at+l.origin, at+l.origin+1))) == 0 {
			t.pulses++
		}
	}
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
