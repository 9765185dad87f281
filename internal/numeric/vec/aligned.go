package vec

import "unsafe"

// Aligned returns n zeros that start a cache line.
func Aligned[T float32 | float64](n int) []T {
	const lineBytes = 64
	size := unsafe.Sizeof(T(0))
	x := make([]T, n+int(lineBytes/size))
	return x[-uintptr(unsafe.Pointer(&x[0]))%lineBytes/size:][:n]
}
