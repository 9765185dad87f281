//go:build amd64 || arm64

package pcm

import "burnish/internal/numeric/vec"

// decodeStereoStart converts the first frames of little-endian stereo in assembly, and returns
// how many: none if one is not finite. Analysis reads a recording many times over, so this counts.
func decodeStereoStart(left, right []float32, in []byte, f Format) int {
	frames := (len(left) - 1) &^ 7 // leaves one for the 24-bit kernel to read into
	switch {
	case !vec.SIMD || frames <= 0:
	case f.Kind == Signed && f.Bytes == 2:
		stereo16SIMD(left[:frames], right[:frames], in)
		return frames
	case f.Kind == Signed && f.Bytes == 3:
		stereo24SIMD(left[:frames], right[:frames], in)
		return frames
	case f.Kind == Float && f.Bytes == 4 && splitFloatsSIMD(left[:frames], right[:frames], in) == 0:
		return frames
	}
	return 0
}

// encodeFloatStereoStart is its inverse for [Float32].
func encodeFloatStereoStart(out []byte, left, right []float32) int {
	frames := len(left) &^ 7
	if vec.SIMD && frames > 0 && joinFloatsSIMD(left[:frames], right[:frames], out[:8*frames]) == 0 {
		return frames
	}
	return 0
}
