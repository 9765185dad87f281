package retouch

import (
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

// A dip is the course of a dropout in time, in columns: 0 outside, and 1 at its deepest.
type dip struct {
	start, end float64
	slope      float64 // the share of its length that each flank takes, up to a half
}

func (d dip) at(column int) float64 {
	t := float64(column)
	return float64(ease(min(t-d.start, d.end-t) / (d.slope * (d.end - d.start))))
}

// probe returns the weights that measure the depth of d in a course of levels, by
// least squares beside a straight line, and the power of d that the line leaves.
func (d dip) probe(columns int) (weights []float32, power float64) {
	shape := make([]float64, columns)
	var mean, tilt, spread float64
	for i := range shape {
		t := float64(i) - float64(columns-1)/2
		shape[i] = d.at(i)
		mean, tilt, spread = mean+shape[i]/float64(columns), tilt+shape[i]*t, spread+t*t
	}
	weights = make([]float32, columns)
	for i := range shape {
		v := shape[i] - mean - tilt/spread*(float64(i)-float64(columns-1)/2)
		weights[i], power = float32(-v), power+v*v
	}
	vec.Scale(weights, weights, float32(1/(power+1e-9)))
	return weights, power
}

// A loss is a dropout's depth in dB. It grows in step with frequency, as a gap between
// tape and head makes it (Wallace, 1951), until the noise of what follows the head hides it.
type loss struct{ baseDB, perBandDB, mostDB float64 }

func (l loss) at(band float64) float64 { return min(l.baseDB+l.perBandDB*band, l.mostDB) }

// fitLoss returns the loss nearest to the depths of the bands, by weighted absolute error.
func fitLoss(depths, weights []float64) (best loss) {
	const mostLiftDB = 45
	least, deepest := math.Inf(1), min(slices.Max(depths), mostLiftDB)
	for base := 0.0; base <= deepest; base += 0.5 {
		for slope := 0.0; slope < 6; slope += 0.02 + slope/12 {
			for most := deepest; most >= max(base, 0.6*deepest); most -= 2 {
				l, miss := loss{base, slope, most}, 0.0
				for b, d := range depths {
					miss += weights[b] * math.Abs(d-l.at(float64(b)+0.5))
				}
				if miss < least {
					best, least = l, miss
				}
			}
		}
	}
	return best
}

// lift undoes one loss with one course in time. Tying all frames and bands
// together keeps the programme's own swells and decays out of the fit.
func (c *canvas) lift() [][]float32 {
	const binsInBand, besideS, emptyDB = 2, 0.03, 70
	out, l := dsp.Planes(len(c.Samples), len(c.Samples[0])), newLens(256, c.rateHz)
	seen := c.span.Widen(frames(besideS, c.rateHz)).Intersect(c.all.Widen(-l.size / 2))
	columns, bands := seen.Len()/l.hop, min(l.bins, 16000*l.size/c.rateHz)/binsInBand
	if columns < 4 {
		return out
	}
	levels := dsp.Planes(bands, columns)
	for i, power := range l.powers(c.Block, c.Channel, seen.Start-c.Start, l.hop, columns) {
		for b := range levels {
			levels[b][i] = float32(10 * math.Log10(float64(vec.Sum(power[b*binsInBand:][:binsInBand]))+1e-30))
		}
	}
	// A band far below the loudest is empty, and tells nothing.
	course, weights, top := make([]float32, columns), make([]float64, bands), float32(math.Inf(-1))
	for _, band := range levels {
		top = max(top, slices.Max(band))
	}
	for b, band := range levels {
		if slices.Max(band) > top-emptyDB {
			weights[b] = math.Pow(float64(b)+1, -0.7) // the bass is few bands, and most of the sound
			vec.AddScaled(course, band, float32(math.Sqrt(weights[b])))
		}
	}
	d := fitDip(course, float64(c.span.Start-seen.Start)/float64(l.hop), float64(c.span.End-seen.Start)/float64(l.hop))
	probe, _ := d.probe(columns)
	depths := make([]float64, bands)
	for b, band := range levels {
		if weights[b] > 0 {
			depths[b] = float64(vec.Dot(probe, band))
		}
	}
	found := fitLoss(depths, weights)
	// No band is raised much past what it lost, or a swell would be.
	const trust, overDB = 0.9, 2
	lifts := make([]float64, l.bins)
	for k := range lifts {
		b := min(k/binsInBand, bands-1)
		own := slices.Max(depths[b:min(b+2, bands)])
		lifts[k] = c.Strength * trust * min(found.at(float64(k)/binsInBand), max(own, 0)+overDB) * math.Ln10 / 20
	}
	gains := make([]float32, l.bins)
	for i := range columns {
		t, depth := seen.Start+i*l.hop, d.at(i)
		if depth == 0 || !c.Shape.mask(gains, t, c.rateHz) {
			continue
		}
		for k := range gains {
			gains[k] *= float32(math.Expm1(depth * lifts[k]))
		}
		for ch, x := range c.Samples {
			l.take(x, t-c.Start)
			l.scale(gains)
			l.put(out[ch], t-c.Start)
		}
	}
	return out
}

// fitDip returns the dip between two columns that explains most of a course of levels.
func fitDip(course []float32, from, to float64) dip {
	const steps, favour = 12, 0.2
	best, most, step := dip{from, to, 0.5}, 0.0, (to-from)/(2*steps)
	for _, slope := range []float64{0.5, 0.3, 0.1} {
		for i := range steps + 4 {
			for j := range min(steps+4, 2*steps-2-i) {
				d := dip{from + float64(i)*step, to - float64(j)*step, slope}
				probe, power := d.probe(len(course))
				// In doubt, the dropout is as it was marked.
				explained := float64(vec.Dot(probe, course)) * math.Sqrt(power) * (1 - favour*(float64(i+j)/(2*steps)+0.5-slope))
				if explained > most {
					best, most = d, explained
				}
			}
		}
	}
	return best
}
