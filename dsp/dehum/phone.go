package dehum

import (
	"math"
	"math/cmplx"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// multiframe is the number of a GSM phone's frames in 120 ms. It sends a pulse in all but one.
const multiframe = 26

// restIdleFrames takes out of tone, which has a pulse in every period, those that in lacks.
// Left in, they would stand only 14 dB under the buzz.
func restIdleFrames(tone, in dsp.Block, f *fit, s *spectrogram) {
	starts := pulseStarts(tone, f, s)
	if len(starts) <= 2*multiframe {
		return
	}
	// Second differences favour the pulses' edges over the programme, and loud periods count less.
	var seen, expected [multiframe]float64
	for c, y := range tone.Samples {
		x := in.Samples[c][tone.Start-in.Start:]
		for n := range len(starts) - 1 {
			var both, own, all float64
			for i := max(starts[n], 2); i < (starts[n]+starts[n+1])/2; i++ {
				dx, dy := float64(x[i]-2*x[i-1]+x[i-2]), float64(y[i]-2*y[i-1]+y[i-2])
				both, own, all = both+dx*dy, own+dy*dy, all+dx*dx
			}
			seen[n%multiframe] += both / (own + all + 1e-100)
			expected[n%multiframe] += own / (own + all + 1e-100)
		}
	}
	for n := range seen {
		seen[n] /= expected[n] + 1e-100
	}
	idle := slices.Index(seen[:], slices.Min(seen[:]))
	if idle < 0 || seen[idle] > 0.5 {
		return
	}
	for _, y := range tone.Samples {
		vec.Scale(y, y, multiframe/(multiframe-1.0))
		for n := idle; n < len(starts)-1; n += multiframe {
			period := y[starts[n]:starts[n+1]]
			from, to := period[0], period[len(period)-1]
			for i := range period {
				period[i] = from + (to-from)*float32(i)/float32(len(period))
			}
		}
	}
}

// pulseStarts returns the places in tone's samples just before each pulse.
func pulseStarts(tone dsp.Block, f *fit, s *spectrogram) (starts []int) {
	// A pulse lasts an eighth of a period, and its middle lies between its steep edges.
	period, length := float64(s.rateHz)/phoneHz, tone.Span().Len()
	var middle complex128
	for _, y := range tone.Samples {
		for i := length/2 + 1; i < min(length/2+int(8*period), length); i++ {
			slope := float64(y[i] - y[i-1])
			middle += cmplx.Rect(slope*slope, 2*math.Pi*f.turnsAt(s, float64(tone.Start+i)))
		}
	}
	before := cmplx.Phase(middle)/(2*math.Pi) - 1.0/6
	at := float64(tone.Start)
	for turn := math.Ceil(f.turnsAt(s, at)-before) + before; len(starts) < int(float64(length)/period); turn++ {
		at += (turn - f.turnsAt(s, at)) * period
		i := int(at) - tone.Start
		if i < 0 || i >= length || len(starts) > 0 && i <= starts[len(starts)-1] {
			break
		}
		starts = append(starts, i)
	}
	return starts
}
