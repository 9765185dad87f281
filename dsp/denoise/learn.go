package denoise

import (
	"cmp"
	"context"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// Reading may cost the rendering of earlier stages, so Learn reads about this
// many excerpts, each as long as this many of the longest window: 30 s in all.
const (
	learnExcerpts  = 8
	excerptWindows = 20
)

// Learn measures the noise in regions that hold nothing else. Without regions,
// or where they hold only digital silence, it estimates the noise blind, from
// the gaps in the programme. It reads about 30 s at most.
func Learn(ctx context.Context, s dsp.Signal, regions []dsp.Span) (*Profile, error) {
	return new(Report).Learn(ctx, s, regions)
}

// Learn is [Learn] for the recording that r describes, or for what earlier
// repairs left of it. The profile also knows how the noise changes.
func (r *Report) Learn(ctx context.Context, s dsp.Signal, regions []dsp.Span) (*Profile, error) {
	density, err := learnRegions(ctx, s, regions)
	if err == nil && density == nil {
		regions = nil
		density, err = r.learnBlind(ctx, s)
	}
	if err != nil {
		return nil, err
	}
	p := newProfile(s.Rate(), s.Channels(), density)
	p.habits = r.habits
	if r.course != nil && len(regions) > 0 {
		var sum, frames float64
		for _, piece := range excerptsOf(regions, s.Frames(), windowSizes(s.Rate())[2]) {
			for at := piece.Start - r.course.middle(); at < piece.End-r.course.middle(); at += r.course.step {
				sum, frames = sum+float64(r.course.at(at)), frames+1
			}
		}
		p.learnedDB = decibels(sum / frames)
	}
	return p, nil
}

// A meter measures the power spectra of a block's views.
type meter struct {
	framer   *stft.Framer
	re, im   [][]float32
	power    [][]float32 // of the last frame, for each view; white noise reads its variance
	silent   []bool      // whether the last frame touched digital silence, for each view
	silences [][]dsp.Span
	block    dsp.Block
}

func newMeter(size, views int) *meter {
	planes := func() [][]float32 { return dsp.Planes(views, size/2+1) }
	return &meter{framer: stft.NewFramer(size), re: planes(), im: planes(), power: planes(), silent: make([]bool, views)}
}

func (m *meter) load(ctx context.Context, s dsp.Signal, span dsp.Span) error {
	if err := cmp.Or(ctx.Err(), m.block.Load(s, span, 0)); err != nil {
		return err
	}
	m.silences = make([][]dsp.Span, s.Channels())
	for c, x := range m.block.Samples {
		m.silences[c] = stft.Silences(x)
		withoutOffset(x)
	}
	return nil
}

// withoutOffset subtracts the mean, which is no noise: turned down between words and not under them, it would pump.
func withoutOffset(x []float32) {
	var offset [256]float32
	mean := vec.Sum(x) / float32(len(x))
	for i := range offset {
		offset[i] = mean
	}
	for part := range slices.Chunk(x, len(offset)) {
		vec.AddScaled(part, offset[:], -1)
	}
}

// measure takes the frame that starts start frames into the block.
func (m *meter) measure(start int, window []float32) {
	for c, x := range m.block.Samples {
		m.framer.Analyze(m.re[c], m.im[c], x, start, window)
		m.silent[c] = len(dsp.Touching(m.silences[c], dsp.Span{Start: start, End: start + len(window)})) > 0
	}
	if len(m.power) > len(m.block.Samples) {
		sumAndDifference(m.re[mid], m.re[side], m.re[left], m.re[right])
		sumAndDifference(m.im[mid], m.im[side], m.im[left], m.im[right])
		m.silent[mid] = m.silent[left] && m.silent[right]
		m.silent[side] = m.silent[mid]
	}
	for v, power := range m.power {
		vec.Power(power, m.re[v], m.im[v])
		vec.Scale(power, power, 8/(3*float32(len(window)))) // a Hann window's mean square is 3/8
	}
}

// excerptsOf returns the parts of regions to read: the longest first, as they
// cost least for what they tell.
func excerptsOf(regions []dsp.Span, frames, size int) []dsp.Span {
	var pieces []dsp.Span
	for _, r := range dsp.Merge(regions) {
		r = r.Intersect(dsp.Span{End: frames})
		count := (r.Len() + excerptWindows*size - 1) / (excerptWindows * size)
		for i := 0; i < count; i += 1 + (count-1)/learnExcerpts {
			pieces = append(pieces, dsp.Span{Start: r.Start + r.Len()*i/count, End: r.Start + r.Len()*(i+1)/count})
		}
	}
	slices.SortStableFunc(pieces, func(a, b dsp.Span) int { return b.Len() - a.Len() })
	budget := learnExcerpts * excerptWindows * size
	for i, p := range pieces {
		// A short piece costs a whole chunk of each earlier stage all the same.
		if budget -= max(p.Len(), excerptWindows*size/2); budget < 0 {
			return pieces[:i]
		}
	}
	return pieces
}

// learnRegions returns the mean spectrum of each view, or nil if there was nothing to measure.
func learnRegions(ctx context.Context, s dsp.Signal, regions []dsp.Span) ([][]float64, error) {
	const shortest = 32 // frames
	size, views := windowSizes(s.Rate())[2], viewCount(s.Channels())
	m, sums, weights := newMeter(size, views), dsp.Planes(views, size/2+1), make([]float32, views)
	for _, piece := range excerptsOf(regions, s.Frames(), size) {
		if piece.Len() < shortest {
			continue
		}
		if err := m.load(ctx, s, piece); err != nil {
			return nil, err
		}
		length := size
		for length > piece.Len() {
			length /= 2
		}
		window, hops := stft.Hann.Window(length), max(1, (piece.Len()-length)/(length/4))
		weight := float32(piece.Len()) / float32((hops+1)*size)
		for i := range hops + 1 {
			m.measure((piece.Len()-length)*i/hops, window)
			for v := range views {
				if !m.silent[v] {
					vec.AddScaled(sums[v], m.power[v], weight)
					weights[v] += weight
				}
			}
		}
	}
	if slices.Max(weights) == 0 {
		return nil, nil
	}
	density := make([][]float64, views)
	for v := range density {
		density[v] = make([]float64, size/2+1)
		if weights[v] > 0 {
			steady(density[v], sums[v], weights[v])
		}
	}
	return density, nil
}

// steady writes sum/windows to dst, averaged over as many bins as it takes to
// be right to about 1 dB. Lines that stand clear of that average keep their height.
func steady(dst []float64, sum []float32, windows float32) {
	last := len(sum) - 1
	reach := min(int(20/windows), 32, last)
	for k := range dst {
		var near float64
		for i := k - reach; i <= k+reach; i++ {
			near += float64(sum[reflect(i, last)]) / float64(2*reach+1)
		}
		dst[k] = max(near, float64(sum[k])-near) / float64(windows)
	}
}

func (r *Report) learnBlind(ctx context.Context, s dsp.Signal) ([][]float64, error) {
	// A gap's mean may lie this far over the valleys. Past that it holds programme.
	const gapOverDB = 6
	size := windowSizes(s.Rate())[2]
	l := newLayout(s.Rate())
	moments, err := l.read(ctx, s, reading{
		views: viewCount(s.Channels()), within: r.Spans, excerpts: learnExcerpts, excerptMoments: excerptWindows * size / l.size,
	})
	if err != nil {
		return nil, err
	}
	var gaps []moment
	if len(moments) > 0 {
		own, shown := l.courseOf(moments)
		own = cmp.Or(r.course, own)
		loud := own.loudest(shown)
		lines := lastingLines(loud)
		if gaps = l.gapsOf(loud, lines); gaps == nil {
			gaps = l.longPauses(loud, lines)
		}
		moments, gaps = own.levelled(loud), own.levelled(gaps)
	}
	density := make([][]float64, viewCount(s.Channels()))
	for v := range density {
		f := l.floorOf(moments, v)
		for b, db := range l.meanDB(gaps, v) {
			f.db[b] = max(f.db[b], min(db, f.lowDB[b]+gapOverDB))
		}
		density[v] = l.spread(f.db, size/2+1)
	}
	return density, nil
}
