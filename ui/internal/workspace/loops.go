package workspace

import (
	"fmt"
	"image/color"
	"slices"

	"burnish/internal/drawing/paint"
)

// looped is the kind of a sampler's loop. It belongs to the source, so it cannot be changed.
var looped = &Kind{Name: "Loop", Ribbon: true, Ink: func(p *paint.Palette) color.NRGBA { return p.Text }}

// loopLayers returns a layer of the source's loops, if it has any.
func (d *Document) loopLayers() []Layer {
	var marks []Mark
	for i, span := range d.rec.Loops() {
		marks = append(marks, Mark{Span: span, Text: fmt.Sprint("Loop ", i+1), Kind: looped})
	}
	if marks == nil {
		return nil
	}
	slices.SortStableFunc(marks, Mark.Compare)
	return []Layer{NewLayer(looped, marks)}
}
