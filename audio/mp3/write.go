package mp3

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/id3"
)

const (
	// encoderDelay is the silence that LAME puts before the audio, in frames.
	encoderDelay = 576
	// infoBytes is the Xing fields and LAME's extension.
	infoBytes = 120 + 36
)

// Write makes a file of the bare MPEG frames that LAME coded from h's audio at a
// constant bit rate. It adds the tags, and the frame that gives the exact length.
// ffmpeg's own version of that frame is up to 46 frames too long.
func Write(w io.WriteSeeker, h codec.Header, coded io.Reader) error {
	in, out := bufio.NewReader(coded), bufio.NewWriterSize(w, 64<<10)
	start, _ := in.Peek(headerBytes) // too few bytes are no header
	first, ok := parseHeader(start)
	if !ok {
		return errNoFrame
	}
	tag, info := id3.BuildWithChapters(h.Meta, h.Rate, h.Frames), infoHeader(first)
	if _, err := out.Write(append(tag, make([]byte, info.size())...)); err != nil {
		return err
	}
	count, size, sum := 0, info.size(), uint16(0)
	for frame := make([]byte, maxFrameBytes); ; count++ {
		start, err := in.Peek(headerBytes)
		if len(start) == 0 && errors.Is(err, io.EOF) {
			break
		}
		next, ok := first.matches(start)
		if !ok {
			return errNoFrame
		}
		frame = frame[:next.size()]
		if _, err := io.ReadFull(in, frame); err != nil {
			return errNoFrame
		}
		if _, err := out.Write(frame); err != nil {
			return err
		}
		size, sum = size+len(frame), crc16(sum, frame)
	}
	padding := count*first.frames() - encoderDelay - h.Frames
	if padding < decoderDelay || padding > 0xFFF {
		return errNoFrame
	}
	if err := out.Flush(); err != nil {
		return err
	}
	if _, err := w.Seek(int64(len(tag)), io.SeekStart); err != nil {
		return err
	}
	_, err := w.Write(buildInfoFrame(info, first.kbps(), count, size, padding, sum))
	return err
}

var errNoFrame = errors.New("the MP3 encoder's frames do not add up to the audio")

// infoHeader returns first without padding or a checksum, at the lowest bit rate from its own up that has room.
func infoHeader(first header) header {
	h := first&^(1<<9) | 1<<16
	for h.size() < headerBytes+h.sideInfoBytes()+infoBytes {
		h += 1 << 12
	}
	return h
}

// buildInfoFrame describes count frames, which take size bytes with this one.
func buildInfoFrame(h header, kbps, count, size, padding int, sum uint16) []byte {
	be := binary.BigEndian
	b := append(be.AppendUint32(nil, uint32(h)), make([]byte, h.sideInfoBytes())...)
	const allFields, constantRate = 15, 1
	b = be.AppendUint32(be.AppendUint32(be.AppendUint32(append(b, "Info"...), allFields), uint32(count)), uint32(size))
	for percent := range 100 {
		b = append(b, byte(percent*256/100))
	}
	// Decoders trust the delay and padding only under LAME's name.
	b = append(append(be.AppendUint32(b, 0), "LAME3.100"...), constantRate)
	b = append(append(b, make([]byte, 10)...), byte(min(kbps, 255))) // no lowpass, peak or gains are stated
	b = append(b, encoderDelay>>4, byte(encoderDelay&15<<4|padding>>8), byte(padding), 0, 0, 0, 0)
	b = be.AppendUint16(be.AppendUint32(b, uint32(size)), sum)
	return be.AppendUint16(b, crc16(0, b))
}

// crc16 continues LAME's checksum, whose polynomial is 0x8005, lowest bit first.
func crc16(sum uint16, b []byte) uint16 {
	for _, c := range b {
		sum ^= uint16(c)
		for range 8 {
			sum = sum>>1 ^ 0xA001&-(sum&1)
		}
	}
	return sum
}
