package denoise

import "burnish/internal/numeric/vec"

//go:generate go run -C ../../internal/tools/asmgen ./denoise -pkg denoise -out ../../../dsp/denoise/kernels_amd64.s -stubs ../../../dsp/denoise/kernels_amd64.go

func init() {
	if vec.AVX2 {
		steadyMean, wienerCut, roughLogs = steadyMeanAVX2, wienerCutAVX2, roughLogsAVX2
		sumAndDifference, midSideShare, blend = sumAndDifferenceAVX2, midSideShareAVX2, blendAVX2
	}
}
