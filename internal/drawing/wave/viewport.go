// Package wave draws recordings along a time axis, as waveforms and as
// spectrograms, in a time that depends on the picture's size and not on the
// recording's length.
package wave

import (
	"math"

	"burnish/dsp"
)

// minVisibleFrames is the closest zoom, at which single samples lie far apart.
const minVisibleFrames = 24

// A Viewport is the part of a recording in view. Positions across it are
// shares of its width, from 0 to 1.
type Viewport struct {
	Start, Length float64 // frames
	Frames        int     // of the whole recording
}

// Fit returns the viewport that shows a whole recording.
func Fit(frames int) Viewport { return Viewport{Length: float64(frames), Frames: frames}.clamped() }

// Frame returns the frame at a share of the width.
func (v Viewport) Frame(share float64) float64 { return v.Start + share*v.Length }

// Share is the inverse of Frame.
func (v Viewport) Share(frame int) float64 { return (float64(frame) - v.Start) / v.Length }

// Span returns the frames that are at least partly in view.
func (v Viewport) Span() dsp.Span {
	return dsp.Span{Start: int(v.Start), End: min(int(math.Ceil(v.Start+v.Length)), v.Frames)}
}

// Zoom magnifies by a factor and keeps the frame at anchor, a share, in place.
func (v Viewport) Zoom(factor, anchor float64) Viewport {
	pivot := v.Frame(anchor)
	v.Length /= factor
	v = v.clamped()
	v.Start = pivot - anchor*v.Length
	return v.clamped()
}

// Scroll moves by a share of the width.
func (v Viewport) Scroll(share float64) Viewport {
	v.Start += share * v.Length
	return v.clamped()
}

// Centre moves a frame to the middle.
func (v Viewport) Centre(frame int) Viewport { return v.Scroll(v.Share(frame) - 0.5) }

// Show returns the viewport that holds span with a little room around it.
func (v Viewport) Show(span dsp.Span) Viewport {
	v.Length = 1.1 * float64(span.Len())
	return v.clamped().Centre((span.Start + span.End + 1) / 2)
}

func (v Viewport) clamped() Viewport {
	v.Length = max(min(v.Length, float64(v.Frames)), minVisibleFrames)
	v.Start = max(min(v.Start, float64(v.Frames)-v.Length), 0)
	return v
}
