//go:build e2e && linux

package e2e

import (
	"encoding/binary"
	"fmt"
	"image"
	"image/color"

	"burnish/internal/drawing/paint"
)

const screenSize = "1280x720"

// A screen is a picture of the window, which fills the display. Things are
// found on it by their colours, so that the layout is free to change.
type screen struct{ *image.NRGBA }

// look reads Xvfb's frame buffer, which is an XWD file with 32 bits a pixel.
func (d *desktop) look() screen {
	xwd := d.read("Xvfb_screen0")
	field := func(i int) int { return int(binary.BigEndian.Uint32(xwd[4*i:])) }
	headerBytes, stride, colours := field(0), field(12), field(19)
	var width, height int
	_, err := fmt.Sscanf(screenSize, "%dx%d", &width, &height)
	must(d.t, err)
	const colourBytes = 12
	pix := xwd[headerBytes+colours*colourBytes:]
	for i := 0; i < height*stride; i += 4 {
		pix[i], pix[i+2], pix[i+3] = pix[i+2], pix[i], 255 // from BGRX
	}
	return screen{&image.NRGBA{Pix: pix, Stride: stride, Rect: image.Rect(0, 0, width, height)}}
}

// extent returns the smallest rectangle that holds all of a colour within an area.
func (s screen) extent(ink color.NRGBA, area image.Rectangle) (found image.Rectangle) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			if s.NRGBAAt(x, y) == ink {
				found = found.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return found
}

func (s screen) shows(ink color.NRGBA, area image.Rectangle) bool {
	return !s.extent(ink, area).Empty()
}

// top and bottom are the backgrounds of the menu bar and the status bar. A dialog
// dims both, and they differ in a picture that was caught half drawn.
func (s screen) top() color.NRGBA    { return s.NRGBAAt(s.Rect.Dx()/2, 2) }
func (s screen) bottom() color.NRGBA { return s.NRGBAAt(s.Rect.Dx()/2, s.Rect.Dy()-2) }

// plain reports whether the window is drawn, with no dialog over it.
func (s screen) plain() bool { return s.top() == paint.Dark.Panel && s.bottom() == s.top() }

// dialog returns the extent of the open dialog's accents, which end with its usual
// button, or an empty rectangle. All else in that colour is dimmed.
func (s screen) dialog() image.Rectangle {
	if s.plain() || s.top() != s.bottom() {
		return image.Rectangle{}
	}
	return s.extent(paint.Dark.Accent, s.Rect)
}

// stripes counts the runs of at least minRun among n places at which is holds.
func stripes(n, minRun int, is func(i int) bool) (count int) {
	run := 0
	for i := range n {
		if run++; !is(i) {
			run = 0
		}
		if run == minRun {
			count++
		}
	}
	return count
}

// busy reports whether the status bar has more than Preview, Repair and Export:
// the progress bar and Cancel.
func (s screen) busy() bool {
	const buttons, minWidth, belowText = 3, 30, 8
	y := s.Rect.Dy() - belowText
	return stripes(s.Rect.Dx(), minWidth, func(x int) bool { return s.NRGBAAt(x, y) != s.bottom() }) > buttons
}

// lightsOn counts the modules that are on. Nothing may be playing, as the meter has their colour.
func (s screen) lightsOn() int {
	const minHeight = 4
	return stripes(s.Rect.Dy(), minHeight, func(y int) bool { return s.shows(paint.Dark.On, image.Rect(0, y, s.Rect.Dx(), y+1)) })
}
