package wave

import (
	"sync"

	"burnish/dsp"
	"burnish/dsp/clipping"
)

// Flags say which bins of a recording hold clipped samples, at one bit a bin,
// however many runs there are. They are safe for concurrent use.
type Flags struct {
	mu      sync.RWMutex
	bits    [][]uint64 // by channel
	version int64
}

// NewFlags returns flags with none set.
func NewFlags(channels, frames int) *Flags {
	f := &Flags{bits: make([][]uint64, channels)}
	for c := range f.bits {
		f.bits[c] = make([]uint64, frames/BinFrames/64+1)
	}
	return f
}

// Set replaces the flags within a span of whole tiles by those of runs.
func (f *Flags) Set(within dsp.Span, runs []clipping.Interval) {
	f.mu.Lock()
	defer f.mu.Unlock()
	const wordFrames = 64 * BinFrames
	for _, words := range f.bits {
		clear(words[within.Start/wordFrames : (within.End+wordFrames-1)/wordFrames])
	}
	for _, run := range runs {
		span := run.Intersect(within)
		for bin := span.Start / BinFrames; bin*BinFrames < span.End; bin++ {
			f.bits[run.Channel][bin/64] |= 1 << (bin % 64)
		}
	}
	f.version++
}

// Version rises with every change.
func (f *Flags) Version() int64 {
	f.mu.RLock()
	defer f.mu.RUnlock()
	return f.version
}

// Any reports whether a bin that overlaps span is flagged in a channel.
func (f *Flags) Any(channel int, span dsp.Span) bool {
	f.mu.RLock()
	defer f.mu.RUnlock()
	words := f.bits[channel]
	first, last := max(span.Start, 0)/BinFrames, min((span.End-1)/BinFrames, 64*len(words)-1)
	for w := first / 64; w <= last/64 && !span.Empty(); w++ {
		word := words[w]
		if w == first/64 {
			word &= ^uint64(0) << (first % 64)
		}
		if w == last/64 {
			word &= ^uint64(0) >> (63 - last%64)
		}
		if word != 0 {
			return true
		}
	}
	return false
}

// Next returns the next stretch of flagged bins, in any channel, that starts
// after a frame, or before it if direction is negative.
func (f *Flags) Next(frame, direction int) (found dsp.Span, ok bool) {
	f.mu.RLock()
	defer f.mu.RUnlock()
	bins := 64 * len(f.bits[0])
	flagged := func(bin int) bool {
		for _, words := range f.bits {
			if 0 <= bin && bin < bins && words[bin/64]>>(bin%64)&1 != 0 {
				return true
			}
		}
		return false
	}
	for bin := frame/BinFrames + direction; 0 <= bin && bin < bins; bin += direction {
		if flagged(bin) && !flagged(bin-1) {
			end := bin
			for flagged(end) {
				end++
			}
			return dsp.Span{Start: bin * BinFrames, End: end * BinFrames}, true
		}
	}
	return found, false
}
