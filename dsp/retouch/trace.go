package retouch

import "math"

// A raster is a grid of cells, each in a shape or not. Columns run in time, and rows in frequency.
type raster struct {
	columns, rows int
	in            []bool
}

func newRaster(columns, rows int) raster { return raster{columns, rows, make([]bool, columns*rows)} }

func (r raster) holds(x, y int) bool { return 0 <= x && x < r.columns && 0 <= y && y < r.rows }
func (r raster) at(x, y int) bool    { return r.holds(x, y) && r.in[x*r.rows+y] }

func (r raster) set(x, y int) {
	if r.holds(x, y) {
		r.in[x*r.rows+y] = true
	}
}

// rings returns the outlines of the cells that are in. place says where a corner of the grid lies.
func (r raster) rings(place func(x, y float64) Point) (rings [][]Point) {
	walked := newRaster(r.columns, r.rows) // the cells whose lower side has been passed
	for i, in := range r.in {
		x0, y0 := i/r.rows, i%r.rows
		if !in || r.at(x0, y0-1) || walked.in[i] {
			continue
		}
		// Walk from corner to corner with the shape on the left.
		var corners [][2]float64
		for x, y, dx, dy := x0, y0, 1, 0; len(corners) == 0 || x != x0 || y != y0 || dx != 1; {
			if dx == 1 {
				walked.set(x, y)
			}
			corners = append(corners, [2]float64{float64(x), float64(y)})
			x, y = x+dx, y+dy
			switch {
			case !r.at(x+(dx-dy-1)/2, y+(dy+dx-1)/2):
				dx, dy = -dy, dx
			case r.at(x+(dx+dy-1)/2, y+(dy-dx-1)/2):
				dx, dy = dy, -dx
			}
		}
		var ring []Point
		for _, c := range simplified(nil, append(corners, corners[0])) {
			ring = append(ring, place(c[0], c[1]))
		}
		rings = append(rings, ring)
	}
	return rings
}

// simplified appends the corners of a line, less its last, that keep it within
// a cell of its course (Douglas and Peucker, 1973).
func simplified(kept, line [][2]float64) [][2]float64 {
	a, b := line[0], line[len(line)-1]
	length := math.Hypot(b[0]-a[0], b[1]-a[1])
	farthest, most := 0, 0.9
	for i, p := range line {
		off := math.Hypot(p[0]-a[0], p[1]-a[1])
		if length > 0 {
			off = math.Abs((p[0]-a[0])*(b[1]-a[1])-(p[1]-a[1])*(b[0]-a[0])) / length
		}
		if off > most {
			farthest, most = i, off
		}
	}
	if farthest == 0 {
		return append(kept, a)
	}
	return simplified(simplified(kept, line[:farthest+1]), line[farthest:])
}

// A Dab is one touch of a brush: an ellipse.
type Dab struct {
	Point
	RadiusS, RadiusHz float64
}

// Brush returns what a brush covers on its way from dab to dab.
func Brush(dabs []Dab) Shape {
	const cellsInRadius, mostCells = 6, 2000
	// Rows are even on a scale that is logarithmic above this, so a stroke is fine wherever it was drawn fine.
	const kneeHz = 200
	warp := func(hz float64) float64 { return math.Log(max(hz, 0) + kneeHz) }
	from, to := [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	cell := from
	for _, d := range dabs {
		low, high := [2]float64{d.S - d.RadiusS, warp(d.Hz - d.RadiusHz)}, [2]float64{d.S + d.RadiusS, warp(d.Hz + d.RadiusHz)}
		for k := range cell {
			from[k], to[k], cell[k] = min(from[k], low[k]), max(to[k], high[k]), min(cell[k], (high[k]-low[k])/(2*cellsInRadius))
		}
	}
	for k := range cell {
		if drawn := cell[k] > 0 && to[k]-from[k] < math.Inf(1) && len(dabs) > 0; !drawn {
			return Shape{}
		}
		cell[k] = max(cell[k], (to[k]-from[k])/mostCells)
	}
	column := func(s float64) float64 { return (s - from[0]) / cell[0] }
	row := func(hz float64) float64 { return (warp(hz) - from[1]) / cell[1] }
	r := newRaster(int((to[0]-from[0])/cell[0])+1, int((to[1]-from[1])/cell[1])+1)
	for i, b := range dabs {
		a := dabs[max(i-1, 0)]
		steps := 1 + int(math.Hypot(column(b.S)-column(a.S), row(b.Hz)-row(a.Hz)))
		for step := range steps {
			mix := func(x, y float64) float64 { return x + (y-x)*float64(step+1)/float64(steps) }
			d := Dab{Point{mix(a.S, b.S), mix(a.Hz, b.Hz)}, mix(a.RadiusS, b.RadiusS), mix(a.RadiusHz, b.RadiusHz)}
			for x := int(column(d.S - d.RadiusS)); x <= int(column(d.S+d.RadiusS)); x++ {
				off := max(math.Abs(float64(x)+0.5-column(d.S))-0.5, 0) * cell[0] / d.RadiusS
				half := d.RadiusHz * math.Sqrt(max(1-off*off, 0))
				for y, last := int(row(d.Hz-half)), int(row(d.Hz+half)); y <= last; y++ {
					r.set(x, y)
				}
			}
		}
	}
	return shapeOf(BrushTool, r.rings(func(x, y float64) Point {
		return Point{from[0] + x*cell[0], math.Exp(from[1]+y*cell[1]) - kneeHz}
	})...)
}
