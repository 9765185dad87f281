package workspace

import (
	"image/color"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/internal/drawing/paint"
	"burnish/project"
)

// Markers edits the named regions and points, which lie on a strip of their own and make the tracks.
type Markers struct{ w *Workspace }

// A Strip is the markers as they are drawn.
type Strip struct {
	Layer
	Numbers []int // of the track that each mark makes, or 0
}

// named is the kind of a marker, which belongs to no module.
var named = &Kind{Name: "Named", Removal: "Delete the marker", Ink: func(p *paint.Palette) color.NRGBA { return p.Accent }}

func init() {
	named.Remove = func(e *Edit, m Mark) Mark {
		e.replaceMarkers([]Mark{m})
		return Mark{}
	}
}

// Named reports whether m is a marker.
func (m Mark) Named() bool { return m.Kind == named }

func namedMark(l project.Label, rateHz int) Mark {
	m := markOf(l.Region, rateHz, named)
	m.Text = l.Text
	return m
}

// replaceMarkers takes some markers out, and puts others in.
func (e *Edit) replaceMarkers(out []Mark, in ...Mark) {
	all := slices.DeleteFunc(slices.Clone(e.recipe.Markers()), func(l project.Label) bool { return slices.Contains(out, namedMark(l, e.rateHz)) })
	for _, m := range in {
		all = append(all, project.Label{Region: m.region(e.rateHz), Text: m.Text})
	}
	if e.err == nil {
		e.recipe, e.err = e.recipe.WithMarkers(all)
	}
}

// strip returns the document's markers with their tracks' numbers.
func (d *Document) strip() Strip {
	var marks []Mark
	for _, l := range d.Recipe().Markers() {
		marks = append(marks, namedMark(l, d.Rate))
	}
	s := Strip{NewLayer(named, marks), make([]int, len(marks))}
	type key struct {
		dsp.Span
		title string
	}
	numbers := map[key]int{}
	for i, t := range d.Tracks() {
		span, number := t.Span(d.Rate), max(d.Recipe().Album().FirstTrack, 1)+i
		numbers[key{span, t.Title}], numbers[key{dsp.Span{Start: span.Start, End: span.Start}, t.Title}] = number, number
	}
	for i, m := range marks {
		if m.HighHz == 0 {
			s.Numbers[i] = numbers[key{m.Span, m.Text}]
		}
	}
	return s
}

func (k *Markers) all() []Mark { return k.w.Scene.sight.Strip.Marks }

// replace makes one step of the history, and chooses the first marker that it puts in.
func (k *Markers) replace(step string, out []Mark, in ...Mark) {
	if !edit(k.w, nil, step, func(e *Edit) { e.replaceMarkers(out, in...) }) || len(in) == 0 {
		return
	}
	// Its name has been tidied.
	if i := slices.IndexFunc(k.all(), func(m Mark) bool { return m.Span == in[0].Span }); i >= 0 {
		k.w.Scene.Select(Selection{})
		k.w.Marks.Choose(k.all()[i])
	}
}

// Choose makes a marker the one that keys act on, and selects its audio.
func (k *Markers) Choose(m Mark) {
	k.w.Scene.Select(Selection{Span: m.Span})
	k.w.Marks.Choose(m)
}

// Here returns where a new marker would lie: on the selection, or else at the playhead.
func (k *Markers) Here() dsp.Span {
	s := k.w.Scene.sight
	if s.Selection.Empty() {
		return dsp.Span{Start: s.Playhead, End: s.Playhead}
	}
	return s.Selection.Span
}

// Add adds a region, or a point for an empty span.
func (k *Markers) Add(span dsp.Span, name string) {
	k.replace("Add a marker", nil, Mark{Span: span, Text: name, Kind: named})
}

// Rename gives a marker another name.
func (k *Markers) Rename(m Mark, name string) {
	renamed := m
	renamed.Text = name
	k.replace("Rename a marker", []Mark{m}, renamed)
}

// Drop moves what is held to a frame.
func (k *Markers) Drop(h Hold, frame int) {
	var out []Mark
	for _, held := range h.parts {
		out = append(out, held.Mark)
	}
	k.replace("Move a marker", out, h.Moved(frame, k.w.doc.Frames)...)
}

// At returns the marker under the pointer: the nearest point, or else the shortest region.
func (s Strip) At(p Spot) (found Mark) {
	best := math.Inf(1)
	p.marks([]Layer{s.Layer}, p.Slack, func(m Mark) {
		score := p.distance(m)
		if !p.narrow(m) {
			if score > 0 {
				return
			}
			score = 2*p.Slack + float64(m.Len())
		}
		if score < best {
			found, best = m, score
		}
	})
	return found
}

// A Hold is what the pointer has taken hold of on the strip: a whole marker, or the ends that meet at a border.
type Hold struct {
	parts []heldPart
	from  int // the frame that follows the pointer
}

type heldPart struct {
	Mark
	start, end bool // which of them move
}

// Empty reports whether nothing is held.
func (h Hold) Empty() bool { return len(h.parts) == 0 }

// Border reports whether ends of regions are held.
func (h Hold) Border() bool { return !h.Empty() && h.parts[0].start != h.parts[0].end }

// Index returns the place of m among those that Moved returns, or -1.
func (h Hold) Index(m Mark) int {
	return slices.IndexFunc(h.parts, func(p heldPart) bool { return p.Mark == m })
}

// HoldAt returns what a drag from a spot moves. Tracks that touch share their border,
// unless they are to be taken apart: then only the one on the pointer's side moves.
func (s Strip) HoldAt(p Spot, apart bool) Hold {
	under := s.At(p)
	if under.Kind != nil && p.narrow(under) {
		return Hold{[]heldPart{{under, true, true}}, under.Start}
	}
	border, reach := -1, p.Slack
	p.marks([]Layer{s.Layer}, p.Slack, func(m Mark) {
		for _, end := range []int{m.Start, m.End} {
			if distance := math.Abs(float64(end) - p.Frame); distance <= reach {
				border, reach = end, distance
			}
		}
	})
	h := Hold{from: border}
	p.marks([]Layer{s.Layer}, p.Slack, func(m Mark) {
		if !m.Empty() && (m.Start == border || m.End == border) {
			h.parts = append(h.parts, heldPart{m, m.Start == border, m.End == border})
		}
	})
	switch own := slices.IndexFunc(h.parts, func(part heldPart) bool { return part.Mark == under }); {
	case apart && own >= 0:
		h.parts = h.parts[own : own+1]
	case h.Empty() && under.Kind != nil:
		h = Hold{[]heldPart{{under, true, true}}, int(math.Round(p.Frame))}
	}
	return h
}

// Moved returns the held markers with the pointer at a frame. None leaves the recording, and no region becomes empty.
func (h Hold) Moved(frame, frames int) (moved []Mark) {
	by := frame - h.from
	for _, p := range h.parts {
		switch {
		case p.start && p.end:
			by = max(min(by, frames-p.End), -p.Start)
		case p.start:
			by = min(by, p.Len()-1)
		default:
			by = max(by, 1-p.Len())
		}
	}
	for _, p := range h.parts {
		if p.start {
			p.Start += by
		}
		if p.end {
			p.End += by
		}
		moved = append(moved, p.Mark)
	}
	return moved
}
