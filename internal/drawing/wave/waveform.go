package wave

import (
	"image"
	"image/color"
	"math"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
	"burnish/internal/numeric/level"
)

// A Detail holds the samples in and around a close view. To draw the sum, see [WithSum].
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
	Show     Pick
}

// ColumnSpan returns the frames under column x of a view. It is never empty.
func ColumnSpan(v Viewport, x, widthPx int) dsp.Span {
	start := int(v.Frame(float64(x) / float64(widthPx)))
	return dsp.Span{Start: start, End: max(int(v.Frame(float64(x+1)/float64(widthPx))), start+1)}
}

// Draw draws the lanes over all of c.
func (w Waveform) Draw(c paint.Canvas, v Viewport) {
	w.eachLane(c, v, func(l lane) {
		l.drawGuides()
		l.drawRuns()
		if l.showsSamples() {
			l.drawSamples()
		} else {
			l.drawColumns()
		}
	})
}

// DrawOver draws the lanes in one translucent colour, over a picture.
func (w Waveform) DrawOver(c paint.Canvas, v Viewport, opacity float64) {
	w.Ink = paint.Fade(w.Ink, opacity)
	w.eachLane(c, v, func(l lane) {
		if l.showsSamples() {
			l.drawSamples()
			return
		}
		r := l.c.Rect
		bars := make([]paint.Bar, r.Dx())
		for x := range bars {
			if span := ColumnSpan(v, x, r.Dx()).Intersect(v.Span()); !span.Empty() {
				if peak, known, _ := l.column(span); known {
					bars[x] = paint.Bar{Top: int32(l.y(peak.High)), Bottom: int32(l.y(peak.Low)) + 1}
				}
			}
		}
		l.c.Bars(bars, l.Ink)
	})
}

func (w Waveform) eachLane(c paint.Canvas, v Viewport, draw func(lane)) {
	if !NeedsDetail(v, c.Rect.Dx()) || !w.Detail.Covers(v.Span()) {
		w.Detail = nil
	}
	planes := w.Show.Planes(w.Overview.Channels)
	for i, r := range Lanes(c.Rect, len(planes)) {
		if !r.Empty() {
			draw(lane{Waveform: w, c: c.Within(r), view: v, plane: planes[i], first: i == 0})
		}
	}
}

// PeakDB returns the peak level of a plane in a span, as finely as it is drawn, or NaN.
func (w Waveform) PeakDB(plane int, span dsp.Span) float64 {
	if !w.Detail.Covers(span) {
		w.Detail = nil
	}
	peak, known := w.Overview.Peak(plane, span)
	if w.Detail != nil && !span.Empty() {
		peak, known = peakOf(w.Detail.Samples[plane][span.Start-w.Detail.Start:span.End-w.Detail.Start]), true
	}
	if !known {
		return math.NaN()
	}
	return level.ToDB(float64(max(peak.High, -peak.Low)))
}

type lane struct {
	Waveform
	c     paint.Canvas
	view  Viewport
	plane int
	first bool
}

func (l lane) showsSamples() bool { return l.Detail != nil && l.view.Length < float64(l.c.Rect.Dx()) }

// runs returns the clipped runs in a span of a close view. The sum has none.
func (l lane) runs(span dsp.Span) []dsp.Span {
	if l.Detail == nil || l.plane >= len(l.Detail.Clipped) {
		return nil
	}
	return dsp.Touching(l.Detail.Clipped[l.plane], span)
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
	if !l.first {
		l.c.Fill(image.Rect(r.Min.X, r.Min.Y, r.Max.X, r.Min.Y+1), p.Control)
	}
}

func (l lane) drawColumns() {
	r, p := l.c.Rect, l.c.Palette
	const (
		freshPeak = iota
		freshRMS
		stalePeak
		staleRMS
		upperCap
		lowerCap
	)
	inks := [...]color.NRGBA{
		paint.Mix(p.Background, l.Ink, 0.6), l.Ink,
		paint.Mix(p.Background, p.Faint, 0.25), paint.Mix(p.Background, p.Faint, 0.4), p.Clipped, p.Clipped,
	}
	var bars [len(inks)][]paint.Bar
	put := func(ink, x, top, bottom int) {
		if bars[ink] == nil {
			bars[ink] = make([]paint.Bar, r.Dx())
		}
		bars[ink][x] = paint.Bar{Top: int32(top), Bottom: int32(bottom)}
	}
	for x := range r.Dx() {
		span := ColumnSpan(l.view, x, r.Dx()).Intersect(l.view.Span())
		if span.Empty() {
			continue
		}
		peak, known, clipped := l.column(span)
		if !known {
			hatch(l.c, r.Min.X+x)
			continue
		}
		outer, inner := stalePeak, staleRMS
		if l.Overview.Fresh(span) {
			outer, inner = freshPeak, freshRMS
		}
		top, bottom := int(l.y(peak.High)), int(l.y(peak.Low))+1
		if span.Len() < 32 { // the RMS of fewer samples is only ragged
			put(inner, x, top, bottom)
		} else {
			rms := float32(math.Sqrt(float64(peak.MeanSquare)))
			put(outer, x, top, bottom)
			put(inner, x, max(int(l.y(rms)), top), min(int(l.y(-rms))+1, bottom))
		}
		// Cap the side, or sides, that reach furthest.
		if clipped && peak.High >= -0.95*peak.Low {
			put(upperCap, x, top, top+l.c.Px(3))
		}
		if clipped && -peak.Low >= 0.95*peak.High {
			put(lowerCap, x, bottom-l.c.Px(3), bottom)
		}
	}
	for i, ink := range inks {
		l.c.Bars(bars[i], ink)
	}
}

func (l lane) column(span dsp.Span) (peak Peak, known, clipped bool) {
	d := l.Detail
	if d == nil {
		peak, known = l.Overview.Peak(l.plane, span)
		return peak, known, l.Clipped != nil && l.plane < l.Overview.Channels && l.Clipped.Any(l.plane, span)
	}
	// One sample more joins the column to its neighbour.
	x := d.Samples[l.plane][max(span.Start-d.Start-1, 0) : span.End-d.Start]
	return peakOf(x), true, len(l.runs(span)) > 0
}

// drawRuns shades the clipped runs, once they are wide enough to tell apart.
func (l lane) drawRuns() {
	if l.view.Length > 16*float64(l.c.Rect.Dx()) {
		return
	}
	for _, run := range l.runs(l.view.Span()) {
		left := int(l.x(run.Start))
		l.c.Fill(image.Rect(left, l.c.Rect.Min.Y, max(int(l.x(run.End)), left+1), l.c.Rect.Max.Y), paint.Fade(l.c.Palette.Clipped, 0.18))
	}
}

// drawSamples joins the samples, each in the middle of its frame.
func (l lane) drawSamples() {
	d, framePx := l.Detail, float64(l.c.Rect.Dx())/l.view.Length
	span, samples := l.view.Span().Widen(1).Intersect(d.Span()), d.Samples[l.plane]
	sound := l.Ink
	if !l.Overview.Fresh(l.view.Span()) {
		sound = l.c.Palette.Faint
	}
	for frame := span.Start; frame < span.End; frame++ {
		x, y, ink := l.x(frame)+framePx/2, l.y(samples[frame-d.Start]), sound
		if len(l.runs(dsp.Span{Start: frame, End: frame + 1})) > 0 {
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
	planes := w.Show.Planes(w.Overview.Channels)
	for i, r := range Lanes(c.Rect, len(planes)) {
		drawChannelName(c, r, planes[i], w.Overview.Channels)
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
