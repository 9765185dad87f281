package wave

import (
	"context"
	"encoding/binary"
	"image"
	"math"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
)

// Levels are stored in a byte each.
const (
	storedFloorDB = -170
	storedStepDB  = 0.7
)

func storedDB(level uint8) float64 { return storedFloorDB + storedStepDB*float64(level) }

// store takes its logarithm from the float's bits, which is right to 0.13 dB.
func store(power float32) uint8 {
	log2 := float32(int32(math.Float32bits(power)))/(1<<23) - 126.957
	return uint8(min(max(int((3.0103*log2-storedFloorDB)/storedStepDB+0.5), 0), 255))
}

// An Analysis says which spectrogram to make.
type Analysis struct {
	View          Viewport
	Band          Band
	Show          Pick
	WindowMs      float64 // rounded to a power of two frames; 0 blends two lengths that suit the view
	Columns, Rows int     // of each lane
}

// A Spectrogram is the levels of one view. It can be drawn, stretched, in
// another view while that one's is being made.
type Spectrogram struct {
	Analysis

	levels [][]uint8 // by lane; row by row from the top
	known  []bool    // by column
}

// NewSpectrogram analyzes every channel and frequency in a view of s, on a logarithmic axis.
func NewSpectrogram(ctx context.Context, s dsp.Signal, v Viewport, columns, rows int, ready func(dsp.Span) bool) (*Spectrogram, error) {
	return Analysis{View: v, Band: Log.Whole(s.Rate()), Columns: columns, Rows: rows}.Run(ctx, s, ready)
}

// Run analyzes s. It reads only spans that are ready.
func (a Analysis) Run(ctx context.Context, s dsp.Signal, ready func(dsp.Span) bool) (*Spectrogram, error) {
	return a.Renew(ctx, s, ready, nil, nil)
}

// Renew is Run, but takes from old, if that is of the same analysis, the columns whose samples are unchanged.
func (a Analysis) Renew(ctx context.Context, s dsp.Signal, ready func(dsp.Span) bool, old *Spectrogram, unchanged func(dsp.Span) bool) (*Spectrogram, error) {
	s = a.Show.Of(s)
	g := &Spectrogram{Analysis: a, known: make([]bool, a.Columns)}
	for range s.Channels() {
		g.levels = append(g.levels, make([]uint8, a.Columns*a.Rows))
	}
	column := newColumnAnalyzer(a.WindowMs, a.View, s.Rate())
	edges := make([]float32, a.Rows+1) // the bin at the top of each row, and at the bottom of the last
	for row := range edges {
		edges[row] = float32(min(max(a.Band.Hz(1-float64(row)/float64(a.Rows))/float64(s.Rate()), 0), 0.5) * float64(column.size))
	}
	var block [][]float32
	for x := range a.Columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		span := ColumnSpan(a.View, x, a.Columns)
		if g.known[x] = span.Start < s.Frames() && ready(span); !g.known[x] {
			continue
		}
		length := column.frames(span.Len())
		start := (span.Start + span.End - length) / 2
		if old != nil && old.Analysis == a && old.known[x] && unchanged(dsp.Span{Start: start, End: start + length}) {
			for lane, levels := range g.levels {
				for i := x; i < len(levels); i += a.Columns {
					levels[i] = old.levels[lane][i]
				}
			}
			continue
		}
		block = dsp.Resize(block, s.Channels(), length)
		if err := s.Read(block, start); err != nil {
			return nil, err
		}
		for lane, samples := range block {
			power := column.analyze(samples, span.Len())
			for row := range a.Rows {
				g.levels[lane][row*a.Columns+x] = store(powerBetween(power, edges[row+1], edges[row]))
			}
		}
	}
	return g, nil
}

// column returns the column that holds a frame, or -1.
func (g *Spectrogram) column(frame float64) int {
	if at := (frame - g.View.Start) / g.View.Length * float64(g.Columns); at >= 0 && int(at) < g.Columns && g.known[int(at)] {
		return int(at)
	}
	return -1
}

// row returns the row that holds a frequency, or -1.
func (g *Spectrogram) row(hz float64) int {
	if at := (1 - g.Band.Share(hz)) * float64(g.Rows); at >= 0 && int(at) < g.Rows {
		return int(at)
	}
	return -1
}

// LevelDB returns the level in dBFS at a place, or NaN where it is not known.
func (g *Spectrogram) LevelDB(lane int, frame, hz float64) float64 {
	if column, row := g.column(frame), g.row(hz); column >= 0 && row >= 0 && lane < len(g.levels) {
		return storedDB(g.levels[lane][row*g.Columns+column])
	}
	return math.NaN()
}

// Draw draws g's own band at [FullScale].
func (g *Spectrogram) Draw(c paint.Canvas, v Viewport, fresh func(dsp.Span) bool) {
	g.DrawIn(c, v, g.Band, FullScale, fresh)
}

// DrawIn draws the lanes over all of c, and veils what is no longer fresh.
func (g *Spectrogram) DrawIn(c paint.Canvas, v Viewport, band Band, shading Shading, fresh func(dsp.Span) bool) {
	// Each column is known and fresh, known and stale, or not known.
	const stale, unknown = 1, 2
	columns, states, table := make([]int32, c.Rect.Dx()), make([]uint8, c.Rect.Dx()), shading.table()
	for x := range columns {
		if column := g.column(v.Frame((float64(x) + 0.5) / float64(len(columns)))); column < 0 {
			states[x] = unknown
		} else if columns[x] = int32(column); !fresh(ColumnSpan(v, x, len(columns))) {
			states[x] = stale
		}
	}
	for lane, r := range Lanes(c.Rect, len(g.levels)) {
		for y := r.Min.Y + min(lane, 1); y < r.Max.Y; y++ {
			if row := g.row(band.Hz((float64(r.Max.Y-y) - 0.5) / float64(r.Dy()))); row >= 0 {
				drawRow(c.Pix[c.PixOffset(r.Min.X, y):], g.levels[lane][row*g.Columns:], columns, &table)
			}
		}
	}
	for from, x := 0, 0; from < len(states); from = x {
		for x < len(states) && states[x] == states[from] {
			x++
		}
		switch run := image.Rect(c.Rect.Min.X+from, c.Rect.Min.Y, c.Rect.Min.X+x, c.Rect.Max.Y); states[from] {
		case stale:
			c.Fill(run, paint.Fade(c.Palette.Control, 0.7))
		case unknown:
			c.Fill(run, c.Palette.Background)
			for x := run.Min.X; x < run.Max.X; x++ {
				hatch(c, x)
			}
		}
	}
}

// drawRow is apart from its caller so that the loop keeps all it needs in registers.
//
//go:noinline
func drawRow(pixels, levels []uint8, columns []int32, table *[256]uint32) {
	pixels = pixels[:4*len(columns)]
	for x, column := range columns {
		binary.LittleEndian.PutUint32(pixels[4*x:4*x+4], table[levels[column]])
	}
}

// hatch marks a column of which nothing is known.
func hatch(c paint.Canvas, x int) {
	const everyPx = 12
	for y := c.Rect.Min.Y + x%everyPx; y < c.Rect.Max.Y; y += everyPx {
		binary.LittleEndian.PutUint32(c.Pix[c.PixOffset(x, y):], paint.Pack(c.Palette.Control))
	}
}
