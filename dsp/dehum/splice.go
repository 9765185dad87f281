package dehum

import (
	"math"
	"math/cmplx"
	"slices"
)

// At an edit a tone jumps to another point of its period, so each harmonic turns
// by its number times one angle. A smooth phase would be wrong for a second on
// each side, and what is subtracted there would add to the tone.

const (
	spliceReach   = 10 // the frames that it takes to each side to tell a splice from a drift
	shortestPiece = 7  // frames between two splices
)

// A flank is what one line shows around a frame.
type flank struct {
	before, after complex128
	weight        float64 // the inverse of its usual change over as long; 0 where the programme hides it
}

func (l *line) flankAt(frame int) flank {
	around := func(i int) complex128 { return scaled(l.z[frame+i-1]+l.z[frame+i]+l.z[frame+i+1], 1.0/3) }
	k := flank{before: around(-3), after: around(3)}
	own := min(power(k.before), power(k.after))
	if change := (power(k.before-around(1-spliceReach)) + power(k.after-around(spliceReach-1))) / 2; own > 2*change {
		k.weight = 1 / (change + 0.003*own)
	}
	return k
}

// misfit grows only as a logarithm, so that a note on one line cannot decide.
func (k flank) misfit(difference float64) float64 {
	return float64(roughLog(1 + float32(k.weight*difference)))
}

// findSplices puts the jumps that the lines show into the phase, and lists them in f.splices.
func (f *fit) findSplices() {
	leastGain := 4.5 + 0.15*float64(len(f.lines)) // among many lines, a few seem to jump by chance
	// What a free angle for each line would gain, beyond chance, says where to try one angle for all.
	hope := f.work[1]
	clear(hope)
	for n := range f.lines {
		for i := spliceReach; i < len(hope)-spliceReach; i++ {
			if k := f.lines[n].flankAt(i); k.weight > 0 {
				unequal := math.Sqrt(power(k.after)) - math.Sqrt(power(k.before))
				hope[i] += k.misfit(power(k.after-k.before)) - k.misfit(unequal*unequal) - 0.7
			}
		}
	}
	shift, flanks := f.work[2], make([]flank, len(f.lines))
	clear(shift)
	for {
		frame := slices.Index(hope, slices.Max(hope))
		if frame < 0 || hope[frame] < leastGain {
			break
		}
		clear(hope[frame-spliceReach : frame+spliceReach])
		for n := range flanks {
			flanks[n] = f.lines[n].flankAt(frame)
		}
		radians, gain := f.bestJump(flanks)
		at := f.placeSplice(flanks, frame)
		if gain > leastGain && !slices.ContainsFunc(f.splices, func(other float64) bool { return math.Abs(at-other) < shortestPiece }) {
			f.splices = append(f.splices, at)
			for i := int(at) + 1; i < len(shift); i++ {
				shift[i] += radians
			}
		}
	}
	if slices.Sort(f.splices); len(f.splices) > 0 {
		f.shift(shift)
		f.muteSplices()
	}
}

// bestJump returns the angle of the fundamental that joins the flanks best, and how much better than none, beyond chance.
func (f *fit) bestJump(flanks []flank) (radians, gain float64) {
	misfits := make([]float64, f.angleSteps())
	var chance float64
	for n, k := range flanks {
		if k.weight == 0 {
			continue
		}
		chance += 0.4
		turned, step := k.before, cmplx.Rect(1, 2*math.Pi*float64(f.lines[n].harmonic)/float64(len(misfits)))
		for i := range misfits {
			misfits[i] += k.misfit(power(k.after - turned))
			turned *= step
		}
	}
	best := slices.Index(misfits, slices.Min(misfits))
	return angleOf(best, len(misfits)), misfits[0] - misfits[best] - chance
}

// placeSplice returns the place near a frame at which the lines pass from one flank to the other.
func (f *fit) placeSplice(flanks []flank, frame int) float64 {
	const reach = 4
	var seen, expected [2*reach + 1]float64
	for n, k := range flanks {
		step := k.after - k.before
		weight := k.weight / (1 + 0.02*k.weight*power(step)) // a cut window leaks about this much
		for i, z := range f.lines[n].z[frame-reach : frame+reach+1] {
			seen[i] += weight * real((z-k.before)*cmplx.Conj(step))
			expected[i] += weight * power(step)
		}
	}
	return float64(frame-reach) + bestEdge(seen[:], expected[:], 1)
}

// muteSplices marks the frames that straddle a splice as silent.
func (f *fit) muteSplices() {
	for _, at := range f.splices {
		for _, l := range f.lines {
			clear(l.z[int(at)-1 : int(at)+3])
		}
	}
}

// piece returns the first and last frame between the splices on either side of a place.
func (f *fit) piece(frame float64) (first, last int) {
	next, _ := slices.BinarySearch(f.splices, frame)
	first, last = 0, len(f.phase)-1
	if next > 0 {
		first = int(f.splices[next-1]) + 1
	}
	if next < len(f.splices) {
		last = int(f.splices[next])
	}
	return first, last
}

// findLostPiece looks for a stretch that the amplitudes fit only at another angle, and
// splices it in. So it finds the edits that the programme covers, from the pauses beyond them.
func (f *fit) findLostPiece() bool {
	const length = 12 // frames
	weightOf := func(l *line, i int) float64 {
		if l.z[i] == 0 {
			return 0
		}
		return 1 / (power(l.z[i]) + power(l.amplitude))
	}
	var radians, most float64
	lost := -1
	sums := make([]complex128, len(f.lines))
	for at := 0; at+length <= len(f.phase); at += length {
		var fits, expected float64
		for n := range f.lines {
			l := &f.lines[n]
			sums[n] = 0
			for i := at; i < at+length; i++ {
				w := weightOf(l, i)
				sums[n], expected = sums[n]+scaled(l.z[i]*cmplx.Conj(l.amplitude), w), expected+w*power(l.amplitude)
			}
			fits += real(sums[n])
		}
		// It takes three lines that are alone in their bins.
		if expected < 1.4*length || fits > 0.5*expected {
			continue
		}
		chance := 4 * math.Sqrt(alike*expected/2)
		if angle, best := f.bestAngle(sums); best > 0.6*expected && best-fits > max(most, 0.4*expected, chance) {
			lost, radians, most = at+length/2, angle, best-fits
		}
	}
	if lost < 0 {
		return false
	}

	seen, expected, shift := f.work[1], f.work[3], f.work[2]
	clear(seen)
	clear(expected)
	for n := range f.lines {
		l := &f.lines[n]
		step := l.amplitude * (cmplx.Rect(1, float64(l.harmonic)*radians) - 1)
		for i, z := range l.z {
			seen[i] += weightOf(l, i) * real((z-l.amplitude)*cmplx.Conj(step))
			expected[i] += weightOf(l, i) * power(step)
		}
	}
	first, last := f.piece(float64(lost))
	if at := float64(first) + bestEdge(seen[first:lost+1], expected[first:lost+1], 1); at > float64(first+shortestPiece) && at < float64(last-shortestPiece) {
		f.splices, first = append(f.splices, at), int(at)+1
	}
	if at := float64(lost) + bestEdge(seen[lost:last+1], expected[lost:last+1], -1); at > float64(first+shortestPiece) && at < float64(last-shortestPiece) {
		f.splices, last = append(f.splices, at), int(at)
	}
	slices.Sort(f.splices)
	clear(shift)
	for i := first; i <= last; i++ {
		shift[i] = radians
	}
	f.shift(shift)
	f.muteSplices()
	return true
}

// bestAngle returns the angle of the fundamental whose removal gives the lines' sums the greatest real part, and that.
func (f *fit) bestAngle(sums []complex128) (radians, most float64) {
	totals := make([]float64, f.angleSteps())
	for n, sum := range sums {
		step := cmplx.Rect(1, -2*math.Pi*float64(f.lines[n].harmonic)/float64(len(totals)))
		for i := range totals {
			totals[i] += real(sum)
			sum *= step
		}
	}
	best := slices.Index(totals, slices.Max(totals))
	return angleOf(best, len(totals)), slices.Max(totals)
}

// angleSteps returns how many angles to try in a turn.
func (f *fit) angleSteps() int { return 16 * max(f.lines[len(f.lines)-1].harmonic, 8) }

func angleOf(step, steps int) float64 {
	return 2 * math.Pi * math.Remainder(float64(step)/float64(steps), 1)
}
