package clipping

import (
	"cmp"
	"context"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/fft"
	"burnish/internal/numeric/vec"
)

// Soft saturation leaves no flat top, and a bump only when it is extreme. But
// it fills the valleys of the spectrum with harmonics, and the curve that undoes
// it empties them again, while any curve fills those of a clean recording.

// An excerpt is a loud cell of one channel.
type excerpt struct {
	channel, at int
	height      float32 // in its middle, where the window lets it count
}

const mostExcerpts = 32

// excerptsIn returns the cells of the core that come near a peak without reaching it:
// what lies at the very ceiling is lost, and says nothing of the curve.
func excerptsIn(x []float32, core dsp.Span, cell int, peak float32) (found []excerpt) {
	for at := core.Start; at+cell <= core.End; at += cell {
		lo, hi := vec.MinMax(x[at+cell/4 : at+cell-cell/4])
		if height := max(hi, -lo); height > peak/2 {
			if lo, hi = vec.MinMax(x[at : at+cell]); max(hi, -lo) < peak*0.99 {
				found = append(found, excerpt{at: at, height: height})
			}
		}
	}
	return found
}

// loudest returns the excerpts worth keeping.
func loudest(all []excerpt) []excerpt {
	slices.SortFunc(all, func(a, b excerpt) int {
		return cmp.Or(cmp.Compare(b.height, a.height), cmp.Compare(a.at, b.at), cmp.Compare(a.channel, b.channel))
	})
	return all[:min(len(all), mostExcerpts)]
}

// peak returns the greatest magnitude in all channels.
func (r *Report) peak() (peak float32) {
	for c := range r.Channels {
		peak = max(peak, r.Channels[c].peak(0), r.Channels[c].peak(1))
	}
	return peak
}

// findSaturation fits one curve to all channels, so that a repair does not move
// the stereo image.
func (v *survey) findSaturation(ctx context.Context) error {
	const faintest = 1e-20 // far below, a step of the curve underflows
	if v.rough || len(v.excerpts) < 4 || v.peak() < faintest {
		return nil
	}
	j := newJudge(v.block/cellsPerBlock, v.peak())
	planes := dsp.Planes(len(v.Channels), len(j.window))
	for _, e := range v.excerpts {
		if err := v.signal.Read(planes, e.at); err != nil {
			return err
		}
		j.frames = append(j.frames, slices.Clone(planes[e.channel]))
	}
	c, ok := j.fit(ctx)
	if !ok {
		return ctx.Err()
	}
	// Crests are marked from where they lose half their slope, and rebuilt from
	// where the curve would mostly amplify its own error.
	marked, lost := min(c.heightAt(2), 0.9*j.peak), min(c.heightAt(6), v.excerpts[0].height)
	v.curve = c
	v.eachSide(func(ch *Channel, p int, _ *notes) {
		ch.sides[p] = side{steady: []ceiling{{kind: Soft, floor: marked, top: unbounded, doubt: marked - lost}}}
	})
	return nil
}

// A judge scores curves on some frames of a recording.
type judge struct {
	frames         [][]float32
	peak           float32
	window, frame  []float32
	re, im, powers []float32
}

func newJudge(n int, peak float32) *judge {
	scratch := dsp.Planes(5, n)
	j := &judge{peak: peak, window: scratch[0], frame: scratch[1], re: scratch[2][:n/2+1], im: scratch[3][:n/2+1], powers: scratch[4][:n/2+1]}
	for i := range j.window {
		j.window[i] = float32(0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(n)))
	}
	return j
}

// A verdict describes the frames after a curve.
type verdict struct {
	// bits is what a sample costs to describe, by a Gaussian model of each
	// frame's spectrum. The slope is charged for, or shrinking would always win.
	bits float64
	// depth is how far the spectrum's valleys lie under its mean, in bits.
	depth float64
	// purity is the share of the power in each frame's strongest partial.
	purity float64
}

func (j *judge) score(c curve) (v verdict) {
	const band = 4 // bins averaged, which steadies the logarithm
	plan, n := fft.New(len(j.window)), float64(len(j.window))
	for _, x := range j.frames {
		var stretch float32
		for i, w := range j.window {
			restored, slope := c.at(x[i])
			j.frame[i], stretch = w*restored/j.peak, stretch+w*w*roughLog2(slope)
		}
		plan.Forward(j.re, j.im, j.frame)
		vec.Power(j.powers, j.re, j.im)
		var logs float32
		floor := float32(n * 1e-10)
		for bins := range slices.Chunk(j.powers[1:], band) {
			logs += roughLog2(sum(bins) + floor)
		}
		v.bits += float64(logs)*band/n - float64(stretch)/(n*3/8)
		v.depth += float64(roughLog2(sum(j.powers)*band*2/float32(n)+floor))/2 - float64(logs)*band/n
		top := slices.Index(j.powers, slices.Max(j.powers))
		v.purity += float64(sum(j.powers[max(top-2, 0):min(top+3, len(j.powers))]) / sum(j.powers))
	}
	count := float64(len(j.frames))
	return verdict{v.bits / count, v.depth / count, v.purity / count}
}

// roughLog2 is good to 0.005, and exact at 1.
func roughLog2(v float32) float32 {
	bits := math.Float32bits(v)
	fraction := float32(bits&(1<<23-1)) / (1 << 23)
	return float32(int32(bits>>23)-127) + fraction + 0.3466*fraction*(1-fraction)
}

// fit returns the likeliest curve, if it explains the frames far better than none.
func (j *judge) fit(ctx context.Context) (curve, bool) {
	plain := j.score(curve{})
	best, least := shape{}, plain
	try := func(s shape) bool {
		if s.knee < 0 || s.knee > 0.9 || s.headroom < -14 || s.headroom > 1 || s.order < 1 || s.order > 6 || s.power < 0.25 || s.power > 2.5 {
			return false
		}
		v := j.score(s.inverse(j.peak))
		if v.bits >= least.bits-1e-4 {
			return false
		}
		best, least = s, v
		return true
	}
	for _, s := range []shape{{0, 0, 2, 1}, {0, -3, 2, 1}, {0, -7, 2, 1}, {0.3, -7, 2, 0.5}, {0.6, -7, 1, 0.5}, {0.6, -3, 1, 0.5}, {0.8, -7, 1, 0.5}} {
		try(s)
	}
	if plain.bits-least.bits < 0.005 {
		return curve{}, false
	}
	// A pattern search: each parameter in turn, then on in the direction of the whole move.
	for step, turns := 1.0, 0; step > 0.02 && turns < 40 && ctx.Err() == nil; turns++ {
		from := best
		for _, d := range []shape{{knee: 0.1}, {headroom: 1.5}, {order: 0.4}, {power: 0.2}} {
			_ = try(best.plus(d, step)) || try(best.plus(d, -step))
		}
		if best == from {
			step /= 2
		}
		for move := best.plus(from, -1); best != from && try(best.plus(move, 1)); {
			move = move.plus(move, 1)
		}
	}
	c := best.inverse(j.peak)
	// A lone sine under the curve is a synthesizer's waveshaper at work.
	return c, ctx.Err() == nil && plain.bits-least.bits > 0.025 && least.depth-plain.depth > 0.005 && best.power < 2.2 && least.purity < 0.98 && c.heights[curveSteps] > 1.12*j.peak
}

// plus returns s + k·d.
func (s shape) plus(d shape, k float64) shape {
	return shape{s.knee + k*d.knee, s.headroom + k*d.headroom, s.order + k*d.order, s.power + k*d.power}
}
