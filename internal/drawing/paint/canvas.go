// Package paint draws shapes and text into an image, for the window's plots and
// waveforms and for the pictures that the command line writes.
package paint

import (
	"encoding/binary"
	"image"
	"image/color"
	"math"
)

// A Canvas is an opaque image. Its coordinates are device pixels, and all
// drawing is clipped to its bounds.
type Canvas struct {
	*image.RGBA
	Scale   float64 // device pixels to a point
	Palette *Palette
}

// New returns a canvas filled with the palette's background. It reuses the
// memory of old, which may be nil.
func New(old *image.RGBA, width, height int, scale float64, p *Palette) Canvas {
	bounds := image.Rect(0, 0, max(width, 1), max(height, 1))
	if old == nil || old.Rect != bounds {
		old = image.NewRGBA(bounds)
	}
	c := Canvas{old, scale, p}
	c.Fill(bounds, p.Background)
	return c
}

// Px converts points to pixels, and never returns less than one.
func (c Canvas) Px(points float64) int { return max(int(math.Round(points*c.Scale)), 1) }

// Within returns the part of c in r, with the same coordinates.
func (c Canvas) Within(r image.Rectangle) Canvas {
	c.RGBA = c.SubImage(r).(*image.RGBA)
	return c
}

// Fill blends a colour over r.
func (c Canvas) Fill(r image.Rectangle, ink color.NRGBA) {
	if r = r.Intersect(c.Rect); r.Empty() {
		return
	}
	at, width := c.PixOffset(r.Min.X, r.Min.Y), 4*r.Dx()
	first, solid := c.Pix[at:at+width], Pack(ink)
	for y := r.Min.Y; y < r.Max.Y; y, at = y+1, at+c.Stride {
		row := c.Pix[at : at+width]
		switch {
		case ink.A < 255:
			for x := 0; x < width; x += 4 {
				blend(row[x:], solid, uint32(ink.A))
			}
		case y > r.Min.Y && width > 16:
			copy(row, first)
		default:
			for x := 0; x < width; x += 4 {
				binary.LittleEndian.PutUint32(row[x:], solid)
			}
		}
	}
}

// Column paints the pixels of column x from top up to bottom, opaquely.
func (c Canvas) Column(x, top, bottom int, ink color.NRGBA) {
	if x < c.Rect.Min.X || x >= c.Rect.Max.X {
		return
	}
	top, bottom = max(top, c.Rect.Min.Y), min(bottom, c.Rect.Max.Y)
	solid := Pack(ink)
	for y, at := top, c.PixOffset(x, top); y < bottom; y, at = y+1, at+c.Stride {
		binary.LittleEndian.PutUint32(c.Pix[at:], solid)
	}
}

// A Bar is the rows from Top up to Bottom of one column.
type Bar struct{ Top, Bottom int32 }

// Bars blends a colour over one bar a column, from the left edge of c.
func (c Canvas) Bars(bars []Bar, ink color.NRGBA) {
	// A strip is a cache line wide. The rows that all its bars share are filled at
	// once, since in a tall picture each pixel of a column lies on another page of memory.
	const stripPx = 16
	bars, solid := bars[:min(len(bars), c.Rect.Dx())], Pack(ink)
	column := func(x, top, bottom int) {
		if ink.A == 255 {
			c.Column(x, top, bottom, ink)
			return
		}
		top, bottom = max(top, c.Rect.Min.Y), min(bottom, c.Rect.Max.Y)
		for y, at := top, c.PixOffset(x, top); y < bottom; y, at = y+1, at+c.Stride {
			blend(c.Pix[at:], solid, uint32(ink.A))
		}
	}
	for left := 0; left < len(bars); left += stripPx {
		strip, x := bars[left:min(left+stripPx, len(bars))], c.Rect.Min.X+left
		top, bottom := c.Rect.Min.Y, c.Rect.Max.Y
		for _, b := range strip {
			top, bottom = max(top, int(b.Top)), min(bottom, int(b.Bottom))
		}
		if bottom = max(top, bottom); bottom > top {
			c.Fill(image.Rect(x, top, x+len(strip), bottom), ink)
		}
		for i, b := range strip {
			column(x+i, int(b.Top), min(top, int(b.Bottom)))
			column(x+i, max(bottom, int(b.Top)), int(b.Bottom))
		}
	}
}

// Line draws a smooth line, widthPt points wide.
func (c Canvas) Line(x0, y0, x1, y1, widthPt float64, ink color.NRGBA) {
	// Walk the longer axis, and cover the line's thickness across the other.
	steep := math.Abs(y1-y0) > math.Abs(x1-x0)
	from, to := c.Rect.Min.X, c.Rect.Max.X
	if steep {
		x0, y0, x1, y1, from, to = y0, x0, y1, x1, c.Rect.Min.Y, c.Rect.Max.Y
	}
	if x1 < x0 {
		x0, y0, x1, y1 = x1, y1, x0, y0
	}
	slope := (y1 - y0) / max(x1-x0, 1e-9)
	if math.IsNaN(slope) {
		return
	}
	half, solid := widthPt*c.Scale*math.Hypot(1, slope)/2, Pack(ink)
	for x := int(max(x0, float64(from))); x <= int(min(x1, float64(to))); x++ {
		centre := y0 + slope*(min(max(float64(x)+0.5, x0), x1)-x0)
		for y := math.Floor(centre - half); y < centre+half; y++ {
			p := image.Pt(x, int(y))
			if steep {
				p.X, p.Y = p.Y, p.X
			}
			if p.In(c.Rect) {
				cover := min(y+1, centre+half) - max(y, centre-half)
				blend(c.Pix[c.PixOffset(p.X, p.Y):], solid, uint32(cover*float64(ink.A)))
			}
		}
	}
}

// Disc draws a filled circle with a smooth edge.
func (c Canvas) Disc(x, y, radiusPt float64, ink color.NRGBA) {
	radius := radiusPt * c.Scale
	for row := int(y - radius - 1); row <= int(y+radius); row++ {
		for column := int(x - radius - 1); column <= int(x+radius); column++ {
			if cover := radius + 0.5 - math.Hypot(float64(column)+0.5-x, float64(row)+0.5-y); cover > 0 {
				c.Fill(image.Rect(column, row, column+1, row+1), Fade(ink, min(cover, 1)))
			}
		}
	}
}

// Pack returns an opaque colour as the little-endian word that a pixel is.
func Pack(ink color.NRGBA) uint32 {
	return uint32(ink.R) | uint32(ink.G)<<8 | uint32(ink.B)<<16 | 0xFF<<24
}

// blend mixes red and blue in one multiplication, and green in another.
func blend(pixel []byte, solid, alpha uint32) {
	under := binary.LittleEndian.Uint32(pixel)
	alpha += alpha >> 7 // 0 to 256
	redBlue := ((solid&0xFF00FF)*alpha + (under&0xFF00FF)*(256-alpha)) >> 8 & 0xFF00FF
	green := ((solid&0xFF00)*alpha + (under&0xFF00)*(256-alpha)) >> 8 & 0xFF00
	binary.LittleEndian.PutUint32(pixel, redBlue|green|0xFF<<24)
}
