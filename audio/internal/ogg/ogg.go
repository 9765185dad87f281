// Package ogg finds the links of a chained Ogg file (RFC 3533): whole files
// that were joined, as in a capture of a radio stream. ffmpeg stops at a link
// whose rate or channels differ, or garbles it, so each goes to it on its own.
package ogg

import (
	"bytes"
	"io"

	"burnish/audio/internal/codec"
)

const (
	capture     = "OggS\x00" // with the version
	headerBytes = 27
	firstPage   = 2 // a flag
)

// Sniff reports whether a file that starts with b is an Ogg file.
func Sniff(b []byte) bool { return bytes.HasPrefix(b, []byte(capture)) }

// Link returns a reader of in up to the start of the next link, or the end.
func Link(in *codec.Input) io.Reader {
	begun, taken := false, 0
	return codec.Blocks(func() ([]byte, error) {
		in.Skip(int64(taken))
		b := in.Peek(headerBytes + 255)
		if len(b) == 0 {
			return nil, io.EOF
		}
		size := len(b)
		if Sniff(b) && len(b) >= headerBytes {
			// A link opens with a first page for each of its streams.
			opens := b[5]&firstPage != 0
			if opens && begun {
				return nil, io.EOF
			}
			begun, size = !opens, pageSize(b)
		}
		// Neither a page that was cut off nor rubbish may hide the next link's start.
		b = in.Peek(size + len(capture))
		if taken = min(size, len(b)); !Sniff(b[taken:]) {
			if next := bytes.Index(b[1:], []byte(capture)); next >= 0 {
				taken = 1 + next
			}
		}
		return b[:taken], nil
	})
}

func pageSize(b []byte) int {
	count := int(b[headerBytes-1])
	size := headerBytes + count
	for _, segment := range b[headerBytes:min(size, len(b))] {
		size += int(segment)
	}
	return size
}

// Count reads in to its end, and returns the number of links.
func Count(in *codec.Input) (links int) {
	for ; len(in.Peek(1)) > 0; links++ {
		_, _ = io.Copy(io.Discard, Link(in)) // in keeps the error
	}
	return links
}
