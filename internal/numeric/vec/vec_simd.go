//go:build amd64 || arm64

package vec

import "golang.org/x/sys/cpu"

// SIMD reports whether this processor runs the project's assembly, which needs AVX2 and FMA, or NEON.
var SIMD = cpu.X86.HasAVX2 && cpu.X86.HasFMA || cpu.ARM64.HasASIMD

// Wide reports whether the assembly uses AVX-512, and is read by it. VBMI2 is asked
// for because the processors before it slow their clocks for vectors that wide.
var Wide = cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL &&
	cpu.X86.HasAVX512VBMI2 && cpu.X86.HasBMI2

func mul(dst, a, b []float32) {
	if SIMD {
		mulSIMD(dst, a, b)
	} else {
		mulGo(dst, a, b)
	}
}

func mulAdd(dst, a, b []float32) {
	if SIMD {
		mulAddSIMD(dst, a, b)
	} else {
		mulAddGo(dst, a, b)
	}
}

func scale(dst, a []float32, k float32) {
	if SIMD {
		scaleSIMD(dst, a, k)
	} else {
		scaleGo(dst, a, k)
	}
}

func addScaled(dst, a []float32, k float32) {
	if SIMD {
		addScaledSIMD(dst, a, k)
	} else {
		addScaledGo(dst, a, k)
	}
}

func addDifference(dst, a, b []float32, k float32) {
	if SIMD {
		addDifferenceSIMD(dst, a, b, k)
	} else {
		addDifferenceGo(dst, a, b, k)
	}
}

func raise(dst, a []float32, k float32) {
	if SIMD {
		raiseSIMD(dst, a, k)
	} else {
		raiseGo(dst, a, k)
	}
}

func power(dst, re, im []float32) {
	if SIMD {
		powerSIMD(dst, re, im)
	} else {
		powerGo(dst, re, im)
	}
}

func dot(a, b []float32) float32 {
	if SIMD {
		return dotSIMD(a, b)
	}
	return dotGo(a, b)
}

func sum(x []float32) float32 {
	if SIMD {
		return sumSIMD(x)
	}
	return sumGo(x)
}

func minMax(x []float32) (lo, hi float32) {
	if SIMD {
		return minMaxSIMD(x)
	}
	return minMaxGo(x)
}

func fir(dst, x, taps []float32) {
	if SIMD {
		firSIMD(dst, x, taps)
	} else {
		firGo(dst, x, taps)
	}
}
