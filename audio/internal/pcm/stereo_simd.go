//go:build amd64 || arm64

package pcm

import "burnish/internal/numeric/vec"

// decodeStereoStart converts the first frames of signed stereo in assembly, and
// returns how many. Analysis reads a recording many times over, so this counts.
func decodeStereoStart(left, right []float32, in []byte, bytes int) int {
	frames := (len(left) - 1) &^ 7 // leaves one for the 24-bit kernel to read into
	switch {
	case !vec.SIMD || frames <= 0:
	case bytes == 2:
		stereo16SIMD(left[:frames], right[:frames], in)
		return frames
	case bytes == 3:
		stereo24SIMD(left[:frames], right[:frames], in)
		return frames
	}
	return 0
}
