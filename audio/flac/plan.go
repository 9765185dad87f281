package flac

import (
	"math"
	"math/bits"
	"slices"
)

// A planner chooses how to code a frame: the stereo mode, and for each channel
// a predictor and Rice parameters.
type planner struct {
	subframes [maxChannels]subframe
	mid, side [blockFrames]int32
	residuals [maxChannels + 1][blockFrames]uint32
	fitter    fitter
}

// A kind of subframe has its type's code.
type kind uint8

const (
	constant kind = 0
	verbatim kind = 1
	fixed    kind = 8
	linear   kind = 32
)

// A subframe is one channel of a frame, and how it is coded.
type subframe struct {
	samples       []int32 // without their wasted bits
	depth, wasted int     // bits
	kind          kind
	predictor
	residual []uint32 // folded to be positive, and 0 for the first samples, which are stored as they are
	rice     rice
	bits     int // about how many it takes
}

// Assignments of a stereo pair. Independent channels have their number less one.
const leftSide, sideRight, midSide = 8, 9, 10

const maxFixedOrder = 4

// plan returns a frame's channel assignment and subframes. It may change planes.
func (p *planner) plan(planes [][]int32, depth int) (assignment byte, subframes []subframe) {
	assignment, subframes = byte(len(planes)-1), p.subframes[:len(planes)]
	var mid, side subframe
	if len(planes) == 2 {
		left, right := planes[0], planes[1][:len(planes[0])]
		for i, l := range left {
			p.mid[i], p.side[i] = (l+right[i])>>1, l-right[i]
		}
		mid, side = p.survey(p.mid[:len(left)], depth), p.survey(p.side[:len(left)], depth+1)
	}
	for c, x := range planes {
		subframes[c] = p.survey(x, depth)
	}
	if len(planes) == 2 {
		left, right := &subframes[0], &subframes[1]
		switch other := min(left.bits, right.bits, mid.bits); {
		case other+side.bits >= left.bits+right.bits:
		case other == mid.bits:
			assignment, *left, *right = midSide, mid, side
		case other == left.bits:
			assignment, *right = leftSide, side
		default:
			assignment, *left = sideRight, side
		}
	}
	spare := p.residuals[maxChannels][:len(planes[0])]
	for c := range subframes {
		p.settle(&subframes[c], p.residuals[c][:len(spare)], spare)
	}
	return assignment, subframes
}

// survey shifts the wasted bits out of x, and fits a predictor, which also tells what x will cost.
func (p *planner) survey(x []int32, depth int) subframe {
	var used, varied int32
	for _, v := range x {
		used, varied = used|v, varied|(v^x[0])
	}
	if varied == 0 {
		return subframe{samples: x, depth: depth, kind: constant, bits: depth}
	}
	wasted := bits.TrailingZeros32(uint32(used))
	for i := 0; wasted > 0 && i < len(x); i++ {
		x[i] >>= wasted
	}
	s := subframe{samples: x, depth: depth - wasted, wasted: wasted, kind: verbatim, bits: len(x) * (depth - wasted)}
	if len(x) > 2*maxLinearOrder {
		s.kind = linear
		s.predictor, s.bits = p.fitter.fit(x, s.depth)
	}
	return s
}

// settle codes s with its fitted predictor, a fixed one or none, whichever takes the fewest bits.
func (p *planner) settle(s *subframe, residual, spare []uint32) {
	if s.kind != linear {
		return
	}
	x := s.samples
	s.residual, s.bits = residual, math.MaxInt
	if s.order > 0 && p.fitter.residual(residual, x, &s.predictor) {
		s.bits = s.order*(s.depth+s.precision) + 9 + s.rice.plan(residual, s.order)
	}
	// Synthetic sounds and edges suit a fixed predictor. Partitions seldom gain it a tenth.
	if order, sum := bestFixedOrder(x); riceBits(2*sum, len(x))*9/10 < s.bits || s.order == 0 {
		var r rice
		fixedResidual(spare, x, order)
		if n := order*s.depth + r.plan(spare, order); n < s.bits {
			s.kind, s.order, s.rice, s.bits = fixed, order, r, n
			copy(residual, spare)
		}
	}
	if s.bits >= len(x)*s.depth {
		s.kind, s.order = verbatim, 0
	}
}

func magnitude(v int32) int { return int(max(v, -v)) }

func fold(v int32) uint32 { return uint32(v<<1 ^ v>>31) }

// bestFixedOrder also returns the sum of its residual's magnitudes.
func bestFixedOrder(x []int32) (order, sum int) {
	var s0, s1, s2, s3, s4 int
	d0, d1, d2, d3 := x[3], x[3]-x[2], x[3]-2*x[2]+x[1], x[3]-3*x[2]+3*x[1]-x[0]
	for _, e0 := range x[maxFixedOrder:] { // each order is the difference of the one before
		e1 := e0 - d0
		e2 := e1 - d1
		e3 := e2 - d2
		s0, s1, s2, s3, s4 = s0+magnitude(e0), s1+magnitude(e1), s2+magnitude(e2), s3+magnitude(e3), s4+magnitude(e3-d3)
		d0, d1, d2, d3 = e0, e1, e2, e3
	}
	sums := []int{s0, s1, s2, s3, s4}
	return slices.Index(sums, slices.Min(sums)), slices.Min(sums)
}

func fixedResidual(dst []uint32, x []int32, order int) {
	c := [maxFixedOrder + 1][maxFixedOrder]int32{{}, {1}, {2, -1}, {3, -3, 1}, {4, -6, 4, -1}}[order]
	var x1, x2, x3, x4 int32
	for i, v := range x {
		dst[i] = fold(v - c[0]*x1 - c[1]*x2 - c[2]*x3 - c[3]*x4)
		x1, x2, x3, x4 = v, x1, x2, x3
	}
	clear(dst[:order])
}

const maxPartitionOrder = 6

// A rice divides a residual into 2^order equal partitions, each with its parameter.
type rice struct {
	order      int
	parameters [1 << maxPartitionOrder]uint8
}

// riceParameter returns the best for so many folded values with that sum. For
// a geometric distribution, k+1 gains on k where the mean and a half pass 2.08·2^k.
func riceParameter(sum, count int) int {
	return min(max(bits.Len(uint((2*sum+count)*12/(25*count)))-1, 0), 30)
}

func riceBits(sum, count int) int {
	k := riceParameter(sum, count)
	// Each value loses half a step, on average, to the shift.
	return count*(k+1) + max((sum-count*(1<<k-1)/2)>>k, 0)
}

// plan sets r for the residual of a predictor, and returns about how many bits that takes.
func (r *rice) plan(residual []uint32, predictorOrder int) int {
	order := min(maxPartitionOrder, bits.TrailingZeros(uint(len(residual))))
	for len(residual)>>order <= predictorOrder {
		order--
	}
	var sums [1 << maxPartitionOrder]int
	for i, size := 0, len(residual)>>order; i < 1<<order; i++ {
		sum := 0
		for _, v := range residual[i*size : (i+1)*size] {
			sum += int(v)
		}
		sums[i] = sum
	}
	best := math.MaxInt
	for ; order >= 0; order-- {
		cost, size := 0, len(residual)>>order
		for _, sum := range sums[:1<<order] {
			cost += 5 + riceBits(sum, size)
		}
		if cost < best {
			best, r.order = cost, order
			for i, sum := range sums[:1<<order] {
				r.parameters[i] = uint8(riceParameter(sum, size))
			}
		}
		for i := range 1 << order / 2 {
			sums[i] = sums[2*i] + sums[2*i+1]
		}
	}
	return best
}
