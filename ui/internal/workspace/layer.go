package workspace

import (
	"cmp"
	"context"
	"image/color"
	"sort"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/internal/drawing/wave"
)

// A Kind says what marks stand for, and what gestures do to them. Kinds are compared by address.
type Kind struct {
	Name   string // in the legend
	Ink    func(*paint.Palette) color.NRGBA
	Ribbon bool // lies along the bottom with its text, in place of shading the audio
	Struck bool // is struck out
	Damage bool // Step visits it from any panel
	Cuts   bool // its marks are left out of what is played and written, so every view shades them
	// Fade returns the gain, from 0 to 1, at a share of a mark's length. It is nil unless the marks are fades.
	Fade func(share float64) float64
	// Outlined marks have a shape, which [Sketch.Edit] gives and a spectrogram shows.
	Outlined bool
	proposes bool // its marks are not in the recipe

	// Remove takes a mark out of the recipe, and Put puts one in. Resizing is the one
	// and then the other. Each returns the mark to choose next, and may be nil.
	Remove, Put func(*Edit, Mark) Mark
	// Removal names what Remove does, such as "Delete the region".
	Removal string
}

// A Mark is a place that can be chosen.
type Mark struct {
	dsp.Span
	Channel       int     // from 1; 0 is all
	LowHz, HighHz float32 // both 0 if it has no band
	GainDB        float64 // 0 if it has none
	Text          string
	Kind          *Kind // nil for no mark

	item int // of an outlined mark, its index among the edits or the proposals
}

// Compare orders marks by their start, then by channel, and edits then by their age.
func (m Mark) Compare(o Mark) int {
	return cmp.Or(cmp.Compare(m.Start, o.Start), cmp.Compare(m.Channel, o.Channel), cmp.Compare(m.item, o.item))
}

// Touches reports whether two marks share a sample.
func (m Mark) Touches(o Mark) bool {
	return m.Overlaps(o.Span) && (m.Channel == 0 || o.Channel == 0 || m.Channel == o.Channel)
}

// A Layer is the marks of one kind, in order. They may overlap.
type Layer struct {
	Kind  *Kind
	Marks []Mark
	Idle  bool // they change nothing, as when their module is off

	longest int
	scope   *Scope // nil for named regions
}

// NewLayer returns the layer of marks, which are in order.
func NewLayer(kind *Kind, marks []Mark) Layer {
	l := Layer{Kind: kind, Marks: marks}
	for _, m := range marks {
		l.longest = max(l.longest, m.Len())
	}
	return l
}

// Near returns the marks that may overlap span, in O(log n).
func (l Layer) Near(span dsp.Span) []Mark {
	from := sort.Search(len(l.Marks), func(i int) bool { return l.Marks[i].Start+l.longest >= span.Start })
	to := sort.Search(len(l.Marks), func(i int) bool { return l.Marks[i].Start > span.End })
	return l.Marks[from:max(from, to)]
}

// neighbour returns the first mark after from, or the last before it.
func (l Layer) neighbour(from Mark, direction int) (Mark, bool) {
	i := sort.Search(len(l.Marks), func(i int) bool { return l.Marks[i].Compare(from) >= max(direction, 0) }) + min(direction, 0)
	if i < 0 || i >= len(l.Marks) {
		return Mark{}, false
	}
	return l.Marks[i], true
}

// Runs are stretches of samples that are far too many to be marks, and tint the waveform instead.
type Runs struct {
	Flags *wave.Flags
	// Within returns them exactly, by channel. It is called off the UI thread.
	Within func(context.Context, dsp.Span) ([][]dsp.Span, error)
}
