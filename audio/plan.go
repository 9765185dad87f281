package audio

import (
	"cmp"
	"context"
	"fmt"
)

// An Output says how an export will hold its sound.
type Output struct {
	Codec       string // such as "PCM", "FLAC" or "AAC"
	Depth       Depth  // "" if the sound is coded lossily
	BitRateKbps int    // 0 if it is lossless
	Rate        int    // Hz
	// Video says that the source's picture will be copied, so that the sound must keep its length.
	Video   bool
	Notices []string // what differs from the source, or from what was asked

	path      string
	container container
	coder     *coder // nil if ffmpeg has no part in it
	layout    uint32 // the channel mask that coder is given
	video     *video
}

// PlanOutput returns how [Export] would write a track of that rate and so many
// channels, or why it could not. It finds out whether the installed ffmpeg can do
// its part, so that a refusal comes before any rendering.
func PlanOutput(ctx context.Context, path string, rateHz, channels int, opts ExportOptions) (Output, error) {
	if err := CheckFormat(path); err != nil {
		return Output{}, err
	}
	out, err := planOutput(ctx, path, rateHz, channels, opts)
	if err == nil && out.Video {
		err = out.rehearse(ctx, channels)
	}
	return out, err
}

func planOutput(ctx context.Context, path string, rateHz, channels int, opts ExportOptions) (out Output, err error) {
	c, err := containerFor(path)
	if err != nil {
		return out, err
	}
	out = Output{Codec: "PCM", Rate: cmp.Or(opts.Rate, rateHz), path: path, container: c}
	switch kbps := opts.BitRateKbps; {
	case kbps != 0 && c.lossy == nil:
		return out, named(path, fmt.Errorf("%s is lossless, and has no bit rate to choose", c.Name))
	case kbps != 0 && (kbps < leastKbps || kbps > mostKbps):
		return out, named(path, fmt.Errorf("the bit rate is %d kbit/s, and must be from %d to %d", kbps, leastKbps, mostKbps))
	case kbps != 0 && opts.Depth != "" && !c.Lossy():
		return out, named(path, fmt.Errorf("%s takes a depth or a bit rate, not both", c.Name))
	case kbps == 0 || opts.Depth != "":
		if out.Depth, err = ResolveDepth(path, opts.Depth, opts.Source); err != nil {
			return out, err
		}
	}
	if own := opts.Source.depth(); opts.Depth == "" && out.Depth != "" && out.Depth != own {
		out.notef("%s cannot hold depth %s, so the export has depth %s", c.Name, own, out.Depth)
	}
	if c.write != nil {
		if c.Name == flacCoder.name {
			out.Codec = c.Name
		}
		return out, nil
	}
	if err := out.planCoding(ctx, rateHz, channels, opts); err != nil {
		return out, named(path, err)
	}
	return out, nil
}

// planCoding settles what ffmpeg is to do.
func (o *Output) planCoding(ctx context.Context, rateHz, channels int, opts ExportOptions) (err error) {
	switch {
	case o.Depth == "":
		o.coder = o.container.lossy
	case o.container.muxer == "matroska":
		o.coder = flacCoder
	default:
		o.coder = &coder{name: "PCM", encoder: pcmEncoders[o.Depth]}
	}
	o.Codec = o.coder.name
	if o.Rate, err = o.coder.chooseRate(rateHz, opts.Rate); err != nil {
		return err
	} else if opts.Rate == 0 && o.Rate != rateHz {
		o.notef("converted to %d Hz, since %s has no sample rate of %d", o.Rate, o.Codec, rateHz)
	}
	var mask uint32
	if opts.Source != nil && opts.Source.Channels() == channels {
		mask = opts.Source.info.ChannelMask
	}
	if o.layout, err = o.coder.chooseLayout(channels, mask); err != nil {
		return err
	} else if channels > 2 && mask == 0 && o.layout != 0 {
		o.notef("the source names no speakers, so its %d channels were coded as surround sound in WAV's order", channels)
	}
	if o.Depth == "" {
		o.BitRateKbps = o.coder.chooseBitRate(opts.BitRateKbps, o.Rate, channels)
		if asked := opts.BitRateKbps; asked != 0 && asked != o.BitRateKbps {
			o.notef("coded at %d kbit/s, since %s has no bit rate of %d for this audio", o.BitRateKbps, o.Codec, asked)
		}
	}
	if err := checkEncoder(ctx, o.coder); err != nil {
		return err
	}
	if o.container.Video {
		return o.planVideo(ctx, opts)
	}
	return nil
}

var pcmEncoders = map[Depth]string{"16": "pcm_s16le", "24": "pcm_s24le", "32f": "pcm_f32le"}

func (o *Output) notef(format string, args ...any) {
	o.Notices = append(o.Notices, fmt.Sprintf(format, args...))
}
