package denoise

import (
	"math"

	"burnish/internal/numeric/vec"
)

// A Profile is the spectrum of a recording's noise, channel by channel.
type Profile struct {
	rateHz, channels int
	rms              float64 // over all channels; 0 when no noise was found
	// density has one spectrum a view, on the bins of the longest window. White
	// noise has its variance in every bin.
	density [][]float64
	scales  [3]scale

	habits
	track     Tracking
	learnedDB float64 // the course's level where the noise was learned
}

// A scale is the noise as one window length sees it.
type scale struct {
	size         int
	inverse      [][]float32 // for each view, 1 / a bin's expected power, in units of rms²
	midSideRatio []float32   // mid's noise times side's, over 4 times left's times right's
}

// viewCount returns how many spectra describe a recording: a stereo pair adds its mid and side.
func viewCount(channels int) int {
	if channels == 2 {
		return 4
	}
	return channels
}

// leastDensity, relative to the mean, stands in for the noise of an empty band or channel.
const leastDensity = 1e-10

func newProfile(rateHz, channels int, density [][]float64) *Profile {
	p := &Profile{rateHz: rateHz, channels: channels, density: density}
	var power float64
	for _, d := range density[:channels] {
		power += mean(d) / float64(channels)
	}
	if !(power > 1e-60 && power < 1e60) { // float32 could not scale such noise to 1
		return p
	}
	p.rms = math.Sqrt(power)
	for i, size := range windowSizes(rateHz) {
		s := scale{size: size}
		for _, d := range density {
			seen := throughWindow(d, 1/power, size)
			for k, v := range seen {
				seen[k] = 2 / (float32(size) * max(v, leastDensity))
			}
			s.inverse = append(s.inverse, seen)
		}
		if n := s.inverse; channels == 2 {
			s.midSideRatio = make([]float32, size/2+1)
			for k := range s.midSideRatio {
				s.midSideRatio[k] = n[left][k] / n[mid][k] * (n[right][k] / n[side][k]) / 4
			}
		}
		p.scales[i] = s
	}
	return p
}

// throughWindow returns gain·density as a sine window of a size measures it,
// with rumble and whines leaking into their neighbours.
func throughWindow(density []float64, gain float64, size int) []float32 {
	last := len(density) - 1
	step := 2 * last / size
	reach := min(64*step, last) // past 64 bins the window leaks under −84 dB
	leak := make([]float32, 2*reach+1)
	var sum float64
	for i := range leak {
		d, response := float64(i-reach)/float64(step), math.Pi/4
		if 4*d*d != 1 {
			response = math.Cos(math.Pi*d) / (1 - 4*d*d)
		}
		leak[i] = float32(response * response)
		sum += response * response
	}
	mirrored := make([]float32, len(density)+2*reach)
	for i := range mirrored {
		mirrored[i] = float32(max(gain*density[reflect(i-reach, last)], leastDensity/10) / sum)
	}
	seen := make([]float32, size/2+1)
	for k := range seen {
		seen[k] = vec.Dot(leak, mirrored[k*step:])
	}
	return seen
}

// reflect folds a bin from −last to 2·last into the spectrum.
func reflect(bin, last int) int { return min(max(bin, -bin), 2*last-bin) }

func mean[T float32 | float64](x []T) float64 {
	var sum float64
	for _, v := range x {
		sum += float64(v)
	}
	return sum / float64(max(len(x), 1))
}

// Spectrum returns the noise's one-sided power spectral density, averaged over
// the channels, in dB relative to full scale² per Hz. Bin k lies at k·binHz.
// Where there is no noise it reads −200.
func (p *Profile) Spectrum() (binHz float64, db []float32) {
	db = make([]float32, len(p.density[0]))
	for k := range db {
		var sum float64
		for _, d := range p.density[:p.channels] {
			sum += d[k]
		}
		db[k] = float32(max(decibels(2*sum/float64(p.channels*p.rateHz)), -200))
	}
	return float64(p.rateHz) / float64(2*(len(db)-1)), db
}
