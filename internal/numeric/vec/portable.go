package vec

func mulGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] = a[i] * b[i]
	}
}

func mulAddGo(dst, a, b []float32) {
	for i := range dst {
		dst[i] += a[i] * b[i]
	}
}

func scaleGo(dst, a []float32, k float32) {
	for i := range dst {
		dst[i] = k * a[i]
	}
}

func addScaledGo(dst, a []float32, k float32) {
	for i := range dst {
		dst[i] += k * a[i]
	}
}

func addDifferenceGo(dst, a, b []float32, k float32) {
	for i := range dst {
		dst[i] += k * (a[i] - b[i])
	}
}

func raiseGo(dst, a []float32, k float32) {
	for i := range dst {
		if v := a[i] + k; v > dst[i] {
			dst[i] = v
		}
	}
}

func powerGo(dst, re, im []float32) {
	for i := range dst {
		dst[i] = re[i]*re[i] + im[i]*im[i]
	}
}

func dotGo(a, b []float32) float32 {
	var s0, s1, s2, s3 float32 // four sums hide the adder's latency
	for ; len(a) >= 4 && len(b) >= 4; a, b = a[4:], b[4:] {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
	}
	for i, v := range a {
		s0 += v * b[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func sumGo(x []float32) (sum float32) {
	for _, v := range x {
		sum += v
	}
	return sum
}

func minMaxGo(x []float32) (lo, hi float32) {
	lo, hi = x[0], x[0]
	for _, v := range x {
		lo, hi = min(lo, v), max(hi, v)
	}
	return lo, hi
}

func firGo(dst, x, taps []float32) {
	for i := range dst {
		dst[i] = dotGo(taps, x[i:])
	}
}
