package wow

import (
	"math"
	"math/cmplx"

	"burnish/dsp"
	"burnish/internal/numeric/sinc"
	"burnish/internal/numeric/vec"
)

// An excerpt is some seconds of a recording in mono, at an RMS of 1.
type excerpt struct {
	x      []float32
	rateHz float64
}

// readExcerpt reads the steps of a span. The second channel is turned over if it is
// against the first, as a stereo pickup gives it from a vertical cut.
func readExcerpt(s dsp.Signal, steps dsp.Span) (excerpt, error) {
	const piece = 1 << 15
	start := frameOf(steps.Start, s.Rate())
	e := excerpt{make([]float32, min(frameOf(steps.End, s.Rate()), s.Frames())-start), float64(s.Rate())}
	var planes [][]float32
	var agreement, energy float64
	for at := 0; at < len(e.x); at += piece {
		part := e.x[at:min(at+piece, len(e.x))]
		planes = dsp.Resize(planes, s.Channels(), len(part))
		if err := s.Read(planes, start+at); err != nil {
			return e, err
		}
		if len(planes) == 2 {
			// Clearly against it, or the choice would flap on wide stereo.
			if agreement += float64(vec.Dot(planes[0], planes[1]) + 0.7*vec.Dot(planes[0], planes[0])); agreement < 0 {
				vec.Scale(planes[1], planes[1], -1)
			}
		}
		for _, x := range planes {
			vec.AddScaled(part, x, 1)
		}
		energy += float64(vec.Dot(part, part))
	}
	if energy > 0 {
		vec.Scale(e.x, e.x, float32(math.Sqrt(float64(len(e.x))/energy)))
	}
	return e, nil
}

func frameOf(step, rateHz int) int { return step * rateHz / stepsPerS }

func (e excerpt) seconds() float64 { return float64(len(e.x)) / e.rateHz }

// count returns how many instants at a rate lie in e, the first at its start.
func (e excerpt) count(perS float64) int { return int(math.Ceil(float64(len(e.x)) * perS / e.rateHz)) }

// dot returns the sum of the samples from first on, weighted by taps. Beyond its ends e is silent.
func (e excerpt) dot(taps []float32, first int) float32 {
	part := dsp.Span{Start: first, End: first + len(taps)}.Intersect(dsp.Span{End: len(e.x)})
	if part.Empty() {
		return 0
	}
	return vec.Dot(e.x[part.Start:part.End], taps[part.Start-first:])
}

// lowered returns e at about 9 to 18 kHz, which holds the partials up to 4 kHz.
func (e excerpt) lowered() excerpt {
	factor := int(e.rateHz / 9000)
	if factor < 2 {
		return e
	}
	reach := 10 * factor
	taps, low := make([]float32, 2*reach+1), excerpt{make([]float32, len(e.x)/factor), e.rateHz / float64(factor)}
	for i := range taps {
		t := float64(i - reach)
		taps[i] = float32(sinc.Of(t/float64(factor)) * sinc.Kaiser(t/float64(reach), 5) / sinc.Kaiser(0, 5) / float64(factor))
	}
	for i := range low.x {
		low.x[i] = e.dot(taps, i*factor-reach)
	}
	return low
}

// steadied returns e with an advance, given at each hop, taken out. It is good enough to measure, not to hear.
func (e excerpt) steadied(ahead []float64) excerpt {
	const reach, phases = 8, 128
	var taps [phases][]float32
	for i := range taps {
		taps[i] = sinc.Phase(reach, (float64(i)+0.5)/phases, 4)
	}
	out, hop := excerpt{make([]float32, len(e.x)), e.rateHz}, hopsPerS/e.rateHz
	for i := range out.x {
		at := int(math.Floor(phases * (float64(i) - e.rateHz*between(ahead, float64(i)*hop))))
		out.x[i] = e.dot(taps[at&(phases-1)], at/phases-reach+1)
	}
	return out
}

// baseband returns the band around hz, moved to 0 Hz, at perS instants a second. Each is a mean under a Hann window.
func (e excerpt) baseband(hz, windowS, perS float64) []complex128 {
	window, turn := hann(int(windowS*e.rateHz/2)), 2*math.Pi*hz/e.rateHz
	cos, sin := make([]float32, len(window)), make([]float32, len(window))
	for i, w := range window {
		z := cmplx.Rect(w, -turn*float64(i))
		cos[i], sin[i] = float32(real(z)), float32(imag(z))
	}
	z := make([]complex128, e.count(perS))
	for i := range z {
		first := int(math.Round(float64(i)*e.rateHz/perS)) - len(window)/2
		z[i] = complex(float64(e.dot(cos, first)), float64(e.dot(sin, first))) * cmplx.Rect(1, -turn*float64(first))
	}
	return z
}

// hann returns a window of 2·reach + 1 points that sums to 1.
func hann(reach int) []float64 {
	w := make([]float64, 2*reach+1)
	for i := range w {
		w[i] = (1 + math.Cos(math.Pi*float64(i-reach)/float64(reach+1))) / float64(2*reach+2)
	}
	return w
}
