package denoise

import (
	"context"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A tile is the mean power of this many half-overlapping frames and neighbouring bins.
const tileFrames, tileBins = 4, 4

// A moment describes about a quarter of a second. One starts every 93 ms.
type moment struct {
	start   int
	peak    float32
	octaves octaves
	valleys [trebleOctaves]valley // the lowest of its frames, in each octave from trebleOctave up
	// These two are not kept for every moment.
	tiles [][]float32 // for each view, or nil where it is silent
	fine  []float32   // each bin up to fineTopHz, over all channels
}

// scaled returns m with its power multiplied.
func (m moment) scaled(by float32) moment {
	vec.Scale(m.octaves[:], m.octaves[:], by)
	for i := range m.valleys {
		m.valleys[i].db += float32(decibels(float64(by)))
	}
	m.tiles, m.fine = slices.Clone(m.tiles), slices.Clone(m.fine)
	vec.Scale(m.fine, m.fine, by)
	for v, tiles := range m.tiles {
		m.tiles[v] = slices.Clone(tiles)
		vec.Scale(m.tiles[v], tiles, by)
	}
	return m
}

// octaves is the power, averaged over the channels, in bands that start at 20,
// 100, 200, … 12800 Hz. Those past half the rate hold 0.
type octaves [9]float32

// trebleOctave starts at 1600 Hz.
const trebleOctave, trebleOctaves = 5, 4

func (o *octaves) sum(from int) float64 { return mean(o[from:]) * float64(len(o)-from) }

func meanOf(moments []moment) (o octaves) {
	for i := range moments {
		vec.AddScaled(o[:], moments[i].octaves[:], 1/float32(len(moments)))
	}
	return o
}

// A layout places the bands that moments are measured in.
type layout struct {
	size    int // of the window, which is also the step between moments
	binHz   float64
	octaves []dsp.Span // in bins
	bands   []band
	columns []int // each tile's first bin
}

// A band is a quarter of an octave, but no narrower than a tile, and narrow
// enough in the treble to follow a filter's skirt.
type band struct {
	bins    dsp.Span
	columns dsp.Span
}

func newLayout(rateHz int) *layout {
	const mostColumns = 6
	l := &layout{size: windowSizes(rateHz)[2] / 2}
	l.binHz = float64(rateHz) / float64(l.size)
	bins := l.size/2 + 1
	for from, hz := int(math.Ceil(20/l.binHz)), 100.0; from < bins; hz *= 2 {
		to := max(int(hz/l.binHz), from+1)
		if 5*to > 4*bins || len(l.octaves) == len(octaves{})-1 {
			to = bins
		}
		l.octaves, from = append(l.octaves, dsp.Span{Start: from, End: to}), to
	}
	for from := 0; from < bins; {
		to := max(from+tileBins, min(int(float64(from)*math.Exp2(0.25)), from+bins/24))
		if to+tileBins > bins {
			to = bins
		}
		first, count := len(l.columns), min((to-from)/2, mostColumns)
		for i := range count {
			l.columns = append(l.columns, min(max(from+(to-from)*(2*i+1)/(2*count)-tileBins/2, 0), bins-tileBins))
		}
		l.bands, from = append(l.bands, band{dsp.Span{Start: from, End: to}, dsp.Span{Start: first, End: first + count}}), to
	}
	return l
}

// span returns the frames of a moment.
func (l *layout) span(m *moment) dsp.Span {
	return dsp.Span{Start: m.start, End: m.start + (tileFrames+1)*l.size/2}
}

// A reading bounds the work of [layout.read].
type reading struct {
	views          int
	excerpts       int // at most, spread evenly from the first frame to the last
	excerptMoments int
	within         []dsp.Span // the excerpts come from the longest of these; none is the whole recording
}

// mostTiled moments keep their tiles: a minute's worth.
const mostTiled = 700

// read returns the moments of s in order, without those of digital silence.
func (l *layout) read(ctx context.Context, s dsp.Signal, r reading) ([]moment, error) {
	frames := dsp.Span{End: s.Frames()}
	if len(r.within) > 0 && s.Frames() > r.excerpts*r.excerptMoments*l.size {
		frames = slices.MaxFunc(r.within, func(a, b dsp.Span) int { return a.Len() - b.Len() }).Intersect(frames)
	}
	skipped, total := frames.Start/l.size, max(0, (frames.Len()-l.span(&moment{}).End+l.size)/l.size)
	needed := (total + r.excerptMoments - 1) / r.excerptMoments
	count := min(needed, r.excerpts)
	tileEvery := 1 + (min(total, count*r.excerptMoments)-1)/mostTiled
	found, workers := make([][]moment, count), min(dsp.Workers(), count)
	group, ctx := errgroup.WithContext(ctx)
	for worker := range workers {
		group.Go(func() (err error) {
			m := newMeter(l.size, r.views)
			for i := worker; i < count && err == nil; i += workers {
				first := i * r.excerptMoments
				if count < needed {
					first = i * (total - r.excerptMoments) / (count - 1)
				}
				last := moment{start: (skipped + min(first+r.excerptMoments, total) - 1) * l.size}
				if err = m.load(ctx, s, dsp.Span{Start: (skipped + first) * l.size, End: l.span(&last).End}); err == nil {
					found[i] = l.moments(m, tileEvery)
				}
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return slices.Concat(found...), nil
}

// moments measures the block that m holds.
func (l *layout) moments(m *meter, tileEvery int) (found []moment) {
	views, window := len(m.power), stft.Hann.Window(l.size)
	// A moment is two pairs of frames, and shares each with a neighbour.
	earlier, later := dsp.Planes(views, l.size/2+1), dsp.Planes(views, l.size/2+1)
	heardFor := make([]int, views) // frames since the last digital silence
	var recent [tileFrames][trebleOctaves]valley
	sum, logs := make([]float32, l.size/2+1), make([]float32, l.size/2+1)
	for at := 0; at+3*l.size/2 <= m.block.Span().Len(); at += l.size {
		earlier, later = later, earlier
		for frame := range 2 {
			m.measure(at+frame*l.size/2, window)
			copy(recent[1:], recent[:])
			recent[0] = l.valleysOf(m.power[:len(m.block.Samples)], sum, logs)
			for v, power := range m.power {
				if frame == 0 {
					clear(later[v])
				}
				vec.AddScaled(later[v], power, 1.0/tileFrames)
				if heardFor[v]++; m.silent[v] {
					heardFor[v] = 0
				}
			}
		}
		now := moment{start: m.block.Start + at - l.size}
		for o := range now.valleys {
			now.valleys[o] = recent[0][o]
			for _, frame := range recent[1:] {
				now.valleys[o] = valley{min(now.valleys[o].db, frame[o].db), min(now.valleys[o].combDB, frame[o].combDB)}
			}
		}
		if now.start/l.size%tileEvery == 0 {
			now.tiles, now.fine = make([][]float32, views), make([]float32, min(int(fineTopHz/l.binHz), l.size/2))
		}
		for v, power := range earlier {
			if heardFor[v] >= tileFrames {
				vec.AddScaled(power, later[v], 1)
				l.record(&now, v, len(m.block.Samples), power)
			}
		}
		if p := now.octaves.sum(0); p > 0 && !math.IsInf(p, 0) {
			for _, x := range m.block.Samples {
				lo, hi := vec.MinMax(x[at-l.size : at])
				now.peak = max(now.peak, -lo, hi)
			}
			found = append(found, now)
		}
	}
	return found
}

func (l *layout) record(m *moment, view, channels int, power []float32) {
	if view < channels {
		for i, o := range l.octaves {
			m.octaves[i] += vec.Sum(power[o.Start:o.End]) / float32(len(power)*channels)
		}
		vec.AddScaled(m.fine, power, 1)
	}
	if m.tiles != nil {
		m.tiles[view] = make([]float32, len(l.columns))
		for i, bin := range l.columns {
			m.tiles[view][i] = float32(mean(power[bin : bin+tileBins]))
		}
	}
}

// share returns the part of the spectrum that bins cover, which turns a density into a power.
func (l *layout) share(bins dsp.Span) float64 { return float64(bins.Len()) / float64(l.size/2+1) }
