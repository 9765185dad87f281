package pcm

import (
	"encoding/binary"
	"math"
)

var le = binary.LittleEndian

// Decode converts the whole frames in src, which it may overwrite, to dst from
// index at on. Samples that are NaN, infinite or too large for float32 become
// 0, and it reports whether there were any.
func Decode[S Sample](dst [][]S, at int, src []byte, f Format) (replaced bool) {
	if planes, ok := any(dst).([][]float32); ok {
		return decodeSingle(planes, at, src, f)
	}
	return decodeDouble(any(dst).([][]float64), at, src, f)
}

// The loops are instantiated in this package. In a caller's, they would make a
// call for each use of math and binary, and take twice as long.
var (
	decodeSingle, decodeDouble = decode[float32], decode[float64]
	encodeSingle, encodeDouble = encode[float32], encode[float64]
)

func decode[S Sample](dst [][]S, at int, src []byte, f Format) (replaced bool) {
	stride := len(dst) * f.Bytes
	frames := len(src) / stride
	if frames == 0 {
		return false
	}
	src = src[:frames*stride]
	if f.BigEndian {
		swap(src, f.Bytes)
	}
	if planes, ok := any(dst).([][]float32); ok && len(dst) == 2 {
		done := decodeStereoStart(planes[0][at:at+frames], planes[1][at:at+frames], src, f)
		at, frames, src = at+done, frames-done, src[done*stride:]
	}
	if len(dst) == 2 && f.Kind == Signed && f.Bytes == 2 {
		decodeStereo16(dst[0][at:at+frames], dst[1][at:at+frames], src)
		return false
	}
	if len(dst) == 2 && f.Kind == Float && f.Bytes == 4 && decodeStereoFloat32(dst[0][at:at+frames], dst[1][at:at+frames], src) {
		return false
	}
	for c, plane := range dst {
		out, in := plane[at:at+frames], src[c*f.Bytes:]
		switch {
		case f.Bytes == 1:
			decode8(out, in, stride, &byteValues[f.Kind])
		case f.Bytes == 2:
			decode16(out, in, stride)
		case f.Bytes == 3:
			decode24(out, in, stride)
		case f.Kind == Signed:
			decode32(out, in, stride)
		case f.Bytes == 4:
			replaced = decodeFloat32(out, in, stride) || replaced
		default:
			replaced = decodeFloat64(out, in, stride) || replaced
		}
	}
	return replaced
}

// byteValues holds the 16-bit value of each one-byte code. The two laws are
// those of ITU-T G.711.
var byteValues = func() (t [MuLaw + 1][256]int16) {
	for code := range 256 {
		t[Signed][code] = int16(int8(code)) << 8
		t[Unsigned][code] = int16(code-128) << 8

		a := code ^ 0x55
		magnitude := (a&15)<<4 + 8
		if segment := a >> 4 & 7; segment > 0 {
			magnitude = (magnitude + 256) << (segment - 1)
		}
		sign := code>>7*2 - 1
		t[ALaw][code] = int16(sign * magnitude)

		const bias = 0x84
		mu := code ^ 0xFF
		t[MuLaw][code] = int16(sign * (((mu&15)<<3+bias)<<(mu>>4&7) - bias))
	}
	return t
}()

func decode8[S Sample](out []S, in []byte, stride int, values *[256]int16) {
	for i := range out {
		out[i] = S(values[in[i*stride]]) * 0x1p-15
	}
}

func decodeStereo16[S Sample](left, right []S, in []byte) {
	right = right[:len(left)]
	for i := range left {
		frame := le.Uint32(in[4*i : 4*i+4 : 4*i+4])
		left[i] = S(int16(frame)) * 0x1p-15
		right[i] = S(int32(frame)>>16) * 0x1p-15
	}
}

func decode16[S Sample](out []S, in []byte, stride int) {
	for i, p := 0, 0; i < len(out); i, p = i+1, p+stride {
		out[i] = S(int16(le.Uint16(in[p:p+2:p+2]))) * 0x1p-15
	}
}

func decode24[S Sample](out []S, in []byte, stride int) {
	for i, p := 0, 0; i < len(out); i, p = i+1, p+stride {
		b := in[p : p+3 : p+3]
		out[i] = S(int32(le.Uint16(b))|int32(int8(b[2]))<<16) * 0x1p-23
	}
}

func decode32[S Sample](out []S, in []byte, stride int) {
	for i, p := 0, 0; i < len(out); i, p = i+1, p+stride {
		out[i] = S(int32(le.Uint32(in[p:p+4:p+4]))) * 0x1p-31
	}
}

// nonFinitePair sets the sign bit of each float32 in a pair whose exponent is
// all ones, by a carry, so that a loop can gather them without branching.
func nonFinitePair(pair uint64) uint64 { return pair&0x7F800000_7F800000 + 0x00800000_00800000 }

const signPair = 0x80000000_80000000

// decodeStereoFloat32 reports false, and must be done over, if a sample is not finite.
func decodeStereoFloat32[S Sample](left, right []S, in []byte) (finite bool) {
	var flags uint64
	right = right[:len(left)]
	for i := range left {
		pair := le.Uint64(in[8*i : 8*i+8 : 8*i+8])
		flags |= nonFinitePair(pair)
		left[i], right[i] = S(math.Float32frombits(uint32(pair))), S(math.Float32frombits(uint32(pair>>32)))
	}
	return flags&signPair == 0
}

func decodeFloat32[S Sample](out []S, in []byte, stride int) (replaced bool) {
	const exponent = 0x7F800000
	for i, p := 0, 0; i < len(out); i, p = i+1, p+stride {
		bits := le.Uint32(in[p : p+4 : p+4])
		if bits&exponent == exponent {
			bits, replaced = 0, true
		}
		out[i] = S(math.Float32frombits(bits))
	}
	return replaced
}

func decodeFloat64[S Sample](out []S, in []byte, stride int) (replaced bool) {
	for i, p := 0, 0; i < len(out); i, p = i+1, p+stride {
		v := math.Float64frombits(le.Uint64(in[p : p+8 : p+8]))
		if !(math.Abs(v) <= math.MaxFloat32) {
			v, replaced = 0, true
		}
		out[i] = S(v)
	}
	return replaced
}
