package flac

import (
	"bufio"
	"crypto/md5"
	"fmt"
	"hash"
	"io"

	"burnish/audio/internal/codec"
)

const (
	blockFrames = 4096
	maxChannels = 8
)

// Write starts a FLAC file of 8, 16 or 24 bits.
func Write(w io.WriteSeeker, h codec.Header) (*codec.Sink, error) {
	if h.Channels > maxChannels {
		return nil, fmt.Errorf("%w: FLAC holds at most %d channels; use WAV", codec.ErrLimit, maxChannels)
	}
	e := &encoder{
		file: w, out: bufio.NewWriterSize(w, 256<<10), digest: md5.New(), header: h,
		info: streamInfo{blockFrames: blockFrames, rate: h.Rate, channels: h.Channels, bits: h.Sample.Bits(), frames: h.Frames},
	}
	blocks, notices := buildMetadata(h)
	blocks[len(blocks)-1].kind |= lastBlockFlag
	head := []byte(signature)
	for _, b := range append([]block{{typeStreamInfo, e.info.build()}}, blocks...) {
		head = append(be.AppendUint32(head, uint32(b.kind)<<24|uint32(len(b.body))), b.body...)
	}
	if _, err := e.out.Write(head); err != nil {
		return nil, err
	}
	return &codec.Sink{WriteCloser: e, Sample: h.Sample, Notices: notices}, nil
}

type encoder struct {
	file    io.WriteSeeker
	out     *bufio.Writer
	header  codec.Header
	info    streamInfo
	digest  hash.Hash
	pending []byte // less than a block
	planes  [maxChannels][blockFrames]int32
	planner planner
	frame   bitWriter
	count   int // of FLAC frames written
}

func (e *encoder) Write(p []byte) (int, error) {
	e.digest.Write(p)
	size := blockFrames * e.header.FrameBytes()
	for rest := p; len(rest) > 0; {
		n := min(len(rest), size-len(e.pending))
		if e.pending, rest = append(e.pending, rest[:n]...), rest[n:]; len(e.pending) == size {
			if err := e.writeFrame(); err != nil {
				return len(p) - len(rest), err
			}
		}
	}
	return len(p), nil
}

func (e *encoder) writeFrame() error {
	size, stride := e.header.Sample.Bytes, e.header.FrameBytes()
	var all [maxChannels][]int32
	planes := all[:e.info.channels]
	for c := range planes {
		planes[c] = e.planes[c][:len(e.pending)/stride]
		unpack(planes[c], e.pending[c*size:], size, stride)
	}
	e.pending = e.pending[:0]
	e.frame.start(e.info, e.count, len(planes[0]))
	e.count++
	assignment, subframes := e.planner.plan(planes, e.info.bits)
	e.frame.endHeader(assignment)
	for i := range subframes {
		e.frame.subframe(&subframes[i])
	}
	_, err := e.out.Write(e.frame.end())
	return err
}

// unpack reads every stride-th byte on as a little-endian sample of size bytes.
func unpack(dst []int32, b []byte, size, stride int) {
	switch size {
	case 1:
		for i := range dst {
			dst[i] = int32(int8(b[i*stride]))
		}
	case 2:
		for i := range dst {
			dst[i] = int32(int16(le.Uint16(b[i*stride:])))
		}
	default:
		for i := range dst {
			s := b[i*stride:][:3]
			dst[i] = int32(le.Uint16(s)) | int32(int8(s[2]))<<16
		}
	}
}

func (e *encoder) Close() error {
	if len(e.pending) > 0 {
		if err := e.writeFrame(); err != nil {
			return err
		}
	}
	if err := e.out.Flush(); err != nil {
		return err
	}
	e.digest.Sum(e.info.md5[:0])
	if _, err := e.file.Seek(int64(len(signature))+4, io.SeekStart); err != nil {
		return err
	}
	_, err := e.file.Write(e.info.build())
	return err
}
