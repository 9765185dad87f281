package denoise

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const dbPerBit = 10 * math.Ln2 / math.Ln10

// roughLog2 is right to 0.06, by reading the float's bits as a number.
func roughLog2(x float32) float32 { return float32(int32(math.Float32bits(x))-127<<23)/(1<<23) + 0.057 }

// roughExp2 undoes [roughLog2].
func roughExp2(x float32) float32 {
	return math.Float32frombits(uint32((min(max(x, -120), 120) + 127 - 0.057) * (1 << 23)))
}

// means returns the plain mean of some bins' powers, and from their [roughLogs] the
// geometric one, which partials hardly move. That is scaled to equal the first in noise.
func means(powers, logs []float32) (mean, geometric float32) {
	const eulerBits = 0.8327 // how far the mean log₂ of a bin of noise lies under that of its mean
	count := float32(max(len(powers), 1))
	return vec.Sum(powers) / count, roughExp2(vec.Sum(logs[:len(powers)])/count + eulerBits)
}

// A valley is the level between the partials of an octave.
type valley struct {
	db     float32 // of the density
	combDB float32 // how far the partials stand over it; about 0 in noise
}

// treble returns the octaves that valleys are measured in. At the lowest rates that is the last one.
func (l *layout) treble() []dsp.Span { return l.octaves[min(trebleOctave, len(l.octaves)-1):] }

// valleysOf measures one frame of all channels. sum and logs are scratch.
func (l *layout) valleysOf(channels [][]float32, sum, logs []float32) (found [trebleOctaves]valley) {
	loudest, most := channels[0], float32(0)
	clear(sum)
	for _, power := range channels {
		vec.AddScaled(sum, power, 1/float32(len(channels)))
		if all := vec.Sum(power[l.treble()[0].Start:]); all > most {
			loudest, most = power, all
		}
	}
	// A sum of channels is smoother than one, by as much as they differ, so the comb is measured in one.
	roughLogs(logs, loudest)
	for o, bins := range l.treble() {
		found[o].combDB = overParts(loudest, logs, bins, func(mean, geometric float32) float32 { return mean / geometric })
	}
	roughLogs(logs, sum)
	for o, bins := range l.treble() {
		found[o].db = overParts(sum, logs, bins, func(_, geometric float32) float32 { return geometric })
	}
	return found
}

// overParts returns, in dB, the middle of a measure over seven parts of some
// bins, so that an empty part counts for nothing.
func overParts(powers, logs []float32, bins dsp.Span, measure func(mean, geometric float32) float32) float32 {
	var parts [7]float32
	for i := range parts {
		from, to := bins.Start+i*bins.Len()/len(parts), bins.Start+(i+1)*bins.Len()/len(parts)
		parts[i] = roughLog2(measure(means(powers[from:to], logs[from:])))
	}
	slices.Sort(parts[:])
	return dbPerBit * (parts[2] + parts[3] + parts[4]) / 3
}

// combedBelow returns the bin up to which the treble nearly always holds partials, or 0.
// Those of a low, buzzy note lie so close that tiles take them for noise.
func (l *layout) combedBelow(moments []moment) (bin int) {
	const combedDB = 2.5
	combs := make([]float32, len(moments))
	for o, bins := range l.treble() {
		for i := range moments {
			combs[i] = moments[i].valleys[o].combDB
		}
		if slices.Sort(combs); len(combs) > 0 && combs[len(combs)/10] > combedDB {
			bin = bins.End
		}
	}
	return bin
}
