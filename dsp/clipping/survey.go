package clipping

import (
	"context"
	"sync"

	"burnish/dsp"
)

// Survey finds the clipping in s. It reads a clean recording three times and a
// clipped one up to five times, for about 10 ns a sample in all.
func Survey(ctx context.Context, s dsp.Signal) (*Report, error) {
	wrap, err := FindWrap(ctx, s)
	if err != nil {
		return nil, err
	}
	return SurveyWrapped(ctx, s, wrap)
}

// SurveyWrapped is [Survey] for a caller that has the result of [FindWrap] already.
func SurveyWrapped(ctx context.Context, s dsp.Signal, wrap Wrap) (*Report, error) {
	v := survey{
		Report: &Report{Channels: make([]Channel, s.Channels()), Kind: None, Wrap: wrap, frames: s.Frames(), block: blockFrames(s.Rate())},
		signal: s, notes: make([][2]notes, s.Channels()),
	}
	v.peaks = make([]float32, dsp.Grid{Chunk: v.block}.Count(v.frames))
	steps := []func(context.Context) error{
		v.findFlatTops, v.fillHistograms, v.judgePiles, v.settleCeilings, v.findTilt, v.findSaturation, v.count,
	}
	if wrap.Range > 0 {
		// What wraps does not clip, and its histogram would only mislead.
		steps = append(steps[:2], v.countWraps)
	}
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	return v.Report, nil
}

// A survey is a report in the making.
type survey struct {
	*Report
	signal dsp.Signal
	mu     sync.Mutex // guards what the scans gather
	notes  [][2]notes // by channel and side

	excerpts   []excerpt
	loudBlocks []excerpt  // each with its energy as the height
	peaks      []float32  // by block, of all channels
	places     []dsp.Span // of the runs, in each block
	rough      bool       // some ceiling is blurred by noise, which no curve undoes
}

// notes are what the steps of a survey gather about one side.
type notes struct {
	plateaus []plateau // that no ceiling explains yet
	piles    []localPile
	whole    pile            // in the whole histogram, or the zero value
	crests   crests          // of whole
	cut      map[ceiling]int // samples
}

// scan visits every channel of every block, on all cores. core indexes x.
func (v *survey) scan(ctx context.Context, visit func(channel int, x []float32, start int, core dsp.Span)) error {
	return v.scanSome(ctx, func(int) bool { return true }, visit)
}

// scanSome is scan, but reads only the blocks that are wanted.
func (v *survey) scanSome(ctx context.Context, wanted func(block int) bool, visit func(channel int, x []float32, start int, core dsp.Span)) error {
	grid := dsp.Grid{Chunk: v.block, Margin: max(v.block/cellsPerBlock, Margin)}
	some := sifted{v.signal, func(start int) bool { return wanted((start + grid.Margin) / v.block) }}
	return dsp.Scan(ctx, some, grid, func(block int, b dsp.Block) error {
		if !wanted(block) {
			return nil
		}
		for c, x := range b.Samples {
			visit(c, x, b.Start, dsp.Span{Start: b.Core.Start - b.Start, End: b.Core.End - b.Start})
		}
		return nil
	})
}

// sifted is a signal that leaves undone the reads that are not wanted.
type sifted struct {
	dsp.Signal
	wanted func(start int) bool
}

func (s sifted) Read(dst [][]float32, start int) error {
	if !s.wanted(start) {
		return nil
	}
	return s.Signal.Read(dst, start)
}

// eachSide calls visit for both sides of every channel.
func (v *survey) eachSide(visit func(ch *Channel, p int, n *notes)) {
	for c := range v.Channels {
		for p := range signs {
			visit(&v.Channels[c], p, &v.notes[c][p])
		}
	}
}

func (ch *Channel) peak(p int) float32 { return [2]float32{ch.Histogram.Max, -ch.Histogram.Min}[p] }
