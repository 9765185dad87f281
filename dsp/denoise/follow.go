package denoise

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// tracking says how far a [follower] may go from the course.
type tracking struct {
	headroomDB float64 // over it
	byBand     bool    // each band follows the programme's gaps
}

// A follower finds how far the noise lies over its profile, in each frame of
// the middle window and each third of an octave. The profile keeps its fine
// shape: a level that followed each bin would take a held note for noise.
type follower struct {
	tracking
	noise  *Profile
	framer *stft.Framer
	hop    int
	edges  []int // of the bands, in bins
	broad  []int // of the octaves that bound the level, in bands

	first            int         // the recording's frame at the centre of row 0, in hops
	mean, valley     [][]float32 // of the power over the profile's, for each row and band
	level            [][]float32
	weight, weighted [][]float32 // of each as noise, and the mean times that
	heard            []bool      // for each row
	re, im           []float32
}

func newFollower(noise *Profile, t tracking) *follower {
	size := noise.scales[1].size
	f := &follower{tracking: t, noise: noise, framer: stft.NewFramer(size), hop: size / 2}
	f.re, f.im = make([]float32, f.hop+1), make([]float32, f.hop+1)
	for edge := 0; edge < f.hop; edge = max(edge+2, edge*5/4) {
		f.edges = append(f.edges, edge)
	}
	f.edges[len(f.edges)-1] = f.hop + 1
	// Past 14 kHz a codec switches bands on and off, and an empty band bounds nothing.
	const lowHz, highHz, empty = 250, 14000, 1e4
	for b, edge := range f.edges {
		hz, last := edge*noise.rateHz/size, len(f.broad)-1
		if hz > highHz || last > 0 && slices.Max(noise.scales[1].inverse[0][f.edges[b-1]:edge])*float32(f.hop) > empty {
			break
		}
		if last < 0 && hz > lowHz || last >= 0 && edge >= f.edges[f.broad[last]]*3/2+24 {
			f.broad = append(f.broad, b)
		}
	}
	return f
}

// run follows the noise through a block's channel or stereo pair.
func (f *follower) run(in dsp.Block, channel, count int) {
	f.measure(in, channel, count)
	f.followLevel()
	if f.byBand {
		f.followGaps()
	}
}

func (f *follower) measure(in dsp.Block, channel, count int) {
	rows, bands, window := max(in.Span().Len()/f.hop-1, 1), len(f.edges)-1, stft.Sine.Window(2*f.hop)
	f.first, f.heard = in.Start/f.hop+1, resize(f.heard, rows)
	for _, m := range []*[][]float32{&f.mean, &f.valley, &f.level, &f.weight} {
		*m = dsp.Resize(*m, rows, bands)
	}
	for r := range rows {
		clear(f.mean[r])
		clear(f.valley[r])
		for c := channel; c < channel+count; c++ {
			f.framer.Analyze(f.re, f.im, in.Samples[c], r*f.hop, window)
			vec.Scale(f.re, f.re, float32(1/f.noise.rms))
			vec.Scale(f.im, f.im, float32(1/f.noise.rms))
			vec.Power(f.re, f.re, f.im)
			vec.Mul(f.re, f.re, f.noise.scales[1].inverse[c])
			roughLogs(f.im, f.re)
			for b := range bands {
				mean, valley := means(f.re[f.edges[b]:f.edges[b+1]], f.im[f.edges[b]:])
				f.mean[r][b] += min(mean, 1e12) / float32(count)
				f.valley[r][b] += min(valley, 1e12) / float32(count)
			}
		}
		f.heard[r] = slices.Max(f.mean[r]) > 1e-3
	}
}

// near returns the mean of a band over the rows within reach of r.
func near(matrix [][]float32, r, reach, band int) (mean float32) {
	rows := matrix[max(r-reach, 0):min(r+reach+1, len(matrix))]
	for _, row := range rows {
		mean += row[band]
	}
	return mean / float32(len(rows))
}

// followLevel sets one level for all bands: that of the octave whose valleys
// lie lowest, held near the course, since the programme may fill them all.
func (f *follower) followLevel() {
	const (
		reach   = 2   // rows
		luck    = 1.1 // the lowest of several octaves is low by that much
		underDB = 3
	)
	for r, level := range f.level {
		centre := (f.first + r) * f.hop
		lo, hi := f.noise.course.rangeDB(dsp.Span{Start: centre, End: centre}.Widen(8 * f.hop))
		bound := float32(math.Inf(1))
		for i := 1; i < len(f.broad); i++ {
			var sum float32
			for b := f.broad[i-1]; b < f.broad[i]; b++ {
				sum += near(f.valley, r, reach, b) / float32(f.broad[i]-f.broad[i-1])
			}
			bound = min(bound, sum*luck)
		}
		least, most := powerOf(lo-f.noise.learnedDB-underDB), powerOf(hi-f.noise.learnedDB+f.headroomDB)
		for b := range level {
			level[b] = min(max(bound, float32(least)), float32(most))
		}
	}
}

// followGaps lets each band go its own way. Its level becomes the mean of the
// nearby moments in which it holds no programme (after Gerkmann and Hendriks 2012).
func (f *follower) followGaps() {
	common := make([]float32, len(f.level))
	for r := range common {
		common[r] = f.level[r][0]
	}
	f.seedFromGaps()
	for range 2 {
		f.weighAbsence()
		f.averageAbsent(common)
	}
}

// valleyNear returns the middle of the valleys of a band and its neighbours. A
// band in the bass is so narrow that one partial fills it.
func (f *follower) valleyNear(row, band int) float32 {
	v, reach := f.valley[row], 0
	if f.edges[band+1]-f.edges[band] < 6 {
		reach = 2
	}
	return min(v[band], max(v[max(band-reach, 0)], v[min(band+reach, len(v)-1)]))
}

// seedFromGaps raises each level to half of what the quietest row nearby holds,
// if others hold twice as much. So a large swell does not pass for programme.
func (f *follower) seedFromGaps() {
	loudness := make([]float32, len(f.level))
	for r, level := range f.level {
		if f.heard[r] {
			for b := range level {
				loudness[r] += roughLog2(near(f.mean, r, 2, b)/level[b]+1) / float32(len(level))
			}
		}
	}
	for r, level := range f.level {
		from := max(r-gapRows, 0)
		around := loudness[from:min(r+gapRows+1, len(loudness))]
		if gap := from + slices.Index(around, slices.Min(around)); slices.Max(around)-loudness[gap] > 1 {
			for b := range level {
				level[b] = min(max(level[b], min(near(f.mean, gap, 2, b), noteOver*f.valleyNear(gap, b))/2), mostOver*level[b])
			}
		}
	}
}

// weighAbsence sets how likely each band of each row is to hold noise alone.
// That takes a quiet row, since a held note can be as steady as noise in one band.
func (f *follower) weighAbsence() {
	const bandOver, rowOver = 3, 2.5 // times the level: even odds
	absent := func(over float32) float32 { return 1 / (1 + over*over*over*over) }
	for r, weight := range f.weight {
		var row float32
		for b := range weight {
			weight[b] = near(f.mean, r, 1, b) / f.level[r][b]
			row += min(weight[b], 20) / float32(len(weight))
		}
		for b, over := range weight {
			if weight[b] = (absent(row/rowOver) + 0.05) * absent(over/bandOver); !f.heard[r] {
				weight[b] = 0
			}
		}
	}
}

const (
	gapRows  = 24 // to each side, a band's level is averaged: 0.56 s
	noteOver = 4  // times its valleys, a band holds a note
	mostOver = 20 // times the common level
)

// averageAbsent sets the level, which falls back on the common one where no gap is near.
func (f *follower) averageAbsent(common []float32) {
	const (
		decay    = 0.88 // for each row
		fallback = 0.3  // rows' worth
		leak     = 0.9  // the rest of the mean is programme
		least    = 0.1
	)
	bands := len(f.edges) - 1
	sums, weights := f.re[:bands], f.im[:bands]
	for r, level := range f.level {
		for b, w := range f.weight[r] {
			level[b] = w * min(f.mean[r][b], noteOver*f.valleyNear(r, b)) / common[r]
		}
	}
	f.weighted = dsp.Resize(f.weighted, len(f.level), bands)
	f.weighted, f.level = f.level, f.weighted
	for r, level := range f.level {
		clear(sums)
		clear(weights)
		for away, share := 0, float32(1); away <= gapRows; away, share = away+1, share*decay {
			for o := r - away; o <= r+away; o += max(2*away, 1) {
				if o >= 0 && o < len(f.level) {
					vec.AddScaled(sums, f.weighted[o], share)
					vec.AddScaled(weights, f.weight[o], share)
				}
			}
		}
		for b := range level {
			level[b] = common[r] * min(max(leak*(sums[b]+fallback)/(weights[b]+fallback), least), mostOver)
		}
	}
}

// gains writes the inverse of the level to each bin of a frame centred on one of the recording's.
func (f *follower) gains(dst []float32, centre int) {
	at := min(max(float32(centre-f.first*f.hop)/float32(f.hop), 0), float32(len(f.level)-1))
	before, after, along := f.level[int(at)], f.level[min(int(at)+1, len(f.level)-1)], at-float32(int(at))
	from, last := 0, 1/(before[0]+along*(after[0]-before[0]))
	for b := range len(before) + 1 {
		to, gain := len(dst), last
		if b < len(before) {
			to, gain = (f.edges[b]+f.edges[b+1])*(len(dst)-1)/(2*f.hop), 1/(before[b]+along*(after[b]-before[b]))
		}
		for k, slope := from, (gain-last)/float32(to-from); k < to; k++ {
			dst[k] = last + slope*float32(k-from)
		}
		from, last = to, gain
	}
}
