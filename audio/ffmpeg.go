package audio

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/ogg"
	"burnish/audio/internal/pcm"
	"burnish/audio/wav"
)

func haveFFmpeg() bool {
	_, err := exec.LookPath("ffmpeg")
	return err == nil
}

// inputArgs names the input for ffmpeg and ffprobe, which then print only errors.
func (o origin) inputArgs() ([]string, error) {
	args, err := o.input()
	return append([]string{"-v", "error"}, args...), err
}

// input names the file. The prefix keeps any name from being an option or a
// URL, and the list of protocols keeps a playlist from reaching the network.
func (o origin) input() ([]string, error) {
	if o.path == "" {
		return []string{"-protocol_whitelist", "pipe", "-i", "pipe:0"}, nil
	}
	path, err := filepath.EvalSymlinks(o.path) // /dev/stdin would be the child's own
	if err != nil {
		path = o.path
	}
	path, err = filepath.Abs(path)
	return []string{"-protocol_whitelist", "file", "-i", "file:" + path}, err
}

// maxLinks bounds the processes that one chained Ogg file can start.
const maxLinks = 2000

// An ffmpegDecoder reads as the PCM of one audio stream, from the start of its
// container's time.
type ffmpegDecoder struct {
	ctx    context.Context
	source *codec.Source
	probed
	from   origin
	format string       // ffmpeg's name, where we know it better
	chain  *codec.Input // the rest of a chained Ogg file, or nil
	link   io.Reader    // the part of it that is being decoded
	links  int

	run     *ffmpegRun
	decoded io.Reader // the run's PCM
	bytes   int64     // from all runs so far
	ended   bool
	account account
	pcm     io.Reader // as the caller gets it
}

// decodeFFmpeg has ffmpeg decode a file. known is what our own parser made of
// it, and may be nil.
func decodeFFmpeg(ctx context.Context, o origin, known *codec.Source) (*codec.Source, error) {
	d := &ffmpegDecoder{ctx: ctx, source: known, from: o}
	if known == nil || known.Encoding == "" {
		var err error
		if d.source, d.probed, err = probe(ctx, o); err != nil {
			return nil, err
		}
		if known != nil {
			d.source.Format, d.source.Meta = known.Format, known.Meta
		}
	}
	s := d.source
	if err := d.chooseInput(known == nil); err != nil {
		return nil, err
	}
	header, err := d.start()
	if err != nil {
		return nil, err
	}
	s.Rate, s.Channels, s.Sample, s.Doubt = header.Rate, header.Channels, header.Sample, ""
	if s.Channels > 2 {
		s.ChannelMask = cmp.Or(s.ChannelMask, header.ChannelMask)
		if s.ChannelMask == 0 { // ffmpeg leaves them in an order that no mask can state
			s.SetLayout(codec.Arrange(d.speakers, s.Channels))
		}
	}
	d.pcm, s.PCM = readerFunc(d.readRuns), d
	switch {
	case s.Coded != nil:
		d.pcm = s.Coded.Finish(d.pcm)
	case d.padded:
		d.pcm = withoutPadding(d.pcm, s.FramesIn(d.endS)-s.FramesIn(d.leadS), s.FrameBytes())
	}
	d.pcm = io.MultiReader(io.LimitReader(readerFunc(readZeros), int64(s.FramesIn(d.leadS)*s.FrameBytes())), d.pcm)
	return s, nil
}

// chooseInput has ffmpeg fed by us, where it would lose sound or time by itself.
func (d *ffmpegDecoder) chooseInput(unread bool) error {
	in, s := d.from.in, d.source
	switch {
	case s.Coded != nil:
		d.format, d.codecName = s.Coded.Format, s.Coded.Format
		d.from.path, d.from.pipe = "", bufio.NewReaderSize(readerFunc(func(p []byte) (int, error) { return fill(s.Coded.Data, p) }), codec.MaxPeek)
		if in.Seekable() {
			d.from.shape = shape{Shape: codec.Shape{Rate: s.Coded.Rate, Channels: s.Channels}}
		}
	case unread && ogg.Sniff(in.Peek(12)):
		if in.Seekable() {
			if links := ogg.Count(in.Fork()); links == 1 {
				return nil
			} else if links > maxLinks {
				return errTooManyLinks
			}
		}
		d.format, d.chain, d.from.path = "ogg", in, ""
	}
	return nil
}

var errTooManyLinks = fmt.Errorf("%w: more than %d Ogg files are chained in it", ErrLimit, maxLinks)

func (d *ffmpegDecoder) args() ([]string, error) {
	s, to := d.source, d.from.shape
	input, err := d.from.input()
	if d.format != "" {
		input = append([]string{"-f", d.format}, input...)
	}
	coding := "pcm_f32le"
	if !s.Lossy && s.Sample.Kind == pcm.Float {
		coding = fmt.Sprintf("pcm_f%dle", s.Sample.Bits())
	} else if !s.Lossy {
		coding = fmt.Sprintf("pcm_s%dle", s.Sample.Bits())
	}
	filter := clockFilter(d.minGapS())
	if to.Channels == 2 && (s.Coded != nil || d.chain != nil) {
		filter += ",pan=stereo|FL=FL+FC|FR=FR+FC" // mono at full level, as players do
	}
	if to.Channels > 0 {
		filter += fmt.Sprintf(",aformat=sample_rates=%d:channel_layouts=%s", to.Rate, cmp.Or(to.layout, fmt.Sprintf("%dc", to.Channels)))
	}
	return slices.Concat(strings.Fields("-v repeat+level+verbose -hide_banner -nostats -nostdin"), input, []string{
		"-map", fmt.Sprintf("0:a:%d", max(s.Stream, 1)-1), "-map_metadata", "-1", "-af", filter, "-c:a", coding, "-f", "wav", "pipe:1",
	}), err
}

// start runs ffmpeg on the file, or on the next link of a chain, and reads the header of its output.
func (d *ffmpegDecoder) start() (*codec.Source, error) {
	if d.chain != nil {
		d.link = ogg.Link(d.chain)
		d.from.pipe = d.link
		if d.links++; d.links > maxLinks {
			return nil, errTooManyLinks
		}
	}
	args, err := d.args()
	if err != nil {
		return nil, err
	}
	run, err := startFFmpeg(d.ctx, args, d.from.pipe)
	if err != nil {
		return nil, err
	}
	d.run, d.decoded = run, strings.NewReader("")
	out := codec.NewPipe(run.stdout)
	if !wav.Sniff(out.Peek(12)) {
		if _, err := run.wait(); err != nil {
			return nil, err
		}
		return nil, fmt.Errorf("%w: ffmpeg finds no audio in it%s", ErrNotAudio, run.log.fault.reason())
	}
	header, err := wav.Read(out)
	if err != nil {
		run.stop()
		return nil, err
	}
	d.decoded = header.PCM
	if d.from.shape.Channels == 0 { // later links take the first one's
		d.from.shape.Shape = codec.Shape{Rate: header.Rate, Channels: header.Channels}
	}
	return header, nil
}

func (d *ffmpegDecoder) Read(p []byte) (int, error) { return d.pcm.Read(p) }

func (d *ffmpegDecoder) readRuns(p []byte) (int, error) {
	for !d.ended {
		n, err := d.decoded.Read(p)
		if d.bytes += int64(n); !errors.Is(err, io.EOF) {
			return n, err
		} else if n > 0 {
			return n, nil
		}
		if err := d.endRun(); err != nil {
			return 0, err
		}
	}
	return 0, io.EOF
}

// endRun takes account of a process whose output has ended, and starts the next, if any.
func (d *ffmpegDecoder) endRun() error {
	failed, err := d.run.wait()
	if err != nil {
		return err
	}
	s := d.source
	d.account.add(&d.run.log, failed, d.leadS, float64(d.bytes/int64(s.FrameBytes()))/float64(s.Rate))
	if d.chain != nil {
		<-d.run.fed
		if _, _ = io.Copy(io.Discard, d.link); len(d.chain.Peek(1)) > 0 { // the input keeps the error
			if _, err := d.start(); !errors.Is(err, ErrNotAudio) { // else the account has the fault
				return err
			}
			return nil
		}
	}
	d.ended = true
	if d.bytes == 0 && (d.account.failed || s.Promised > 0) {
		return codec.Unsupported("the installed ffmpeg cannot decode this %s %s%s", s.Encoding, s.Format, d.account.reason)
	}
	d.account.report(s, d.probed)
	return nil
}

// Close ends the process if it still runs.
func (d *ffmpegDecoder) Close() error {
	d.run.stop()
	return nil
}

// withoutPadding drops what an encoder added after the given frames, to fill its
// last block. More than padding is kept: then the length was wrong.
func withoutPadding(decoded io.Reader, frames, frameBytes int) io.Reader {
	const maxPaddingFrames = 4096
	block, more := make([]byte, maxPaddingFrames*frameBytes), false
	return io.MultiReader(io.LimitReader(decoded, int64(frames*frameBytes)), codec.Blocks(func() ([]byte, error) {
		n, err := fill(decoded, block)
		if more = more || err == nil; !more {
			n = 0
		}
		return block[:n], err
	}))
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func readZeros(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}
