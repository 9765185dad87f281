package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/pcm"
)

// rebuilt reports whether ffmpeg makes s anew from the tags and chapters that it copies.
func (s videoStream) rebuilt() bool { return s.Kind == "data" && (s.Tag == "tmcd" || s.Tag == "text") }

// carries reports whether s is one to hand to ffmpeg. It garbles most timed metadata.
func (o *Output) carries(s videoStream) bool {
	switch s.Kind {
	case "data":
		return s.Tag == "gpmd" && o.container.iso()
	case "attachment":
		return o.container.muxer == "matroska"
	}
	return s.Codec != ""
}

// remux returns a command, short of its output's name, that copies the video's
// streams in their order and codes the new sound in the old one's place.
func (o *Output) remux(ctx context.Context) *exec.Cmd {
	v := o.video
	// The source is read a second time for subtitles and the like. In search of
	// the next one, ffmpeg 5 would write minutes of picture ahead of the sound.
	args := slices.Concat(v.input, v.input)
	// It also states Opus's delay in Matroska without adding it to the times.
	var opusDelay []string
	if !o.container.iso() && muxerVersion(ctx) == 59 {
		opusDelay = []string{"-itsoffset", "0.0065"}
	}
	if o.coder == opusCoder {
		args = append(args, opusDelay...)
	}
	args = append(args, soundInput...)
	delayed := func(s videoStream) bool { return opusDelay != nil && s.Codec == "opus" && s.Index != v.sound.Index }
	if slices.ContainsFunc(v.Streams, delayed) {
		args = slices.Concat(args, opusDelay, v.input)
	}
	if strings.HasPrefix(v.Format.Name, "mpeg") {
		// Time in these starts with the first of the streams that are used, so the old sound must count.
		old := strconv.Itoa(v.sound.Index)
		args = append(args, "-map", "0:"+old, "-map", "1:"+old, "-c", "copy", "-f", "null", "-")
	}
	args = append(args, "-map_metadata", "0", "-map_chapters", "0", "-c", "copy")
	streams := slices.DeleteFunc(slices.Clone(v.Streams), func(s videoStream) bool { return !o.carries(s) })
	for i, s := range streams {
		switch {
		case s.Index == v.sound.Index:
			args = append(append(args, "-map", "2:0"), o.coding(i)...)
		case delayed(s):
			args = append(args, "-map", fmt.Sprint("3:", s.Index))
		case s.isPicture() || s.Kind == "audio":
			args = append(args, "-map", fmt.Sprint("0:", s.Index))
		default:
			args = append(args, "-map", fmt.Sprint("1:", s.Index))
		}
		args = append(args, fmt.Sprint("-map_metadata:s:", i), fmt.Sprint("0:s:", s.Index), fmt.Sprint("-disposition:", i), s.dispositions())
		if s.Index == v.sound.Index { // mkvmerge's figures for the old sound
			for _, key := range strings.Fields("ENCODER BPS NUMBER_OF_FRAMES NUMBER_OF_BYTES") {
				args = append(args, fmt.Sprint("-metadata:s:", i), key+"=", fmt.Sprint("-metadata:s:", i), key+"-eng=")
			}
		}
	}
	// It keeps Dolby Vision only when not strict.
	return ffmpegCommand(ctx, args, []string{"-strict", "unofficial"}, o.muxing(ctx))
}

func (s videoStream) dispositions() string {
	set := slices.DeleteFunc(slices.Sorted(maps.Keys(s.Disposition)), func(key string) bool { return s.Disposition[key] == 0 })
	return cmp.Or(strings.Join(set, "+"), "0")
}

// rehearse has ffmpeg write the start of the video to nowhere, to learn whether the container takes every stream.
func (o *Output) rehearse(ctx context.Context, channels int) error {
	if o.video.spliced {
		return nil
	}
	e := encoder{Output: *o, header: codec.Header{Rate: o.Rate, Channels: channels, Frames: o.Rate / 10, Sample: depthFormats[cmp.Or(o.Depth, "32f")]}}
	e.pour = func(w io.Writer, _ pcm.Format) error {
		_, _ = w.Write(make([]byte, e.header.DataBytes())) // it may need less
		return nil
	}
	cmd := o.remux(ctx)
	cmd.Args = append(cmd.Args, "-movflags", "0", "-t", "0.1", "-y", "file:"+os.DevNull)
	err := runFFmpeg(cmd, e.feed, nil)
	if failed, ok := errors.AsType[ffmpegError](err); ok && ctx.Err() == nil {
		return named(o.path, codec.Unsupported("%s cannot hold the streams of %s as they are; try the source's own format, or .mkv: %v", o.container.Name, o.video.source.path, failed))
	}
	return cmp.Or(ctx.Err(), err)
}
