package lpc

// Dot returns Σ a·b over the length of a.
func Dot(a, b []float64) float64 { return dot(a, b[:len(a)]) }

// Accumulate sets dst[i] += Σ weights[k]·rows[k·stride+i]. The elements that it
// reads must lie outside dst, and stride must not be negative.
func Accumulate(dst, rows []float64, stride int, weights []float64) {
	if len(dst) > 0 && len(weights) > 0 {
		accumulate(dst, rows[:(len(weights)-1)*stride+len(dst)], stride, weights)
	}
}

// Correlate sets dst[i] = Σ taps[k]·x[i+k].
func Correlate(dst, x, taps []float64) {
	if len(dst) > 0 && len(taps) > 0 {
		correlate(dst, x[:len(dst)+len(taps)-1], taps)
	} else {
		clear(dst)
	}
}

// CellPowers sets each element of dst to the mean square of the next cell elements of x.
func CellPowers(dst, x []float64, cell int) { cellPowers(dst, x, cell) }

// Sized returns s with length n, reusing its memory where that suffices.
// Reused elements keep their old values.
func Sized(s []float64, n int) []float64 {
	if cap(s) < n {
		return make([]float64, n, n+n/4)
	}
	return s[:n]
}

func dotGo(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return s0 + s1 + s2 + s3
}

func cellPowersGo(dst, x []float64, cell int) {
	for i := range dst {
		dst[i] = Dot(x[i*cell:][:cell], x[i*cell:]) / float64(cell)
	}
}

func accumulateGo(dst, rows []float64, stride int, weights []float64) {
	i := 0
	for ; i+4 <= len(dst); i += 4 {
		d := dst[i : i+4 : i+4]
		s0, s1, s2, s3, at := d[0], d[1], d[2], d[3], i
		for _, w := range weights {
			r := rows[at : at+4 : at+4]
			s0, s1, s2, s3 = s0+w*r[0], s1+w*r[1], s2+w*r[2], s3+w*r[3]
			at += stride
		}
		d[0], d[1], d[2], d[3] = s0, s1, s2, s3
	}
	for ; i < len(dst); i++ {
		for k, w := range weights {
			dst[i] += w * rows[k*stride+i]
		}
	}
}

// latticeGo sets a, b = a + k·b, b + k·a.
func latticeGo(a, b []float64, k float64) {
	b = b[:len(a)]
	for i, u := range a {
		a[i], b[i] = u+k*b[i], b[i]+k*u
	}
}

func correlateGo(dst, x, taps []float64) {
	clear(dst)
	accumulateGo(dst, x, 1, taps)
}

// latticeDotGo is latticeGo, and returns Σ b·c afterwards.
func latticeDotGo(a, b, c []float64, k float64) float64 {
	latticeGo(a, b, k)
	return dotGo(b[:len(a)], c[:len(a)])
}
