package audio

import (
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
	// Video says that the file is a copy of the source with its sound replaced, if
	// the source has a picture. Some such formats take either a depth or a bit rate.
	Video bool
}

// Lossy reports whether f has a bit rate in place of a depth.
func (f Format) Lossy() bool { return len(f.Depths) == 0 }

// A container is a format, and how it is written: by write, or else by ffmpeg's muxer.
type container struct {
	Format
	write func(io.WriteSeeker, codec.Header) (*codec.Sink, error)
	muxer string
	lossy *coder
}

// containers are the formats that need no ffmpeg.
var containers = []container{
	{Format: Format{Name: "WAV", Extensions: []string{".wav", ".wave", ".bwf", ".rf64"}, Depths: allDepths}, write: wav.Write},
	{Format: Format{Name: "FLAC", Extensions: []string{".flac"}, Depths: []Depth{"8", "16", "24"}}, write: flac.Write},
	{Format: Format{Name: "AIFF", Extensions: []string{".aiff", ".aif", ".aifc"}, Depths: allDepths}, write: aiff.Write},
}

var allContainers = append(slices.Clone(containers),
	muxed("mp3", mp3Coder, Format{Name: "MP3", Extensions: []string{".mp3"}}),
	muxed("ipod", aacCoder, Format{Name: "AAC", Extensions: []string{".m4a", ".m4b"}}),
	muxed("opus", opusCoder, Format{Name: "Opus", Extensions: []string{".opus"}}),
	muxed("mov", aacCoder, Format{Name: "MOV", Extensions: []string{".mov"}, Depths: []Depth{"16", "24", "32f"}, Video: true}),
	muxed("mp4", aacCoder, Format{Name: "MP4", Extensions: []string{".mp4", ".m4v", ".3gp"}, Video: true}),
	muxed("matroska", opusCoder, Format{Name: "Matroska", Extensions: []string{".mkv"}, Depths: []Depth{"16", "24"}, Video: true}),
	muxed("webm", opusCoder, Format{Name: "WebM", Extensions: []string{".webm"}, Video: true}),
)

func muxed(muxer string, lossy *coder, f Format) container {
	f.BitRatesKbps, f.DefaultKbps = lossy.usualKbps, 2*lossy.channelKbps
	return container{Format: f, muxer: muxer, lossy: lossy}
}

// Formats lists what [Export] writes, in the order for a menu. The formats'
// own slices must not be changed.
func Formats() []Format {
	formats := make([]Format, len(allContainers))
	for i, c := range allContainers {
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
	for _, c := range allContainers {
		if slices.Contains(c.Extensions, extension(path)) {
			return c, nil
		}
		usual = append(usual, c.Extensions[0])
	}
	return container{}, named(path, codec.Unsupported("the output's name must end in %s", choices(usual)))
}
