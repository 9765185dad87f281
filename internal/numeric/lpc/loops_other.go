//go:build !amd64 && !arm64

package lpc

func dot(a, b []float64) float64 { return dotGo(a, b) }

func accumulate(dst, rows []float64, stride int, weights []float64) {
	accumulateGo(dst, rows, stride, weights)
}

func lattice(a, b []float64, k float64) { latticeGo(a, b, k) }

func cellPowers(dst, x []float64, cell int) { cellPowersGo(dst, x, cell) }

func eliminate(first, rows, weights []float64, stride, count int) {
	eliminateGo(first, rows, weights, stride, count)
}

func combine(first []float64, stride int, c *corner) { combineGo(first, stride, c) }

func neighbours(sums, rows []float64, stride, count int) { neighboursGo(sums, rows, stride, count) }

func correlate(dst, x, taps []float64) { correlateGo(dst, x, taps) }

func latticeDot(a, b, c []float64, k float64) float64 { return latticeDotGo(a, b, c, k) }
