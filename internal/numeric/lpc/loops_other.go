//go:build !amd64 && !arm64

package lpc

func dot(a, b []float64) float64 { return dotGo(a, b) }

func accumulate(dst, rows []float64, stride int, weights []float64) {
	accumulateGo(dst, rows, stride, weights)
}

func lattice(a, b []float64, k float64) { latticeGo(a, b, k) }
