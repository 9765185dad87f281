package dehum

import "math"

// A smoother finds the curve that best fits weighted points while its second
// differences stay small (Whittaker's graduation).
type smoother struct {
	pivot, below1, below2 []float64 // of the five-diagonal system's LDLᵀ factors
}

// solve writes the curve to dst. moment holds each point times its weight, an
// inverse variance, and stiffness is the inverse variance of a second
// difference. The curve may break at the places in breaks, which rise.
// It returns the log likelihood of that stiffness, up to a constant.
func (s *smoother) solve(dst, moment, weight []float64, stiffness float64, breaks []float64) (likelihood float64) {
	n := len(dst)
	s.pivot, s.below1, s.below2 = resize(s.pivot, n), resize(s.below1, n), resize(s.below2, n)
	for i, w := range weight {
		s.pivot[i], s.below1[i], s.below2[i] = w+1e-12*stiffness, 0, 0 // never singular
	}
	next := 0
	for i := range n - 2 {
		if next < len(breaks) && int(breaks[next]) < i {
			next++
		}
		if next < len(breaks) && int(breaks[next]) <= i+1 {
			continue
		}
		s.pivot[i] += stiffness
		s.pivot[i+1] += 4 * stiffness
		s.pivot[i+2] += stiffness
		s.below1[i] -= 2 * stiffness
		s.below1[i+1] -= 2 * stiffness
		s.below2[i] = stiffness
	}
	copy(dst, moment)
	for i, pivot := range s.pivot {
		l1, l2 := s.below1[i]/pivot, s.below2[i]/pivot
		if i+1 < n {
			s.pivot[i+1] -= l1 * s.below1[i]
			s.below1[i+1] -= l1 * s.below2[i]
			dst[i+1] -= l1 * dst[i]
		}
		if i+2 < n {
			s.pivot[i+2] -= l2 * s.below2[i]
			dst[i+2] -= l2 * dst[i]
		}
		likelihood += (dst[i]*dst[i]/pivot - math.Log(pivot/stiffness)) / 2
		s.below1[i], s.below2[i], dst[i] = l1, l2, dst[i]/pivot
	}
	for i := n - 2; i >= 0; i-- {
		dst[i] -= s.below1[i] * dst[i+1]
		if i+2 < n {
			dst[i] -= s.below2[i] * dst[i+2]
		}
	}
	return likelihood - float64(len(breaks)+1)*math.Log(stiffness) // a straight line has two degrees of freedom that cost nothing
}
