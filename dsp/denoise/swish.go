package denoise

import (
	"math"
	"slices"
)

// turnMoments, 6 s, hold three turns of the slowest disc.
const turnMoments = 64

// turnsPerMinute are those of records and cylinders.
var turnsPerMinute = [...]float64{100.0 / 3, 45, 78, 80, 160}

// swishOf returns the part of db that repeats on every turn of a disc, and how
// far it swings to each side. It returns nil unless one speed explains most of
// the movement in most of the recording.
func (l *layout) swishOf(moments []moment, db []float64) (swish []float64, depthDB float64) {
	const shallowest, deepest = 0.7, 6 // dB; a beat swings further
	most := 0.5
	for _, rpm := range turnsPerMinute {
		radiansPerFrame := 2 * math.Pi * rpm / 60 / (l.binHz * float64(l.size))
		wave, pieces := make([]float64, len(db)), max(len(db)/turnMoments, 1)
		shares, depths := make([]float64, pieces), make([]float64, pieces)
		for i := range pieces {
			from, to := i*turnMoments, (i+1)*turnMoments
			if i == pieces-1 {
				to = len(db)
			}
			shares[i], depths[i] = fitTurn(wave[from:to], db[from:to], moments[from:to], radiansPerFrame)
		}
		slices.Sort(shares)
		slices.Sort(depths)
		if share, depth := shares[pieces/2], depths[pieces/2]; share > most && depth > shallowest && depth < deepest && len(db) >= turnMoments/2 {
			most, swish, depthDB = share, wave, depth
		}
	}
	return swish, depthDB
}

// fitTurn fits a frequency and its octave to db. It returns the share of the
// variance that they explain, and half of their range.
func fitTurn(wave, db []float64, moments []moment, radiansPerFrame float64) (share, depthDB float64) {
	sorted := slices.Sorted(slices.Values(db))
	rest := make([]float64, len(db))
	for i, v := range db {
		rest[i] = min(max(v, sorted[len(db)/8]), sorted[len(db)*7/8]) // neither a note nor a fade counts in full
	}
	centre := mean(rest)
	for harmonic := 1.0; harmonic <= 2; harmonic++ {
		var a, b float64
		for i, v := range rest {
			sin, cos := math.Sincos(harmonic * radiansPerFrame * float64(moments[i].start))
			a, b = a+2*(v-centre)*sin/float64(len(db)), b+2*(v-centre)*cos/float64(len(db))
		}
		for i := range wave {
			sin, cos := math.Sincos(harmonic * radiansPerFrame * float64(moments[i].start))
			wave[i] += a*sin + b*cos
		}
	}
	var before, after float64
	for i, v := range rest {
		before, after = before+(v-centre)*(v-centre), after+(v-centre-wave[i])*(v-centre-wave[i])
	}
	return 1 - after/(before+1e-9), (slices.Max(wave) - slices.Min(wave)) / 2
}
