// Package codec holds what the readers and writers of all formats share.
//
// Every reader turns its file into interleaved PCM, and every writer takes
// that, so nothing above them depends on the format.
package codec

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
)

// The limits of what Burnish opens and writes.
const (
	MinRateHz   = 4000
	MaxRateHz   = 768000
	MaxChannels = 64
	MaxSeconds  = 24 * 60 * 60
)

// The reasons to refuse a file.
var (
	ErrMalformed   = errors.New("damaged file")
	ErrUnsupported = errors.New("unsupported")
	ErrLimit       = errors.New("past a limit")
)

// Malformed reports a file that breaks its format's rules.
func Malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// Unsupported reports a valid file that this package cannot handle.
func Unsupported(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrUnsupported, fmt.Sprintf(format, args...))
}

// A Header describes audio and its metadata.
type Header struct {
	Rate        int // Hz
	Channels    int
	Frames      int
	ChannelMask uint32 // as in WAVE_FORMAT_EXTENSIBLE; 0 if the file names no speakers
	Sample      pcm.Format
	Meta        meta.Metadata
}

// FrameBytes returns the size of one frame of PCM.
func (h *Header) FrameBytes() int { return h.Channels * h.Sample.Bytes }

// DataBytes returns the size of all the PCM.
func (h *Header) DataBytes() int64 { return int64(h.Frames) * int64(h.FrameBytes()) }

// CheckShape is [CheckLimits] for a header, in which 0 is damage.
func CheckShape(rateHz, channels int) error {
	if rateHz == 0 || channels == 0 {
		return Malformed("the header gives %d channels at %d Hz", channels, rateHz)
	}
	return CheckLimits(rateHz, channels, 0)
}

// CheckLimits refuses a shape outside the limits.
func CheckLimits(rateHz, channels, frames int) error {
	switch {
	case rateHz < MinRateHz || rateHz > MaxRateHz:
		return fmt.Errorf("%w: the sample rate is %d Hz, and must be from %d to %d", ErrLimit, rateHz, MinRateHz, MaxRateHz)
	case channels < 1 || channels > MaxChannels:
		return fmt.Errorf("%w: there are %d channels, and must be from 1 to %d", ErrLimit, channels, MaxChannels)
	case frames < 0 || frames > MaxSeconds*rateHz:
		return fmt.Errorf("%w: the recording is longer than %d hours", ErrLimit, MaxSeconds/3600)
	}
	return nil
}

// A Source is a file whose header has been read.
type Source struct {
	Header          // Frames is an estimate, or 0, unless InPlace
	Format   string // "WAV"
	Encoding string // "16-bit PCM"
	Lossy    bool
	Promised int      // frames that the header claims; 0 if it does not say
	Notices  []string // may grow while PCM is read
	// Doubt says why ffmpeg would decode the file better. It may be set while
	// PCM is read.
	Doubt string

	// PCM yields the audio in Header.Sample's format. It is also an
	// [io.Closer] if it holds more than memory.
	PCM io.Reader
	// Places, if set, gives each of its channels' place in the track, which is in the mask's order.
	Places []int
	// InPlace says that the same bytes lie in the file from Offset on.
	InPlace bool
	Offset  int64
	// Coded, if set, is a way to use ffmpeg in PCM's place.
	Coded *Coded

	Streams []Stream // a container's audio streams, where ffprobe has listed them
	Stream  int      // the one that is read, from 1; 0 is the first too
	Picture bool     // the container has a moving picture too
}

// Coded is audio that we have taken out of its file, for ffmpeg to decode.
type Coded struct {
	Format string // ffmpeg's name for it
	Rate   int    // Hz; the highest in it
	// ManyRates says that the rate changes, at which ffmpeg 5.1's time stamps go astray.
	ManyRates bool
	Data      io.Reader
	// Finish turns the decoder's output into the recording, once the source's
	// header describes that output.
	Finish func(decoded io.Reader) io.Reader
}

// A Stream is as audio.StreamInfo.
type Stream struct {
	Number, Index   int
	Encoding        string
	Rate, Channels  int
	Language, Title string
	Default         bool
	StartS          float64
}

// A Shape is what may change midway in a lossy stream.
type Shape struct{ Rate, Channels int }

func (s Shape) String() string { return fmt.Sprintf("%d ch at %d Hz", s.Channels, s.Rate) }

// NoteChange says that the audio changes its shape, and that the source keeps its own.
func (s *Source) NoteChange(at time.Duration, from, to Shape) {
	s.Notef("at %v the audio changes from %v to %v; all of it is read as %v", at, from, to, Shape{s.Rate, s.Channels})
}

// Notef adds a notice, once.
func (s *Source) Notef(format string, args ...any) {
	if notice := fmt.Sprintf(format, args...); !slices.Contains(s.Notices, notice) {
		s.Notices = append(s.Notices, notice)
	}
}

// SetLength records the true number of frames, with a notice if more were promised.
func (s *Source) SetLength(frames int) {
	s.Frames = frames
	if frames < s.Promised {
		s.Notef("the file is cut short: it holds %v of the %v that its header promises", s.Duration(frames), s.Duration(s.Promised))
	}
}

// NoteSkippedMetadata says that [Input.Metadata] refused something.
func (s *Source) NoteSkippedMetadata() {
	s.Notef("metadata past %d MiB was skipped, and will not be carried over", maxMetadataBytes>>20)
}

// Duration returns the time that frames take, to the millisecond.
func (h *Header) Duration(frames int) time.Duration {
	const longest = 1e12 // ms; a header may claim more than a Duration holds
	return time.Duration(min(float64(frames)/float64(max(h.Rate, 1))*1000+0.5, longest)) * time.Millisecond
}

// FramesIn returns the frames that a time takes. A header may claim any.
func (h *Header) FramesIn(seconds float64) int {
	return int(min(max(seconds, 0), 10*MaxSeconds)*float64(h.Rate) + 0.5)
}

// A Sink is a file being written. It takes exactly the PCM that its header
// announced, in whole frames. Close finishes the file but does not close it.
type Sink struct {
	io.WriteCloser
	Sample  pcm.Format // the header's, in the container's byte order and sign
	Notices []string   // what the container could not hold
}

// Trailed returns a writer to w whose Close appends trailer.
func Trailed(w io.Writer, trailer []byte) io.WriteCloser { return trailed{w, trailer} }

type trailed struct {
	io.Writer
	trailer []byte
}

func (t trailed) Close() error {
	_, err := t.Write(t.trailer)
	return err
}

// Blocks returns a reader of what next yields, for decoders that work a block
// at a time. A block need stay valid only until the next call.
func Blocks(next func() ([]byte, error)) io.Reader { return &blocks{next: next} }

type blocks struct {
	next func() ([]byte, error)
	rest []byte
	err  error
}

func (b *blocks) Read(p []byte) (int, error) {
	for len(b.rest) == 0 {
		if b.err != nil {
			return 0, b.err
		}
		b.rest, b.err = b.next()
	}
	n := copy(p, b.rest)
	b.rest = b.rest[n:]
	return n, nil
}
