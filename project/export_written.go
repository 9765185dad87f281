package project

import (
	"context"

	"burnish/dsp"
	"burnish/dsp/loudness"
	"burnish/internal/numeric/level"
	"burnish/internal/numeric/vec"
)

// measureWritten returns the loudness of p, a part of track, as a file will hold it, but for the dither.
func (m *master) measureWritten(ctx context.Context, track dsp.Signal, p part) (*loudness.Result, error) {
	planned := p.plan.Output
	clamped := m.integer && planned.SamplePeakDB+p.trimDB > 0
	if (p.span == m.form.whole() || p.own && !m.limiter.Active()) && !clamped && p.trimDB == 0 {
		return planned, nil
	}
	return loudness.Measure(ctx, excerpt{track, p.span, clamped}, m.form.channelMask)
}

// measureWhole returns the loudness of all that m counts at the gain of p, before any coding.
func (m *master) measureWhole(ctx context.Context, p part) (*loudness.Result, error) {
	if p.trimDB == 0 {
		return p.plan.Output, nil
	}
	return loudness.Measure(ctx, joinedOf(m.track(ctx, p), m.counted), m.form.channelMask)
}

// An excerpt is a part of a signal, with silence around it.
type excerpt struct {
	dsp.Signal
	part    dsp.Span
	clamped bool // to full scale
}

func excerptOf(s dsp.Signal, part dsp.Span) dsp.Signal { return excerpt{Signal: s, part: part} }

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

// joined is parts of a signal, end to end.
type joined struct {
	dsp.Signal
	parts []dsp.Span
}

// joinedOf returns s itself for no parts.
func joinedOf(s dsp.Signal, parts []dsp.Span) dsp.Signal {
	if len(parts) == 0 {
		return s
	}
	return joined{s, parts}
}

func (j joined) Frames() (frames int) {
	for _, part := range j.parts {
		frames += part.Len()
	}
	return frames
}

func (j joined) Read(dst [][]float32, start int) error {
	for _, x := range dst {
		clear(x)
	}
	into, at := make([][]float32, len(dst)), 0
	for _, part := range j.parts {
		if common := (dsp.Span{Start: at, End: at + part.Len()}).Intersect(dsp.Span{Start: start, End: start + len(dst[0])}); !common.Empty() {
			for c, x := range dst {
				into[c] = x[common.Start-start : common.End-start]
			}
			if err := j.Signal.Read(into, part.Start+common.Start-at); err != nil {
				return err
			}
		}
		at += part.Len()
	}
	return nil
}

type scaled struct {
	dsp.Signal
	gain float32
}

func scaledBy(s dsp.Signal, gainDB float64) dsp.Signal {
	if gainDB == 0 {
		return s
	}
	return scaled{s, float32(level.FromDB(gainDB))}
}

func (s scaled) Read(dst [][]float32, start int) error {
	err := s.Signal.Read(dst, start)
	for _, x := range dst {
		vec.Scale(x, x, s.gain)
	}
	return err
}
