package wave

import (
	"image"
	"math"
	"slices"
	"strings"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
)

// A Scale says how frequencies are spread up a spectrogram.
type Scale string

// The scales.
const (
	Mel    Scale = "mel" // even below 700 Hz and by ratios above, so that both hum and hiss have room
	Log    Scale = "log"
	Linear Scale = "linear"
)

const (
	lowestHz    = 30 // of a whole logarithmic axis
	narrowestHz = 50
)

func (s Scale) warp(hz float64) float64 {
	switch s {
	case Log:
		return math.Log(max(hz, 1e-3))
	case Mel:
		return math.Log1p(hz / 700)
	}
	return hz
}

func (s Scale) unwarp(at float64) float64 {
	switch s {
	case Log:
		return math.Exp(at)
	case Mel:
		return 700 * math.Expm1(at)
	}
	return at
}

// A Band is the frequencies that a lane shows.
type Band struct {
	Scale         Scale
	LowHz, HighHz float64
}

// Whole returns all the frequencies at a rate.
func (s Scale) Whole(rateHz int) Band {
	if s == Log {
		return Band{s, lowestHz, max(float64(rateHz)/2, 2*lowestHz)}
	}
	return Band{s, 0, float64(rateHz) / 2}
}

// Share returns where a frequency lies, from 0 at the bottom to 1 at the top.
func (b Band) Share(hz float64) float64 {
	low := b.Scale.warp(b.LowHz)
	return (b.Scale.warp(hz) - low) / (b.Scale.warp(b.HighHz) - low)
}

// Hz is the inverse of Share.
func (b Band) Hz(share float64) float64 {
	low := b.Scale.warp(b.LowHz)
	return b.Scale.unwarp(low + share*(b.Scale.warp(b.HighHz)-low))
}

// Zoom magnifies by a factor about anchor, moves up by a share of the height, and stays within whole.
func (b Band) Zoom(factor, anchor, up float64, whole Band) Band {
	low, high := whole.Share(b.LowHz), whole.Share(b.HighHz)
	height := min((high-low)/factor, 1)
	low = min(max(low+anchor*(high-low-height)+up*height, 0), 1-height)
	next := Band{b.Scale, whole.Hz(low), whole.Hz(low + height)}
	switch {
	case height == 1:
		return whole
	case factor > 1 && next.HighHz-next.LowHz < narrowestHz:
		return b
	}
	return next
}

// ticks returns round frequencies at least a share of the height apart, the roundest first.
func (b Band) ticks(apart float64) (ticks []float64) {
	var offered []float64
	if b.Scale != Linear && b.HighHz > 8*b.LowHz {
		for _, digit := range []float64{1, 5, 2, 3, 7, 1.5} {
			offered = append(offered, 1000*digit, 100*digit, 10000*digit, 10*digit)
		}
	} else {
		offered = chart.Axis{Min: b.LowHz, Max: b.HighHz}.Ticks(int(1 / apart))
	}
	for _, hz := range offered {
		crowded := func(other float64) bool { return math.Abs(b.Share(other)-b.Share(hz)) < apart }
		if at := b.Share(hz); apart/3 < at && at < 1-apart/3 && !slices.ContainsFunc(ticks, crowded) {
			ticks = append(ticks, hz)
		}
	}
	return ticks
}

// DrawScale labels each lane of a spectrogram. c is the gutter to their left.
func (b Band) DrawScale(c paint.Canvas, show Pick, channels int) {
	planes := show.Planes(channels)
	ticks := b.ticks(float64(c.Px(16)*len(planes)) / float64(max(c.Rect.Dy(), 1)))
	for i, r := range Lanes(c.Rect, len(planes)) {
		drawChannelName(c, r, planes[i], channels)
		for _, hz := range ticks {
			y := r.Max.Y - int(b.Share(hz)*float64(r.Dy()))
			c.Text(r.Max.X-c.Px(6), y, paint.Right, Hertz(hz), c.Palette.Faint)
			c.Fill(image.Rect(r.Max.X-c.Px(3), y, r.Max.X, y+1), c.Palette.Faint)
		}
	}
}

// Hertz prints a frequency with its unit, such as "1.25 kHz".
func Hertz(hz float64) string { return strings.Replace(chart.Number(hz)+" Hz", "k ", " k", 1) }

// Frequencies returns the frequency axis of [NewSpectrogram].
func Frequencies(rateHz int) chart.Axis {
	whole := Log.Whole(rateHz)
	return chart.Axis{Min: whole.LowHz, Max: whole.HighHz, Log: true}
}

// DrawFrequencies labels each lane of [NewSpectrogram].
func DrawFrequencies(c paint.Canvas, channels, rateHz int) {
	Log.Whole(rateHz).DrawScale(c, Each, channels)
}
