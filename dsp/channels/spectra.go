package channels

import (
	"cmp"
	"context"
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
)

const (
	// A long recording is heard in this many excerpts, evenly spread, of this many frames of 23 ms.
	mostExcerpts, framesAnExcerpt = 400, 8
	// The band that is compared lies above rumble and the strongest hum, and under a codec's cutoff.
	lowHz, highHz = 130, 12000
	// voteRange is how far under its frame's strongest bin a bin still has a vote, as a ratio of powers.
	voteRange = 1e-3
)

// A band is the bins of a frame that are compared.
type band struct {
	size, firstBin, bins int
	binHz                float64
}

func newBand(rateHz int) band {
	b := band{size: stft.Size(1024, rateHz)}
	b.binHz = float64(rateHz) / float64(b.size)
	b.firstBin = int(math.Ceil(lowHz / b.binHz))
	b.bins = int(min(highHz, 0.45*float64(rateHz))/b.binHz) - b.firstBin
	return b
}

// turn returns the phase by which a microsecond moves bin k.
func (b band) turn(k int) float64 { return 2 * math.Pi * float64(b.firstBin+k) * b.binHz * 1e-6 }

// A frame is a moment of both channels, over a band.
type frame struct {
	power     [2][]float64
	cross     []complex128 // right times the conjugate of left
	size      []float64    // of cross
	strongest float64      // of size
}

// votes reports whether bin k stands out of the frame's noise.
func (f *frame) votes(k int) bool { return f.size[k] > voteRange*f.strongest }

// weight is the frame's amplitude, so that the noise in pauses counts for little.
func (f *frame) weight() float64 { return math.Sqrt(f.strongest) }

// scan visits the frames of the excerpts, and reports whether their channels are identical.
// The right channel's window lies lag frames later.
func (b band) scan(ctx context.Context, s dsp.Signal, lag int, visit func(*frame)) (identical bool, err error) {
	length := min(framesAnExcerpt*b.size, s.Frames())
	count := min(mostExcerpts, s.Frames()/max(length, 1))
	framer, planes := stft.NewFramer(b.size), dsp.Planes(2, length)
	re, im := dsp.Planes(2, b.size/2+1), dsp.Planes(2, b.size/2+1)
	f := &frame{power: [2][]float64{make([]float64, b.bins), make([]float64, b.bins)}, cross: make([]complex128, b.bins), size: make([]float64, b.bins)}
	identical = true
	for i := range count {
		if err := cmp.Or(ctx.Err(), s.Read(planes, (s.Frames()-length)*i/max(count-1, 1))); err != nil {
			return false, err
		}
		identical = identical && slices.Equal(planes[0], planes[1])
		for start := 0; start+b.size <= length; start += b.size {
			for c, x := range planes {
				framer.Analyze(re[c], im[c], x, start+c*lag, stft.Hann.Window(b.size))
			}
			if f.fill(re, im, b.firstBin); !math.IsNaN(f.strongest) && !math.IsInf(f.strongest, 0) {
				visit(f)
			}
		}
	}
	return identical, nil
}

func (f *frame) fill(re, im [][]float32, firstBin int) {
	f.strongest = 0
	for k := range f.cross {
		var bins [2]complex128
		for c := range bins {
			x, y := float64(re[c][firstBin+k]), float64(im[c][firstBin+k])
			bins[c], f.power[c][k] = complex(x, y), x*x+y*y
		}
		f.cross[k], f.size[k] = bins[1]*cmplx.Conj(bins[0]), math.Sqrt(f.power[0][k]*f.power[1][k])
		f.strongest = max(f.strongest, f.size[k])
	}
}

// spectra are sums over frames.
type spectra struct {
	power [2]float64
	cross []complex128
	// votes is cross with every bin that stands out counted alike. The delay shows
	// far more sharply there, and a few loud bins of hum cannot set it.
	votes []complex128
}

func (g *spectra) add(f *frame) {
	voters := 0.0
	for k, cross := range f.cross {
		g.power[0] += f.power[0][k]
		g.power[1] += f.power[1][k]
		if g.cross[k] += cross; f.votes(k) {
			voters++
		}
	}
	// They share the frame's weight, or else a click would outvote many notes.
	share := f.weight() / voters
	for k, cross := range f.cross {
		if f.votes(k) {
			g.votes[k] += cross * complex(share/f.size[k], 0)
		}
	}
}

// refine returns the delay near a rough one. Each frame gives the slope of its phase
// over frequency, and the median of those is not moved by a frame with a click.
func (b band) refine(ctx context.Context, s dsp.Signal, roughUS float64, reversed bool) (float64, error) {
	type estimate struct{ errorUS, weight float64 }
	var estimates []estimate
	var total float64
	// Windows that hold different sound would bias the slope.
	lag := math.Round(roughUS * 1e-6 * float64(s.Rate()))
	back := make([]complex128, b.bins)
	for k := range back {
		if back[k] = cmplx.Rect(1, b.turn(k)*(roughUS-1e6*lag/float64(s.Rate()))); reversed {
			back[k] = -back[k]
		}
	}
	_, err := b.scan(ctx, s, int(lag), func(f *frame) {
		var slope, moment float64
		for k, cross := range f.cross {
			if f.votes(k) {
				slope -= b.turn(k) * imag(cross*back[k]) // the angles left are small enough to equal their sines
				moment += b.turn(k) * b.turn(k) * f.size[k]
			}
		}
		if moment > 0 {
			estimates, total = append(estimates, estimate{slope / moment, f.weight()}), total+f.weight()
		}
	})
	slices.SortFunc(estimates, func(a, b estimate) int { return cmp.Compare(a.errorUS, b.errorUS) })
	below := 0.0
	for _, e := range estimates {
		if below += e.weight; below >= total/2 {
			return roughUS + e.errorUS, err
		}
	}
	return roughUS, err
}

// at returns the cross-correlation that a spectrum, cross or votes, has at a delay.
func (b band) at(spectrum []complex128, delayUS float64) (sum float64) {
	phasor, step := cmplx.Rect(1, b.turn(0)*delayUS), cmplx.Rect(1, (b.turn(1)-b.turn(0))*delayUS)
	for _, z := range spectrum {
		sum += real(z * phasor)
		phasor *= step
	}
	return sum
}
