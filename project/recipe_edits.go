package project

import (
	"maps"
	"slices"

	"burnish/dsp/retouch"
)

// Edits returns the work by hand in the order in which it acts: the edits made
// one by one, then the regions in retouch's lists. They are shared, and must not be changed.
func (r Recipe) Edits() []retouch.Edit {
	edits := slices.Clip(r.edits)
	// Holes and dropouts first, so that the others are drawn over whole sound.
	for _, kind := range []retouch.Kind{retouch.Replace, retouch.Lift, retouch.Attenuate, retouch.Gain} {
		for _, region := range r.values[editsKey(kind)].Regions {
			if shape := region.shape(); !shape.Empty() {
				edits = append(edits, retouch.Edit{
					Kind: kind, Shape: shape, Channel: region.Channel, Strength: r.number("retouch.strength"),
					GainDB: r.number("retouch.gain_db"), Reference: retouch.Reference(r.word("retouch.reference")),
				})
			}
		}
	}
	return edits
}

// WithEdits returns r with these edits in place of all that [Recipe.Edits] returns.
func (r Recipe) WithEdits(edits []retouch.Edit) (Recipe, error) {
	return r.withChecked(slices.Clone(edits), edits)
}

// AddEdits returns r with more edits, and with retouch switched on.
func (r Recipe) AddEdits(edits ...retouch.Edit) (Recipe, error) {
	next, err := r.withChecked(slices.Concat(r.Edits(), edits), edits)
	if err != nil || len(edits) == 0 {
		return r, err
	}
	return next.WithSwitch(RetouchKey, On), nil
}

// WithEdit returns r with edit i changed. It panics if there is no such edit.
func (r Recipe) WithEdit(i int, edit retouch.Edit) (Recipe, error) {
	edits := slices.Clone(r.Edits())
	edits[i] = edit
	return r.withChecked(edits, edits[i:i+1])
}

// WithoutEdit returns r less edit i. It panics if there is no such edit.
func (r Recipe) WithoutEdit(i int) Recipe {
	r, _ = r.withChecked(slices.Delete(slices.Clone(r.Edits()), i, i+1), nil) // nothing is checked
	return r
}

// withChecked returns r with edits, which it keeps, if the new ones among them are valid.
func (r Recipe) withChecked(edits, fresh []retouch.Edit) (Recipe, error) {
	for _, e := range fresh {
		if err := e.Check(); err != nil {
			return r, err
		}
	}
	r.edits, r.values = edits, maps.Clone(r.values)
	for _, kind := range retouch.Kinds() {
		delete(r.values, editsKey(kind))
	}
	return r, nil
}

func (r Region) shape() retouch.Shape {
	if !r.banded() {
		return retouch.TimeRange(r.Start, r.End)
	}
	return retouch.Rectangle(retouch.Box{StartS: r.Start, EndS: r.End, LowHz: r.LowHz, HighHz: r.HighHz})
}

// editLabels returns a label for each edit that is on. One that comes back is a box
// at full strength, so any other shape is named such that it does not.
func (r *Recording) editLabels(edits []retouch.Edit) (labels []Label) {
	for _, e := range edits {
		b := e.Shape.Bounds()
		label := Label{Region{Start: b.StartS, End: b.EndS, Channel: e.Channel}, editsKey(e.Kind)}
		if b.EndS == retouch.LastS {
			label.End = max(label.Start, RegionOf(r.Whole(), r.Rate()).End)
		}
		if b.HighHz-b.LowHz < retouch.TopHz {
			label.LowHz, label.HighHz = b.LowHz, b.HighHz
		}
		if !e.Shape.Boxed() {
			label.Text = drawnLabel
		}
		if !e.Off {
			labels = append(labels, label)
		}
	}
	return labels
}
