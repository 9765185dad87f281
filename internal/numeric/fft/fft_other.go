//go:build !amd64 && !arm64

package fft

func fastest(n int) kernel { return newPortable(n) }
