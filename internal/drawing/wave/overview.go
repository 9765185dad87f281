package wave

import (
	"context"
	"math"
	"sync/atomic"

	"burnish/dsp"
	"burnish/internal/numeric/vec"
)

const (
	// TileFrames is the unit in which an overview is filled.
	TileFrames = 1 << 16
	// BinFrames is the finest detail that an overview has.
	BinFrames = 1 << 8

	levelRatio = 16 // bins of one level in a bin of the next
	levels     = 3  // 256, 4096 and 65536 frames a bin
)

// A Peak sums up a stretch of samples.
type Peak struct{ Low, High, MeanSquare float32 }

func peakOf(x []float32) Peak {
	low, high := vec.MinMax(x)
	return Peak{low, high, vec.Dot(x, x) / float32(len(x))}
}

// A peakSum joins the peaks of equally long stretches.
type peakSum struct {
	Peak
	count int
}

func (s *peakSum) add(peaks ...Peak) {
	for _, p := range peaks {
		if s.count == 0 || p.Low < s.Low {
			s.Low = p.Low
		}
		if s.count == 0 || p.High > s.High {
			s.High = p.High
		}
		s.MeanSquare += p.MeanSquare
		s.count++
	}
}

func (s peakSum) peak() Peak { return Peak{s.Low, s.High, s.MeanSquare / float32(max(s.count, 1))} }

// A Stamp tells versions of a tile's audio apart.
type Stamp = [16]byte

type tile struct {
	stamp Stamp
	bins  [][levels][]Peak // by plane
}

// An Overview holds a recording's peaks, at 1/80 of the size of its samples, and
// those of the channels' sum.
// It is filled tile by tile, in any order, while it is being drawn.
type Overview struct {
	Channels, Frames int

	tiles   []atomic.Pointer[tile]
	wanted  atomic.Pointer[[]Stamp]
	version atomic.Int64
}

// NewOverview returns an overview with no tile filled.
func NewOverview(channels, frames int) *Overview {
	return &Overview{Channels: channels, Frames: frames, tiles: make([]atomic.Pointer[tile], dsp.Grid{Chunk: TileFrames}.Count(frames))}
}

// Fill reads all of s into o.
func (o *Overview) Fill(ctx context.Context, s dsp.Signal) error {
	return dsp.Scan(ctx, s, dsp.Grid{Chunk: TileFrames}, func(i int, b dsp.Block) error {
		o.Put(i, b.Samples, Stamp{})
		return nil
	})
}

// Tiles returns how many tiles cover the recording.
func (o *Overview) Tiles() int { return len(o.tiles) }

// TileSpan returns the frames of tile i.
func (o *Overview) TileSpan(i int) dsp.Span { return dsp.Grid{Chunk: TileFrames}.Core(i, o.Frames) }

// Put fills tile i from its samples.
func (o *Overview) Put(i int, samples [][]float32, stamp Stamp) {
	samples = WithSum(samples)
	t := &tile{stamp, make([][levels][]Peak, len(samples))}
	for c, x := range samples {
		bins := &t.bins[c]
		bins[0] = make([]Peak, dsp.Grid{Chunk: BinFrames}.Count(len(x)))
		for b := range bins[0] {
			bins[0][b] = peakOf(x[b*BinFrames : min((b+1)*BinFrames, len(x))])
		}
		for level := 1; level < levels; level++ {
			finer := bins[level-1]
			bins[level] = make([]Peak, dsp.Grid{Chunk: levelRatio}.Count(len(finer)))
			for b := range bins[level] {
				var sum peakSum
				sum.add(finer[b*levelRatio : min((b+1)*levelRatio, len(finer))]...)
				bins[level][b] = sum.peak()
			}
		}
	}
	o.tiles[i].Store(t)
	o.version.Add(1)
}

// Want says which version of each tile is current. Others are drawn as stale.
func (o *Overview) Want(stamps []Stamp) {
	o.wanted.Store(&stamps)
	o.version.Add(1)
}

// Version rises with every change.
func (o *Overview) Version() int64 { return o.version.Load() }

// Fresh reports whether every tile under span holds the current audio.
func (o *Overview) Fresh(span dsp.Span) bool {
	wanted := o.wanted.Load()
	for i := max(span.Start, 0) / TileFrames; i < len(o.tiles) && i*TileFrames < span.End; i++ {
		if t := o.tiles[i].Load(); t == nil || wanted != nil && t.stamp != (*wanted)[i] {
			return false
		}
	}
	return true
}

// Peak sums up a plane's bins that overlap span, if any is filled. It reads
// at most 64 bins, or one for each tile.
func (o *Overview) Peak(plane int, span dsp.Span) (p Peak, known bool) {
	level, size := 0, BinFrames
	for level < levels-1 && 4*size*levelRatio <= span.Len() {
		level, size = level+1, size*levelRatio
	}
	var sum peakSum
	for i := max(span.Start, 0) / TileFrames; i < len(o.tiles) && i*TileFrames < span.End; i++ {
		if t := o.tiles[i].Load(); t != nil {
			bins, origin := t.bins[plane][level], i*TileFrames
			end := min((span.End-origin+size-1)/size, len(bins))
			sum.add(bins[min(max(span.Start-origin, 0)/size, end):end]...)
		}
	}
	return sum.peak(), sum.count > 0
}

// Reach returns the largest magnitude in or just around span.
func (o *Overview) Reach(span dsp.Span) (reach float64) {
	for c := range o.Channels {
		p, _ := o.Peak(c, span)
		reach = math.Max(reach, float64(max(p.High, -p.Low)))
	}
	return reach
}

// A Feeder fills an overview from blocks that arrive in order, as from a decoder.
type Feeder struct {
	Overview *Overview
	pending  [][]float32
	next     int // tile
}

// Feed adds a block. Frames past the overview's end are dropped.
func (f *Feeder) Feed(block [][]float32) {
	if f.pending == nil {
		f.pending = make([][]float32, len(block))
	}
	for taken := 0; taken < len(block[0]) && f.next < f.Overview.Tiles(); {
		n := min(len(block[0])-taken, TileFrames-len(f.pending[0]))
		for c, x := range block {
			f.pending[c] = append(f.pending[c], x[taken:taken+n]...)
		}
		if taken += n; len(f.pending[0]) == TileFrames {
			f.Overview.Put(f.next, f.pending, Stamp{})
			f.next, f.pending = f.next+1, dsp.Resize(f.pending, len(block), 0)
		}
	}
}
