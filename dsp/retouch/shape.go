package retouch

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"
)

// The bounds of every shape. A time range reaches to TopHz, and a band to LastS.
const (
	TopHz = 1e6
	LastS = 24 * 60 * 60
)

// A Point is a place in the spectrogram.
type Point struct{ S, Hz float64 }

// A Box is a stretch of time in a band.
type Box struct{ StartS, EndS, LowHz, HighHz float64 }

func (b Box) empty() bool { return b.EndS <= b.StartS || b.HighHz <= b.LowHz }

func (b Box) union(o Box) Box {
	return Box{min(b.StartS, o.StartS), max(b.EndS, o.EndS), min(b.LowHz, o.LowHz), max(b.HighHz, o.HighHz)}
}

// A Tool is what a shape was drawn with.
type Tool string

// The tools.
const (
	RangeTool Tool = "range"
	BandTool  Tool = "band"
	BoxTool   Tool = "box"
	LassoTool Tool = "lasso"
	BrushTool Tool = "brush"
	WandTool  Tool = "wand"
)

func (t Tool) boxed() bool { return t == RangeTool || t == BandTool || t == BoxTool }

// A Shape is an area of the spectrogram. It is immutable, and the zero Shape is empty.
type Shape struct {
	parts  []part // their union
	bounds Box
}

// A part is one gesture's area: its bounds, or else what an odd number of its rings enclose.
type part struct {
	tool   Tool
	bounds Box
	rings  [][]Point
	digest [sha256.Size]byte // of the rings, which can be long
}

// TimeRange returns all frequencies between two times.
func TimeRange(startS, endS float64) Shape {
	return shapeOf(RangeTool, []Point{{startS, 0}, {endS, 0}})
}

// Band returns all times between two frequencies.
func Band(lowHz, highHz float64) Shape { return shapeOf(BandTool, []Point{{0, lowHz}, {0, highHz}}) }

// Rectangle returns a box as a shape.
func Rectangle(b Box) Shape {
	return shapeOf(BoxTool, []Point{{b.StartS, b.LowHz}, {b.EndS, b.HighHz}})
}

// Lasso returns what a closed line through the points encloses.
func Lasso(points []Point) Shape { return shapeOf(LassoTool, points) }

// held returns p within bounds, and rounded so that it is short to write.
func (p Point) held() Point {
	hold := func(x, most, steps float64) float64 {
		if !(x > 0) { // also NaN
			return 0
		}
		return math.Round(min(x, most)*steps) / steps
	}
	return Point{hold(p.S, LastS, 1e7), hold(p.Hz, TopHz, 100)}
}

// shapeOf returns a shape of one part, or none if that has no area.
func shapeOf(tool Tool, rings ...[]Point) Shape {
	p := part{tool: tool, bounds: Box{LastS, 0, TopHz, 0}}
	for _, ring := range rings {
		if len(ring) < 3 && !tool.boxed() {
			continue
		}
		held := make([]Point, len(ring))
		for i, at := range ring {
			at = at.held()
			held[i], p.bounds = at, p.bounds.union(Box{at.S, at.S, at.Hz, at.Hz})
		}
		if !tool.boxed() {
			p.rings = append(p.rings, held)
		}
	}
	if tool == RangeTool {
		p.bounds.LowHz, p.bounds.HighHz = 0, TopHz
	}
	if tool == BandTool {
		p.bounds.StartS, p.bounds.EndS = 0, LastS
	}
	if p.bounds.empty() {
		return Shape{}
	}
	var data []byte
	for _, ring := range p.rings {
		data = appendNumbers(data, float64(len(ring)))
		for _, at := range ring {
			data = appendNumbers(data, at.S, at.Hz)
		}
	}
	p.digest = sha256.Sum256(data)
	return Shape{[]part{p}, p.bounds}
}

func appendNumbers(data []byte, numbers ...float64) []byte {
	for _, n := range numbers {
		data = binary.LittleEndian.AppendUint64(data, math.Float64bits(n))
	}
	return data
}

// Empty reports whether s has no area.
func (s Shape) Empty() bool { return len(s.parts) == 0 }

// Bounds returns the smallest box that holds s.
func (s Shape) Bounds() Box { return s.bounds }

// Tool returns what the first part of s was drawn with, or "".
func (s Shape) Tool() Tool {
	if s.Empty() {
		return ""
	}
	return s.parts[0].tool
}

// Boxed reports whether s fills its bounds: it is one time range, band or box.
func (s Shape) Boxed() bool { return len(s.parts) == 1 && s.Tool().boxed() }

// Add returns the union of s and o.
func (s Shape) Add(o Shape) Shape {
	switch {
	case s.Empty():
		return o
	case o.Empty():
		return s
	}
	return Shape{slices.Concat(s.parts, o.parts), s.bounds.union(o.bounds)}
}

// Equal reports whether s and o were drawn alike.
func (s Shape) Equal(o Shape) bool {
	return slices.EqualFunc(s.parts, o.parts, func(a, b part) bool {
		return a.tool == b.tool && a.bounds == b.bounds && a.digest == b.digest
	})
}

// Outlines returns closed rings to draw. They must not be changed.
func (s Shape) Outlines() (rings [][]Point) {
	for _, p := range s.parts {
		if b := p.bounds; p.tool.boxed() {
			rings = append(rings, []Point{{b.StartS, b.LowHz}, {b.EndS, b.LowHz}, {b.EndS, b.HighHz}, {b.StartS, b.HighHz}})
		}
		rings = append(rings, p.rings...)
	}
	return rings
}

// Contains reports whether a point lies in s.
func (s Shape) Contains(at Point) bool {
	return slices.ContainsFunc(s.parts, func(p part) bool {
		if at.S < p.bounds.StartS || at.S >= p.bounds.EndS {
			return false
		}
		below, _ := slices.BinarySearch(p.edgesAt(nil, at.S), at.Hz)
		return below%2 == 1
	})
}

// edgesAt returns, rising, the frequencies at which p begins and ends by turns at a time in its bounds.
func (p part) edgesAt(buffer []float64, seconds float64) []float64 {
	edges := buffer[:0]
	if p.tool.boxed() {
		return append(edges, p.bounds.LowHz, p.bounds.HighHz)
	}
	for _, ring := range p.rings {
		a := ring[len(ring)-1]
		for _, b := range ring {
			if (a.S <= seconds) != (b.S <= seconds) {
				edges = append(edges, a.Hz+(b.Hz-a.Hz)*(seconds-a.S)/(b.S-a.S))
			}
			a = b
		}
	}
	slices.Sort(edges)
	return edges
}

// points returns what [shapeOf] takes to make p.
func (p part) points() [][]Point {
	if b := p.bounds; p.tool.boxed() {
		return [][]Point{{{b.StartS, b.LowHz}, {b.EndS, b.HighHz}}}
	}
	return p.rings
}

// Mapped returns s with each point moved by f. A time range keeps all frequencies, and a band all times.
func (s Shape) Mapped(f func(Point) Point) (mapped Shape) {
	for _, p := range s.parts {
		rings := slices.Clone(p.points())
		for i, ring := range rings {
			rings[i] = make([]Point, len(ring))
			for j, at := range ring {
				rings[i][j] = f(at)
			}
		}
		mapped = mapped.Add(shapeOf(p.tool, rings...))
	}
	return mapped
}

// Moved returns s moved whole. It stops at 0 s and at 0 Hz.
func (s Shape) Moved(byS, byHz float64) Shape {
	byS, byHz = max(byS, -s.bounds.StartS), max(byHz, -s.bounds.LowHz)
	return s.Mapped(func(p Point) Point { return Point{p.S + byS, p.Hz + byHz} })
}

// Resized returns s stretched to other bounds.
func (s Shape) Resized(to Box) Shape {
	b := s.bounds
	return s.Mapped(func(p Point) Point {
		return Point{
			to.StartS + (p.S-b.StartS)/(b.EndS-b.StartS)*(to.EndS-to.StartS),
			to.LowHz + (p.Hz-b.LowHz)/(b.HighHz-b.LowHz)*(to.HighHz-to.LowHz),
		}
	})
}
