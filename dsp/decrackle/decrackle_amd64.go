package decrackle

import "burnish/internal/numeric/vec"

//go:generate go run -C ../../internal/tools/asmgen ./decrackle -pkg decrackle -out ../../../dsp/decrackle/kernels_amd64.s -stubs ../../../dsp/decrackle/kernels_amd64.go

func init() {
	if vec.AVX2 {
		invertVariance, limitTo, turn = invertVarianceAVX2, limitToAVX2, turnAVX2
		alonePower, shrink, restart, redirect = alonePowerAVX2, shrinkAVX2, restartAVX2, redirectAVX2
	}
}
