package audio

import (
	"fmt"
	"io"
	"slices"

	"burnish/audio/aiff"
	"burnish/audio/flac"
	"burnish/audio/internal/codec"
	"burnish/audio/wav"
)

// A Format is a kind of file that [Export] writes.
type Format struct {
	Name       string   // such as "FLAC"
	Extensions []string // in lower case, with the dot; the first is the usual one
	Depths     []Depth  // from shallow to deep; none if it is lossy
	// BitRatesKbps are the usual choices for a lossy format, in rising order.
	BitRatesKbps []int
	// DefaultKbps is the bit rate of stereo where none is asked for.
	DefaultKbps int
	// Video says that the file is a copy of the source with its sound replaced.
	Video bool
}

// Lossy reports whether f has a bit rate in place of a depth.
func (f Format) Lossy() bool { return len(f.Depths) == 0 }

// A container is a format, and how it is written.
type container struct {
	Format
	write func(io.WriteSeeker, codec.Header) (*codec.Sink, error)
}

var containers = []container{
	{Format{Name: "WAV", Extensions: []string{".wav", ".wave", ".bwf", ".rf64"}, Depths: allDepths}, wav.Write},
	{Format{Name: "FLAC", Extensions: []string{".flac"}, Depths: []Depth{"8", "16", "24"}}, flac.Write},
	{Format{Name: "AIFF", Extensions: []string{".aiff", ".aif", ".aifc"}, Depths: allDepths}, aiff.Write},
}

// Formats lists what [Export] writes, in the order for a menu. The formats'
// own slices must not be changed.
func Formats() []Format {
	formats := make([]Format, len(containers))
	for i, c := range containers {
		formats[i] = c.Format
	}
	return formats
}

// FormatOf returns the format that a path's extension names.
func FormatOf(path string) (Format, error) {
	c, err := containerFor(path)
	return c.Format, err
}

func containerFor(path string) (container, error) {
	var usual []string
	for _, c := range containers {
		if slices.Contains(c.Extensions, extension(path)) {
			return c, nil
		}
		usual = append(usual, c.Extensions[0])
	}
	return container{}, named(path, codec.Unsupported("the output's name must end in %s", choices(usual)))
}

func (c container) checkBitRate(kbps int) error {
	if kbps != 0 && !c.Lossy() {
		return fmt.Errorf("%s is lossless, and has no bit rate to choose", c.Name)
	}
	return nil
}
