package vec

// Held returns length samples of x from start on, sharing its memory if it holds them all.
// Past its ends x keeps its last value, since a step to silence would ring in a filter.
func Held(x []float32, start, length int) []float32 {
	if start >= 0 && start+length <= len(x) {
		return x[start : start+length]
	}
	out := make([]float32, length)
	for i := range out {
		out[i] = x[min(max(start+i, 0), len(x)-1)]
	}
	return out
}
