package decrackle

import (
	"context"
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A surface is what the solver must know of a medium's noise.
type surface struct {
	rateHz  int
	colours []*colour // for each channel
	// stride is how many frames one sample of crackle stands for: more than one
	// where the recording was upsampled.
	stride int
	// live is how far each bin up to half of rateHz/stride can show crackle, from 0 to 1.
	live []float32
	// walls is set for a mono groove played in stereo: one music, and two crackles.
	walls bool
}

// together returns how many channels are solved at once.
func (s *surface) together() int {
	if s.walls {
		return 2
	}
	return 1
}

// A colour is the mean spectrum of one channel's crackle.
type colour struct {
	whiten *filter // leaves the noise floor flat, at a variance of 1
	paint  *filter // undoes that
	treble float64 // the floor's power above the music
}

const (
	colourWindow = 512 // frames at 44.1 kHz
	mostLooks    = 96  // how many probes the colour is taken from
	// floorShare of the looks lie under the floor, which leaves room for a fade.
	floorShare = 0.25
)

// learnSurface takes the colour from the noise floor in some probes. It returns
// nil if they hold nothing to measure.
func learnSurface(ctx context.Context, s dsp.Signal, probes []dsp.Span) (*surface, error) {
	size := max(stft.Size(colourWindow, s.Rate()), 128)
	looks, err := lookAt(ctx, s, spread(probes, mostLooks), size)
	if err != nil {
		return nil, err
	}
	floors, edge := make([][]float64, len(looks)), 0
	binHz := float64(s.Rate()) / float64(size)
	for v := range looks {
		if floors[v] = smoothed(quantiles(looks[v], floorShare)); v < s.Channels() && floors[v] != nil {
			edge = max(edge, bandEdge(floors[v], binHz))
		}
	}
	if edge == 0 {
		return nil, nil
	}
	found := &surface{rateHz: s.Rate(), stride: 1, walls: s.Channels() == 2 && twoWalls(looks, floors, edge, binHz)}
	for 4*found.stride*(edge+skirtBins) <= size && size/found.stride > 64 {
		found.stride *= 2
	}
	for k := range size/2/found.stride + 1 {
		found.live = append(found.live, float32(max(min(float64(edge-k)/skirtBins, 1), 1e-4)))
	}
	if found.walls {
		for k := range floors[0] {
			floors[0][k] = (floors[0][k] + floors[1][k]) / 2
		}
		floors[1] = floors[0]
	}
	heard := floors[slices.IndexFunc(floors, func(f []float64) bool { return f != nil })]
	for _, floor := range floors[:s.Channels()] {
		if floor == nil {
			floor = heard
		}
		found.colours = append(found.colours, newColour(floor, edge, binHz, found.stride))
	}
	return found, nil
}

// spread returns at most count of all, evenly apart.
func spread[T any](all []T, count int) []T {
	some := make([]T, min(count, len(all)))
	for i := range some {
		some[i] = all[(2*i+1)*len(all)/(2*len(some))]
	}
	return some
}

// lookAt returns the power spectra of each half of each probe that is not
// silent: for each channel, and then for a pair's mid and side. White noise reads its variance.
func lookAt(ctx context.Context, s dsp.Signal, probes []dsp.Span, size int) ([][][]float32, error) {
	var b dsp.Block
	looks, framer, window := make([][][]float32, s.Channels()), stft.NewFramer(size), stft.Hann.Window(size)
	if s.Channels() == 2 {
		looks = append(looks, nil, nil)
	}
	re, im := make([]float32, size/2+1), make([]float32, size/2+1)
	for _, probe := range probes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := b.Load(s, probe, 0); err != nil {
			return nil, err
		}
		views := b.Samples
		if len(views) == 2 {
			views = [][]float32{views[0], views[1], slices.Clone(views[0]), slices.Clone(views[1])}
			turn(views[2], views[3])
		}
		for v, x := range views {
			for _, half := range [][]float32{x[:len(x)/2], x[len(x)/2:]} {
				frames, sum := 2*len(half)/size-1, make([]float32, size/2+1)
				for i := range frames {
					framer.Analyze(re, im, half, i*size/2, window)
					vec.Power(re, re, im)
					vec.AddScaled(sum, re, 8/float32(3*size*frames)) // a Hann window's mean square is 3/8
				}
				if _, top := vec.MinMax(sum); top > 1e-30 && top < 1e30 && len(stft.Silences(half)) == 0 {
					looks[v] = append(looks[v], sum)
				}
			}
		}
	}
	return looks, nil
}

// quantiles returns the value that a share of the rows lie under, for each column.
func quantiles(rows [][]float32, share float64) []float64 {
	if len(rows) == 0 {
		return nil
	}
	found, column := make([]float64, len(rows[0])), make([]float32, len(rows))
	for k := range found {
		for i, row := range rows {
			column[i] = row[k]
		}
		slices.Sort(column)
		found[k] = float64(column[int(share*float64(len(column)))]) + 1e-38
	}
	return found
}

// smoothed returns a running median, which passes a cliff and drops a whine.
func smoothed(power []float64) []float64 {
	smooth := slices.Clone(power)
	for k := range smooth {
		reach := min(k, len(power)-1-k, 1+k/10, 4)
		smooth[k] = slices.Sorted(slices.Values(power[k-reach : k+reach+1]))[reach]
	}
	return smooth
}

// skirtBins is the width over which a band ends.
const skirtBins = 4

// faintest, in power, is as far under the middle of the spectrum as crackle still shows.
const faintest = 1e-8

// bandEdge returns the first bin of the empty band that a codec, a resampler or
// a filter left, or one past the skirt of the last bin. Whatever lies there
// came after the crackle, and says nothing of it.
func bandEdge(floor []float64, binHz float64) int {
	const (
		lowestHz = 2500
		cliff    = 100 // in power, within a sixth of an octave, never to come back
	)
	first := min(int(lowestHz/binHz), len(floor)/2)
	for k := first; k < len(floor); k++ {
		above := min(k+max(k/8, skirtBins), len(floor)-1)
		if rest := slices.Max(floor[above:]); floor[k] > cliff*rest {
			for k+1 < above && floor[k+1] > floor[max(k-2*skirtBins, first)]/10 {
				k++
			}
			return k + 1
		} else if rest < floor[first]*faintest {
			return above
		}
	}
	return len(floor) + skirtBins
}

// twoWalls reports whether the programme of a pair lies all in its mid, or all
// in its side, while the noise in the treble does not.
func twoWalls(looks [][][]float32, floors [][]float64, edge int, binHz float64) bool {
	const mid, side = 2, 3
	if slices.ContainsFunc(floors, func(f []float64) bool { return f == nil }) {
		return false
	}
	ratio := func(a, b []float64, from, to int) float64 {
		var logs float64
		for k := from; k < to; k++ {
			logs += math.Log(a[k] / b[k])
		}
		return math.Exp(math.Abs(logs) / float64(to-from))
	}
	edge = min(edge, len(floors[mid]))
	music := ratio(quantiles(looks[mid], 0.9), quantiles(looks[side], 0.9), 2, min(int(1500/binHz), edge))
	return music > 10 && ratio(floors[mid], floors[side], edge/2, edge) < 10
}

// newColour shapes a floor into a crackle's spectrum. Under musicHz the floor is
// mostly music and rumble, so there the colour never rises toward the bass.
func newColour(floor []float64, edge int, binHz float64, stride int) *colour {
	const (
		musicHz = 2400
		// Under this the music hides a pulse, and its treble does not foretell its bass.
		bassHz, bassPower = 600, 0.003
	)
	power, last := slices.Clone(floor), min(edge-skirtBins, len(floor)-1)
	for k := last; k < len(power); k++ {
		power[k] = power[last]
	}
	middle := min(int(musicHz/binHz), last/2)
	for k := middle; k >= 0; k-- {
		power[k] = min(power[k], power[k+1])
	}
	top := slices.Max(power)
	for k := range power {
		share := float64(k*k) * binHz * binHz / (bassHz * bassHz)
		power[k] = max(power[k]*(share+bassPower)/(share+1)/top, faintest/10)
	}
	white, painted := minimumPhase(power), make([]complex128, len(power))
	for k, z := range white {
		pass := math.Sin(math.Pi / 2 * max(min(float64(edge+skirtBins/2-k)/skirtBins, 1), 0))
		response, gain := cmplx.Exp(z)*complex(math.Sqrt(top/float64(stride)), 0), complex(pass*pass, 0)
		white[k], painted[k] = gain/response, gain*response*complex(float64(stride), 0)
	}
	c := &colour{whiten: newFilter(white), paint: newFilter(painted)}
	for _, p := range power[middle:last] {
		c.treble += p * top / float64(len(power))
	}
	return c
}
