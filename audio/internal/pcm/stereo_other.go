//go:build !amd64 && !arm64

package pcm

func decodeStereoStart(_, _ []float32, _ []byte, _ Format) int { return 0 }

func encodeFloatStereoStart(_ []byte, _, _ []float32) int { return 0 }
