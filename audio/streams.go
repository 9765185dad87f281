package audio

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/internal/files/printable"
)

// A StreamInfo describes one of a container's audio streams.
type StreamInfo struct {
	Number          int    // among the audio streams, from 1
	Index           int    // among all the container's streams, from 0
	Encoding        string // such as "AAC"; empty if ffmpeg does not know it
	Rate            int    // Hz
	Channels        int
	Language, Title string
	Default         bool
	// StartS is how long after the container's start the stream's sound begins.
	// The track has silence until then.
	StartS float64
}

// Decodable reports whether ffmpeg knows the stream's coding.
func (s StreamInfo) Decodable() bool { return s.Encoding != "" && s.Rate > 0 }

// String describes the stream for the user, as "2: AC3, 6 ch, deu, Commentary".
func (s StreamInfo) String() string {
	parts := []string{s.Encoding, fmt.Sprintf("%d ch", s.Channels), s.Language, s.Title}
	for i, part := range parts {
		parts[i] = printable.Line(fmt.Sprintf("%.60s", part))
	}
	return fmt.Sprintf("%d: %s", s.Number, strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", "))
}

func streamsOf(s *codec.Source) (streams []StreamInfo) {
	for _, stream := range s.Streams {
		streams = append(streams, StreamInfo(stream))
	}
	return streams
}

// Streams lists the audio streams of a file that ffmpeg reads. For any other it is empty.
func (f *File) Streams() []StreamInfo { return slices.Clone(f.streams) }

// Stream returns the number of the audio stream that was read, from 1.
func (f *File) Stream() int { return f.stream }

// Streams is as [File.Streams].
func (s *Stream) Streams() []StreamInfo { return streamsOf(s.source) }

// Number returns the number of the audio stream that is read, from 1.
func (s *Stream) Number() int { return max(s.source.Stream, 1) }

// OpenNthStream is [OpenStream] for the audio stream with a number, from 1.
// 0 is the default one.
func OpenNthStream(ctx context.Context, path string, number int) (*Stream, error) {
	return openStream(ctx, path, request{stream: number})
}

func errNoSuchStream(number, count int) error {
	return fmt.Errorf("there is no audio stream %d: it has %d, counted from 1", number, count)
}

// otherStreamsNotice names the streams that were not read.
func otherStreamsNotice(streams []StreamInfo, read int) string {
	const mostNamed = 8
	var others []string
	for _, stream := range streams {
		if stream.Number != read {
			others = append(others, stream.String())
		}
	}
	if len(others) > mostNamed {
		others = append(others[:mostNamed], "and more")
	}
	return fmt.Sprintf("of its %d audio streams, the one read is %v; it also has %s", len(streams), streams[read-1], strings.Join(others, "; "))
}
