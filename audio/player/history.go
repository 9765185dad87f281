package player

import (
	"iter"

	"burnish/dsp"
)

// A step is a stretch of audio given to the device.
type step struct {
	clock, tick, ticks int
	timing             timing
	peaks              stereo
}

// A history holds the last seconds of steps since a jump. The device sounds
// them late, so position and levels are looked up here.
type history struct {
	ring  [512]step
	count int
}

func (h *history) reset() { h.count = 0 }

func (h *history) add(s step) {
	h.ring[h.count%len(h.ring)] = s
	h.count++
}

func (h *history) newestFirst() iter.Seq[step] {
	return func(yield func(step) bool) {
		for i := h.count - 1; i >= max(h.count-len(h.ring), 0); i-- {
			if !yield(h.ring[i%len(h.ring)]) {
				return
			}
		}
	}
}

// frameAt returns the position at a reading of the clock, unless nothing had sounded by then.
func (h *history) frameAt(clock int) (frame int, ok bool) {
	for s := range h.newestFirst() {
		if s.clock < clock {
			return s.timing.frame(s.tick + min(clock-s.clock, s.ticks)), true
		}
	}
	return 0, false
}

// peaks returns the peaks of the steps within a span of the clock.
func (h *history) peaks(clock dsp.Span) (peaks stereo) {
	for s := range h.newestFirst() {
		if clock.Overlaps(dsp.Span{Start: s.clock, End: s.clock + s.ticks}) {
			for c, v := range s.peaks {
				peaks[c] = max(peaks[c], v)
			}
		}
	}
	return peaks
}
