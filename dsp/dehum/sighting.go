package dehum

import (
	"math"
	"math/bits"
	"math/cmplx"
	"slices"

	"burnish/dsp"
)

// A sighting is what one excerpt shows of one series.
type sighting struct {
	span              dsp.Span
	hz, lowHz, highHz float64
	lines             []evidence // as in the fit
	clear             []int      // the harmonics with a clear line, rising
	echo              float64    // that of the clear lines, weighted by their power
	meanPower         float64    // of the whole excerpt
}

// evidence is what is known of one line. Powers are squared peak amplitudes.
type evidence struct {
	harmonic, channel int
	power, variance   float64
	present           bool    // it stands out without a break, though it may waver
	rival             float64 // the power of the strongest tones close by on both sides, as a share of its own
	clear             bool    // it stands out, alone, at one level and without a break
}

// judge says which of the fit's lines are steady tones. Among a loop's many lines none is.
func (f *fit) judge(s *spectrogram) sighting {
	const standOut = 20 // times the variance; the search itself finds up to about 15 in noise
	// The extremes come from where the series is hidden, or from between splices.
	course := slices.Sorted(slices.Values(f.hz))[len(f.hz)/10 : len(f.hz)-len(f.hz)/10]
	seen := sighting{
		span: dsp.Span{Start: int(s.centre(f.frames.Start)), End: int(s.centre(f.frames.End - 1))},
		hz:   mean(course), lowHz: course[0], highHz: course[len(course)-1], meanPower: s.meanPower,
	}
	crowded, clearPower := 0, 0.0
	for i := range f.lines {
		l := &f.lines[i]
		e := evidence{harmonic: l.harmonic, channel: l.channel, power: power(l.amplitude), variance: l.variance}
		if e.present = e.power > standOut*e.variance && !l.stops(s.hopS()) && e.power > f.leakage(s, l); e.present && !l.fades() {
			scatter, above, below := l.beside(&f.spectrum, s.hopS())
			peers := min(above, below) > 0.15
			e.rival = math.Sqrt(above * below)
			e.variance = max(e.variance, scatter)
			e.clear = e.power > standOut*e.variance && !peers
			if peers {
				crowded++
			}
		}
		if e.clear {
			seen.clear, clearPower = append(seen.clear, l.harmonic), clearPower+e.power
			seen.echo += (l.echo(s.hopS()) - seen.echo) * e.power / clearPower
		}
		seen.lines = append(seen.lines, e)
	}
	// A note that is played again and again looks like a tone with many splices.
	repeated := float64(len(f.splices)) > 1+0.6*float64(len(f.phase))*s.hopS()
	if 3*crowded >= len(seen.clear) || repeated {
		seen.clear = nil
	}
	seen.clear = slices.Compact(seen.clear)
	return seen
}

// beside looks at what the line's weighted mean would find at neighbouring
// frequencies. scatter is the mean power close by, which a wavering note
// raises. above and below are the strongest tones within 5 Hz, as shares of the line's power; a loop makes many.
func (l *line) beside(s *spectrum, hopS float64) (scatter, above, below float64) {
	const nearest, furthest = 2, 9 // cycles in the whole fit
	size := 2 << bits.Len(uint(len(l.z)-1))
	s.reset(size)
	scale := l.variance / alike / cmplx.Abs(l.amplitude)
	for i, w := range l.weight {
		s.set(i, scaled(l.z[i]-l.amplitude, w*scale))
	}
	s.transform()
	from, to := nearest*size/len(l.z), furthest*size/len(l.z)
	for k := from; k <= max(to, int(5*hopS*float64(size))); k++ {
		if above, below = max(above, float64(s.power(k))), max(below, float64(s.power(-k))); k <= to {
			scatter += float64(s.power(k)+s.power(-k)) / float64(2*(to-from+1))
		}
	}
	return scatter * power(l.amplitude), above, below
}

// leakage returns the most power that the window's skirts may bring to a line from
// tones a multiple of the frame rate away. From frame to frame those look like a tone at the line itself.
func (f *fit) leakage(s *spectrogram, l *line) (leaked float64) {
	bin := int(float64(l.harmonic)*f.hz[len(f.hz)/2]/s.binHz() + 0.5)
	for m, skirt := range [...]float64{5e-5, 6e-7, 5e-8} {
		for i := 0; i < len(l.weight); i += overlap {
			away, frame := (m+1)*overlap, f.frames.Start+i
			beside := power(s.at(l.channel, frame, bin+away)) + power(s.at(l.channel, frame, max(bin-away, 0)))
			leaked += skirt * beside * l.weight[i]
		}
	}
	return leaked * overlap * l.variance / alike * 16 / float64(s.size*s.size)
}

// diesAway reports whether the lines together fall by a fifth from the fit's first half to its second.
func (f *fit) diesAway() bool {
	half := len(f.gain) / 2
	var levels [2]float64
	var precision float64
	for _, l := range f.lines {
		for i := range levels {
			// The line's own weights favour the moments that are at its mean level.
			sum, total := 0.0, 1e-100
			for j := i * half; j < (i+1)*half; j++ {
				w := 1 / (1/l.weight[j] + 0.2*power(l.amplitude))
				sum, total = sum+w*f.gain[j]*real(l.z[j]*cmplx.Conj(l.amplitude)), total+w
			}
			levels[i] += sum / total / l.variance
		}
		precision += power(l.amplitude) / l.variance
	}
	return levels[0]-levels[1] > levels[0]/5+2*math.Sqrt(precision)
}

func mean(x []float64) (sum float64) {
	for _, v := range x {
		sum += v
	}
	return sum / float64(len(x))
}

// strongest returns the clear harmonics with the most power, rising.
func (s *sighting) strongest(count int) []int {
	power := make([]float64, s.clear[len(s.clear)-1]+1)
	for _, e := range s.lines {
		if e.clear {
			power[e.harmonic] += e.power
		}
	}
	return strongest(slices.Clone(s.clear), count, func(k int) float64 { return power[k] })
}

// stops reports whether the line is plainly missing for a tenth of the time, as a note is.
func (l *line) stops(hopS float64) bool {
	length, missing := min(int(0.2/hopS), len(l.z)), 0
	for at := 0; at+length <= len(l.z); at += length {
		var sum float64
		for _, z := range l.z[at : at+length] {
			sum += power(z)
		}
		if sum > 0 && sum < power(l.amplitude)*float64(length)/4 {
			missing += length
		}
	}
	return 10*missing > len(l.z)
}

// fades reports whether the line's level changes from one third of the fit to
// another by more than chance, as that of a ringing string does.
func (l *line) fades() bool {
	whole := cmplx.Abs(l.amplitude)
	for third := range 3 {
		part, variance := l.mean(third*len(l.z)/3, (third+1)*len(l.z)/3)
		if math.Abs(cmplx.Abs(part)-whole) > 0.15*whole+2*math.Sqrt(variance) {
			return true
		}
	}
	return false
}

// playedEcho is the echo from which the programme is taken to play a line's pitch.
const playedEcho = 0.1

// echo returns how steady the phase of what the amplitude leaves is over 0.75 s: 0 for noise, and 1 for a note at the line's frequency.
func (l *line) echo(hopS float64) float64 {
	length := min(int(0.75/hopS), len(l.z))
	var steady, all float64
	for at := 0; at+length <= len(l.z); at += length / 2 {
		var sum complex128
		var total float64
		for i := at; i < at+length; i++ {
			// A line may waver by a few percent, and that is no note.
			w := 1 / (1/l.weight[i] + 0.04*power(l.amplitude))
			left := scaled(l.z[i]-l.amplitude, math.Sqrt(w))
			sum, total = sum+left, total+power(left)
		}
		steady, all = steady+(power(sum)-alike*total)/float64(length), all+float64(length)-alike
	}
	return steady / all
}
