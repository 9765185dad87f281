//go:build !amd64 && !arm64

package pcm

func decodeStereoStart(_, _ []float32, _ []byte, _ int) int { return 0 }
