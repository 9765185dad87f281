package lpc

import "burnish/internal/numeric/vec"

//go:generate go run -C ../../tools/asmgen ./lpc -pkg lpc -out ../../numeric/lpc/kernels_amd64.s -stubs ../../numeric/lpc/kernels_amd64.go

func dot(a, b []float64) float64 {
	if vec.AVX2 {
		return dotAVX2(a, b)
	}
	return dotGo(a, b)
}

func accumulate(dst, rows []float64, stride int, weights []float64) {
	if vec.AVX2 {
		accumulateAVX2(dst, rows, stride, weights)
	} else {
		accumulateGo(dst, rows, stride, weights)
	}
}

func lattice(a, b []float64, k float64) {
	if vec.AVX2 {
		latticeAVX2(a, b[:len(a)], k)
	} else {
		latticeGo(a, b, k)
	}
}
