//go:build amd64 || arm64

package declip

import "burnish/internal/numeric/vec"

func rotate(x, y, window, a, b []float32, cos, sin float32) {
	if n := len(x); vec.SIMD {
		rotateSIMD(x, y[:n], window[:n], a[:n], b[:n], cos, sin)
	} else {
		rotateGo(x, y, window, a, b, cos, sin)
	}
}

func rotateAdd(x, y, window, a, b []float32, cos, sin float32) {
	if n := len(x); vec.SIMD {
		rotateAddSIMD(x, y[:n], window[:n], a[:n], b[:n], cos, sin)
	} else {
		rotateAddGo(x, y, window, a, b, cos, sin)
	}
}

func shrink(re, im, before, now, after []float32, inTime, inFrequency, floor float32) float32 {
	if n := len(re); vec.SIMD {
		return shrinkSIMD(re, im[:n], before[:n+2], now[:n+2], after[:n+2], inTime, inFrequency, floor)
	}
	return shrinkGo(re, im, before, now, after, inTime, inFrequency, floor)
}

func project(next, estimate, dual, model, bound, side []float32, push, momentum, dualStep float32) {
	if n := len(next); vec.SIMD {
		projectSIMD(next, estimate[:n], dual[:n], model[:n], bound[:n], side[:n], push, momentum, dualStep)
	} else {
		projectGo(next, estimate, dual, model, bound, side, push, momentum, dualStep)
	}
}
