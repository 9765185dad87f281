package decrackle

import (
	"burnish/internal/numeric/stft"
	"burnish/internal/numeric/vec"
)

// The model of the music takes turns at two window lengths, in frames at
// 44.1 kHz. The long one resolves partials, and the short one attacks and consonants.
const longWindow, shortWindow = 4096, 1024

const (
	sideShare  = 0.2  // of a bin's variance comes from the frame before, and as much from the one after
	leastFloor = 0.03 // of the surveyed floor may be hiss, whatever else is crackle
	ownFloor   = 1.5  // times a frame's harmonic mean is its floor
)

// A music is a Gaussian model of one whitened signal, with a variance in every
// bin of its spectrogram. Each matrix has one row a frame.
type music struct {
	framer          *stft.Framer
	hop, rows       int
	window, squared []float32
	live, floor     []float32 // floor is what a bin of the noise floor holds, over live

	re, im, power, weight []float32 // weight is the inverse of the variance
	row                   [3][]float32
}

func newMusic(size int, live []float32) *music {
	bins := size/2 + 1
	m := &music{framer: stft.NewFramer(size), hop: size / 2, window: stft.Sine.Window(size), squared: stft.Hann.Window(size)}
	for k := range bins {
		share := live[(k*(len(live)-1)+m.hop/2)/m.hop]
		m.live, m.floor = append(m.live, share), append(m.floor, 1/share)
	}
	for i := range m.row {
		m.row[i] = make([]float32, bins+2)
	}
	return m
}

func (m *music) at(matrix []float32, row int) []float32 { return matrix[row*(m.hop+1):][:m.hop+1] }

// fit takes the variances from x, the present estimate of the music. It sets
// pull to x through their inverse, and precision to that operator's diagonal.
func (m *music) fit(pull, precision, x []float32) {
	m.rows = (len(x)+m.hop-1)/m.hop + 1
	size, bins := m.rows*(m.hop+1), m.hop+1
	m.re, m.im, m.power, m.weight = resize(m.re, size), resize(m.im, size), resize(m.power, size), resize(m.weight, size)
	across := [3]float32{0.4, 1, 0.4}
	vec.Scale(across[:], across[:], 1/(1.8*float32(m.hop))) // white noise reads its variance
	for r := range m.rows {
		m.framer.Analyze(m.at(m.re, r), m.at(m.im, r), x, (r-1)*m.hop, m.window)
		padded := m.row[0]
		vec.Power(padded[1:1+bins], m.at(m.re, r), m.at(m.im, r))
		padded[0], padded[bins+1] = padded[2], padded[bins-1]
		vec.FIR(m.at(m.power, r), padded, across[:])
	}
	clear(pull)
	clear(precision)
	live := vec.Sum(m.live)
	for r := range m.rows {
		weight := m.at(m.weight, r)
		invertVariance(weight, m.at(m.power, max(r-1, 0)), m.at(m.power, r), m.at(m.power, min(r+1, m.rows-1)), m.floor, sideShare, leastFloor)
		// No bin counts for more than the frame's own floor allows. Else the
		// chance valleys of hiss would deepen from round to round, and warble.
		limitTo(weight, m.live, vec.Sum(weight)/(ownFloor*live))
		m.addWeighted(pull, r, m.at(m.re, r), m.at(m.im, r))
		start := (r - 1) * m.hop
		if from, to := max(0, -start), min(2*m.hop, len(x)-start); from < to {
			vec.AddScaled(precision[start+from:start+to], m.squared[from:], vec.Sum(weight)/float32(bins))
		}
	}
}

// apply adds x through the inverse of the variances to dst.
func (m *music) apply(dst, x []float32) {
	re, im := m.row[1][:m.hop+1], m.row[2][:m.hop+1]
	for r := range m.rows {
		m.framer.Analyze(re, im, x, (r-1)*m.hop, m.window)
		m.addWeighted(dst, r, re, im)
	}
}

func (m *music) addWeighted(dst []float32, row int, re, im []float32) {
	vec.Mul(re, re, m.at(m.weight, row))
	vec.Mul(im, im, m.at(m.weight, row))
	m.framer.Add(dst, (row-1)*m.hop, re, im, m.window)
}
