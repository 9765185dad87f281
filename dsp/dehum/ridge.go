package dehum

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// A ridge finds the rough course of the fundamental. Each bin of the spectrogram
// is transformed again along time, over segments of 1.5 s, with loud frames
// weighted down. That shows steady tones finely and regardless of their level.
// The course is the path along which the harmonics are steadiest together.
type ridge struct {
	steadiness []float32 // of one bin, for each segment and fine step
	scores     []float32 // for each segment and candidate
	weights    [2][]float64
	spectrum   spectrum
}

// segmentFrames returns the length of a segment, a power of two.
func segmentFrames(s *spectrogram) int { return max(stft.Size(65536, s.rateHz)/s.hop(), 16) }

// follow writes the fundamental of each of frames to hz.
func (r *ridge) follow(hz []float64, s *spectrogram, frames dsp.Span, t *target) {
	length := segmentFrames(s) // which is also the number of fine steps in a bin
	segments := max(2*frames.Len()/length, 2) - 1
	r.steadiness = resize(r.steadiness, segments*length)

	fineHz, lowHz := s.binHz()/float64(length), t.lowHz
	stepHz := fineHz / float64(max(t.pilots[len(t.pilots)-1], 2))
	count := int((t.highHz-lowHz)/stepHz) + 1
	r.scores = resize(r.scores, segments*count)
	clear(r.scores)
	measured := -1
	for _, k := range t.pilots {
		vote := float32(math.Pow(float64(k)/float64(t.pilots[0]), -0.25)) // the low ones are the likeliest to be there
		for i := range count {
			fine := int(float64(k)*(lowHz+float64(i)*stepHz)/fineHz+0.5) + length/2
			bin := fine / length
			if bin >= s.bins {
				break
			}
			if bin != measured {
				r.measure(r.steadiness, s, frames, bin)
				measured = bin
			}
			for j := range segments {
				r.scores[j*count+i] += vote * r.steadiness[j*length+fine%length]
			}
		}
	}

	path := bestPath(r.scores, count, max(lowHz*t.driftShare/stepHz, 0.3))
	for i := range hz {
		at := min(max(float64(i-length/2)/max(float64(frames.Len()-length), 1), 0), 1) * float64(segments-1)
		j := int(at)
		from, to := float64(path[j]), float64(path[min(j+1, segments-1)])
		hz[i] = lowHz + stepHz*(from+(to-from)*(at-float64(j)))
	}
}

// measure fills one bin's table from the power over that expected of noise. The
// score is near 0 for noise, and its logarithm lets faint harmonics outvote one loud note.
func (r *ridge) measure(table []float32, s *spectrogram, frames dsp.Span, bin int) {
	length := segmentFrames(s)
	segments, taper := len(table)/length, stft.Sine.Window(length)
	r.weights = [2][]float64{resize(r.weights[0], frames.Len()), resize(r.weights[1], frames.Len())}
	clear(table)
	weights := r.weights[0]
	for c := range s.re {
		for i := range weights {
			weights[i] = power(s.at(c, frames.Start+i, bin))
		}
		invertPower(weights, r.weights[1])
		for j := range segments {
			start := j * (frames.Len() - length) / max(segments-1, 1)
			var expected float64
			for i, w := range weights[start:min(start+length, len(weights))] {
				expected += alike * w * float64(taper[i]*taper[i])
			}
			if expected == 0 {
				continue
			}
			r.spectrum.reset(overlap * length)
			for i, w := range weights[start:min(start+length, len(weights))] {
				r.spectrum.set(i, scaled(s.at(c, frames.Start+start+i, bin), w*float64(taper[i])/math.Sqrt(expected)))
			}
			r.spectrum.transform()
			for i := range length {
				table[j*length+i] += r.spectrum.power(bin*length - length/2 + i)
			}
		}
	}
	for i, v := range table {
		v /= 2 * float32(len(s.re))
		table[i] = roughLog(1 + v*v)
	}
}

// roughLog returns ln x to within 0.06, by reading the float's bits as a number.
func roughLog(x float32) float32 { return float32(math.Float32bits(x)-127<<23) * math.Ln2 / (1 << 23) }

// bestPath returns the column, in each row of scores, of the path with the highest
// total, less a cost for steps that are large beside drift (Viterbi). It overwrites scores.
func bestPath(scores []float32, columns int, drift float64) []int {
	reach, cost := int(5*drift)+1, float32(0.5/(drift*drift))
	toll := func(step int) float32 { return cost * float32(step*step) }
	rowAt := func(row int) []float32 { return scores[row*columns:][:columns] }
	path, best := make([]int, len(scores)/columns), make([]float32, columns)
	for row := 1; row < len(path); row++ {
		before := rowAt(row - 1)
		copy(best, before)
		for step := 1; step <= min(reach, columns-1); step++ {
			vec.Raise(best[step:], before, -toll(step))
			vec.Raise(best[:columns-step], before[step:], -toll(step))
		}
		vec.AddScaled(rowAt(row), best, 1)
	}
	last := rowAt(len(path) - 1)
	path[len(path)-1] = slices.Index(last, slices.Max(last))
	for row := len(path) - 1; row > 0; row-- {
		to, before, most := path[row], rowAt(row-1), float32(-math.MaxFloat32)
		for from := max(to-reach, 0); from < min(to+reach+1, columns); from++ {
			if v := before[from] - toll(to-from); v > most {
				path[row-1], most = from, v
			}
		}
	}
	return path
}
