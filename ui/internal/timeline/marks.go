package timeline

import (
	"image/color"
	"sort"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
)

// A Kind says what a mark stands for.
type Kind int

// The kinds of mark. The zero Kind is no mark.
const (
	Click  Kind = iota + 1 // found by the detector
	Marked                 // a click marked by hand
	Noise
	Only // where a repair is confined to
	Skip // where a repair is kept out of
)

// String returns the kind's name in the legend.
func (k Kind) String() string {
	return [...]string{"", "Click", "Marked click", "Noise", "Only here", "Not here"}[k]
}

func (k Kind) ink(p *paint.Palette) color.NRGBA {
	return [...]color.NRGBA{p.Text, p.Click, p.Marked, p.Noise, p.On, p.Off}[k]
}

// A Mark is a region that can be chosen, resized and deleted.
type Mark struct {
	dsp.Span
	Kind Kind
}

// A Layer is the marks of one kind, ordered by start. They may overlap.
type Layer struct {
	Kind    Kind
	Spans   []dsp.Span
	longest int
}

// NewLayer returns the layer of spans, which are ordered by start.
func NewLayer(kind Kind, spans []dsp.Span) Layer {
	l := Layer{Kind: kind, Spans: spans}
	for _, s := range spans {
		l.longest = max(l.longest, s.Len())
	}
	return l
}

// near returns the spans that may overlap span, in O(log n).
func (l Layer) near(span dsp.Span) []dsp.Span {
	from := sort.Search(len(l.Spans), func(i int) bool { return l.Spans[i].Start+l.longest >= span.Start })
	to := sort.Search(len(l.Spans), func(i int) bool { return l.Spans[i].Start > span.End })
	return l.Spans[from:max(from, to)]
}

// markAt returns the mark within slack frames of a frame. Of several it takes
// the shortest kind of target: a click before the region it lies in, and the
// nearer of two clicks.
func markAt(layers []Layer, frame, slack float64) (found Mark) {
	best := 0.0
	for _, l := range layers {
		for _, s := range l.near(dsp.Span{Start: int(frame - slack), End: int(frame+slack) + 1}) {
			distance := max(float64(s.Start)-frame, frame-float64(s.End), 0)
			if score := distance + max(float64(s.Len()), slack); distance <= slack && (found.Kind == 0 || score < best) {
				found, best = Mark{s, l.Kind}, score
			}
		}
	}
	return found
}

// A grip is one end of a mark, or of the selection, held by the pointer.
type grip struct {
	mark  Mark // of no Kind for the selection
	fixed int  // the frame of the other end
}

// stretch returns the span between the fixed end and a frame.
func (g grip) stretch(frame int) dsp.Span {
	return dsp.Span{Start: min(g.fixed, frame), End: max(g.fixed, frame)}
}

// gripAt returns the nearest end within slack frames. A mark too narrow to
// show its two ends has none, or a drag among many clicks could never select.
func gripAt(layers []Layer, selection dsp.Span, frame, slack float64) (found grip, ok bool) {
	reach := slack
	try := func(m Mark) {
		if float64(m.Len()) < slack {
			return
		}
		for _, ends := range [][2]int{{m.Start, m.End}, {m.End, m.Start}} {
			if distance := max(float64(ends[0])-frame, frame-float64(ends[0])); distance <= reach {
				found, ok, reach = grip{m, ends[1]}, true, distance
			}
		}
	}
	try(Mark{Span: selection})
	for _, l := range layers {
		for _, s := range l.near(dsp.Span{Start: int(frame - slack), End: int(frame+slack) + 1}) {
			try(Mark{s, l.Kind})
		}
	}
	return found, ok
}
