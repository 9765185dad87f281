// Package controls holds the window's own widgets. They draw what they are
// given and report gestures; none of them knows a recording.
package controls

import (
	"image"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/widget"

	"burnish/internal/drawing/paint"
	"burnish/ui/internal/look"
)

// A Picture is the base of a widget that paints itself, in device pixels.
// It is painted again on Refresh, and when its size changes.
type Picture struct {
	widget.BaseWidget
	Raster *canvas.Raster

	last paint.Canvas
}

// Init sets the picture up inside the widget that embeds it.
func (p *Picture) Init(owner fyne.Widget, minSize fyne.Size, draw func(paint.Canvas)) {
	p.ExtendBaseWidget(owner)
	p.Raster = canvas.NewRaster(func(width, height int) image.Image {
		p.last = paint.New(p.last.RGBA, width, height, max(float64(width), 1)/max(float64(p.Size().Width), 1), look.Palette())
		draw(p.last)
		return p.last.RGBA
	})
	p.Raster.ScaleMode = canvas.ImageScalePixels
	p.Raster.SetMinSize(minSize)
}

// CreateRenderer implements fyne.Widget.
func (p *Picture) CreateRenderer() fyne.WidgetRenderer { return widget.NewSimpleRenderer(p.Raster) }

// Scale returns the device pixels to a point at the last painting.
func (p *Picture) Scale() float64 { return max(p.last.Scale, 1) }
