package pcm

import "burnish/internal/numeric/vec"

//go:generate go run -C ../../../internal/tools/asmgen ./pcm -pkg pcm -out ../../../audio/internal/pcm/kernels_amd64.s -stubs ../../../audio/internal/pcm/kernels_amd64.go

// decodeStereoStart converts the first frames of signed stereo in assembly, and
// returns how many. Analysis reads a recording many times over, so this counts.
func decodeStereoStart(left, right []float32, in []byte, bytes int) int {
	frames := (len(left) - 1) &^ 7 // leaves one for the 24-bit kernel to read into
	switch {
	case !vec.AVX2 || frames <= 0:
	case bytes == 2:
		stereo16AVX2(left[:frames], right[:frames], in)
		return frames
	case bytes == 3:
		stereo24AVX2(left[:frames], right[:frames], in)
		return frames
	}
	return 0
}
