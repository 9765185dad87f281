//go:build amd64 || arm64

package lpc

import "burnish/internal/numeric/vec"

func dot(a, b []float64) float64 {
	if vec.SIMD {
		return dotSIMD(a, b)
	}
	return dotGo(a, b)
}

func accumulate(dst, rows []float64, stride int, weights []float64) {
	if vec.SIMD {
		accumulateSIMD(dst, rows, stride, weights)
	} else {
		accumulateGo(dst, rows, stride, weights)
	}
}

func lattice(a, b []float64, k float64) {
	if vec.SIMD {
		latticeSIMD(a, b[:len(a)], k)
	} else {
		latticeGo(a, b, k)
	}
}

func cellPowers(dst, x []float64, cell int) {
	if vec.SIMD && cell%line == 0 && len(dst) > 0 {
		cellPowersSIMD(dst, x[:len(dst)*cell], cell, 1/float64(cell))
	} else {
		cellPowersGo(dst, x, cell)
	}
}

func eliminate(first, rows, weights []float64, stride, count int) {
	if vec.SIMD && count > 0 {
		eliminateSIMD(first, rows, weights, stride, count)
	} else {
		eliminateGo(first, rows, weights, stride, count)
	}
}

func combine(first []float64, stride int, c *corner) {
	if vec.SIMD {
		combineSIMD(first, stride, c[:])
	} else {
		combineGo(first, stride, c)
	}
}

func neighbours(sums, rows []float64, stride, count int) {
	if vec.SIMD {
		neighboursSIMD(sums, rows, stride, count)
	} else {
		neighboursGo(sums, rows, stride, count)
	}
}

func correlate(dst, x, taps []float64) {
	if vec.SIMD {
		correlateSIMD(dst, x, taps)
	} else {
		correlateGo(dst, x, taps)
	}
}

func latticeDot(a, b, c []float64, k float64) float64 {
	if vec.SIMD {
		return latticeDotSIMD(a, b[:len(a)], c[:len(a)], k)
	}
	return latticeDotGo(a, b, c, k)
}
