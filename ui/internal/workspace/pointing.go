package workspace

import (
	"math"

	"burnish/dsp"
)

// A Spot is where the pointer is, in a recording's terms.
type Spot struct {
	Frame   float64
	Slack   float64 // how many frames away a thing still counts as under the pointer
	Channel int     // of the lane, from 1; 0 in a lane that holds them all
	// OnFlags and OnRibbons are the strips along the top of a lane and along the bottom of the pane.
	OnFlags, OnRibbons bool
}

func (p Spot) distance(m Mark) float64 {
	return max(float64(m.Start)-p.Frame, p.Frame-float64(m.End), 0)
}

func (p Spot) narrow(m Mark) bool { return float64(m.Len()) < p.Slack }

// marks visits those in the pointer's lane within some frames of it.
func (p Spot) marks(layers []Layer, frames float64, visit func(Mark)) {
	for _, l := range layers {
		if l.Kind.Ribbon && !p.OnRibbons {
			continue
		}
		for _, m := range l.Near(dsp.Span{Start: int(p.Frame - frames), End: int(p.Frame+frames) + 1}) {
			if p.distance(m) <= frames && (m.Channel == 0 || p.Channel == 0 || m.Channel == p.Channel) {
				visit(m)
			}
		}
	}
}

// MarkAt returns the mark under the pointer: of several, the shortest, so a click
// before the region that it lies in. One too narrow to be shaded is only its flag,
// and among flags that run together it returns none, and says so.
func MarkAt(layers []Layer, p Spot) (found Mark, crowded bool) {
	best := math.Inf(1)
	p.marks(layers, p.Slack, func(m Mark) {
		if score := p.distance(m) + max(float64(m.Len()), p.Slack); score < best && (!p.narrow(m) || p.OnFlags || m.Kind.Ribbon) {
			found, best = m, score
		}
	})
	if found.Kind == nil || !p.narrow(found) {
		return found, false
	}
	p.marks(layers, 3*p.Slack, func(m Mark) {
		crowded = crowded || m != found && p.narrow(m) && m.Kind.Ribbon == found.Kind.Ribbon && math.Abs(float64(m.Start-found.Start)) < p.Slack
	})
	if crowded {
		return Mark{}, true
	}
	return found, false
}

// A Grip is one end of a mark, or of the selection, held by the pointer.
type Grip struct {
	Mark  Mark // of no Kind for the selection
	Fixed int  // the frame of the other end
}

// Stretch returns the span between the fixed end and a frame.
func (g Grip) Stretch(frame int) dsp.Span {
	return dsp.Span{Start: min(g.Fixed, frame), End: max(g.Fixed, frame)}
}

// GripAt returns the nearest end. A mark too narrow to show its two ends has
// none, or a drag among many clicks could never select. Where ends meet, the chosen mark's is taken.
func GripAt(layers []Layer, selected Selection, chosen Mark, p Spot) (found Grip, ok bool) {
	reach := p.Slack
	try := func(m Mark) {
		if p.narrow(m) || m.Kind != nil && m.Kind.Put == nil {
			return
		}
		for _, ends := range [][2]int{{m.Start, m.End}, {m.End, m.Start}} {
			if distance := math.Abs(float64(ends[0]) - p.Frame); distance <= reach {
				found, ok, reach = Grip{m, ends[1]}, true, distance
			}
		}
	}
	try(Mark{Span: selected.Span, Channel: selected.Channel})
	p.marks(layers, p.Slack, try)
	p.marks(layers, p.Slack, func(m Mark) {
		if m == chosen {
			try(m)
		}
	})
	return found, ok
}
