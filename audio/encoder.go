package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/pcm"
	"burnish/audio/mp3"
	"burnish/audio/wav"
	"burnish/dsp/loudness"
	"burnish/internal/files/atomicfile"
)

// An encoder has ffmpeg write one file.
type encoder struct {
	Output
	header codec.Header
	// pour writes all the audio, in a format of header.Sample's size.
	pour    func(io.Writer, pcm.Format) error
	notices []string // what the file could not hold
}

// write fills file, and reads it back. It returns the loudness of lossy sound as it decodes.
func (e *encoder) write(ctx context.Context, file *os.File) (decoded *loudness.Result, err error) {
	switch {
	case e.Video:
		decoded, err = e.writeVideo(ctx, file)
	case e.coder == mp3Coder:
		if err = e.writeMP3(ctx, file); err == nil {
			decoded, err = e.readBack(ctx, file, 0)
		}
	default:
		if err = e.writeSound(ctx, file); err == nil {
			decoded, err = e.readBack(ctx, file, 0)
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if failed, ok := errors.AsType[ffmpegError](err); ok {
		return nil, named(e.path, failed)
	}
	return decoded, err
}

// soundInput is the audio, which comes as WAV so that its speakers are named in a way that every ffmpeg knows.
var soundInput = []string{"-protocol_whitelist", "pipe", "-f", "wav", "-ignore_length", "1", "-i", "pipe:0"}

// coding returns the options that code the output's stream of that index.
func (o *Output) coding(index int) []string {
	stream := ":" + strconv.Itoa(index)
	args := []string{"-c" + stream, o.coder.encoder, "-flags" + stream, "+bitexact"}
	if o.coder == aacCoder { // its noise substitution can put bursts at full scale beside drums
		args = append(args, "-aac_pns"+stream, "0")
	}
	if o.BitRateKbps > 0 {
		args = append(args, "-b"+stream, strconv.Itoa(1000*o.BitRateKbps))
	}
	return args
}

// muxing returns the options of the container.
func (o *Output) muxing(ctx context.Context) []string {
	args := []string{"-fflags", "+bitexact", "-f", o.container.muxer}
	if o.container.iso() {
		args = append(args, "-movflags", "+faststart")
		// The length is stated in the movie's ticks, which are otherwise milliseconds.
		if strings.Contains(askFFmpeg(ctx, "-h", "muxer=mov"), "-movie_timescale") {
			args = append(args, "-movie_timescale", strconv.Itoa(o.Rate))
		}
	}
	return args
}

// iso reports whether c is of the family of MP4.
func (c container) iso() bool { return slices.Contains([]string{"ipod", "mov", "mp4"}, c.muxer) }

// writeMP3 takes only the bare frames from ffmpeg.
func (e *encoder) writeMP3(ctx context.Context, file *os.File) error {
	h := e.header
	h.Meta = e.fitMetadata()
	makeUp := []string{"-af", fmt.Sprintf("volume=1/%g", lameScale(e.BitRateKbps))}
	cmd := ffmpegCommand(ctx, soundInput, makeUp, e.coding(0), []string{"-f", "mp3", "-write_xing", "0", "-id3v2_version", "0", "pipe:1"})
	return runFFmpeg(cmd, e.feed, func(coded io.Reader) error { return mp3.Write(file, h, coded) })
}

// lameScale returns the gain that LAME's preset for a bit rate applies unasked, by which a loudness target would be missed.
func lameScale(kbps int) float64 {
	switch {
	case kbps <= 160:
		return 0.95
	case kbps == 192:
		return 0.97
	case kbps == 224:
		return 0.98
	}
	return 1
}

// writeSound writes a file with no picture but its cover.
func (e *encoder) writeSound(ctx context.Context, file *os.File) error {
	cmd := ffmpegCommand(ctx, soundInput)
	inputs, outputs := e.tagOptions()
	for _, in := range inputs {
		held, release, err := atomicfile.Borrow(e.path)
		if err != nil {
			return err
		}
		defer release()
		name, err := atomicfile.Share(cmd, held)
		if err == nil {
			_, err = held.Write(in.content)
		}
		if err != nil {
			return ffmpegError(fmt.Sprint("cannot hand the tags to ffmpeg: ", cmp.Or(errors.Unwrap(err), err)))
		}
		cmd.Args = append(cmd.Args, "-f", in.demuxer, "-i", "file:"+name)
	}
	cmd.Args = slices.Concat(cmd.Args, []string{"-map", "0:0"}, e.coding(0), outputs, e.muxing(ctx))
	return e.run(cmd, file)
}

// run pours the audio into cmd, and adds file as its last argument.
func (e *encoder) run(cmd *exec.Cmd, file *os.File) error {
	name, err := atomicfile.Share(cmd, file)
	if err != nil {
		return err
	}
	cmd.Args = append(cmd.Args, "-y", "file:"+name)
	return runFFmpeg(cmd, e.feed, nil)
}

func (e *encoder) feed(w io.Writer) error {
	h := e.header
	sink, err := wav.Write(unseekable{w}, codec.Header{Rate: h.Rate, Channels: h.Channels, Frames: h.Frames, ChannelMask: e.layout, Sample: h.Sample})
	if err != nil {
		return err
	}
	return e.pour(sink, sink.Sample) // and no Close, whose byte of padding would be taken for audio
}

type unseekable struct{ io.Writer }

func (unseekable) Seek(int64, int) (int64, error) { return 0, errors.ErrUnsupported }

// readBack decodes a stream of file. That shows a file that was cut short, of
// which some versions of ffmpeg say nothing, and the peaks that lossy coding adds.
func (e *encoder) readBack(ctx context.Context, file *os.File, audioStream int) (*loudness.Result, error) {
	h := e.header
	decoded := &File{path: e.path, store: store{sample: pcm.Float32, channels: h.Channels}}
	defer func() { _ = decoded.Close() }() // it is temporary
	cmd := ffmpegCommand(ctx)
	name, err := atomicfile.Share(cmd, file)
	if err != nil {
		return nil, err
	}
	demuxer := cmp.Or(map[string]string{"ipod": "mov", "opus": "ogg"}[e.container.muxer], e.container.muxer)
	cmd.Args = append(cmd.Args, "-f", demuxer, "-i", "file:"+name, "-map", fmt.Sprintf("0:a:%d", audioStream), "-f", "f32le", "pipe:1")
	frames := 0
	err = runFFmpeg(cmd, nil, func(r io.Reader) error {
		size := decoded.store.frameBytes()
		for b := make([]byte, transferBytes/size*size); ; {
			n, err := fill(r, b)
			if frames += n / size; e.BitRateKbps > 0 {
				if err := decoded.store.append(b[:n/size*size]); err != nil {
					return named(e.path, err)
				}
			}
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
		}
	})
	// A video may state lengths in milliseconds. Padding past the end is the decoder's own affair.
	if err == nil && frames < h.Frames-h.Rate/500 {
		err = ffmpegError(fmt.Sprintf("ffmpeg wrote %v of %v of sound: the disk may be full", h.Duration(frames), h.Duration(h.Frames)))
	}
	if err != nil || e.BitRateKbps == 0 {
		return nil, err
	}
	decoded.info = Info{Rate: h.Rate, Channels: h.Channels, Frames: frames}
	return loudness.Measure(ctx, decoded, e.layout)
}
