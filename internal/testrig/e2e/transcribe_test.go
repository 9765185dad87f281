//go:build e2e && linux

package e2e

import (
	"fmt"
	"slices"
	"strings"
)

const (
	// blockFrames is the unit of comparison: 2.7 ms.
	blockFrames = 128
	// maxError is the share of a block's energy by which it may differ from its
	// reference: −50 dB, or a gain that is 0.03 dB off.
	maxError = 1e-5
	// maxFadeFrames bounds the "few milliseconds" of a switch: 16 ms.
	maxFadeFrames = 6 * blockFrames
	// cleanFrames must be unbroken on either side of a switch: 200 ms.
	cleanFrames = deviceRateHz / 5
)

// What a passage can be, besides a reference.
const (
	silence = "silence"
	fade    = "cross-fade"
	unknown = "something else"
)

type frame [2]float32

// A reference is a signal that may be heard.
type reference struct {
	name   string
	frames []frame
}

func newReference(name string, planes [][]float32, gain float32) reference {
	r := reference{name, make([]frame, len(planes[0]))}
	for i := range r.frames {
		r.frames[i] = frame{gain * planes[0][i], gain * planes[1][i]}
	}
	return r
}

// A passage is a stretch of a recording in which one thing is heard.
type passage struct {
	what   string
	frames int
	// offset is the position in the reference less that in the recording. It
	// stays the same for as long as no frame is added or dropped.
	offset int
}

type transcript []passage

func (t transcript) String() string {
	var parts []string
	for _, p := range t {
		parts = append(parts, fmt.Sprintf("%s for %.0f ms (offset %d)", p.what, milliseconds(p.frames), p.offset))
	}
	return strings.Join(parts, ", ")
}

func milliseconds(frames int) float64 { return 1000 * float64(frames) / deviceRateHz }

// transcribe says what a recording holds. The references have one length.
func transcribe(heard []frame, references ...reference) (t transcript) {
	offset := 0
	for start := 0; start+blockFrames <= len(heard); start += blockFrames {
		what, position := identify(heard[start:start+blockFrames], start+offset, references)
		offset = position - start
		if n := len(t); n == 0 || t[n-1].what != what || t[n-1].offset != offset {
			t = append(t, passage{what: what, offset: offset})
		}
		t[len(t)-1].frames += blockFrames
	}
	return t
}

// identify looks for a block at the position that is due, and then ever further
// to either side, since a reference may repeat itself.
func identify(block []frame, due int, references []reference) (what string, position int) {
	var energy float32
	for _, f := range block {
		energy += f[0]*f[0] + f[1]*f[1]
	}
	if energy == 0 {
		return silence, due
	}
	limit, positions := maxError*energy, len(references[0].frames)-len(block)+1
	for step := range positions {
		distance := (step + 1) / 2
		if step%2 == 1 {
			distance = positions - distance
		}
		position = (due + distance) % positions
		for _, r := range references {
			if between(block, r.frames[position:], r.frames[position:], limit) {
				return r.name, position
			}
		}
		if step == 0 && between(block, references[0].frames[position:], references[len(references)-1].frames[position:], limit) {
			return fade, position
		}
	}
	return unknown, due
}

// between reports whether the samples of block lie between those of a and b,
// to within a sum of squares.
func between(block, a, b []frame, limit float32) bool {
	for i, f := range block {
		for c, v := range f {
			outside := v - min(max(v, min(a[i][c], b[i][c])), max(a[i][c], b[i][c]))
			if limit -= outside * outside; !(limit >= 0) { // NaN is outside too
				return false
			}
		}
	}
	return true
}

// hasSwitch reports whether one reference gives way to another, with at most a
// short cross-fade between them, and with the position running on throughout.
func (t transcript) hasSwitch(from, to string) bool {
	t = slices.DeleteFunc(slices.Clone(t), func(p passage) bool { return p.what == fade && p.frames <= maxFadeFrames })
	for i := 1; i < len(t); i++ {
		if a, b := t[i-1], t[i]; a.what == from && b.what == to && a.offset == b.offset && min(a.frames, b.frames) >= cleanFrames {
			return true
		}
	}
	return false
}

// gaps counts the breaks in the playing of a reference, and the frames during
// which it was not heard. A jump in position is a break too.
func (t transcript) gaps(name string) (count, frames int) {
	for i, p := range t {
		if p.what != name {
			frames += p.frames
		}
		if i == 0 && p.what != name || i > 0 && t[i-1].what == name {
			count++
		}
	}
	return count, frames
}
