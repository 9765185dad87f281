package audio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"burnish/audio/internal/codec"
	"burnish/audio/internal/meta"
	"burnish/audio/internal/pcm"
	"burnish/dsp"
	"burnish/dsp/edit"
	"burnish/dsp/loudness"
	"burnish/internal/files/atomicfile"
	"burnish/internal/numeric/resample"
)

// ExportOptions are the options of [Export].
type ExportOptions struct {
	Depth      Depth
	Rate       int // Hz; 0 is the track's
	Start, End int // in the track's frames; an End of 0 is the track's end
	// Source, if set, is the recording that the track was made from. It gives
	// the default depth and the metadata, and is never a valid output.
	Source *File
	// Times, if set, is how the track was cut and resampled from Source. Markers and times follow it.
	Times *edit.Map
	// Channels, if set, names for each of the track's channels the one of Source that it
	// holds, from 1, or 0 for a mix. The names of the channels follow it.
	Channels  []int
	Overwrite bool
	// Work says in a few words how the track was made from Source, for the coding
	// history of a Broadcast Wave file.
	Work string
	// Markers, unless nil, are written in place of Source's. They are in its frames.
	Markers []Marker
	// Tags are set over the source's.
	Tags Tags
	// BitRateKbps is for a lossy format; 0 is its default. See [Format].
	BitRateKbps int
	// Stage, if set, holds the file back until [Stage.Commit].
	Stage *Stage
	// Progress, if set, is told the frames written so far. It is called on
	// Export's own goroutine.
	Progress func(done, total int)
}

// ExportResult says what [Export] wrote.
type ExportResult struct {
	Depth    Depth // "" if the sound is coded lossily
	Rate     int   // Hz
	Frames   int
	Dithered bool
	Notices  []string // what was lost on the way, in words for the user

	Codec       string // such as "PCM", "FLAC" or "AAC"
	BitRateKbps int    // 0 if the sound is lossless
	// Decoded is the loudness of a lossy file as it decodes, and nil for any other.
	Decoded *loudness.Result
}

// Export writes t to path in the format that the extension names. After a
// failure or a cancellation, path is as it was.
//
// Samples that the depth can hold are written exactly, the others get TPDF
// dither, and those past an integer depth's full scale are clamped. Where t
// equals a 32-bit integer or 64-bit float source, the source's own sample is
// written, with the bits that a float32 lacks. The same call gives the same bytes.
func Export(ctx context.Context, path string, t Track, opts ExportOptions) (ExportResult, error) {
	if opts.Source.isAt(path) {
		return ExportResult{}, named(path, ErrIsSource)
	}
	if file, ok := t.(*File); ok && file.isAt(path) {
		return ExportResult{}, named(path, ErrIsSource)
	}
	if err := CheckOutput(path, opts.Overwrite); err != nil {
		return ExportResult{}, err
	}
	out, err := planOutput(ctx, path, t.Rate(), t.Channels(), opts)
	if err != nil {
		return ExportResult{}, err
	}
	opts.Depth, opts.Rate = cmp.Or(out.Depth, "32f"), out.Rate
	job, header, err := planExport(t, opts)
	if err == nil {
		err = opts.Tags.applyTo(&header.Meta)
	}
	if err == nil && out.Video {
		err = checkInStep(opts, job.span, header.Rate)
	}
	if err != nil {
		return ExportResult{}, named(path, err)
	}
	result := ExportResult{Depth: out.Depth, Rate: header.Rate, Frames: header.Frames, Codec: out.Codec, BitRateKbps: out.BitRateKbps}
	var lost pcm.Losses
	var leftOut []string
	err = opts.Stage.write(path, opts.Overwrite, func(file *os.File) (err error) {
		pour := func(w io.Writer, sample pcm.Format) (err error) {
			job.sample = sample
			lost, err = job.run(ctx, func(b []byte, done int) error {
				if _, err := w.Write(b); err != nil {
					return err
				}
				atomicfile.StartSync(file)
				if opts.Progress != nil {
					opts.Progress(done, header.Frames)
				}
				return nil
			})
			return err
		}
		if out.coder != nil {
			e := encoder{Output: out, header: header, pour: pour}
			result.Decoded, err = e.write(ctx, file)
			leftOut = e.notices
			return err
		}
		sink, err := out.container.write(file, header)
		if errors.Is(err, ErrLimit) {
			return named(path, err)
		} else if err != nil {
			return err
		}
		if err := pour(sink, sink.Sample); err != nil {
			return err
		}
		leftOut = sink.Notices
		return sink.Close()
	})
	if err != nil {
		return ExportResult{}, err
	}
	result.Dithered, result.Notices = lost.Dithered > 0, slices.Concat(out.Notices, job.notices, header.Meta.LocationNotice(), leftOut, lossNotices(lost))
	return result, nil
}

// planExport works out what to read and what the file will say about it.
func planExport(t Track, opts ExportOptions) (*encoding, codec.Header, error) {
	span := dsp.Span{Start: opts.Start, End: cmp.Or(opts.End, t.Frames())}
	if span.Start < 0 || span.End > t.Frames() || span.Empty() {
		return nil, codec.Header{}, fmt.Errorf("frames %d to %d are no part of a recording of %d", span.Start, span.End, t.Frames())
	}
	h := codec.Header{Rate: cmp.Or(opts.Rate, t.Rate()), Channels: t.Channels(), Sample: depthFormats[opts.Depth]}
	if err := codec.CheckLimits(h.Rate, h.Channels, 0); err != nil {
		return nil, h, err
	}
	job := &encoding{track: resample.New(t, h.Rate)}
	// The part is cut from the whole conversion, so that its ends have their context.
	job.span = dsp.Span{Start: meta.Rescale(span.Start, t.Rate(), h.Rate), End: meta.Rescale(span.End, t.Rate(), h.Rate)}
	if span.End == t.Frames() {
		job.span.End = job.track.Frames()
	}
	job.span.End = max(job.span.End, job.span.Start+1)
	h.Frames = job.span.Len()
	source := opts.Source
	if source == nil {
		return job, h, nil
	}
	if source.Channels() == h.Channels {
		h.ChannelMask = source.info.ChannelMask
	}
	job.wide = wideSourceOf(opts, h.Rate, h.Channels)
	h.Meta, job.notices = source.metaWith(opts.Markers).Apply(meta.Edit{
		FromRate: source.Rate(), ToRate: h.Rate, Start: job.span.Start, End: job.span.End,
		ToEnd: span.End == t.Frames(), Bits: h.Sample.Bits(), Processed: t != Track(source),
		Times: opts.Times, Channels: opts.Channels,
	})
	if t != Track(source) || h.Rate != source.Rate() || h.Frames != source.Frames() || opts.Depth != source.depth() {
		h.Meta = h.Meta.After(meta.Process{RateHz: h.Rate, Bits: h.Sample.Bits(), Channels: h.Channels, Work: opts.Work})
	}
	return job, h, nil
}

func lossNotices(lost pcm.Losses) (notices []string) {
	if lost.Clamped > 0 {
		notices = append(notices, fmt.Sprintf(
			"samples past full scale were clamped (%d): lower the level, or export at depth 32f", lost.Clamped))
	}
	if lost.NonFinite > 0 {
		notices = append(notices, fmt.Sprintf("samples that were NaN or infinite were written as 0 (%d)", lost.NonFinite))
	}
	return notices
}
