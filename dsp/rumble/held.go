package rumble

import (
	"math"

	"burnish/dsp"
)

// leastRun is the fewest equal samples that are a gap, and no accident: 1 ms.
func leastRun(rateHz int) int { return max(rateHz/1000, 16) }

// heldRuns returns, in order, where x keeps one value for at least that many samples.
func heldRuns(x []float32, least int) (runs []dsp.Span) {
	stride := least / 2 // every such run holds two neighbouring probes
	for i := 0; i+stride < len(x); i += stride {
		if x[i] != x[i+stride] {
			continue
		}
		run := dsp.Span{Start: i, End: i + 1}
		for run.Start > 0 && x[run.Start-1] == x[i] {
			run.Start--
		}
		for run.End < len(x) && x[run.End] == x[i] {
			run.End++
		}
		if run.Len() >= least {
			runs = append(runs, run)
		}
		i = max(i, run.End-stride)
	}
	return runs
}

// keepHeld levels out, the filtered x[start:], over each held run that ends in a
// jump, so that declick still knows it for a dropout. The step that this leaves at
// the run's end is always small beside that jump. A run across a chunk's edge is
// left as the filter made it.
func keepHeld(out []float32, start int, x []float32, held []dsp.Span) {
	const leastRatio = 2
	core := dsp.Span{Start: start, End: start + len(out)}
	for _, run := range dsp.Touching(held, core) {
		if run.End == len(x) || run.Intersect(core) != run {
			continue
		}
		part := out[run.Start-start : run.End-start]
		if math.Abs(float64(x[run.End]-x[run.Start])) > leastRatio*math.Abs(float64(part[len(part)-1]-part[0])) {
			for i := range part {
				part[i] = part[0]
			}
		}
	}
}
