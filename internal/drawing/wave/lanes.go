package wave

import (
	"image"
	"strconv"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/internal/numeric/vec"
)

// A Pick chooses what to show or hear of a recording's channels: one of them,
// counted from 1, or one of the constants.
type Pick int

// The picks that are no single channel.
const (
	Each Pick = 0
	Sum  Pick = -1 // their mean, as one lane
)

// Planes returns the index of each lane's plane. The sum lies after the channels.
func (p Pick) Planes(channels int) (planes []int) {
	switch {
	case p == Sum && channels > 1:
		return []int{channels}
	case p > 0 && int(p) <= channels:
		return []int{int(p) - 1}
	}
	for c := range channels {
		planes = append(planes, c)
	}
	return planes
}

// Next goes round: each channel in turn, their sum, and then all of them again.
func (p Pick) Next(channels int) Pick {
	switch {
	case channels == 1:
		return Each
	case int(p) == channels:
		return Sum
	}
	return p + 1
}

// Of returns the picked lanes of s, as a signal.
func (p Pick) Of(s dsp.Signal) dsp.Signal {
	if planes := p.Planes(s.Channels()); len(planes) < s.Channels() {
		return picked{s, planes[0]}
	}
	return s
}

type picked struct {
	dsp.Signal
	plane int
}

func (picked) Channels() int { return 1 }

func (p picked) Read(dst [][]float32, start int) error {
	all := dsp.Planes(p.Signal.Channels(), len(dst[0]))
	err := p.Signal.Read(all, start)
	if p.plane < len(all) {
		copy(dst[0], all[p.plane])
	} else {
		mean(dst[0], all)
	}
	return err
}

func mean(dst []float32, planes [][]float32) {
	share := 1 / float32(len(planes))
	vec.Scale(dst, planes[0], share)
	for _, x := range planes[1:] {
		vec.AddScaled(dst, x, share)
	}
}

// WithSum returns planes with their mean after them, if there are several.
func WithSum(planes [][]float32) [][]float32 {
	if len(planes) < 2 {
		return planes
	}
	sum := make([]float32, len(planes[0]))
	mean(sum, planes)
	return append(planes[:len(planes):len(planes)], sum)
}

// Lanes divides r into equal lanes.
func Lanes(r image.Rectangle, count int) []image.Rectangle {
	lanes := make([]image.Rectangle, count)
	for i := range lanes {
		lanes[i] = image.Rect(r.Min.X, r.Min.Y+i*r.Dy()/count, r.Max.X, r.Min.Y+(i+1)*r.Dy()/count)
	}
	return lanes
}

// drawChannelName writes a lane's name at the left of its gutter r, if it fits.
func drawChannelName(c paint.Canvas, r image.Rectangle, plane, channels int) {
	if r.Dy() >= c.TextSize("0").Y-c.Px(2) {
		c.Text(r.Min.X+c.Px(4), (r.Min.Y+r.Max.Y)/2, paint.Left, ChannelName(plane, channels), c.Palette.Text)
	}
}

// ChannelName returns M for mono, L and R for stereo, Σ for the sum, and else the channel's number.
func ChannelName(plane, channels int) string {
	switch {
	case channels == 1:
		return "M"
	case plane == channels:
		return "Σ"
	case channels == 2:
		return "LR"[plane : plane+1]
	}
	return strconv.Itoa(plane + 1)
}
