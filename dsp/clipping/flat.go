package clipping

import (
	"math"
	"slices"

	"burnish/dsp"
)

// A plateau is one flat top, or several at one height.
type plateau struct {
	at         int // frame of the first
	floor, top float32
	step       float32 // the least change that the samples could show
	// bits says how unlikely it is that sound crests would be so flat.
	bits float32
	// count is how many cells have such a top, and sheer how many of those lie
	// between jumps.
	count, sheer int
	// reached is how many cells of their blocks peak at this height, and passed
	// how many beyond it.
	reached, passed int
	blocks          []int
}

// tolerances are the depths of plateau to try, as shares of its height: from
// exact to the dither of an 8-bit file.
var tolerances = [...]float32{0, 1. / 8192, 1. / 2048, 1. / 512, 1. / 128, 1. / 32}

// rounding is the share of a height under which float arithmetic makes the difference.
const rounding = 0x1p-20

// flatTop looks for a flat top at the peak of a cell.
func flatTop(w wave, cell dsp.Span, peak float32) (best plateau, ok bool) {
	var longest [len(tolerances)]dsp.Span
	for crest := range w.above(peak*(1-tolerances[len(tolerances)-1]), cell) {
		for t := len(tolerances) - 1; t >= 0; t-- {
			for i := crest.Start; crest.End-i > longest[t].Len(); i++ {
				start := i
				for i < crest.End && w.at(i) >= peak*(1-tolerances[t]) {
					i++
				}
				if i-start > longest[t].Len() {
					longest[t] = dsp.Span{Start: start, End: i}
				}
			}
		}
	}
	var step float32
	for t, run := range longest {
		if run.Len() < 2 || t > 0 && run == longest[t-1] {
			continue
		}
		run = w.around(run.Start, peak*(1-tolerances[t]), cell.Widen(cell.Len()).Intersect(w.span()))
		// Finding the step costs more than all the rest, and only lowers the score.
		if flatness(w, run, peak*rounding, peak) <= best.bits {
			continue
		}
		if step == 0 {
			step = stepNear(w, run, peak)
		}
		if bits := flatness(w, run, step, dither(step, peak)); bits > best.bits {
			inner := interior(run)
			best = plateau{at: (run.Start + run.End) / 2, floor: -wave{w.x, -w.sign}.peak(inner), top: w.peak(run), step: step, bits: bits, count: 1}
			if sheer(w, run) {
				best.sheer = 1
			}
		}
	}
	return best, best.bits > 0
}

// dither returns the most by which dither and rounding spread a flat top.
func dither(step, height float32) float32 { return 8*step + height/4096 }

// tilted reports whether p is deeper than dither explains, as it is in a fade.
func (p plateau) tilted() bool { return p.top-p.floor > dither(p.step, p.top) }

// interior drops the ends of a long run, which may be sound samples that came
// within the tolerance.
func interior(run dsp.Span) dsp.Span {
	if run.Len() >= 5 {
		return run.Widen(-1)
	}
	return run
}

// flatness returns the evidence, in bits, that run is a flat top between two
// corners, and 0 if it is not, or is rougher than dither would make it.
func flatness(w wave, run dsp.Span, step, roughest float32) float32 {
	n := run.Len()
	reach := max(2, n/4)
	if !w.holds(run.Widen(reach)) {
		return 0
	}
	first, last := run.Start, run.End-1
	if n == 2 {
		// A tone sampled evenly about its crest has two equal samples too, and equal flanks.
		left, right := w.at(first)-w.at(first-1), w.at(last)-w.at(last+1)
		if abs(left-right) < 0.2*(left+right) {
			return 0
		}
		return min(log2(min(left, right)/max(4*abs(w.at(first)-w.at(last)), step)/128), 10)
	}

	// A fade tilts the top, so its depth is measured from the chord.
	inner := interior(run)
	origin := w.at(inner.Start)
	tilt := (w.at(inner.End-1) - origin) / float32(inner.Len()-1)
	var over, under, jitter float32
	for i := inner.Start + 1; i < inner.End-1; i++ {
		off := w.at(i) - origin - tilt*float32(i-inner.Start)
		over, under = max(over, off), min(under, off)
		jitter += abs(w.at(i-1) - 2*w.at(i) + w.at(i+1))
	}
	depth := max(over-under, step)
	if depth > roughest {
		return 0
	}
	if depth > 4*jitter/float32(inner.Len()-2)+2*step {
		return 0 // dither is rough: this is a smooth dome
	}

	// The flanks of a parabola would fall this far.
	half := float32(inner.Len()-1) / 2
	widths := (float32(n-1)/2 + float32(reach)) / half
	expected, ratio := depth*widths*widths, float32(unbounded)
	for _, flank := range [2]struct{ edge, outwards int }{{first, -1}, {last, 1}} {
		fall := func(frames int) (most float32) {
			for k := 1; k <= frames; k++ {
				most = max(most, w.at(flank.edge)+tilt*float32(k*flank.outwards)-w.at(flank.edge+k*flank.outwards))
			}
			return most
		}
		far := fall(reach)
		if fall(2)*float32(reach) < far || (fall(min(2+reach/4, reach))-step)*8 < far {
			return 0 // eases in, as a filter or a saturator does
		}
		ratio = min(ratio, far/expected)
	}
	if ratio < 4 {
		return 0
	}
	return float32(min(inner.Len()-1, 8)) * log2(ratio/2)
}

// sheer reports whether the wave jumps, on both sides of run, to another flat
// level at zero or beyond, or to an exactly flat one, as a synthesizer's pulses do.
func sheer(w wave, run dsp.Span) bool {
	height := w.at(run.Start)
	lands := func(at, outwards int) bool {
		stair := w.at(at) < 0.9*height && w.at(at) == w.at(at-outwards) && w.at(at) == w.at(at+outwards)
		return stair || w.at(at) < height/4 && abs(w.at(at)-w.at(at+outwards)) < height/8
	}
	return w.holds(run.Widen(4)) && lands(run.Start-3, -1) && lands(run.End+2, 1)
}

// stepNear returns a bound on the quantization step at the height of run.
// Equal samples prove nothing unless the step is much finer than the flanks.
func stepNear(w wave, run dsp.Span, peak float32) float32 {
	const reach = 256
	slope, bend := peak, peak
	var changes [2 * reach]float32
	loud := changes[:0]
	for _, flank := range [2]dsp.Span{{Start: run.Start - reach, End: run.Start}, {Start: run.End, End: run.End + reach}} {
		flank = flank.Intersect(w.span().Widen(-1))
		for i := flank.Start; i < flank.End; i++ {
			if d := abs(w.x[i-1] - 2*w.x[i] + w.x[i+1]); d > peak*rounding {
				bend = min(bend, d)
			}
			// A-law and µ-law have their coarse steps only high up.
			if d := abs(w.x[i] - w.x[i-1]); d > peak*rounding && min(abs(w.x[i]), abs(w.x[i-1])) > peak/2 {
				slope, loud = min(slope, d), append(loud, d)
			}
		}
	}
	multiples, others := 0, 0
	for _, d := range loud {
		if steps := float64(d / slope); steps < 32 && math.Abs(steps-math.Round(steps)) < 0.05 {
			multiples++
		} else if steps < 32 {
			others++
		}
	}
	if multiples > 3*others+2 {
		return slope
	}
	if run.Len() <= 3 {
		// So short a run needs the tighter bound that sorting gives.
		return min(slope, bend, leastGap(w, run.Widen(reach).Intersect(w.span()), peak))
	}
	return min(slope, bend)
}

// leastGap returns the least difference between two loud samples in s.
func leastGap(w wave, s dsp.Span, peak float32) float32 {
	heights := make([]float32, 0, s.Len())
	for _, v := range w.x[s.Start:s.End] {
		if abs(v) > peak/2 {
			heights = append(heights, v)
		}
	}
	slices.Sort(heights)
	least := peak
	for i := 1; i < len(heights); i++ {
		if gap := heights[i] - heights[i-1]; gap > peak*rounding {
			least = min(least, gap)
		}
	}
	return least
}

func log2(v float32) float32 { return float32(math.Log2(float64(v))) }
