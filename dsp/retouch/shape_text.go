package retouch

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// String returns s as [ParseShape] takes it. Each part is its tool and its points,
// SECONDS@HZ. A bar stands between rings, and a semicolon between parts:
//
//	box 1@800 1.4@3000; lasso 2@500 2.5@900 2.2@1400
func (s Shape) String() string {
	var text []byte
	for i, p := range s.parts {
		if i > 0 {
			text = append(text, "; "...)
		}
		text = append(text, p.tool...)
		for j, ring := range p.points() {
			if j > 0 {
				text = append(text, " |"...)
			}
			for _, at := range ring {
				text = strconv.AppendFloat(append(text, ' '), at.S, 'f', -1, 64)
				text = strconv.AppendFloat(append(text, '@'), at.Hz, 'f', -1, 64)
			}
		}
	}
	return string(text)
}

// ParseShape reads what [Shape.String] writes.
func ParseShape(text string) (s Shape, err error) {
	for written := range strings.SplitSeq(text, ";") {
		name, rest, _ := strings.Cut(strings.TrimSpace(written), " ")
		tool := Tool(strings.ToLower(name))
		if !slices.Contains([]Tool{RangeTool, BandTool, BoxTool, LassoTool, BrushTool, WandTool}, tool) {
			return Shape{}, fmt.Errorf("a shape starts with range, band, box, lasso, brush or wand, not %q", name)
		}
		var rings [][]Point
		for ring := range strings.SplitSeq(rest, "|") {
			points, err := parsePoints(ring)
			if err != nil {
				return Shape{}, err
			}
			rings = append(rings, points)
		}
		one := shapeOf(tool, rings...)
		if one.Empty() {
			return Shape{}, fmt.Errorf("the %s encloses nothing", tool)
		}
		if s.Empty() {
			s.bounds = one.bounds
		}
		s = Shape{append(s.parts, one.parts...), s.bounds.union(one.bounds)}
	}
	return s, nil
}

func parsePoints(text string) (points []Point, err error) {
	for written := range strings.FieldsSeq(text) {
		seconds, hz, _ := strings.Cut(written, "@")
		s, errS := strconv.ParseFloat(seconds, 64)
		f, errHz := strconv.ParseFloat(hz, 64)
		if inBounds := 0 <= s && s <= LastS && 0 <= f && f <= TopHz; errS != nil || errHz != nil || !inBounds {
			return nil, fmt.Errorf("%q is not a point such as 1.5@800, in seconds and Hz", written)
		}
		points = append(points, Point{s, f})
	}
	return points, nil
}
