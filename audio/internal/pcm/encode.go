package pcm

import "math"

// Losses counts the samples that [Encode] could not store as they were.
type Losses struct {
	Dithered  int
	Clamped   int
	NonFinite int // written as 0
}

// Add adds o to l.
func (l *Losses) Add(o Losses) {
	l.Dithered += o.Dithered
	l.Clamped += o.Clamped
	l.NonFinite += o.NonFinite
}

// Encode interleaves src into dst, which must have room for it, as an integer
// or float format.
//
// A sample that an integer format can hold is stored exactly, so silence and
// whatever a repair left alone come out bit for bit. Any other gets TPDF dither
// of ±1 step. Both cases have no mean error, so the mixture cannot distort. The
// dither depends only on the channel and on the frame, counted from start.
func Encode[S Sample](dst []byte, src [][]S, start int, f Format) Losses {
	if planes, ok := any(src).([][]float32); ok {
		return encodeSingle(dst, planes, start, f)
	}
	return encodeDouble(dst, any(src).([][]float64), start, f)
}

func encode[S Sample](dst []byte, src [][]S, start int, f Format) Losses {
	var lost Losses
	stride := len(src) * f.Bytes
	if len(src[0]) == 0 {
		return lost
	}
	if len(src) == 2 && f == Float32 && encodeStereoFloat32(dst, src[0], src[1]) {
		return lost
	}
	for c, in := range src {
		out := dst[c*f.Bytes:]
		switch {
		case f.Kind != Float:
			lost.Add(encodeInteger(out, in, stride, f, uint64(c)<<48+uint64(start)))
		case f.Bytes == 4:
			lost.NonFinite += encodeFloat32(out, in, stride)
		default:
			lost.NonFinite += encodeFloat64(out, in, stride)
		}
	}
	if f.BigEndian {
		swap(dst[:len(src[0])*stride], f.Bytes)
	}
	return lost
}

// encodeStereoFloat32 reports false, and must be done over, if a sample is not finite.
func encodeStereoFloat32[S Sample](out []byte, left, right []S) (finite bool) {
	if planes, ok := any([2][]S{left, right}).([2][]float32); ok {
		done := encodeFloatStereoStart(out, planes[0], planes[1])
		out, left, right = out[8*done:], left[done:], right[done:]
	}
	var flags uint64
	right = right[:len(left)]
	for i, l := range left {
		pair := uint64(math.Float32bits(float32(l))) | uint64(math.Float32bits(float32(right[i])))<<32
		flags |= nonFinitePair(pair)
		le.PutUint64(out[8*i:8*i+8:8*i+8], pair)
	}
	return flags&signPair == 0
}

func encodeFloat32[S Sample](out []byte, in []S, stride int) (nonFinite int) {
	const exponent = 0x7F800000
	for i, p := 0, 0; i < len(in); i, p = i+1, p+stride {
		bits := math.Float32bits(float32(in[i]))
		if bits&exponent == exponent {
			bits = 0
			nonFinite++
		}
		le.PutUint32(out[p:p+4:p+4], bits)
	}
	return nonFinite
}

func encodeFloat64[S Sample](out []byte, in []S, stride int) (nonFinite int) {
	for i, p := 0, 0; i < len(in); i, p = i+1, p+stride {
		v := float64(in[i])
		if v-v != 0 {
			v = 0
			nonFinite++
		}
		le.PutUint64(out[p:p+8:p+8], math.Float64bits(v))
	}
	return nonFinite
}

func encodeInteger[S Sample](out []byte, in []S, stride int, f Format, position uint64) (lost Losses) {
	// Adding 1.5·2⁵² rounds to the nearest integer and leaves it in the low bits.
	const rounder = 0x1.8p52
	top := int64(1) << (f.Bits() - 1)
	scale := float64(top)
	var offset int64
	if f.Kind == Unsigned {
		offset = top
	}
	for i, p := 0, 0; i < len(in); i, p = i+1, p+stride {
		v := float64(in[i]) * scale
		rounded := v + rounder
		switch {
		case math.Abs(v) <= scale:
			if rounded-rounder != v {
				rounded = v + triangular(position+uint64(i)) + rounder
				lost.Dithered++
			}
		case v-v != 0:
			rounded = rounder
			lost.NonFinite++
		default:
			rounded = math.Copysign(scale, v) + rounder
			lost.Clamped++
		}
		n := int64(math.Float64bits(rounded) - math.Float64bits(rounder))
		n = min(max(n, -top), top-1) + offset
		switch f.Bytes {
		case 2:
			le.PutUint16(out[p:p+2:p+2], uint16(n))
		case 3:
			b := out[p : p+3 : p+3]
			b[0], b[1], b[2] = byte(n), byte(n>>8), byte(n>>16)
		case 4:
			le.PutUint32(out[p:p+4:p+4], uint32(n))
		default:
			out[p] = byte(n)
		}
	}
	return lost
}

// triangular returns white noise in (-1, 1): the difference of the two halves
// of SplitMix64's nth output.
func triangular(n uint64) float64 {
	z := (n + 1) * 0x9E3779B97F4A7C15
	z = (z ^ z>>30) * 0xBF58476D1CE4E5B9
	z = (z ^ z>>27) * 0x94D049BB133111EB
	z ^= z >> 31
	return float64(int64(z>>32)-int64(uint32(z))) * 0x1p-32
}
