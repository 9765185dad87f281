package lpc

// A Matrix is symmetric and positive definite, and is given by its upper
// triangle. It is small enough to stay in the cache, where plain rows beat a
// general library's blocking and allocation.
type Matrix struct {
	n             int
	cells, column []float64
}

// Reset makes m an n by n matrix with undefined contents.
func (m *Matrix) Reset(n int) {
	m.n, m.cells, m.column = n, Sized(m.cells, n*n), Sized(m.column, n)
}

// Set makes m a copy of from.
func (m *Matrix) Set(from *Matrix) {
	m.Reset(from.n)
	copy(m.cells, from.cells)
}

// Row returns row i, of which the elements from i on count.
func (m *Matrix) Row(i int) []float64 { return m.cells[i*m.n : (i+1)*m.n] }

// Factor replaces m by its Cholesky factors Uᵀ·D·U, in n³/6 multiplications,
// and reports whether m was positive definite.
func (m *Matrix) Factor() bool {
	// Row i ends up as D·U, but with 1/D on the diagonal.
	n := m.n
	for i := range n {
		for k := range i {
			m.column[k] = -m.cells[k*n+i] * m.cells[k*n+k]
		}
		row := m.Row(i)[i:]
		Accumulate(row, m.cells[i:], n, m.column[:i])
		if !(row[0] > 0) {
			return false
		}
		row[0] = 1 / row[0]
	}
	return true
}

// Solve replaces b by the solution of m·x = b, after Factor.
func (m *Matrix) Solve(b []float64) {
	for i := range m.n {
		row := m.Row(i)[i:]
		m.column[0] = -b[i] * row[0]
		Accumulate(b[i+1:m.n], row[1:], 0, m.column[:1])
	}
	for i := m.n - 1; i >= 0; i-- {
		row := m.Row(i)[i:]
		b[i] = (b[i] - Dot(row[1:], b[i+1:])) * row[0]
	}
}

// Invert replaces the factors by the whole inverse, in n³/3 multiplications.
func (m *Matrix) Invert() {
	n := m.n
	for i := n - 2; i >= 0; i-- {
		row, u := m.Row(i)[i:], m.column[:n-i-1]
		for k := range u {
			u[k] = -row[k+1] * row[0]
		}
		clear(row[1:])
		Accumulate(row[1:], m.cells[(i+1)*(n+1):], n, u)
		row[0] += Dot(u, row[1:])
		for k, v := range row[1:] {
			m.cells[(i+1+k)*n+i] = v
		}
	}
}
