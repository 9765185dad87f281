package wow

import (
	"math"
	"slices"
)

// roughnesses are the sizes tried for the part of the speed that does not repeat.
var roughnesses = [...]float64{1.0 / 64, 1.0 / 16, 1.0 / 4, 1}

// From this roughness on the wow does not repeat, and swings would only guess wrongly where there is no clue.
const unrepeating = 1.0 / 4

// A course is how the speed went over an excerpt.
type course struct {
	swings []swing   // the part that repeats
	ahead  []float64 // the whole advance, at each hop
}

func (c course) speed() []float64 { return centred(speedOf(c.ahead, hopsPerS)) }

const notesRounds, humRounds = 2, 8

// follow improves a course by the partials and any hum. It fits the swings, and for the
// rest a smooth curve, which is as large as the clues make likely.
func follow(partials []partial, hum []harmonic, now course, rounds int) course {
	hops := len(now.ahead)
	for round := range rounds {
		c := newClues(partials, speedOf(now.ahead, hopsPerS))
		if hum != nil {
			// A high harmonic's phase wraps, so it is heard only once the lower ones have brought the course near.
			c.listen(hum[:min(int(2*math.Pow(1.5, float64(round))), len(hum))], now.ahead)
		}
		drift := advances(now.swings, hops)
		for i, v := range now.ahead {
			drift[i] = v - drift[i]
		}
		drift = localMean(drift, 3*hopsPerS)
		c.shift(drift, -1)
		now.swings = c.explain(now.swings, rollers, mostSwings)
		c.shift(drift, 1)
		rest, roughness := c.curve()
		if roughness >= unrepeating {
			for _, s := range now.swings {
				c.take(s, -1)
			}
			now.swings = nil
			rest, _ = c.curve()
		}
		now.ahead = advances(now.swings, hops)
		for i, v := range rest {
			now.ahead[i] += v
		}
	}
	return now
}

// advances returns the advance that swings make at each hop.
func advances(swings []swing, hops int) []float64 {
	integrals := slices.Clone(swings)
	for i, s := range swings {
		integrals[i].peak /= complex(0, 2*math.Pi*s.hz)
	}
	return speeds(integrals, hops, hopsPerS)
}

// shift adds a multiple of an advance to what the hum says.
func (c *clues) shift(ahead []float64, times float64) {
	for i := range c.ahead {
		c.ahead[i] += times * ahead[i]
	}
}

// curve returns the smooth advance that best explains c, and its likeliest roughness.
func (c *clues) curve() (best []float64, roughness float64) {
	const mostSpeed, mostSlope, mostBend = 0.015, 4e-3, 6e-4 // a hop; they keep the curve under about 3 Hz
	heard := newSystem(c.hops, lags[len(lags)-1]+2)
	for i, v := range c.ahead {
		heard.observe(i, v, c.weight[i], 1)
	}
	for _, r := range c.rises {
		if r.from > 0 && r.to < c.hops-1 {
			heard.observeRise(r.from-1, r.to-1, r.value, r.weight, -hopsPerS/2, 0, hopsPerS/2)
		}
	}
	most := math.Inf(-1)
	for _, size := range roughnesses {
		s, expected := heard.clone(), newSystem(c.hops, 3)
		for _, s := range []*system{s, expected} {
			s.expectSmall(1, 1)
			s.expectSmall(size*mostSpeed/hopsPerS, -1, 1)
			s.expectSmall(size*mostSlope/hopsPerS, 1, -2, 1)
			s.expectSmall(size*mostBend/hopsPerS, -1, 3, -3, 1)
		}
		ahead, fit := s.solve()
		if _, base := expected.solve(); fit-base > most || best == nil {
			best, roughness, most = ahead, size, fit-base
		}
	}
	return best, roughness
}
