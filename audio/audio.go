// Package audio opens recordings as tracks and exports tracks as files.
//
// A source is only ever read. An export appears under its name whole or not at
// all. Every error names its file.
package audio

import (
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/dsp"
)

// A Track is planar audio that can be read at any position.
type Track = dsp.Signal

// Info describes a recording.
type Info struct {
	Format      string // the container, such as "WAV"
	Encoding    string // such as "16-bit PCM"
	Rate        int    // Hz
	Channels    int
	Frames      int
	ChannelMask uint32 // speakers as in WAVE_FORMAT_EXTENSIBLE; 0 if the file names none
	Lossy       bool
}

// The reasons to refuse a file, for [errors.Is].
var (
	// ErrNotAudio is a file in which no audio was found.
	ErrNotAudio = errors.New("not an audio file")
	// ErrMalformed is a file that breaks its format's rules beyond rescue.
	ErrMalformed = codec.ErrMalformed
	// ErrUnsupported is a format or depth that Burnish cannot read or write.
	ErrUnsupported = codec.ErrUnsupported
	// ErrLimit is a rate, channel count or length outside Burnish's limits.
	ErrLimit = codec.ErrLimit
	// ErrExists is an output whose name is taken.
	ErrExists = fs.ErrExist
	// ErrIsSource is an output that would replace a source.
	ErrIsSource = errors.New("the output is a source recording, which is never overwritten")
)

var audioExtensions = strings.Fields(`
	.wav .wave .bwf .rf64 .aif .aiff .aifc .flac .mp3
	.aac .ac3 .amr .ape .au .caf .m4a .m4b .mka .mp2 .mp4 .oga .ogg .opus .w64 .wma .wv
	.dff .dsf .dts .eac3 .mpc .shn .spx .tak .tta .weba
	.3g2 .3gp .asf .avi .flv .m2ts .m4v .mkv .mov .mpeg .mpg .mts .mxf .ogv .vob .webm .wmv`)

// HasAudioExtension reports whether a file found in a folder is worth opening.
// It leaves out the "._" companions that macOS writes on foreign disks.
func HasAudioExtension(name string) bool {
	return slices.Contains(audioExtensions, extension(name)) && !strings.HasPrefix(filepath.Base(name), "._")
}

func extension(name string) string { return strings.ToLower(filepath.Ext(name)) }

func infoOf(s *codec.Source) Info {
	return Info{s.Format, s.Encoding, s.Rate, s.Channels, s.Frames, s.ChannelMask, s.Lossy}
}

// named puts the file's name in front of err, once.
func named(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok && e.Path == name {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
