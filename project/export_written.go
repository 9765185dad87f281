package project

import (
	"context"

	"burnish/dsp"
	"burnish/dsp/loudness"
)

// partOf returns the frames of track, which may have another rate, that stand for a span of r.
func (r *Recording) partOf(track dsp.Signal, span dsp.Span) dsp.Span {
	place := func(frame int) int { return (frame*track.Rate() + r.Rate()/2) / r.Rate() }
	part := dsp.Span{Start: min(place(span.Start), track.Frames()-1), End: place(span.End)}
	if span.End == r.Frames() {
		part.End = track.Frames()
	}
	part.End = min(max(part.End, part.Start+1), track.Frames())
	return part
}

// measureWritten returns the loudness of a part of track as a file will hold it,
// but for the dither. whole is that of all the track.
func (r *Recording) measureWritten(ctx context.Context, track dsp.Signal, part dsp.Span, to delivery, whole *loudness.Result) (*loudness.Result, error) {
	clamped := to.integer && whole.SamplePeakDB > 0
	if part.Len() == track.Frames() && !clamped {
		return whole, nil
	}
	return loudness.Measure(ctx, excerpt{track, part, clamped}, r.Info().ChannelMask)
}

// An excerpt is a part of a signal, with silence around it.
type excerpt struct {
	dsp.Signal
	part    dsp.Span
	clamped bool // to full scale
}

func (e excerpt) Frames() int { return e.part.Len() }

func (e excerpt) Read(dst [][]float32, start int) error {
	err := e.Signal.Read(dst, e.part.Start+start)
	for _, x := range dst {
		clear(x[:min(max(-start, 0), len(x))])
		clear(x[min(max(e.Frames()-start, 0), len(x)):])
		if e.clamped {
			for i, v := range x {
				x[i] = min(max(v, -1), 1)
			}
		}
	}
	return err
}
