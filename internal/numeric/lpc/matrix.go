package lpc

import (
	"math"

	"burnish/internal/numeric/vec"
)

// A row is whole cache lines of line elements, and rows are worked on a panel at a time.
const line, panel = 8, 4

// A Matrix is symmetric and positive definite, and is given by its upper
// triangle. It is small enough to stay in the cache, where plain panels beat a
// general library's blocking and allocation.
type Matrix struct {
	n, stride int
	cells     []float64 // stride by stride; after Factor, the R of Rᵀ·R
	corners   []corner  // one for each panel

	column, inverse, band []float64
}

// A corner is the L·D·Lᵀ of a panel's block on the diagonal: L by rows, with 1/√D on its diagonal.
type corner [panel * panel]float64

func roundUp(n, unit int) int { return (n + unit - 1) / unit * unit }

// lines is [Sized] for memory that starts a cache line.
func lines(s []float64, n int) []float64 {
	if cap(s) < n {
		s = vec.Aligned[float64](n + n/4)
	}
	return s[:n]
}

func (m *Matrix) resize(n int) {
	m.n, m.stride = n, roundUp(n, line)
	m.cells = lines(m.cells, m.stride*m.stride)
}

// Reset makes m an n by n matrix of zeros.
func (m *Matrix) Reset(n int) {
	m.resize(n)
	clear(m.cells)
}

// Set makes m a copy of from.
func (m *Matrix) Set(from *Matrix) {
	m.resize(from.n)
	copy(m.cells, from.cells)
}

// Row returns row i, of which the elements from i on count.
func (m *Matrix) Row(i int) []float64 { return m.cells[i*m.stride:][:m.n] }

// Factor replaces m by its Cholesky factor, in n³/6 multiplications, and reports
// whether m was positive definite.
func (m *Matrix) Factor() bool {
	stride := m.stride
	for i := m.n; i < stride; i++ {
		m.cells[i*stride+i] = 1 // fills up the last panel
	}
	m.corners = m.corners[:0]
	for i := 0; i < m.n; i += panel {
		first := i / line * line // what lies left of the diagonal is carried along, and never read
		rows := m.cells[i*stride+first : (i+1)*stride]
		eliminate(rows, m.cells[first:], m.cells[i:], stride, i)
		m.corners = append(m.corners, corner{})
		c := &m.corners[i/panel]
		if !c.factor(m.cells[i*stride+i:], stride) {
			return false
		}
		combine(rows, stride, c)
	}
	return true
}

func (c *corner) factor(cells []float64, stride int) bool {
	a, b, d, e := cells[:panel], cells[stride:][:panel], cells[2*stride:][:panel], cells[3*stride:][:panel]
	r0 := 1 / a[0]
	l10, l20, l30 := a[1]*r0, a[2]*r0, a[3]*r0
	b1, b2, b3 := b[1]-l10*a[1], b[2]-l10*a[2], b[3]-l10*a[3]
	r1 := 1 / b1
	l21, l31 := b2*r1, b3*r1
	d2, d3 := d[2]-l20*a[2]-l21*b2, d[3]-l20*a[3]-l21*b3
	r2 := 1 / d2
	l32 := d3 * r2
	e3 := e[3] - l30*a[3] - l31*b3 - l32*d3
	c[0] = math.Sqrt(r0)
	c[4], c[5] = l10, math.Sqrt(r1)
	c[8], c[9], c[10] = l20, l21, math.Sqrt(r2)
	c[12], c[13], c[14], c[15] = l30, l31, l32, math.Sqrt(1/e3)
	return a[0] > 0 && b1 > 0 && d2 > 0 && e3 > 0
}

// Solve replaces b by the solution of m·x = b, after Factor.
func (m *Matrix) Solve(b []float64) {
	n, stride := len(m.corners)*panel, m.stride
	m.column = Sized(m.column, n)
	x := m.column
	clear(x[copy(x, b[:m.n]):])
	// beside returns the rows of the panel at i, right of its corner.
	beside := func(i, row int) []float64 { return m.cells[(i+row)*stride:][i+panel : n] }
	for i := 0; i < n; i += panel {
		y := x[i:][:panel]
		combineGo(y[:1], 1, &m.corners[i/panel]) // as a panel of one column
		weights := [panel]float64{-y[0], -y[1], -y[2], -y[3]}
		Accumulate(x[i+panel:], m.cells[i*stride+i+panel:], stride, weights[:])
	}
	for i := n - panel; i >= 0; i -= panel {
		c, y, rest := &m.corners[i/panel], x[i:][:panel], x[i+panel:]
		y0, y1, y2, y3 := y[0], y[1], y[2], y[3]
		r0, r1, r2, r3 := beside(i, 0)[:len(rest)], beside(i, 1)[:len(rest)], beside(i, 2)[:len(rest)], beside(i, 3)[:len(rest)]
		for j, v := range rest {
			y0, y1, y2, y3 = y0-v*r0[j], y1-v*r1[j], y2-v*r2[j], y3-v*r3[j]
		}
		y3 *= c[15]
		y2 = y2*c[10] - c[14]*y3
		y1 = y1*c[5] - c[13]*y3 - c[9]*y2
		y[0], y[1], y[2], y[3] = y0*c[0]-c[12]*y3-c[8]*y2-c[4]*y1, y1, y2, y3
	}
	copy(b, x[:m.n])
}

// LogDeterminant returns the natural logarithm of the determinant, after Factor.
func (m *Matrix) LogDeterminant() (sum float64) {
	for i := range m.corners {
		c := &m.corners[i]
		sum -= 2 * math.Log(c[0]*c[5]*c[10]*c[15])
	}
	return sum
}

// InverseBand returns the diagonal of the inverse and the two above it, after
// Factor, in n³/6 multiplications. They are m's until it is next used.
func (m *Matrix) InverseBand() (diagonals [3][]float64) {
	// The inverse is Wᵀ·W for W = R⁻ᵀ, which Factor's steps make of the identity.
	// W is 0 above its diagonal, so each group of columns starts at a later row.
	const group = 4 * line
	stride := m.stride
	m.inverse = lines(m.inverse, stride*stride+line)
	w := m.inverse
	clear(w)
	for i := 0; i < m.n; i += panel {
		for j := i; j < i+panel; j++ {
			w[j*stride+j] = 1
		}
		for first := 0; first < i; first += group {
			rows := w[i*stride+first : i*stride+min(first+group, roundUp(i, line))]
			eliminate(rows, w[first*stride+first:], m.cells[first*stride+i:], stride, i-first)
		}
		combine(w[i*stride:][:roundUp(i+panel, line)], stride, &m.corners[i/panel])
	}
	m.band = lines(m.band, len(diagonals)*stride)
	for first := 0; first < m.n; first += 2 * line {
		neighbours(m.band[first:min(first+2*line, stride)], w[first*stride+first:], stride, m.n-first)
	}
	for lag := range diagonals {
		diagonals[lag] = m.band[lag*stride:][:max(m.n-lag, 0)]
	}
	return diagonals
}

// The kernels below are given the first of several rows that lie stride apart, and whole lines of it.

// eliminateGo takes Σ weights[k·stride+r]·rows[k·stride+i] for k under count from element i of row r of a panel.
func eliminateGo(first, rows, weights []float64, stride, count int) {
	for i := range first {
		var s0, s1, s2, s3 float64
		for at := 0; at < count*stride; at += stride {
			v, w := rows[at+i], weights[at:][:panel]
			s0, s1, s2, s3 = s0+v*w[0], s1+v*w[1], s2+v*w[2], s3+v*w[3]
		}
		for r, s := range [...]float64{s0, s1, s2, s3} {
			first[:cap(first)][r*stride+i] -= s
		}
	}
}

// combineGo multiplies a panel by the inverse of c's factor.
func combineGo(first []float64, stride int, c *corner) {
	all := first[:cap(first)]
	for i, y0 := range first {
		y1 := all[stride+i] - c[4]*y0
		y2 := all[2*stride+i] - c[8]*y0 - c[9]*y1
		y3 := all[3*stride+i] - c[12]*y0 - c[13]*y1 - c[14]*y2
		all[i], all[stride+i], all[2*stride+i], all[3*stride+i] = y0*c[0], y1*c[5], y2*c[10], y3*c[15]
	}
}

// neighboursGo sets element i of rows 0 to 2 of sums to the product of columns i and i+0 to i+2 of count rows.
func neighboursGo(sums, rows []float64, stride, count int) {
	all := sums[:cap(sums)]
	for i := range sums {
		var s0, s1, s2 float64
		for at := i; at < i+count*stride; at += stride {
			v := rows[at:][:3]
			s0, s1, s2 = s0+v[0]*v[0], s1+v[0]*v[1], s2+v[0]*v[2]
		}
		all[i], all[stride+i], all[2*stride+i] = s0, s1, s2
	}
}
