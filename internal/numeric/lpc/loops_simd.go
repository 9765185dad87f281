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
