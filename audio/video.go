package audio

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/mp4"
	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/internal/files/atomicfile"
)

// A video is a source with a picture, as ffprobe sees it.
type video struct {
	Streams []videoStream
	Format  struct {
		Name   string `json:"format_name"`
		StartS string `json:"start_time"`
	}

	source *File
	input  []string    // the arguments that name it
	sound  videoStream // the one to replace
	// spliced says that we copy the file ourselves, and ffmpeg only codes the sound.
	spliced bool
}

type videoStream struct {
	Index       int
	ID          string // the track's number in an MP4 file, as in "0x2"
	Kind        string `json:"codec_type"`
	Codec       string `json:"codec_name"`
	Tag         string `json:"codec_tag_string"`
	Disposition map[string]int
	SideData    []struct{ Rotation float64 } `json:"side_data_list"`
}

func (s videoStream) isPicture() bool { return s.Kind == "video" && s.Disposition["attached_pic"] == 0 }

func (s videoStream) trackID() uint32 {
	id, _ := strconv.ParseUint(s.ID, 0, 32) // 0 is no track's
	return uint32(id)
}

// HasVideo reports whether the file has a moving picture, which an export to a
// format with [Format.Video] copies.
func (f *File) HasVideo() bool { return f.picture }

// probeVideo returns nil for a file without a picture.
func (f *File) probeVideo(ctx context.Context) (*video, error) {
	// A file that was opened without ffprobe may have one.
	if f == nil || !f.picture && f.info.Format != "other" || !f.identity.Mode().IsRegular() {
		return nil, nil
	}
	if now, err := os.Stat(f.path); err != nil || !os.SameFile(now, f.identity) || now.Size() != f.identity.Size() || !now.ModTime().Equal(f.identity.ModTime()) {
		return nil, fmt.Errorf("%s has changed or moved since it was opened, so its picture cannot be copied: open it again", f.path)
	}
	v := &video{source: f}
	var err error
	if v.input, err = (origin{path: f.path}).inputArgs(); err != nil {
		return nil, err
	}
	text, err := toolCommand(ctx, "ffprobe", slices.Concat(v.input, strings.Fields("-show_streams -show_format -of json"))...).Output()
	if errors.Is(err, exec.ErrNotFound) {
		return nil, codec.Unsupported("a video needs ffprobe, which comes with ffmpeg: %s", installAdvice())
	}
	if err = cmp.Or(ctx.Err(), err); err == nil {
		err = json.Unmarshal(text, v)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot list the streams of %s: %w", f.path, err)
	}
	sounds := slices.DeleteFunc(slices.Clone(v.Streams), func(s videoStream) bool { return s.Kind != "audio" })
	if !slices.ContainsFunc(v.Streams, videoStream.isPicture) || len(sounds) < f.Stream() {
		return nil, nil
	}
	v.sound = sounds[f.Stream()-1]
	return v, nil
}

// planVideo finds the source's picture, if it has one, and the way to copy it.
func (o *Output) planVideo(ctx context.Context, opts ExportOptions) (err error) {
	if o.video, err = opts.Source.probeVideo(ctx); o.video == nil {
		return err
	}
	o.Video = true
	if len(opts.Tags) > 0 {
		o.notef("a video keeps its own tags, so none were set")
	}
	// Whatever we cannot copy ourselves goes through ffmpeg, which will say if it is broken.
	_ = o.video.withMovie(func(m *mp4.Movie) error {
		o.video.spliced = o.container.iso() && m.QuickTime == (o.container.muxer == "mov") && m.HasSound(o.video.sound.trackID())
		return nil
	})
	if !o.video.spliced {
		for _, s := range o.video.Streams {
			if !o.carries(s) && !s.rebuilt() {
				o.notef("stream %d (%s, %s) was left out: ffmpeg cannot copy it into %s", s.Index, s.Kind, cmp.Or(s.Codec, s.Tag), o.container.Name)
			}
			for _, side := range s.SideData {
				if side.Rotation != 0 && !o.container.iso() && muxerVersion(ctx) < 61 {
					o.notef("the picture may play on its side: this ffmpeg cannot state a rotation in %s, so use MOV or MP4", o.container.Name)
				}
			}
		}
	}
	return nil
}

func (v *video) withMovie(use func(*mp4.Movie) error) error {
	file, err := os.Open(v.source.path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	m, err := mp4.Read(file, v.source.identity.Size())
	if err != nil {
		return named(v.source.path, err)
	}
	return use(m)
}

// checkInStep refuses to put any sound beside a picture but the whole of the source's.
func checkInStep(opts ExportOptions, span dsp.Span, rateHz int) error {
	whole := meta.Rescale(opts.Source.Frames(), opts.Source.Rate(), rateHz)
	if opts.Times != nil && !opts.Times.KeepsTime() || span.Start != 0 || max(span.End-whole, whole-span.End) > 1 {
		return codec.Unsupported("the sound of a video must keep its length, or it would part from the picture")
	}
	return nil
}

func (e *encoder) writeVideo(ctx context.Context, file *os.File) (decoded *loudness.Result, err error) {
	v := e.video
	if !v.spliced {
		if err := e.run(e.remux(ctx), file); err != nil {
			return nil, err
		}
		return e.readBack(ctx, file, v.source.Stream()-1)
	}
	alone, release, err := atomicfile.Borrow(e.path)
	if err != nil {
		return nil, err
	}
	defer release()
	if err := e.run(ffmpegCommand(ctx, soundInput, e.coding(0), []string{"-fflags", "+bitexact", "-f", e.container.muxer}), alone); err != nil {
		return nil, err
	}
	if decoded, err = e.readBack(ctx, alone, 0); err != nil {
		return nil, err
	}
	return decoded, e.splice(ctx, file, alone)
}

// splice writes the video to file, with the sound of the file alone.
func (e *encoder) splice(ctx context.Context, file, alone *os.File) error {
	size, err := alone.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	sound, err := mp4.Read(alone, size)
	if err != nil {
		return ffmpegError(fmt.Sprint("cannot read the sound that ffmpeg wrote: ", err))
	}
	v := e.video
	return v.withMovie(func(m *mp4.Movie) error {
		err := m.ReplaceSound(ctx, file, v.sound.trackID(), sound, probeSeconds(v.Format.StartS), float64(e.header.Frames)/float64(e.Rate))
		if errors.Is(err, ErrMalformed) || errors.Is(err, io.EOF) {
			err = named(v.source.path, err)
		}
		return err
	})
}
