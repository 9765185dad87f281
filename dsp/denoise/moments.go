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
	tiles   [][]float32 // for each view, or nil where it is silent; not kept for every moment
}

// octaves is the power, averaged over the channels, in bands that start at 20,
// 100, 200, … 12800 Hz. Those past half the rate hold 0.
type octaves [9]float32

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
}

// mostTiled moments keep their tiles: a minute's worth.
const mostTiled = 700

// read returns the moments of s in order, without those of digital silence.
func (l *layout) read(ctx context.Context, s dsp.Signal, r reading) ([]moment, error) {
	total := max(0, (s.Frames()-l.span(&moment{}).End+l.size)/l.size)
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
				last := moment{start: (min(first+r.excerptMoments, total) - 1) * l.size}
				if err = m.load(ctx, s, dsp.Span{Start: first * l.size, End: l.span(&last).End}); err == nil {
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
	for at := 0; at+3*l.size/2 <= m.block.Span().Len(); at += l.size {
		earlier, later = later, earlier
		for frame := range 2 {
			m.measure(at+frame*l.size/2, window)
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
		if now.start/l.size%tileEvery == 0 {
			now.tiles = make([][]float32, views)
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
			m.octaves[i] += float32(mean(power[o.Start:o.End]) * l.share(o) / float64(channels))
		}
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

// withoutFades drops fades, dropouts and dithered gaps, which lie under the
// noise. It does so only where the treble rests on a shelf, with a sharp lower
// edge, that holds many more moments than lie below it.
func (l *layout) withoutFades(moments []moment) []moment {
	treble := len(l.octaves) - 2
	levels := make([]float32, len(moments))
	for i := range moments {
		levels[i] = moments[i].octaves[treble]
	}
	slices.Sort(levels)
	under := func(level float32, db float64) int {
		n, _ := slices.BinarySearch(levels, level*float32(powerOf(db)))
		return n
	}
	var edge float32
	most := max(len(levels)/5, 10)
	for i, level := range levels[:len(levels)/4] {
		if shelf := under(level, 1.5) - i; shelf > most && shelf > 2*i && shelf > 8*(i-under(level, -3)) {
			edge, most = level*float32(powerOf(-1)), shelf
		}
	}
	return slices.DeleteFunc(moments, func(m moment) bool { return m.octaves[treble] < edge })
}
