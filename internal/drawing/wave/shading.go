package wave

import (
	"math"
	"slices"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
)

// A Shading gives each level of a spectrogram its colour.
type Shading struct {
	TopDB    float64 // white, in dBFS
	RangeDB  float64 // from there down to black
	Contrast float64 // 1 spreads the colours evenly; more darkens the faint levels
}

// FullScale suits any recording, and none best.
var FullScale = Shading{RangeDB: 120, Contrast: 1}

// ShadingFor returns the shading in which a recording's loudest moments are near white,
// and its typical bin lies well clear of black. loudestDB may be NaN.
func ShadingFor(loudestDB float64, s Spectrum) Shading {
	if math.IsNaN(loudestDB) || math.IsInf(loudestDB, 0) || len(s.DB) == 0 {
		return FullScale
	}
	const (
		bandHz    = 8000 // which no codec leaves empty
		densityDB = 16   // from a density to the level of a bin of the usual window
		clearDB   = 45   // the noise between the notes lies far under the mean
	)
	bins := slices.Clone(s.DB[:min(int(bandHz/s.BinHz), len(s.DB))])
	slices.Sort(bins)
	top := min(max(math.Round(loudestDB), -90), 0)
	depth := math.Round(top - (float64(bins[len(bins)/2]) + densityDB - clearDB))
	return Shading{top, min(max(depth, 80), 120), 1.15}
}

func (s Shading) ink(share float64) int {
	return int(255 * math.Pow(min(max(share, 0), 1), s.Contrast))
}

// table returns the pixel for each stored level.
func (s Shading) table() (pixels [256]uint32) {
	for level := range pixels {
		ink := paint.Heat[s.ink(1+(storedDB(uint8(level))-s.TopDB)/s.RangeDB)]
		pixels[level] = paint.Pack(ink)
	}
	return pixels
}

// DrawLegend draws the colours' levels, ending at x and centred on y.
func (s Shading) DrawLegend(c paint.Canvas, x, y int) {
	x = c.Text(x, y, paint.Right, chart.Number(s.TopDB)+" dBFS", c.Palette.Faint).Min.X - c.Px(4)
	width := c.Px(80)
	for i := range width {
		c.Column(x-width+i, y-c.Px(4), y+c.Px(4), paint.Heat[s.ink(float64(i)/float64(width-1))])
	}
	c.Text(x-width-c.Px(4), y, paint.Right, chart.Number(s.TopDB-s.RangeDB), c.Palette.Faint)
}

// DrawLegend draws the legend of [FullScale].
func DrawLegend(c paint.Canvas, x, y int) { FullScale.DrawLegend(c, x, y) }
