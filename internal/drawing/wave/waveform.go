package wave

import (
	"image"
	"image/color"
	"math"
	"strconv"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/numeric/level"
)

// A Detail holds the samples in and around a close view.
type Detail struct {
	dsp.Block
	Clipped [][]dsp.Span // merged, by channel; nil where runs are not shown
	Stamp   Stamp
}

// Covers reports whether d, which may be nil, holds all of span.
func (d *Detail) Covers(span dsp.Span) bool { return d != nil && d.Span().Intersect(span) == span }

// NeedsDetail reports whether an overview is too coarse for a view this wide.
func NeedsDetail(v Viewport, widthPx int) bool { return v.Length < float64(BinFrames*widthPx) }

// A Waveform is what it takes to draw a recording's samples.
type Waveform struct {
	Overview *Overview
	Detail   *Detail // may be nil
	Clipped  *Flags  // may be nil
	Reach    float64 // the amplitude at a lane's edge
	Ink      color.NRGBA
}

// Lanes divides r between the channels.
func Lanes(r image.Rectangle, channels int) []image.Rectangle {
	lanes := make([]image.Rectangle, channels)
	for i := range lanes {
		lanes[i] = image.Rect(r.Min.X, r.Min.Y+i*r.Dy()/channels, r.Max.X, r.Min.Y+(i+1)*r.Dy()/channels)
	}
	return lanes
}

// ColumnSpan returns the frames under column x of a view. It is never empty.
func ColumnSpan(v Viewport, x, widthPx int) dsp.Span {
	start := int(v.Frame(float64(x) / float64(widthPx)))
	return dsp.Span{Start: start, End: max(int(v.Frame(float64(x+1)/float64(widthPx))), start+1)}
}

// Draw draws one lane a channel over all of c.
func (w Waveform) Draw(c paint.Canvas, v Viewport) {
	if !NeedsDetail(v, c.Rect.Dx()) || !w.Detail.Covers(v.Span()) {
		w.Detail = nil
	}
	for channel, r := range Lanes(c.Rect, w.Overview.Channels) {
		if r.Empty() {
			continue
		}
		l := lane{Waveform: w, c: c.Within(r), view: v, channel: channel}
		l.drawGuides()
		if w.Detail != nil && w.Detail.Clipped != nil {
			l.drawRuns()
		}
		if w.Detail != nil && v.Length < 2*float64(r.Dx()) {
			l.drawSamples()
		} else {
			l.drawColumns()
		}
	}
}

type lane struct {
	Waveform
	c       paint.Canvas
	view    Viewport
	channel int
}

func amplitudeY(r image.Rectangle, reach, amplitude float64) float64 {
	return float64(r.Min.Y) + float64(r.Dy())/2*(1-min(max(amplitude/reach, -2), 2))
}

func (l lane) y(amplitude float32) float64 { return amplitudeY(l.c.Rect, l.Reach, float64(amplitude)) }

func (l lane) x(frame int) float64 {
	return float64(l.c.Rect.Min.X) + l.view.Share(frame)*float64(l.c.Rect.Dx())
}

func (l lane) drawGuides() {
	r, p := l.c.Rect, l.c.Palette
	for _, amplitude := range []float32{-1, 0, 1} {
		y, ink := int(l.y(amplitude)), p.Grid
		if amplitude != 0 {
			ink = paint.Mix(p.Background, p.Clipped, 0.3)
		}
		l.c.Fill(image.Rect(r.Min.X, y, r.Max.X, y+1), ink)
	}
	if l.channel > 0 {
		l.c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+1), p.Control)
	}
}

func (l lane) drawColumns() {
	r, p := l.c.Rect, l.c.Palette
	type inks struct{ peak, rms color.NRGBA }
	fresh := inks{paint.Mix(p.Background, l.Ink, 0.6), l.Ink}
	stale := inks{paint.Mix(p.Background, p.Faint, 0.25), paint.Mix(p.Background, p.Faint, 0.4)}
	for x := r.Min.X; x < r.Max.X; x++ {
		span := ColumnSpan(l.view, x-r.Min.X, r.Dx()).Intersect(l.view.Span())
		if span.Empty() {
			continue
		}
		peak, known, clipped := l.column(span)
		if !known { // hatching
			for y := r.Min.Y + x%12; y < r.Max.Y; y += 12 {
				l.c.Column(x, y, y+1, p.Control)
			}
			continue
		}
		ink := stale
		if l.Overview.Fresh(span) {
			ink = fresh
		}
		top, bottom := int(l.y(peak.High)), int(l.y(peak.Low))+1
		inner, outer := top, bottom
		if span.Len() >= 32 { // the RMS of fewer samples is only ragged
			rms := float32(math.Sqrt(float64(peak.MeanSquare)))
			inner = min(max(int(l.y(rms)), top), bottom)
			outer = max(min(int(l.y(-rms))+1, bottom), inner)
		}
		l.c.Column(x, top, inner, ink.peak)
		l.c.Column(x, inner, outer, ink.rms)
		l.c.Column(x, outer, bottom, ink.peak)
		if clipped { // cap the side, or sides, that reach furthest
			if peak.High >= -0.95*peak.Low {
				l.c.Column(x, top, top+l.c.Px(3), p.Clipped)
			}
			if -peak.Low >= 0.95*peak.High {
				l.c.Column(x, bottom-l.c.Px(3), bottom, p.Clipped)
			}
		}
	}
}

func (l lane) column(span dsp.Span) (peak Peak, known, clipped bool) {
	d := l.Detail
	if d == nil {
		peak, known = l.Overview.Peak(l.channel, span)
		return peak, known, l.Clipped != nil && l.Clipped.Any(l.channel, span)
	}
	// One sample more joins the column to its neighbour.
	x := d.Samples[l.channel][max(span.Start-d.Start-1, 0) : span.End-d.Start]
	return peakOf(x), true, d.Clipped != nil && len(dsp.Touching(d.Clipped[l.channel], span)) > 0
}

// drawRuns shades the clipped runs, once they are wide enough to tell apart.
func (l lane) drawRuns() {
	if l.view.Length > 16*float64(l.c.Rect.Dx()) {
		return
	}
	for _, run := range dsp.Touching(l.Detail.Clipped[l.channel], l.view.Span()) {
		left := int(l.x(run.Start))
		l.c.Fill(image.Rect(left, l.c.Rect.Min.Y, max(int(l.x(run.End)), left+1), l.c.Rect.Max.Y), paint.Fade(l.c.Palette.Clipped, 0.18))
	}
}

// drawSamples joins the samples, each in the middle of its frame.
func (l lane) drawSamples() {
	d, framePx := l.Detail, float64(l.c.Rect.Dx())/l.view.Length
	span, samples := l.view.Span().Widen(1).Intersect(d.Span()), d.Samples[l.channel]
	sound := l.Ink
	if !l.Overview.Fresh(l.view.Span()) {
		sound = l.c.Palette.Faint
	}
	for frame := span.Start; frame < span.End; frame++ {
		x, y, ink := l.x(frame)+framePx/2, l.y(samples[frame-d.Start]), sound
		if d.Clipped != nil && len(dsp.Touching(d.Clipped[l.channel], dsp.Span{Start: frame, End: frame + 1})) > 0 {
			ink = l.c.Palette.Clipped
		}
		if frame > span.Start {
			l.c.Line(x-framePx, l.y(samples[frame-1-d.Start]), x, y, 1.3, ink)
		}
		if dot := l.c.Px(2); framePx >= float64(3*dot) {
			l.c.Fill(image.Rect(int(x)-dot, int(y)-dot, int(x)+dot, int(y)+dot), ink)
		}
	}
}

// DrawScale labels each lane with its channel and levels in dBFS. c is the
// gutter to the left of the lanes.
func (w Waveform) DrawScale(c paint.Canvas) {
	textPx := c.TextSize("0").Y
	for channel, r := range Lanes(c.Rect, w.Overview.Channels) {
		DrawChannelName(c, r, channel, w.Overview.Channels)
		// From the highest multiple of 6 dB that fits, or from full scale.
		db := min(6*math.Floor(level.ToDB(w.Reach)/6), 0)
		for last := r.Min.Y - textPx; ; db -= 6 {
			y := int(amplitudeY(r, w.Reach, level.FromDB(db)))
			at := max(y, r.Min.Y+textPx/2)
			if first := last < r.Min.Y; r.Dy() < textPx || !first && at > (r.Min.Y+r.Max.Y)/2-textPx*2/3 {
				break
			}
			if at-last >= textPx {
				last = at
				c.Text(r.Max.X-c.Px(6), at, paint.Right, chart.Number(db)+" dB", c.Palette.Faint)
				c.Fill(image.Rect(r.Max.X-c.Px(3), y, r.Max.X, y+1), c.Palette.Faint)
			}
		}
	}
}

// DrawChannelName writes a lane's name at the left of its gutter r, if it fits.
func DrawChannelName(c paint.Canvas, r image.Rectangle, channel, channels int) {
	if r.Dy() >= c.TextSize("0").Y-c.Px(2) {
		c.Text(r.Min.X+c.Px(4), (r.Min.Y+r.Max.Y)/2, paint.Left, ChannelName(channel, channels), c.Palette.Text)
	}
}

// ChannelName returns M for mono, L and R for stereo, and else the channel's number.
func ChannelName(channel, channels int) string {
	switch channels {
	case 1:
		return "M"
	case 2:
		return "LR"[channel : channel+1]
	}
	return strconv.Itoa(channel + 1)
}
