//go:build !amd64 && !arm64

package declip

var (
	rotate    = rotateGo
	rotateAdd = rotateAddGo
	shrink    = shrinkGo
	project   = projectGo
)
