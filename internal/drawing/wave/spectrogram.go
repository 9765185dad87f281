package wave

import (
	"context"
	"image"
	"math"
	"strings"

	"burnish/dsp"
	"burnish/internal/drawing/chart"
	"burnish/internal/drawing/paint"
)

const (
	floorDB  = -120 // black; 0 dBFS is white
	lowestHz = 30
	// maxWindows bounds the work on a column. Up to there its windows cover
	// every sample, so that a single click shows.
	maxWindows = 8
)

// A Spectrogram is the levels of one view, on a logarithmic frequency axis.
// It can be drawn, stretched, in another view while that one's is being made.
type Spectrogram struct {
	View          Viewport
	Columns, Rows int
	RateHz        int

	levels [][]uint8 // by channel; row by row from the top
	known  []bool    // by column
}

// Frequencies returns the frequency axis of a spectrogram.
func Frequencies(rateHz int) chart.Axis {
	return chart.Axis{Min: lowestHz, Max: float64(rateHz) / 2, Log: true}
}

// NewSpectrogram analyzes a view of s. It reads only spans that are ready.
func NewSpectrogram(ctx context.Context, s dsp.Signal, v Viewport, columns, rows int, ready func(dsp.Span) bool) (*Spectrogram, error) {
	g := &Spectrogram{View: v, Columns: columns, Rows: rows, RateHz: s.Rate(), known: make([]bool, columns)}
	for range s.Channels() {
		g.levels = append(g.levels, make([]uint8, columns*rows))
	}
	// The closer the view, the more time matters against frequency.
	size := sizeFor(4096, s.Rate())
	for size > sizeFor(128, s.Rate()) && float64(size) > v.Length/100 {
		size /= 2
	}
	a, edges, highest := newAnalyzer(size), g.rowEdges(size), make([]float32, size/2+1)
	var block [][]float32
	for x := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		span := ColumnSpan(v, x, columns)
		windows := min(dsp.Grid{Chunk: size / 2}.Count(span.Len()), maxWindows)
		length := (windows + 1) * size / 2
		start := (span.Start + span.End - length) / 2
		if g.known[x] = span.Start < s.Frames() && ready(span); !g.known[x] {
			continue
		}
		block = dsp.Resize(block, s.Channels(), length)
		if err := s.Read(block, start); err != nil {
			return nil, err
		}
		for c, samples := range block {
			clear(highest)
			for w := range windows {
				for k, power := range a.analyze(samples[w*size/2:][:size]) {
					if power > highest[k] {
						highest[k] = power
					}
				}
			}
			for row := range rows {
				db := 10 * math.Log10(float64(powerBetween(highest, edges[row+1], edges[row]))+1e-20)
				g.levels[c][row*columns+x] = uint8(255 * min(max(1-db/floorDB, 0), 1))
			}
		}
	}
	return g, nil
}

// rowEdges returns the bin at the top of each row, and at the bottom of the last.
func (g *Spectrogram) rowEdges(size int) []float32 {
	edges := make([]float32, g.Rows+1)
	for row := range edges {
		edges[row] = float32(Frequencies(g.RateHz).Value(1-float64(row)/float64(g.Rows)) * float64(size) / float64(g.RateHz))
	}
	return edges
}

// powerBetween returns the highest of the bins in a range, or interpolates where it is narrow.
func powerBetween(power []float32, from, to float32) float32 {
	middle := (from + to) / 2
	k := min(int(middle), len(power)-2)
	result := power[k] + (middle-float32(k))*(power[k+1]-power[k])
	for k := int(from) + 1; k <= min(int(to), len(power)-1); k++ {
		result = max(result, power[k])
	}
	return result
}

// Draw draws one lane a channel over all of c, and veils what is no longer fresh.
func (g *Spectrogram) Draw(c paint.Canvas, v Viewport, fresh func(dsp.Span) bool) {
	columns := make([]int, c.Rect.Dx()) // of g, or -1
	for x := range columns {
		at := (v.Frame((float64(x)+0.5)/float64(len(columns))) - g.View.Start) / g.View.Length * float64(g.Columns)
		if columns[x] = -1; at >= 0 && int(at) < g.Columns && g.known[int(at)] {
			columns[x] = int(at)
		}
	}
	for channel, r := range Lanes(c.Rect, len(g.levels)) {
		for y := r.Min.Y + min(channel, 1); y < r.Max.Y; y++ {
			levels, pixels := g.levels[channel][(y-r.Min.Y)*g.Rows/r.Dy()*g.Columns:], c.Pix[c.PixOffset(r.Min.X, y):]
			for x, column := range columns {
				ink := c.Palette.Control
				if column >= 0 {
					ink = paint.Heat[levels[column]]
				} else if (x-y)%12 != 0 { // hatching
					continue
				}
				*(*[4]byte)(pixels[4*x:]) = [4]byte{ink.R, ink.G, ink.B, 255}
			}
		}
	}
	for x, column := range columns {
		if column >= 0 && !fresh(ColumnSpan(v, x, len(columns))) {
			c.Fill(image.Rect(c.Rect.Min.X+x, c.Rect.Min.Y, c.Rect.Min.X+x+1, c.Rect.Max.Y), paint.Fade(c.Palette.Control, 0.7))
		}
	}
}

// DrawFrequencies labels each lane of a spectrogram. c is the gutter to their left.
func DrawFrequencies(c paint.Canvas, channels, rateHz int) {
	axis, textPx := Frequencies(rateHz), c.TextSize("0").Y
	for channel, r := range Lanes(c.Rect, channels) {
		DrawChannelName(c, r, channel, channels)
		for _, hz := range axis.Ticks(r.Dy() / c.Px(17)) {
			y := r.Max.Y - int(axis.Share(hz)*float64(r.Dy()))
			if y-textPx/3 < r.Min.Y || y+textPx/3 > r.Max.Y {
				continue
			}
			c.Text(r.Max.X-c.Px(6), y, paint.Right, strings.Replace(chart.Number(hz)+" Hz", "k ", " k", 1), c.Palette.Faint)
			c.Fill(image.Rect(r.Max.X-c.Px(3), y, r.Max.X, y+1), c.Palette.Faint)
		}
	}
}

// DrawLegend draws the colours' levels, ending at x and centred on y.
func DrawLegend(c paint.Canvas, x, y int) {
	x = c.Text(x, y, paint.Right, "0 dBFS", c.Palette.Faint).Min.X - c.Px(4)
	width := c.Px(120)
	for i := range width {
		c.Column(x-width+i, y-c.Px(4), y+c.Px(4), paint.Heat[255*i/(width-1)])
	}
	c.Text(x-width-c.Px(4), y, paint.Right, chart.Number(floorDB), c.Palette.Faint)
}
