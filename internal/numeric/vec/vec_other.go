//go:build !amd64 && !arm64

package vec

func mul(dst, a, b []float32)                      { mulGo(dst, a, b) }
func mulAdd(dst, a, b []float32)                   { mulAddGo(dst, a, b) }
func scale(dst, a []float32, k float32)            { scaleGo(dst, a, k) }
func addScaled(dst, a []float32, k float32)        { addScaledGo(dst, a, k) }
func addDifference(dst, a, b []float32, k float32) { addDifferenceGo(dst, a, b, k) }
func raise(dst, a []float32, k float32)            { raiseGo(dst, a, k) }
func power(dst, re, im []float32)                  { powerGo(dst, re, im) }
func dot(a, b []float32) float32                   { return dotGo(a, b) }
func sum(x []float32) float32                      { return sumGo(x) }
func minMax(x []float32) (lo, hi float32)          { return minMaxGo(x) }
func fir(dst, x, taps []float32)                   { firGo(dst, x, taps) }
