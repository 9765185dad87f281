package dehum

import (
	"math"
	"math/cmplx"

	"burnish/dsp"
)

// A fit models some seconds of hum as one phase, which drifts, and one complex
// amplitude for each harmonic in each channel. Its memory is reused.
type fit struct {
	frames  dsp.Span  // of the spectrogram
	hz      []float64 // the fundamental at each frame
	phase   []float64 // the fundamental's, in radians at each frame's centre
	gain    []float64 // of all lines at each frame, up to 1
	splices []float64 // the places between frames where the phase jumps, rising
	lines   []line    // by harmonic, then by channel

	rival    *fit
	ridge    ridge
	smoother smoother
	spectrum spectrum
	work     [6][]float64
	turns    [2][]complex128
}

// A line is one harmonic in one channel.
type line struct {
	harmonic, channel int
	z                 []complex128 // each frame, shifted to 0 Hz by the fit's phase
	weight            []float64    // each frame's: the inverse of the programme's power there
	amplitude         complex128   // the weighted mean of z
	variance          float64      // of amplitude
}

// fewestFrames, a third of a second, are needed to tell a tone from anything else.
const fewestFrames = 12

// A target says where a fit looks for a series.
type target struct {
	lowHz, highHz float64         // bounds on the fundamental
	driftShare    float64         // its likely change in 0.75 s
	pilots        []int           // the harmonics that give the phase, rising
	usual         [][]expectation // each channel's harmonics, from the first; nil until they are known
}

// mostPilots bounds the cost of finding the phase of a buzz with hundreds of lines.
const mostPilots = 24

// begin follows the fundamental roughly, and loads the pilots.
func (f *fit) begin(s *spectrogram, frames dsp.Span, t *target) {
	f.setFrames(frames)
	f.ridge.follow(f.hz, s, frames, t)
	f.phase[0] = 0
	for i := 1; i < len(f.phase); i++ {
		f.phase[i] = f.phase[i-1] + math.Pi*(f.hz[i-1]+f.hz[i])*s.hopS()
	}
	f.load(s, t.pilots)
}

func (f *fit) setFrames(frames dsp.Span) {
	n := frames.Len()
	f.splices = nil
	f.frames, f.hz, f.phase, f.gain = frames, resize(f.hz, n), resize(f.phase, n), resize(f.gain, n)
	for i := range f.work {
		f.work[i], f.turns[i%2] = resize(f.work[i], n), resize(f.turns[i%2], n)
	}
	for i := range f.gain {
		f.gain[i] = 1
	}
}

// load replaces the lines with these harmonics, as the fit's phase and gain show them.
func (f *fit) load(s *spectrogram, harmonics []int) {
	n := f.frames.Len()
	f.lines = resize(f.lines, len(harmonics)*len(s.re))
	for i := range f.lines {
		l := &f.lines[i]
		*l = line{harmonic: harmonics[i/len(s.re)], channel: i % len(s.re), z: resize(l.z, n), weight: resize(l.weight, n)}
		s.tone(l.z, l.channel, f.frames.Start, l.harmonic, f.hz)
	}
	f.eachTurned(f.phase, func(l *line, turn []complex128) {
		for i, g := range f.gain {
			l.z[i] = scaled(l.z[i]*turn[i], 1/g)
		}
	})
	f.muteSplices()
}

// Whether a fit takes a series to keep one level, or follows its changes.
const oneLevel, anyLevel = false, true

// run fits the phase, and the pilots' amplitudes.
func (f *fit) run(s *spectrogram, frames dsp.Span, t *target, fader bool) {
	f.follow(s, frames, t, fader, true)
	if len(f.splices) == 0 {
		return
	}
	// In noise a splice may be imagined, so it must do better than none.
	if f.rival == nil {
		f.rival = new(fit)
	}
	rival := f.rival
	if rival.follow(s, frames, t, fader, false); rival.merit() >= f.merit() {
		*f, *rival = *rival, *f
		f.rival, rival.rival = rival, nil
	}
}

// merit grows with how clearly the lines stand out.
func (f *fit) merit() (sum float64) {
	for _, l := range f.lines {
		sum += math.Log1p(power(l.amplitude) / (10 * l.variance))
	}
	return sum
}

func (f *fit) follow(s *spectrogram, frames dsp.Span, t *target, fader, splices bool) {
	if f.begin(s, frames, t); splices {
		f.findSplices()
	}
	if fader && t.usual != nil {
		f.guessFader(s.hopS(), t.usual)
	}
	// The first rounds weigh by all the power there is, hum included, and so
	// believe the quietest moments: a note that ever stops starts out as no hum.
	f.reweigh()
	f.lockOn(s.hopS())
	f.reweigh()
	f.reweigh()
	const mostLost, rounds = 4, 4
	for lost := 0; splices && lost < mostLost && f.findLostPiece(); lost++ {
		f.reweigh()
		f.refinePhase(s.hopS())
		f.reweigh()
	}
	for round := range rounds {
		f.refinePhase(s.hopS())
		f.reweigh()
		if fader && round >= 1 && f.followFader(s.hopS(), len(s.re), t.pilots[0]*4<<round) {
			f.reweigh()
		}
	}
	const reach = 4
	for i := range f.hz {
		first, last := f.piece(float64(i))
		from, to := max(i-reach, first), min(i+reach, last)
		f.hz[i] = max((f.phase[to]-f.phase[from])/(2*math.Pi*float64(to-from)*s.hopS()), 0)
	}
}

// measure fits the amplitudes of harmonics along the phase that run found.
func (f *fit) measure(s *spectrogram, harmonics []int) {
	f.load(s, harmonics)
	for i := range f.lines {
		// Only a line that outweighs the programme somewhere changes its own weights.
		l := &f.lines[i]
		l.reweigh(f.work[0])
		for round := 0; round < 3 && power(l.amplitude) > l.variance*float64(int(4)<<(2*round)); round++ {
			l.reweigh(f.work[0])
		}
	}
}

// shift adds radians to the phase.
func (f *fit) shift(radians []float64) {
	for i, r := range radians {
		f.phase[i] += r
	}
	f.eachTurned(radians, func(l *line, turn []complex128) {
		for i := range l.z {
			l.z[i] *= turn[i]
		}
	})
}

// eachTurned calls visit for every line, with what takes harmonic·radians[frame] out of its phase.
func (f *fit) eachTurned(radians []float64, visit func(l *line, turn []complex128)) {
	step, turn := f.turns[0], f.turns[1]
	for i, r := range radians {
		step[i], turn[i] = cmplx.Rect(1, -r), 1
	}
	harmonic := 0
	for n := range f.lines {
		for ; harmonic < f.lines[n].harmonic; harmonic++ {
			for i := range turn {
				turn[i] *= step[i]
			}
		}
		visit(&f.lines[n], turn)
	}
}

func (f *fit) reweigh() {
	for i := range f.lines {
		f.lines[i].reweigh(f.work[0])
	}
}

// reweigh takes the weights from what the amplitude leaves, and the amplitude from them.
func (l *line) reweigh(scratch []float64) {
	least := 1e-6 * power(l.amplitude) // neighbouring harmonics leak this much
	for i, z := range l.z {
		if l.weight[i] = 0; z != 0 {
			l.weight[i] = power(z-l.amplitude) + least
		}
	}
	invertPower(l.weight, scratch)
	l.amplitude, l.variance = l.mean(0, len(l.z))
}

// mean returns the weighted mean of some frames.
func (l *line) mean(from, to int) (amplitude complex128, variance float64) {
	total := 1e-100 // for silence
	for i := from; i < to; i++ {
		amplitude, total = amplitude+scaled(l.z[i], l.weight[i]), total+l.weight[i]
	}
	return scaled(amplitude, 1/total), alike / total
}

// refinePhase takes one Gauss-Newton step, in which the lines vote on each frame's phase.
func (f *fit) refinePhase(hopS float64) {
	moment, weight, bend, curve, best := f.work[1], f.work[2], f.work[3], f.work[4], f.work[5]
	clear(moment)
	clear(weight)
	for _, l := range f.lines {
		k, p := float64(l.harmonic), power(l.amplitude)
		trust := 2 / alike * max(0, 1-5*l.variance/p)
		if !(trust > 0) {
			continue
		}
		for i, w := range l.weight {
			moment[i] += trust * w * k * imag(l.z[i]*cmplx.Conj(l.amplitude))
			weight[i] += trust * w * k * k * p
		}
	}
	// Smoothing the bend rather than the phase keeps the numbers small.
	last := len(bend) - 1
	for i := range bend {
		bend[i] = f.phase[i] - f.phase[0] - (f.phase[last]-f.phase[0])*float64(i)/float64(last)
		moment[i] += weight[i] * bend[i]
	}
	// The frequency takes a random walk, in Hz per √s: slow for the mains or a
	// crystal, fast under a tape's wow. Frames of 93 ms can follow no more than about 4.
	most := math.Inf(-1)
	for walk := 1e-3; walk < min(0.015*f.hz[0], 4); walk *= 5 {
		step := 2 * math.Pi * hopS * walk
		if likelihood := f.smoother.solve(curve, moment, weight, 1/(step*step*hopS), f.splices); likelihood > most {
			most, curve, best = likelihood+2, best, curve // a looser one must be clearly better
		}
	}
	if math.IsInf(most, -1) {
		return
	}
	for i := range best {
		best[i] -= bend[i]
	}
	f.shift(best)
}

// pairAt returns the first of the two frames whose phases give that of a place between frames, or beyond the ends.
func (f *fit) pairAt(frame float64) int {
	first, last := f.piece(frame)
	return min(max(int(frame), first), last-1)
}

func (f *fit) phaseAt(frame float64) float64 {
	i := f.pairAt(frame)
	return f.phase[i] + (f.phase[i+1]-f.phase[i])*(frame-float64(i))
}

// slopeAt returns the phase's advance in one hop.
func (f *fit) slopeAt(frame float64) float64 {
	i := f.pairAt(frame)
	return f.phase[i+1] - f.phase[i]
}
