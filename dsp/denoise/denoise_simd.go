//go:build amd64 || arm64

package denoise

import "burnish/internal/numeric/vec"

func init() {
	if vec.SIMD {
		steadyMean, wienerCut, roughLogs = steadyMeanSIMD, wienerCutSIMD, roughLogsSIMD
		sumAndDifference, midSideShare, blend = sumAndDifferenceSIMD, midSideShareSIMD, blendSIMD
	}
}
