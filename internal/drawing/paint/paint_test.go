package paint

import (
	"bytes"
	"image"
	"image/color"
	"math"
	"testing"
)

var white = color.NRGBA{255, 255, 255, 255}

func black(size int) Canvas {
	return New(nil, size, size, 1, &Palette{Background: color.NRGBA{A: 255}})
}

func TestLineCoversItsArea(t *testing.T) {
	for _, end := range []image.Point{{90, 10}, {90, 50}, {90, 90}, {10, 90}} {
		c := black(100)
		c.Line(10, 10, float64(end.X), float64(end.Y), 2, white)
		var area float64
		for i := 0; i < len(c.Pix); i += 4 {
			area += float64(c.Pix[i]) / 255
		}
		if want := 2 * math.Hypot(float64(end.X-10), float64(end.Y-10)); math.Abs(area-want) > 0.03*want {
			t.Errorf("to %v: covers %.0f pixels, want %.0f", end, area, want)
		}
	}
}

func TestDrawingStaysWithinAPart(t *testing.T) {
	c, r := black(40), image.Rect(10, 10, 20, 20)
	part := c.Within(r)
	part.Fill(c.Rect, Fade(white, 0.5))
	part.Column(15, -100, 100, white)
	part.Line(-1e6, 15, 1e6, 16, 3, white)
	part.Line(0, math.NaN(), 30, math.Inf(1), 3, white)
	part.Tag(15, 15, Centre, "a long label", white)
	for y := range 40 {
		for x := range 40 {
			if painted := c.RGBAAt(x, y).R > 0; painted != image.Pt(x, y).In(r) {
				t.Fatalf("pixel %d,%d painted: %v", x, y, painted)
			}
		}
	}
}

func TestBarsCoverTheirOwnPixelsOnceEach(t *testing.T) {
	bars := make([]Bar, 40)
	for x := range bars {
		bars[x] = Bar{Top: int32(x*7%11 - 2), Bottom: int32(14 + x*5%13)}
	}
	bars[20] = Bar{}
	for _, ink := range []color.NRGBA{Dark.Input, Fade(Dark.Input, 0.5)} {
		got, want := New(nil, 37, 24, 1, Dark), New(nil, 37, 24, 1, Dark)
		got.Bars(bars, ink)
		for x, b := range bars {
			want.Fill(image.Rect(x, int(b.Top), x+1, int(b.Bottom)), ink)
		}
		if !bytes.Equal(got.Pix, want.Pix) {
			t.Errorf("at opacity %d, bars differ from a fill for each", ink.A)
		}
	}
}
