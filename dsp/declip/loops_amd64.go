package declip

import "burnish/internal/numeric/vec"

//go:generate go run -C ../../internal/tools/asmgen ./declip -pkg declip -out ../../../dsp/declip/kernels_amd64.s -stubs ../../../dsp/declip/kernels_amd64.go

func rotate(x, y, window, a, b []float32, cos, sin float32) {
	if n := len(x); vec.AVX2 {
		rotateAVX2(x, y[:n], window[:n], a[:n], b[:n], cos, sin)
	} else {
		rotateGo(x, y, window, a, b, cos, sin)
	}
}

func rotateAdd(x, y, window, a, b []float32, cos, sin float32) {
	if n := len(x); vec.AVX2 {
		rotateAddAVX2(x, y[:n], window[:n], a[:n], b[:n], cos, sin)
	} else {
		rotateAddGo(x, y, window, a, b, cos, sin)
	}
}

func shrink(re, im, before, now, after []float32, inTime, inFrequency, floor float32) float32 {
	if n := len(re); vec.AVX2 {
		return shrinkAVX2(re, im[:n], before[:n+2], now[:n+2], after[:n+2], inTime, inFrequency, floor)
	}
	return shrinkGo(re, im, before, now, after, inTime, inFrequency, floor)
}

func project(next, estimate, dual, model, bound, side []float32, push, momentum, dualStep float32) {
	if n := len(next); vec.AVX2 {
		projectAVX2(next, estimate[:n], dual[:n], model[:n], bound[:n], side[:n], push, momentum, dualStep)
	} else {
		projectGo(next, estimate, dual, model, bound, side, push, momentum, dualStep)
	}
}
