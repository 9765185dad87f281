package vec

import "golang.org/x/sys/cpu"

//go:generate go run -C ../../tools/asmgen ./vec -pkg vec -out ../../numeric/vec/kernels_amd64.s -stubs ../../numeric/vec/kernels_amd64.go

// AVX2 reports whether this processor runs the project's assembly, which needs AVX2 and FMA.
var AVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func mul(dst, a, b []float32) {
	if AVX2 {
		mulAVX2(dst, a, b)
	} else {
		mulGo(dst, a, b)
	}
}

func mulAdd(dst, a, b []float32) {
	if AVX2 {
		mulAddAVX2(dst, a, b)
	} else {
		mulAddGo(dst, a, b)
	}
}

func scale(dst, a []float32, k float32) {
	if AVX2 {
		scaleAVX2(dst, a, k)
	} else {
		scaleGo(dst, a, k)
	}
}

func addScaled(dst, a []float32, k float32) {
	if AVX2 {
		addScaledAVX2(dst, a, k)
	} else {
		addScaledGo(dst, a, k)
	}
}

func power(dst, re, im []float32) {
	if AVX2 {
		powerAVX2(dst, re, im)
	} else {
		powerGo(dst, re, im)
	}
}

func dot(a, b []float32) float32 {
	if AVX2 {
		return dotAVX2(a, b)
	}
	return dotGo(a, b)
}

func sum(x []float32) float32 {
	if AVX2 {
		return sumAVX2(x)
	}
	return sumGo(x)
}

func minMax(x []float32) (lo, hi float32) {
	if AVX2 {
		return minMaxAVX2(x)
	}
	return minMaxGo(x)
}

func fir(dst, x, taps []float32) {
	if AVX2 {
		firAVX2(dst, x, taps)
	} else {
		firGo(dst, x, taps)
	}
}
