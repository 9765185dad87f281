package mp3

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"burnish/audio/internal/ape"
	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
)

// A finder walks the MPEG frames of a file, past tags and damage.
type finder struct {
	in    *codec.Input
	last  header
	taken int // bytes of the frame last returned, which are still in the input
	found int // frames so far
	bytes int // that they took
	part  int // frames that the info frame promises; rubbish after them is no loss
}

// next returns the next whole frame, which holds until the next call, or nil at
// the end. skipped counts the bytes before it that should have been frames.
func (f *finder) next() (frame []byte, skipped int) {
	f.in.Skip(int64(f.taken))
	f.taken = 0
	for {
		b := f.in.Peek(ape.HeaderBytes)
		h, ok := parseHeader(b)
		switch tag := tagSize(b, skipped == 0); {
		case len(b) < headerBytes:
			return nil, 0
		case ok && f.believes(h, skipped == 0):
			if frame = f.in.Peek(h.size()); len(frame) < h.size() {
				return nil, 0
			}
			if f.found == f.part {
				skipped = 0
			}
			f.last, f.taken, f.found, f.bytes = h, len(frame), f.found+1, f.bytes+len(frame)
			return frame, skipped
		case tag > 0:
			f.in.Skip(tag)
			skipped = 0 // what came before a tag was the end of a file
		default:
			// On to whatever could start a frame or a tag.
			ahead := f.in.Peek(maxFrameBytes)[1:]
			skip := slices.IndexFunc(ahead, func(c byte) bool { return c == 0xFF || c == 'I' || c == 'A' })
			if skip < 0 {
				skip = len(ahead)
			}
			f.in.Skip(int64(1 + skip))
			skipped += 1 + skip
		}
	}
}

// believes reports whether h starts a frame. One header alone turns up in any data.
func (f *finder) believes(h header, expected bool) bool {
	if h.rate() != f.last.rate() {
		return startsRun(f.in.Peek(4*maxFrameBytes), 4)
	}
	return expected || startsRun(f.in.Peek(3*maxFrameBytes), 3)
}

func (f *finder) meanBytes() float64 { return float64(f.bytes) / float64(max(f.found, 1)) }

// tagSize returns the length of the tag that b starts with, or 0. The mark of
// ID3v1 is so short that it counts only right after a frame or another tag.
func tagSize(b []byte, expected bool) int64 {
	if expected && bytes.HasPrefix(b, []byte("TAG")) {
		return id3.V1Bytes
	}
	return max(id3.Size(b), ape.Size(b))
}

// A survey is what a walk through a whole file finds, without decoding it.
type survey struct {
	frames         int // of PCM, with those that were lost
	rate, channels int // the most of each that lasts
	manyRates      bool
	// lostBytes is how many skipped bytes stand for one MPEG frame.
	lostBytes float64
}

func surveyFrames(f finder) survey {
	s := survey{rate: f.last.rate(), channels: f.last.channels()}
	first, skipped, stereoRun := f.last, 0, 0
	for frame, more := f.next(); frame != nil; frame, more = f.next() {
		skipped += more
		s.rate, s.manyRates = max(s.rate, f.last.rate()), s.manyRates || f.last.rate() != first.rate()
		// A flipped bit can make one frame stereo.
		if stereoRun = (stereoRun + 1) * (f.last.channels() - 1); stereoRun >= 4 {
			s.channels = 2
		}
	}
	s.lostBytes = max(f.meanBytes(), 1)
	// The mean is exact only at a constant bit rate. The info frame's count is
	// better, unless the file is also cut short or has another joined on.
	if missing := float64(f.part - f.found); f.part > 0 && skipped > 0 && 0 <= missing && missing <= 3*float64(skipped)/s.lostBytes+1 {
		s.lostBytes = float64(skipped) / missing // infinite if the rubbish was put in between frames
	}
	s.frames = (f.found + int(math.Round(float64(skipped)/s.lostBytes))) * first.frames()
	return s
}

// A mender yields a file's frames with silent ones in the place of those that
// were lost, so that whichever decoder takes them keeps the time.
type mender struct {
	finder
	lostBytes float64 // as in a survey; 0 if there was none
	owed      float64 // silent frames to come before held
	held      []byte
	reservoir int // bytes of main data since the last loss, as far as a frame can reach back
	buffer    [maxFrameBytes]byte
}

// next returns a frame that holds until the next call, or nil at the end.
// damaged says that it is the first after some damage.
func (m *mender) next() (frame []byte, damaged bool) {
	if m.held == nil {
		var skipped int
		if m.held, skipped = m.finder.next(); m.held == nil {
			return nil, false
		}
		if damaged = skipped > 0; damaged && m.lostBytes > 0 {
			m.owed += float64(skipped) / m.lostBytes
		} else if damaged {
			m.owed += float64(skipped) / m.meanBytes()
		}
	}
	if m.owed >= 0.5 {
		m.owed, m.reservoir = m.owed-1, 0
		return m.silence(), damaged
	}
	frame, m.held = m.held, nil
	return m.muteOrphan(frame), damaged
}

// silence returns a frame like the last one, with no sound in it.
func (m *mender) silence() []byte {
	frame := m.buffer[:m.last.size()]
	clear(frame)
	binary.BigEndian.PutUint32(frame, uint32(m.last|noCRC))
	return frame
}

// muteOrphan silences a frame whose data began in frames that are lost, and
// would decode as a burst. The data that it holds for later frames stays.
func (m *mender) muteOrphan(frame []byte) []byte {
	h := m.last
	start, end := h.sideInfoStart(), h.sideInfoStart()+h.sideInfoBytes()
	shift := 8 // main_data_begin has eight bits, and nine in MPEG-1
	if h.version() == mpeg1 {
		shift = 7
	}
	if int(binary.BigEndian.Uint16(frame[start:])>>shift) > m.reservoir {
		frame = m.buffer[:copy(m.buffer[:], frame)]
		clear(frame[start:end])
		binary.BigEndian.PutUint16(frame[start:], uint16(m.reservoir<<shift))
	}
	m.reservoir = min(m.reservoir+len(frame)-end, 511)
	return frame
}
