package workspace

import (
	"context"
	"image/color"
	"slices"

	"burnish/dsp/retouch"
	"burnish/internal/drawing/paint"
	"burnish/project"
)

// A proposal is an edit that is not in the recipe yet. One that is off has been declined.
type proposal struct {
	retouch.Edit
	likeness float64 // 0 to 1
}

var (
	proposed = &Kind{Name: "Similar", Outlined: true, proposes: true, Removal: "Decline it", Ink: func(p *paint.Palette) color.NRGBA { return p.Input }}
	declined = &Kind{Name: "Declined", Outlined: true, proposes: true, Struck: true, Removal: "Take it back", Ink: func(p *paint.Palette) color.NRGBA { return p.Faint }}
)

// Proposed reports whether m is a proposal of Find Similar.
func (m Mark) Proposed() bool { return m.Kind != nil && m.Kind.proposes }

// Likeness returns how like its model a proposal is, from 0 to 1.
func (s Sketch) Likeness(m Mark) float64 {
	if !m.Proposed() || m.item >= len(s.proposals) {
		return 0
	}
	return s.proposals[m.item].likeness
}

func (a *Easel) proposalMark(i int) Mark { return a.markOf(a.proposals[i].Edit, i, proposed, declined) }

// treats reports whether one of edits lies in much the same place as e.
func treats(edits []retouch.Edit, e retouch.Edit) bool {
	b := e.Shape.Bounds()
	for i := range edits {
		o := edits[i].Shape.Bounds()
		if shared := min(b.EndS, o.EndS) - max(b.StartS, o.StartS); 2*shared > max(b.EndS-b.StartS, o.EndS-o.StartS) &&
			b.LowHz < o.HighHz && o.LowHz < b.HighHz && (edits[i].Channel == 0 || edits[i].Channel == e.Channel) {
			return true
		}
	}
	return false
}

// lift adds a lift for each region that has no edit yet.
func (e *Edit) lift(regions []project.Region) {
	var lifts []retouch.Edit
	had := e.recipe.Edits()
	for _, r := range regions {
		lift := retouch.NewEdit(retouch.Lift, retouch.TimeRange(r.Start, r.End))
		if lift.Channel = r.Channel; !treats(had, lift) {
			lifts = append(lifts, lift)
		}
	}
	if e.err == nil {
		e.recipe, e.err = e.recipe.AddEdits(lifts...)
	}
}

func (a *Easel) propose(all []proposal) {
	a.proposals = all
	a.index()
	a.w.Marks.gather()
}

// FindSimilar proposes the subject's edit for each place where its sound occurs.
func (a *Easel) FindSimilar() {
	model, exists := a.Subject()
	if !exists {
		a.scope.Say(drawFirst)
		return
	}
	d := a.w.doc
	runJob(a.w.Status, "Finding similar sounds", func(ctx context.Context, _ func(float64)) ([]retouch.Match, error) {
		ctx, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(d.ctx, cancel)()
		return retouch.Similar(ctx, d.rec, model.Shape, model.Channel)
	}, func(matches []retouch.Match, err error) {
		switch {
		case a.w.doc != d:
			return
		case err != nil:
			a.scope.Say(Sentence(err.Error()))
			return
		}
		model.Off = false
		all, fresh := []proposal{{model, 1}}, 0
		for _, m := range matches {
			model.Shape = m.Shape
			if all = append(all, proposal{model, m.Likeness}); !treats(a.edits, model) {
				fresh++
			}
		}
		if a.scope.Open(); fresh == 0 {
			a.Dismiss()
			a.scope.Say("No other sound like it was found.")
			return
		}
		a.propose(all)
		a.scope.Say("Found " + Count(fresh, "similar sound") + ". N goes to the next, Y accepts it, and Delete declines it.")
	})
}

func (a *Easel) amend(i int, to retouch.Edit) {
	if err := to.Check(); err != nil {
		a.scope.Say(err.Error())
		return
	}
	all := slices.Clone(a.proposals)
	all[i].Edit = to
	a.propose(all)
	a.w.Marks.Choose(a.proposalMark(i))
}

// Proposals counts those that are shown: the open ones, and the declined.
func (a *Easel) Proposals() (open, off int) {
	for _, l := range a.layers {
		switch l.Kind {
		case proposed:
			open = len(l.Marks)
		case declined:
			off = len(l.Marks)
		}
	}
	return open, off
}

// Accept makes the chosen proposal an edit.
func (a *Easel) Accept() {
	e, _ := a.Chosen()
	if !a.w.Scene.sight.Chosen.Proposed() {
		a.scope.Say("Choose one of the proposals of Find Similar first.")
	} else if e.Off = false; a.seen(e, true) && a.add("Retouch: accept a similar sound", e) {
		a.scope.Say("Accepted. N goes to the next.")
	}
}

// AcceptAll makes every proposal that was not declined an edit, as one step.
func (a *Easel) AcceptAll() {
	var edits []retouch.Edit
	for _, m := range a.marks {
		if m.Kind == proposed {
			edits = append(edits, a.proposals[m.item].Edit)
		}
	}
	if !a.open || len(edits) == 0 {
		a.scope.Say("No proposals of Find Similar are shown.")
	} else if count := Count(len(edits), "similar sound"); a.add("Retouch: accept "+count, edits...) {
		a.scope.Say("Accepted " + count + ". Ctrl+Z undoes it.")
	}
}

// Dismiss forgets the proposals.
func (a *Easel) Dismiss() { a.propose(nil) }
