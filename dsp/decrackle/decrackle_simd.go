//go:build amd64 || arm64

package decrackle

import "burnish/internal/numeric/vec"

func init() {
	if vec.SIMD {
		invertVariance, limitTo, turn = invertVarianceSIMD, limitToSIMD, turnSIMD
		alonePower, shrink, restart, redirect = alonePowerSIMD, shrinkSIMD, restartSIMD, redirectSIMD
	}
}
