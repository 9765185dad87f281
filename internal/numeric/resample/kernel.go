package resample

import (
	"math"
	"sync"
)

// The kernel reads between the samples of a signal that fills half its band. It is the
// "exponential of semicircle" of Barnett, Magland and af Klinteberg (2019). It
// may droop as it likes, which the low-pass makes up for, so eight taps
// put the images 130 dB down.
const (
	kernelTaps = 8
	kernelBeta = 2.3 * kernelTaps
	// Straight lines between so many phases err by −130 dB at the top of the band.
	kernelPhases = 1024
)

// kernel returns the weight of a sample that is t samples away.
func kernel(t float64) float64 {
	u := 2 * t / kernelTaps
	return math.Exp(kernelBeta * (math.Sqrt(max(1-u*u, 0)) - 1))
}

// kernelSteps, for each sample, are enough to integrate the kernel.
const kernelSteps = 4

var kernelSide = sync.OnceValue(func() []float64 {
	side := make([]float64, kernelSteps*kernelTaps/2)
	for k := range side {
		side[k] = kernel(float64(k)/kernelSteps) / kernelSteps
	}
	return side
})

// kernelResponse returns the kernel's gain at a frequency in cycles a sample.
func kernelResponse(cycles float64) float64 { return response(kernelSide(), cycles/kernelSteps) }

// A phase holds the kernel's weights, and how they change until the next phase.
type phase struct{ weight, slope [kernelTaps]float32 }

var phases = sync.OnceValue(func() *[kernelPhases]phase {
	table := new([kernelPhases]phase)
	for p := range table {
		for k := range kernelTaps {
			t := float64(k-kernelTaps/2+1) - float64(p)/kernelPhases
			table[p].weight[k], table[p].slope[k] = float32(kernel(t)), float32(kernel(t-1.0/kernelPhases)-kernel(t))
		}
	}
	return table
})

// interpolate sets a[i] and b[i] to x and y at the sample (position + i·step)/unit.
// Two channels share the work on the weights.
func interpolate(a, b, x, y []float32, position, step, unit int) {
	table, perPart := phases(), kernelPhases/float64(unit)
	at, part := position/unit-kernelTaps/2+1, position%unit
	whole, rest := step/unit, step%unit
	b = b[:len(a)]
	for i := range a {
		exact := float64(part) * perPart
		index := int(exact)
		p, u := &table[index&(kernelPhases-1)], float32(exact-float64(index))
		w0, w1, w2, w3 := p.weight[0]+u*p.slope[0], p.weight[1]+u*p.slope[1], p.weight[2]+u*p.slope[2], p.weight[3]+u*p.slope[3]
		w4, w5, w6, w7 := p.weight[4]+u*p.slope[4], p.weight[5]+u*p.slope[5], p.weight[6]+u*p.slope[6], p.weight[7]+u*p.slope[7]
		s, t := (*[kernelTaps]float32)(x[at:]), (*[kernelTaps]float32)(y[at:])
		a[i] = (w0*s[0] + w1*s[1] + w2*s[2] + w3*s[3]) + (w7*s[7] + w6*s[6] + w5*s[5] + w4*s[4])
		b[i] = (w0*t[0] + w1*t[1] + w2*t[2] + w3*t[3]) + (w7*t[7] + w6*t[6] + w5*t[5] + w4*t[4])
		part += rest - unit
		borrow := part >> 63 // −1 or 0, without a branch that could not be predicted
		at, part = at+whole+1+borrow, part+unit&borrow
	}
}
