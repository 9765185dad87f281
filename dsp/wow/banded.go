package wow

import (
	"math"
	"slices"
)

// A system is the normal equations of a least-squares problem, in which each
// observation ties together unknowns that lie at most reach apart.
type system struct {
	reach  int
	matrix []float64 // row i holds columns i-reach to i
	right  []float64
}

func newSystem(unknowns, reach int) *system {
	return &system{reach, make([]float64, unknowns*(reach+1)), make([]float64, unknowns)}
}

func (s *system) at(row, column int) *float64 { return &s.matrix[(row+1)*s.reach+column] }

// observe says that Σ factors[k]·x[first+k] is value, with a weight of one over its variance.
func (s *system) observe(first int, value, weight float64, factors ...float64) {
	for i, a := range factors {
		s.right[first+i] += weight * a * value
		for j, b := range factors[:i+1] {
			*s.at(first+i, first+j) += weight * a * b
		}
	}
}

// observeRise says that Σ factors[k]·(x[to+k] - x[from+k]) is value. The two sums must not overlap.
func (s *system) observeRise(from, to int, value, weight float64, factors ...float64) {
	s.observe(from, -value, weight, factors...)
	s.observe(to, value, weight, factors...)
	for i, a := range factors {
		for j, b := range factors {
			*s.at(to+i, from+j) -= weight * a * b
		}
	}
}

// expectSmall says that Σ factors[k]·x[i+k] is about 0 everywhere, give or take spread.
func (s *system) expectSmall(spread float64, factors ...float64) {
	for i := range len(s.right) - len(factors) + 1 {
		s.observe(i, 0, 1/(spread*spread), factors...)
	}
}

func (s *system) clone() *system {
	return &system{s.reach, slices.Clone(s.matrix), slices.Clone(s.right)}
}

// solve uses s up, by Cholesky's method, at a cost of reach² an unknown. Among systems with the same
// observations, the log of their likelihood is fit, less that of the system of the expectations alone.
func (s *system) solve() (x []float64, fit float64) {
	x = s.right
	for i := range x {
		first := max(i-s.reach, 0)
		row := s.matrix[(i+1)*s.reach:][first : i+1]
		for j := range row {
			above, sum := s.matrix[(first+j+1)*s.reach:][first:first+j+1], row[j]
			for k, v := range above[:j] {
				sum -= v * row[k]
			}
			if first+j < i {
				row[j] = sum / above[j]
				x[i] -= row[j] * x[first+j]
			} else {
				row[j] = math.Sqrt(max(sum, 1e-14*row[j])) // rounding can take a weak pivot under 0
				x[i] /= row[j]
				fit += x[i]*x[i]/2 - math.Log(row[j])
			}
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		x[i] /= *s.at(i, i)
		for j := max(i-s.reach, 0); j < i; j++ {
			x[j] -= *s.at(i, j) * x[i]
		}
	}
	return x, fit
}
