package rumble

import (
	"math"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// slowRateHz is the least rate at which the work is done.
const slowRateHz = 700

// splineOrder moving averages in a row put the aliases of 80 Hz 105 dB down, and those of 20 Hz 180.
const splineOrder = 6

// A decimator goes between the full rate and a slow one through a B-spline, which
// costs six multiplications a frame and passes a constant exactly. Slow sample i
// lies at frame i·step.
type decimator struct {
	step   int
	rateHz float64   // the slow one
	kernel []float32 // sums to 1
}

func newDecimator(rateHz int, leastHz float64) decimator {
	step := max(int(float64(rateHz)/leastHz), 1)
	spline := []float64{1}
	for range splineOrder {
		next := make([]float64, len(spline)+step-1)
		for i, v := range spline {
			for j := range step {
				next[i+j] += v / float64(step)
			}
		}
		spline = next
	}
	d := decimator{step: step, rateHz: float64(rateHz) / float64(step), kernel: make([]float32, len(spline))}
	for i, v := range spline {
		d.kernel[i] = float32(v)
	}
	return d
}

// reach is the frames on each side that a slow sample is made from.
func (d decimator) reach() int { return len(d.kernel) / 2 }

// droop is the kernel's gain at hz, which is above 0.
func (d decimator) droop(hz float64) float64 {
	turn := math.Pi * hz / d.rateHz
	return math.Pow(math.Sin(turn)/(float64(d.step)*math.Sin(turn/float64(d.step))), splineOrder)
}

// inside returns the slow samples that are made from these frames alone.
func (d decimator) inside(frames dsp.Span) dsp.Span { return d.at(frames.Widen(-d.reach())) }

// reaching returns the slow samples that bear on these frames.
func (d decimator) reaching(frames dsp.Span) dsp.Span { return d.at(frames.Widen(d.reach())) }

func (d decimator) at(frames dsp.Span) dsp.Span {
	ceil := func(frame int) int { return int(math.Ceil(float64(frame) / float64(d.step))) }
	return dsp.Span{Start: ceil(frames.Start), End: ceil(frames.End)}
}

// down fills slow, from slow sample first on, from x, which starts at a frame.
func (d decimator) down(slow []float32, first int, x []float32, start int) {
	for i := range slow {
		slow[i] = vec.Dot(d.kernel, x[(first+i)*d.step-d.reach()-start:])
	}
}

// subtractUp is the way back: it takes slow, raised to the full rate, from dst.
func (d decimator) subtractUp(dst []float32, start int, slow []float32, first int) {
	for i, v := range slow {
		at := (first+i)*d.step - d.reach() - start
		part := dsp.Span{Start: at, End: at + len(d.kernel)}.Intersect(dsp.Span{End: len(dst)})
		vec.AddScaled(dst[part.Start:part.End], d.kernel[part.Start-at:], -v*float32(d.step))
	}
}
