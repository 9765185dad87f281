package resample

import (
	"math"
	"sync/atomic"

	"burnish/dsp"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

const (
	baseTaps   = 192     // the filter's length, in samples of the lower rate
	cutoff     = 0.953   // −6 dB, as a share of the lower Nyquist frequency
	kaiserBeta = 13.8    // side lobes near −134 dB
	maxExact   = 1 << 19 // the most coefficients for a table of every phase: 2 MiB
	finePhases = 128     // a sample of the lower rate; cubic steps between them err by −160 dB
)

// A filter is a polyphase low-pass that makes up frames from every down.
//
// The usual ratios have few phases, and each gets a row of the table. For the
// others (44100 to 44101 Hz) the rows are evenly spaced phases, and a sample is
// interpolated from the four nearest, at four times the cost.
type filter struct {
	up, down int       // in lowest terms
	taps     int       // coefficients a row; even
	phases   int       // rows a source frame
	table    []float32 // row r has the phase (r−1)/phases
}

// lastFilter spares the player, which asks for one ratio at every change of a
// setting, the milliseconds that a table takes.
var lastFilter atomic.Pointer[filter]

func filterFor(r Ratio) *filter {
	f := lastFilter.Load()
	if f == nil || f.up != r.Up || f.down != r.Down {
		f = design(r.Up, r.Down)
		lastFilter.Store(f)
	}
	return f
}

func design(up, down int) *filter {
	scale := min(1, float64(up)/float64(down))
	reach := baseTaps / 2 / scale // in source frames
	f := &filter{up: up, down: down, phases: up, taps: (int(math.Ceil(2*reach)) + 7) &^ 7}
	if f.phases*f.taps > maxExact {
		f.phases = int(math.Ceil(finePhases * scale))
	}
	f.table = make([]float32, (f.phases+3)*f.taps)
	gain := cutoff * scale / sinc.Kaiser(0, kaiserBeta)
	for r := range f.phases + 3 {
		centre := float64(f.taps/2-1) + float64(r-1)/float64(f.phases)
		for k := range f.taps {
			t := float64(k) - centre
			if u := t / reach; u*u < 1 {
				f.table[r*f.taps+k] = float32(gain * sinc.Of(cutoff*scale*t) * sinc.Kaiser(u, kaiserBeta))
			}
		}
	}
	return f
}

// support returns the source frames that the output frames [from, to) depend on.
func (f *filter) support(from, to int) dsp.Span {
	return dsp.Span{Start: from*f.down/f.up - f.taps/2 + 1, End: (to-1)*f.down/f.up + f.taps/2 + 1}
}

// apply fills dst, which starts at the output frame from, out of its support x.
func (f *filter) apply(dst, x []float32, from int) {
	whole, part := f.down/f.up, f.down%f.up
	at, phase := 0, from*f.down%f.up
	for i := range dst {
		if window := x[at : at+f.taps]; f.phases == f.up {
			dst[i] = vec.Dot(window, f.row(phase+1))
		} else {
			dst[i] = f.between(window, phase)
		}
		if at, phase = at+whole, phase+part; phase >= f.up {
			at, phase = at+1, phase-f.up
		}
	}
}

// between filters window at phase/up by Lagrange's cubic through four rows.
func (f *filter) between(window []float32, phase int) float32 {
	r, u := phase*f.phases/f.up, float64(phase*f.phases%f.up)/float64(f.up)
	var sum float64
	for j, weight := range [4]float64{
		-u * (u - 1) * (u - 2) / 6, (u + 1) * (u - 1) * (u - 2) / 2,
		-(u + 1) * u * (u - 2) / 2, (u + 1) * u * (u - 1) / 6,
	} {
		sum += weight * float64(vec.Dot(window, f.row(r+j)))
	}
	return float32(sum)
}

func (f *filter) row(r int) []float32 { return f.table[r*f.taps : (r+1)*f.taps] }
