package wow

import (
	"math"

	"burnish/dsp"
)

// stitch returns the advance at each step, from readings whose speeds fade into each other.
func stitch(readings []reading) []float64 {
	last := len(readings) - 1
	speed := make([]float64, readings[last].steps.End+2) // to past the last frame
	for n, r := range readings {
		if n == last {
			r.steps.End = len(speed)
		}
		for i := 0; r.speed != nil && i < r.steps.Len(); i++ {
			share := 1.0
			if n > 0 {
				share = min(share, float64(i)/overlapSteps)
			}
			if n < last {
				share = min(share, float64(r.steps.Len()-i)/overlapSteps)
			}
			speed[r.steps.Start+i] += (1 - math.Cos(math.Pi*share)) / 2 * float64(r.speed[min(i, len(r.speed)-1)])
		}
	}
	var ahead float64
	for i, v := range speed {
		speed[i], ahead = ahead, ahead+v/stepsPerS
	}
	return speed
}

// shiftFor returns the shifts that undo an advance, for a recording that ends at a step. It takes
// the advance's trend out in place, so that both ends stay, and nothing strays from its time.
func shiftFor(ahead []float64, end float64) []float64 {
	const knotSteps = 30 * stepsPerS
	knots := make([]float64, max(int(end/knotSteps), 1)+1)
	spacing := end / float64(len(knots)-1)
	for k := 1; k < len(knots)-1; k++ {
		middle := int(float64(k) * spacing)
		near := dsp.Span{Start: middle, End: middle}.Widen(knotSteps / 3)
		for _, v := range ahead[near.Start:near.End] {
			knots[k] += v / float64(near.Len())
		}
	}
	knots[len(knots)-1] = between(ahead, end)
	for i := range ahead {
		k := min(int(float64(i)/spacing), len(knots)-2)
		ahead[i] -= knots[k] + (float64(i)/spacing-float64(k))*(knots[k+1]-knots[k])
	}
	// What belongs at time u was recorded at the t for which t + ahead(t) = u.
	shift := make([]float64, len(ahead))
	for i := range shift {
		for range 3 {
			shift[i] = -between(ahead, float64(i)+shift[i]*stepsPerS)
		}
	}
	// The spline would round fast flutter off by a sixth of its bend.
	for i := 1; i < len(shift)-1; i++ {
		ahead[i] = shift[i] - (shift[i-1]-2*shift[i]+shift[i+1])/6
	}
	copy(shift[1:], ahead[1:len(shift)-1])
	return shift
}

// spline returns the cubic B-spline of x at a place. Its slope, the speed, has neither steps nor corners.
func spline(x []float64, at float64) float64 {
	whole := math.Floor(at)
	return cubicAt(x, int(whole)).at(at - whole)
}

// A cubic is the spline from one step to the next, by rising powers.
type cubic [4]float64

// cubicAt carries x on in a straight line past its ends.
func cubicAt(x []float64, step int) cubic {
	point := func(i int) float64 {
		inside := min(max(i, 0), len(x)-2)
		return x[inside] + float64(i-inside)*(x[inside+1]-x[inside])
	}
	a, b, c, d := point(step-1), point(step), point(step+1), point(step+2)
	return cubic{(a + 4*b + c) / 6, (c - a) / 2, (a+c)/2 - b, (d-a)/6 + (b-c)/2}
}

func (c cubic) at(t float64) float64 { return c[0] + t*(c[1]+t*(c[2]+t*c[3])) }
