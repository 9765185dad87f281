package mp3

import (
	"bytes"
	"encoding/binary"

	"burnish/audio/internal/codec"
)

const (
	headerBytes = 4
	// maxFrameBytes is a frame of 320 kbit/s at 32 kHz, or 160 at 8.
	maxFrameBytes = 1441
	// decoderDelay is how late every Layer III decoder's output is, in frames.
	decoderDelay = 529
)

// Values of a header's version field.
const (
	mpeg25 = 0
	mpeg2  = 2
	mpeg1  = 3
)

// A header starts an MPEG audio frame (ISO/IEC 11172-3 and 13818-3).
type header uint32

// Fields of a header.
const (
	noCRC       header = 1 << 16
	bitRateMask header = 15 << 12
)

// parseHeader accepts Layer III with a bit rate from the table.
func parseHeader(b []byte) (header, bool) {
	if len(b) < headerBytes {
		return 0, false
	}
	h := header(binary.BigEndian.Uint32(b))
	return h, h>>21 == 0x7FF && h.version() != 1 && h>>17&3 == 1 && h.kbps() != 0 && h>>10&3 != 3
}

func (h header) version() int { return int(h >> 19 & 3) }

func (h header) kbps() int {
	if h.version() == mpeg1 {
		return [16]int{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320}[h>>12&15]
	}
	return [16]int{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160}[h>>12&15]
}

func (h header) rate() int {
	return [4]int{44100, 48000, 32000}[h>>10&3] / [4]int{mpeg1: 1, mpeg2: 2, mpeg25: 4}[h.version()]
}

func (h header) channels() int {
	if h>>6&3 == 3 {
		return 1
	}
	return 2
}

// frames returns how many frames of PCM the MPEG frame codes.
func (h header) frames() int {
	if h.version() == mpeg1 {
		return 1152
	}
	return 576
}

// size returns the MPEG frame's length in bytes.
func (h header) size() int { return h.frames()*125*h.kbps()/h.rate() + int(h>>9&1) }

func (h header) sideInfoStart() int {
	if h&noCRC == 0 {
		return headerBytes + 2
	}
	return headerBytes
}

func (h header) sideInfoBytes() int {
	if h.version() == mpeg1 {
		return 2 + 15*h.channels()
	}
	return 1 + 8*h.channels()
}

// matches reports whether b starts with a frame that could follow h.
func (h header) matches(b []byte) (header, bool) {
	next, ok := parseHeader(b)
	return next, ok && next.rate() == h.rate()
}

// startsRun reports whether b starts with count frames in a row, or with fewer
// and then ends. One header alone turns up in any data.
func startsRun(b []byte, count int) bool {
	first, ok := parseHeader(b)
	for h := first; ok && count > 1; count-- {
		if h.size() > len(b) {
			return false
		}
		if b = b[h.size():]; len(b) == 0 || bytes.HasPrefix(b, []byte("TAG")) {
			return true
		}
		h, ok = first.matches(b)
	}
	return ok
}

// isFreeFormat reports whether b starts with frames that state no bit rate.
// They are all of one size, but for a byte of padding.
func isFreeFormat(b []byte) bool {
	if len(b) < headerBytes {
		return false
	}
	h := header(binary.BigEndian.Uint32(b))
	if _, ok := parseHeader(binary.BigEndian.AppendUint32(nil, uint32(h|1<<12))); !ok || h&bitRateMask != 0 {
		return false
	}
	like := func(at int) bool {
		return at+headerBytes <= len(b) && header(binary.BigEndian.Uint32(b[at:]))>>10 == h>>10
	}
	for size := 24; size < len(b)/2; size++ {
		if like(size) && (like(2*size-1) || like(2*size) || like(2*size+1)) {
			return true
		}
	}
	return false
}

// An infoFrame is a first frame that holds figures in place of audio.
type infoFrame struct {
	count          int // MPEG frames after this one; 0 if unknown
	delay, padding int // frames of PCM that are not the recording's, at each end
}

// parseInfoFrame reads a Xing frame with LAME's extension, or a VBRI frame.
func parseInfoFrame(h header, frame []byte) (info infoFrame, ok bool) {
	f := codec.Fields{Rest: frame, Order: binary.BigEndian}
	if f.Bytes(headerBytes + 32); string(f.Bytes(4)) == "VBRI" {
		f.Bytes(10) // version, delay, quality and size
		return infoFrame{count: int(f.Uint32())}, true
	}
	f.Rest = frame
	f.Bytes(headerBytes + h.sideInfoBytes())
	if id := string(f.Bytes(4)); id != "Xing" && id != "Info" {
		return info, false
	}
	flags := int(f.Uint32())
	if flags&1 != 0 {
		info.count = int(f.Uint32())
	}
	f.Bytes(flags>>1&1*4 + flags>>2&1*100 + flags>>3&1*4) // size, seek table and quality
	if encoder := string(f.Bytes(4)); encoder == "LAME" || encoder == "Lavf" || encoder == "Lavc" {
		f.Bytes(17) // version, levels and settings
		both := int(f.Uint8())<<16 | int(f.Uint16())
		info.delay, info.padding = both>>12+decoderDelay, max(both&0xFFF-decoderDelay, 0)
	}
	return info, true
}
