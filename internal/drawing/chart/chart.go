// Package chart draws curves on labelled axes.
package chart

import (
	"image"
	"image/color"
	"math"

	"burnish/internal/drawing/paint"
)

// A Chart is all that a plot shows. One with no Series shows only its Note.
type Chart struct {
	X, Y   Axis
	Series []Series
	Bands  []Band
	Rules  []Rule
	Knobs  []Knob
	Note   string
}

// A Series is a curve through points in rising X. A Y that is not finite leaves a gap.
type Series struct {
	Name    string // for the legend, or ""
	X, Y    []float64
	Ink     color.NRGBA
	Filled  bool // down to the axis, in place of a line
	Pins    bool // a pin above each point, in place of a line
	WidthPt float64
}

// A Band shades a range of X.
type Band struct {
	Name     string
	From, To float64
	Ink      color.NRGBA
}

// A Rule is a line across the chart at a value of X, or of Y if it is level.
type Rule struct {
	Name   string // for the legend, or ""
	At     float64
	Level  bool
	Handle string // the label of a rule that can be dragged, or ""
	Ink    color.NRGBA
}

// A Knob is a point that can be dragged, marked with a letter or two.
type Knob struct {
	X, Y  float64
	Label string
	Ink   color.NRGBA
	Lit   bool // filled, in place of a ring
}

// The space on each side of the axes, in points.
const (
	LeftPt   = 42
	RightPt  = 16
	TopPt    = 22
	BottomPt = 32
)

// areaOf returns the part of a canvas that lies within the axes.
func areaOf(c paint.Canvas) image.Rectangle {
	return image.Rectangle{Min: c.Rect.Min.Add(image.Pt(c.Px(LeftPt), c.Px(TopPt))), Max: c.Rect.Max.Sub(image.Pt(c.Px(RightPt), c.Px(BottomPt)))}
}

// frame maps a chart's values to pixels.
type frame struct {
	Chart
	area image.Rectangle
}

func (f frame) x(v float64) float64 {
	return float64(f.area.Min.X) + f.X.Share(v)*float64(f.area.Dx())
}

func (f frame) y(v float64) float64 {
	return float64(f.area.Max.Y) - min(max(f.Y.Share(v), -1), 2)*float64(f.area.Dy())
}

// Draw draws the chart over all of c.
func (ch Chart) Draw(c paint.Canvas) {
	f := frame{ch, areaOf(c)}
	if f.area.Empty() {
		return
	}
	if len(ch.Series) > 0 {
		f.drawAxes(c)
		f.drawLegend(c)
	}
	inside := c.Within(f.area)
	for _, b := range ch.Bands {
		left := int(f.x(b.From))
		inside.Fill(image.Rect(left, f.area.Min.Y, max(int(f.x(b.To)), left+c.Px(3)), f.area.Max.Y), paint.Fade(b.Ink, 0.25))
	}
	for _, s := range ch.Series {
		f.drawSeries(inside, s)
	}
	for _, r := range ch.Rules {
		f.drawRule(inside, r)
	}
	for _, k := range ch.Knobs {
		f.drawKnob(c, k)
	}
	if ch.Note != "" {
		c.Tag((f.area.Min.X+f.area.Max.X)/2, (f.area.Min.Y+f.area.Max.Y)/2, paint.Centre, ch.Note, c.Palette.Faint)
	}
}

func (f frame) drawAxes(c paint.Canvas) {
	p, a := c.Palette, f.area
	for _, v := range f.X.Ticks(a.Dx() / c.Px(52)) {
		x := int(f.x(v))
		c.Fill(image.Rect(x, a.Min.Y, x+c.Px(1), a.Max.Y), p.Grid)
		c.Text(x, a.Max.Y+c.Px(9), paint.Centre, f.X.label(v), p.Faint)
	}
	for _, v := range f.Y.Ticks(a.Dy() / c.Px(20)) {
		y := int(f.y(v))
		c.Fill(image.Rect(a.Min.X, y, a.Max.X, y+c.Px(1)), p.Grid)
		c.Text(a.Min.X-c.Px(5), y, paint.Right, f.Y.label(v), p.Faint)
	}
	c.Text((a.Min.X+a.Max.X)/2, a.Max.Y+c.Px(23), paint.Centre, f.X.Title, p.Faint)
	c.Text(c.Rect.Min.X+c.Px(6), c.Rect.Min.Y+c.Px(9), paint.Left, f.Y.Title, p.Faint)
}

func (f frame) drawLegend(c paint.Canvas) {
	x, y := f.area.Max.X, c.Rect.Min.Y+c.Px(9)
	entry := func(name string, ink color.NRGBA) {
		if name != "" {
			x = c.Text(x, y, paint.Right, name, c.Palette.Text).Min.X - c.Px(4)
			c.Fill(image.Rect(x-c.Px(10), y-c.Px(2), x, y+c.Px(2)), paint.Fade(ink, 1))
			x -= c.Px(20)
		}
	}
	for _, r := range f.Rules {
		entry(r.Name, r.Ink)
	}
	for _, b := range f.Bands {
		entry(b.Name, b.Ink)
	}
	for i := range f.Series {
		s := f.Series[len(f.Series)-1-i]
		entry(s.Name, s.Ink)
	}
}

// drawSeries keeps the highest point in each column of pixels, so that a
// narrow peak shows however many points there are.
func (f frame) drawSeries(c paint.Canvas, s Series) {
	lastX, lastY := math.NaN(), math.NaN()
	for i := 0; i < len(s.X); {
		x, top := f.x(s.X[i]), s.Y[i]
		for i++; i < len(s.X) && math.Floor(f.x(s.X[i])) == math.Floor(x); i++ {
			top = max(top, s.Y[i])
		}
		y := f.y(top)
		switch {
		case math.IsInf(top, 0) || math.IsNaN(top):
			y = math.NaN()
		case s.Pins:
			top := max(int(y)-c.Px(13), f.area.Min.Y)
			c.Fill(image.Rect(int(x), top, int(x)+c.Px(1), top+c.Px(11)), s.Ink)
			c.Fill(image.Rect(int(x)-c.Px(2), top, int(x)+c.Px(3), top+c.Px(4)), s.Ink)
		case math.IsNaN(lastY):
		case s.Filled:
			for column := max(int(lastX)+1, c.Rect.Min.X); column <= min(int(x), c.Rect.Max.X); column++ {
				along := float64(column-int(lastX)) / float64(int(x)-int(lastX))
				c.Fill(image.Rect(column, int(lastY+along*(y-lastY)), column+1, max(c.Rect.Max.Y, int(max(y, lastY)))), s.Ink)
			}
		default:
			c.Line(lastX, lastY, x, y, max(s.WidthPt, 1), s.Ink)
		}
		lastX, lastY = x, y
	}
}

func (f frame) drawKnob(c paint.Canvas, k Knob) {
	const radiusPt, rimPt = 8, 1.5
	x, y, letters := math.Round(f.x(k.X)), math.Round(f.y(k.Y)), c.Palette.Background
	if c.Disc(x, y, radiusPt, k.Ink); !k.Lit {
		c.Disc(x, y, radiusPt-rimPt, letters)
		letters = k.Ink
	}
	c.Text(int(x), int(y), paint.Centre, k.Label, letters)
}

func (f frame) drawRule(c paint.Canvas, r Rule) {
	if r.Level {
		y := int(f.y(r.At))
		for x := f.area.Min.X; x < f.area.Max.X; x += c.Px(8) {
			c.Fill(image.Rect(x, y, x+c.Px(5), y+c.Px(1)), r.Ink)
		}
		return
	}
	x := int(f.x(r.At))
	if r.Handle == "" {
		for y := f.area.Min.Y; y < f.area.Max.Y; y += c.Px(8) {
			c.Fill(image.Rect(x, y, x+c.Px(1), y+c.Px(5)), r.Ink)
		}
		return
	}
	// Dashed, so that the spike of the clipped samples shows beneath it.
	for y := f.area.Min.Y; y < f.area.Max.Y; y += c.Px(10) {
		c.Fill(image.Rect(x-c.Px(1), y, x+c.Px(1), y+c.Px(5)), r.Ink)
	}
	c.Fill(image.Rect(x-c.Px(4), f.area.Min.Y, x+c.Px(4), f.area.Min.Y+c.Px(14)), r.Ink)
	// The label goes inwards, unless the two rules of a pair would meet there.
	middle, room := (f.area.Min.X+f.area.Max.X)/2, c.TextSize(r.Handle).X+c.Px(14)
	if toLeft := (x > middle) == (max(x-middle, middle-x) > room); toLeft {
		c.Tag(x-c.Px(9), f.area.Min.Y+c.Px(7), paint.Right, r.Handle, r.Ink)
	} else {
		c.Tag(x+c.Px(9), f.area.Min.Y+c.Px(7), paint.Left, r.Handle, r.Ink)
	}
}
