// Package edit cuts, silences, fades and turns up or down the regions of a
// recording, and says where each frame lies once cuts, a change of speed and a
// change of rate have moved it.
package edit

import (
	"math"
	"slices"
	"sort"

	"burnish/dsp"
	"burnish/internal/numeric/resample"
)

// A Map relates the frames of a source to those that are written, after cuts,
// a change of speed and a change of rate. It is immutable.
type Map struct {
	kept   []dsp.Span // of the source, merged
	before []int      // the frames kept before each of those, and last of all their sum
	cuts   []dsp.Span

	sourceFrames int
	fromHz, toHz int
	speed        float64
	ratio        resample.Ratio
}

// NewMap returns the map of a source of so many frames at fromHz. cuts may
// overlap, and reach past its ends. A speed of 1.25 is faster and higher.
func NewMap(frames, fromHz int, cuts []dsp.Span, speed float64, toHz int) *Map {
	whole := []dsp.Span{{End: frames}}
	m := &Map{
		kept: dsp.Subtract(whole, dsp.Merge(cuts)), before: []int{0},
		sourceFrames: frames, fromHz: fromHz, toHz: toHz, speed: speed, ratio: resample.RatioOf(fromHz, toHz, speed),
	}
	m.cuts = dsp.Subtract(whole, m.kept)
	for i, s := range m.kept {
		m.before = append(m.before, m.before[i]+s.Len())
	}
	return m
}

// Rate returns the rate that is written, in Hz.
func (m *Map) Rate() int { return m.toHz }

// Speed returns how many times faster the written audio runs.
func (m *Map) Speed() float64 { return m.speed }

// Cuts returns, merged, the frames of the source that are left out. They are shared, and must not be changed.
func (m *Map) Cuts() []dsp.Span { return m.cuts }

// Frames returns how many frames are written. It is 0 only if all are cut.
func (m *Map) Frames() int { return m.ratio.Frames(m.keptFrames()) }

// KeepsTime reports whether every sound stays at its time. The rate may still change.
func (m *Map) KeepsTime() bool { return len(m.cuts) == 0 && m.speed == 1 }

// Identity reports whether every frame stays where it is.
func (m *Map) Identity() bool { return m.KeepsTime() && m.fromHz == m.toHz }

// Equal reports whether m and o put every frame in the same place. Either may be nil.
func (m *Map) Equal(o *Map) bool {
	return m == o || m != nil && o != nil &&
		m.fromHz == o.fromHz && m.toHz == o.toHz && m.ratio == o.ratio && m.sourceFrames == o.sourceFrames && slices.Equal(m.kept, o.kept)
}

func (m *Map) keptFrames() int { return m.before[len(m.kept)] }

// keptBefore counts the frames before one of the source that are not cut.
func (m *Map) keptBefore(frame int) int {
	i := sort.Search(len(m.kept), func(i int) bool { return m.kept[i].End > frame })
	if i == len(m.kept) {
		return m.before[i] + max(frame-m.sourceFrames, 0)
	}
	return m.before[i] + max(frame-m.kept[i].Start, 0)
}

// Written returns the written frame nearest to a frame of the source, and for
// one that is cut, where the cut's sides meet. It never falls as frame rises,
// and the source's end is the written end.
func (m *Map) Written(frame int) int {
	kept := m.keptBefore(frame)
	if kept == m.keptFrames() {
		return m.Frames()
	}
	return m.ratio.Nearest(kept)
}

// WrittenSpan returns what is written of a span of the source. Spans that touch still do.
func (m *Map) WrittenSpan(s dsp.Span) dsp.Span {
	return dsp.Span{Start: m.Written(s.Start), End: m.Written(s.End)}
}

// Keeps reports whether any frame of a span of the source is written.
func (m *Map) Keeps(s dsp.Span) bool { return !s.Empty() && len(dsp.Touching(m.kept, s)) > 0 }

// Source returns the frame of the source that is heard at a written frame. It
// is never one that is cut, and the written end is the end of what is kept.
func (m *Map) Source(written int) int { return int(m.position(written)) }

// SourceSeconds returns the source's time at a written frame, unrounded.
func (m *Map) SourceSeconds(written int) float64 { return m.position(written) / float64(m.fromHz) }

func (m *Map) position(written int) float64 {
	if len(m.kept) == 0 {
		return 0
	}
	written = max(written, 0)
	// By written frames, so that the frame at a join belongs to the side that Written gives it to.
	i := sort.Search(len(m.kept)-1, func(i int) bool { return m.ratio.Nearest(m.before[i+1]) > written })
	into := float64(written*m.ratio.Down)/float64(m.ratio.Up) - float64(m.before[i])
	return float64(m.kept[i].Start) + math.Min(math.Max(into, 0), float64(m.kept[i].Len()))
}

// Apply returns s, which has the shape of the source, as it is written.
func (m *Map) Apply(s dsp.Signal) dsp.Signal { return resample.By(m.splice(s), m.ratio, m.toHz) }
