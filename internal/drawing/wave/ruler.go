package wave

import (
	"image"
	"math"

	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
)

// DrawRuler marks round times across c.
func DrawRuler(c paint.Canvas, v Viewport, rateHz int) {
	r, secondsPerPx := c.Rect, v.Length/float64(rateHz)/float64(c.Rect.Dx())
	step, parts := rulerStep(secondsPerPx * float64(c.Px(90)))
	decimals, start := max(int(math.Ceil(-math.Log10(step)-1e-9)), 0), v.Start/float64(rateHz)
	for i := int(start/step) * parts; ; i++ {
		seconds := float64(i) * step / float64(parts)
		x := r.Min.X + int(math.Floor((seconds-start)/secondsPerPx))
		if x >= r.Max.X {
			return
		}
		if i%parts != 0 {
			c.Column(x, r.Max.Y-c.Px(4), r.Max.Y, c.Palette.Faint)
			continue
		}
		c.Column(x, r.Min.Y+c.Px(3), r.Max.Y, c.Palette.Faint)
		if label := chart.Clock(seconds, decimals); x >= r.Min.X && x+c.Px(4)+c.TextSize(label).X <= r.Max.X {
			c.Within(image.Rect(x, r.Min.Y, r.Max.X, r.Max.Y)).Text(x+c.Px(4), r.Min.Y+c.Px(8), paint.Left, label, c.Palette.Text)
		}
	}
}

// rulerStep returns a round time of at least the given seconds, and into how
// many parts it divides well.
func rulerStep(seconds float64) (step float64, parts int) {
	if seconds <= 10 {
		return chart.RoundStep(seconds), 5
	}
	for _, round := range [][2]int{{15, 3}, {30, 3}, {60, 6}, {120, 4}, {300, 5}, {600, 5}, {900, 3}, {1800, 3}, {3600, 6}} {
		if step := float64(round[0]); step >= seconds {
			return step, round[1]
		}
	}
	return 3600 * math.Ceil(seconds/3600), 2
}
