package flac

import (
	"math/bits"
	"slices"
)

// A bitWriter builds one frame at a time (RFC 9639, section 9).
type bitWriter struct {
	bytes []byte
	held  uint64 // its low count bits are not in bytes yet
	count uint   // under 32
}

// put adds the n ≤ 32 bits of v, which has no others.
func (w *bitWriter) put(v uint32, n uint) {
	w.held, w.count = w.held<<(n&63)|uint64(v), w.count+n
	if w.count >= 32 {
		w.count -= 32
		w.bytes = be.AppendUint32(w.bytes, uint32(w.held>>(w.count&63)))
	}
}

func (w *bitWriter) putSigned(v int32, n int) { w.put(uint32(v)&(1<<n-1), uint(n)) }

var (
	// namedRates have the codes from 1 on. 24 and 176.4 kHz are spelled out, since some decoders complain of their codes.
	namedRates  = []int{88200, 0, 192000, 8000, 16000, 22050, 0, 32000, 44100, 48000, 96000}
	depthCodes  = map[int]byte{8: 1, 16: 4, 24: 6}
	crc16Tables = makeCRC16Tables()
)

// start begins the frame with a number, of so many samples a channel.
func (w *bitWriter) start(info streamInfo, number, samples int) {
	b := appendNumber(append(w.bytes[:0], 0xFF, 0xF8, 0, depthCodes[info.bits]<<1), number)
	if samples == blockFrames {
		b[2] = 12 << 4
	} else {
		b[2] = 7 << 4
		b = be.AppendUint16(b, uint16(samples-1))
	}
	switch hz, named := info.rate, slices.Index(namedRates, info.rate); {
	case named >= 0:
		b[2] |= byte(named + 1)
	case hz <= 65535:
		b[2] |= 13
		b = be.AppendUint16(b, uint16(hz))
	case hz <= 655350 && hz%10 == 0:
		b[2] |= 14
		b = be.AppendUint16(b, uint16(hz/10))
	} // any other is left to STREAMINFO
	w.bytes, w.count = b, 0
}

// appendNumber codes n as UTF-8 would, were it not limited to Unicode.
func appendNumber(b []byte, n int) []byte {
	if n < 0x80 {
		return append(b, byte(n))
	}
	more := (bits.Len(uint(n)) - 2) / 5 // bytes after the first
	b = append(b, byte(0xFF<<(7-more)|n>>(6*more)))
	for i := more - 1; i >= 0; i-- {
		b = append(b, byte(0x80|n>>(6*i)&0x3F))
	}
	return b
}

func (w *bitWriter) endHeader(assignment byte) {
	w.bytes[3] |= assignment << 4
	w.bytes = append(w.bytes, byte(crc(w.bytes, 8, 0x07)))
}

func (w *bitWriter) subframe(s *subframe) {
	code, plain := uint32(s.kind), s.samples[:s.order]
	switch s.kind {
	case constant:
		plain = s.samples[:1]
	case verbatim:
		plain = s.samples
	case fixed:
		code += uint32(s.order)
	case linear:
		code += uint32(s.order - 1)
	}
	w.put(code<<1|uint32(min(s.wasted, 1)), 8)
	if s.wasted > 0 {
		w.put(1, uint(s.wasted))
	}
	for _, v := range plain {
		w.putSigned(v, s.depth)
	}
	if s.kind == linear {
		w.put(uint32(s.precision-1), 4)
		w.put(uint32(s.shift), 5)
		for _, c := range s.coefficients[:s.order] {
			w.putSigned(c, s.precision)
		}
	}
	if s.kind < fixed {
		return
	}
	parameters, wide := s.rice.parameters[:1<<s.rice.order], uint32(0)
	if slices.Max(parameters) > 14 {
		wide = 1
	}
	w.put(wide<<4|uint32(s.rice.order), 6)
	for i, size := 0, len(s.residual)>>s.rice.order; i < len(parameters); i++ {
		w.put(uint32(parameters[i]), uint(4+wide))
		w.rice(s.residual[max(i*size, s.order):(i+1)*size], uint(parameters[i]))
	}
}

// rice adds each value's high part in unary, and its k low bits.
func (w *bitWriter) rice(values []uint32, k uint) {
	k &= 31
	stop := uint32(1) << k
	b, held, count := w.bytes, w.held, w.count // so that they stay in registers
	for _, v := range values {
		n := uint(v>>k) + k + 1
		for n > 32 {
			zeros := min(n-32, 32)
			if held, count, n = held<<zeros, count+zeros, n-zeros; count >= 32 {
				count -= 32
				b = be.AppendUint32(b, uint32(held>>count))
			}
		}
		if held, count = held<<(n&63)|uint64(v&(stop-1)|stop), count+n; count >= 32 {
			count -= 32
			b = be.AppendUint32(b, uint32(held>>(count&63)))
		}
	}
	w.bytes, w.held, w.count = b, held, count
}

// end returns the whole frame.
func (w *bitWriter) end() []byte {
	for w.put(0, -w.count&7); w.count > 0; w.count -= 8 {
		w.bytes = append(w.bytes, byte(w.held>>(w.count-8)))
	}
	w.bytes = be.AppendUint16(w.bytes, crc16(w.bytes))
	return w.bytes
}

// makeCRC16Tables returns the checksum of each byte followed by 0 to 3 zeros.
func makeCRC16Tables() (tables [4][256]uint16) {
	for zeros := range tables {
		for c := range tables[zeros] {
			tables[zeros][c] = uint16(crc([]byte{byte(c), 0, 0, 0}[:1+zeros], 16, 0x8005))
		}
	}
	return tables
}

// crc16 is crc(b, 16, 0x8005), four bytes at a time.
func crc16(b []byte) (sum uint16) {
	t := &crc16Tables
	for ; len(b) >= 4; b = b[4:] {
		sum = t[3][b[0]^byte(sum>>8)] ^ t[2][b[1]^byte(sum)] ^ t[1][b[2]] ^ t[0][b[3]]
	}
	for _, c := range b {
		sum = sum<<8 ^ t[0][c^byte(sum>>8)]
	}
	return sum
}
