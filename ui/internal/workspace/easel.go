package workspace

import (
	"context"
	"image/color"
	"math"
	"slices"

	"burnish/dsp"
	"burnish/dsp/retouch"
	"burnish/internal/drawing/paint"
	"burnish/project"
)

// aroundEditSeconds is shown on each side of an edit, which is judged against its surroundings.
const aroundEditSeconds = 0.5

// A Sketch is what is drawn by hand on the spectrogram.
type Sketch struct {
	Tool    retouch.Tool  // "" unless Retouch is open
	BrushPt float64       // the radius
	Shape   retouch.Shape // of the selection; empty if that is only a stretch of time

	edits     []retouch.Edit
	proposals []proposal
}

// Edit returns what an outlined mark stands for.
func (s Sketch) Edit(m Mark) (retouch.Edit, bool) {
	switch {
	case m.Kind == nil || !m.Kind.Outlined:
	case m.Proposed() && m.item < len(s.proposals):
		return s.proposals[m.item].Edit, true
	case !m.Proposed() && m.item < len(s.edits):
		return s.edits[m.item], true
	}
	return retouch.Edit{}, false
}

// An Easel is the work of Retouch: its tools, the selected shape, and the edits.
// Each edit is also a mark, and so is chosen, visited, heard and deleted like any other.
type Easel struct {
	BrushPt, WandToleranceDB float64

	w      *Workspace
	scope  *Scope
	tool   retouch.Tool
	wand   task
	open   bool
	before [2]bool // which panes were spectrograms until Retouch was opened

	doc       *Document
	edits     []retouch.Edit
	proposals []proposal
	marks     []Mark // of both, in order
	layers    []Layer
}

func editKind(name string, off bool, ink func(*paint.Palette) color.NRGBA) *Kind {
	return &Kind{Name: name, Ink: ink, Outlined: true, Struck: off, Removal: "Delete the edit", Remove: func(e *Edit, m Mark) Mark {
		e.recipe = e.recipe.WithoutEdit(m.item)
		return Mark{}
	}}
}

var (
	editOn  = editKind("Edit", false, func(p *paint.Palette) color.NRGBA { return p.Output })
	editOff = editKind("Edit, off", true, func(p *paint.Palette) color.NRGBA { return p.Faint })
)

func newEasel(w *Workspace) *Easel {
	return &Easel{BrushPt: 8, WandToleranceDB: retouch.WandToleranceDB, w: w, scope: w.Scope(project.RetouchKey), tool: retouch.BoxTool}
}

// Easel returns the easel if the module is Retouch, and else nil.
func (s *Scope) Easel() *Easel {
	if s != s.w.Easel.scope {
		return nil
	}
	return s.w.Easel
}

// Sketch returns what is drawn.
func (a *Easel) Sketch() Sketch { return a.w.Scene.sight.Sketch }

// Marks returns the edits and proposals in the order of time: a new slice whenever they change.
func (a *Easel) Marks() []Mark { return a.marks }

// follow brings the sketch up to date with the recipe and the open panel.
func (a *Easel) follow() {
	d, sight := a.w.doc, &a.w.Scene.sight
	if edits := d.Recipe().Edits(); d != a.doc || !slices.EqualFunc(edits, a.edits, retouch.Edit.Equal) {
		if d != a.doc {
			a.proposals = nil
		}
		a.doc, a.edits = d, edits
		a.index()
	}
	if open := a.w.open == a.scope; open != a.open {
		both := [2]bool{true, true}
		if a.open = open; open {
			a.before, sight.Display.Spectral = sight.Display.Spectral, both
		} else if sight.Display.Spectral == both {
			sight.Display.Spectral = a.before
		}
	}
	sketch := Sketch{edits: a.edits, proposals: a.proposals}
	if a.open {
		sketch.Tool, sketch.BrushPt, sketch.Shape = a.tool, a.BrushPt, sight.Sketch.Shape
	}
	sight.Sketch = sketch
}

func (a *Easel) spanOf(shape retouch.Shape) dsp.Span {
	b := shape.Bounds()
	return project.Region{Start: b.StartS, End: b.EndS}.Span(a.w.doc.Rate).Intersect(a.w.doc.Whole())
}

func (a *Easel) markOf(e retouch.Edit, item int, on, off *Kind) Mark {
	b := e.Shape.Bounds()
	m := Mark{Span: a.spanOf(e.Shape), Channel: e.Channel, LowHz: float32(b.LowHz), HighHz: float32(b.HighHz), Kind: on, item: item}
	if e.Off {
		m.Kind = off
	}
	return m
}

func (a *Easel) editMark(i int) Mark { return a.markOf(a.edits[i], i, editOn, editOff) }

// index makes the marks anew. A proposal that has become an edit has none, until that is undone.
func (a *Easel) index() {
	a.marks, a.layers = make([]Mark, 0, len(a.edits)), nil
	for i := range a.edits {
		a.marks = append(a.marks, a.editMark(i))
	}
	for i, p := range a.proposals {
		if !treats(a.edits, p.Edit) {
			a.marks = append(a.marks, a.proposalMark(i))
		}
	}
	slices.SortStableFunc(a.marks, Mark.Compare)
	for _, kind := range []*Kind{editOn, editOff, proposed, declined} {
		a.layers = append(a.layers, NewLayer(kind, slices.DeleteFunc(slices.Clone(a.marks), func(m Mark) bool { return m.Kind != kind })))
	}
}

// Layers returns the edits, and while Retouch is open the proposals.
func (a *Easel) Layers() []Layer {
	return slices.DeleteFunc(slices.Clone(a.layers), func(l Layer) bool { return l.Kind.proposes && !a.open })
}

// Tool returns the tool in hand.
func (a *Easel) Tool() retouch.Tool { return a.tool }

// Take opens Retouch with a tool in hand, and a spectrogram to use it on.
func (a *Easel) Take(tool retouch.Tool) {
	a.tool = tool
	a.scope.Open()
	if display := a.w.Scene.sight.Display; !display.ShowsSpectrogram() {
		a.w.Scene.Adjust(func(d *Display) { d.Spectral = [2]bool{true, true} })
	}
}

// Select selects a shape in a channel, counted from 1 or 0 for all, or adds it to the selection.
func (a *Easel) Select(shape retouch.Shape, channel int, add bool) {
	scene := a.w.Scene
	if a.w.doc == nil {
		return
	}
	// A brush reaches past the edges, which would earn a notice at every export.
	endS, topHz := a.w.doc.Seconds(a.w.doc.Frames), float64(a.w.doc.Rate)/2
	shape = shape.Mapped(func(p retouch.Point) retouch.Point { return retouch.Point{S: min(p.S, endS), Hz: min(p.Hz, topHz)} })
	if add && !scene.sight.Selection.Empty() {
		had, hadChannel := a.selected()
		if shape = had.Add(shape); channel != 0 && channel != hadChannel {
			channel = 0
		} else {
			channel = hadChannel
		}
	}
	if scene.Select(Selection{a.spanOf(shape), channel}); !scene.sight.Selection.Empty() {
		scene.sight.Sketch.Shape = shape
	}
	a.w.changed(State | Picture)
}

// Wand selects the sound at a point.
func (a *Easel) Wand(at retouch.Point, channel int, add bool) {
	d, toleranceDB := a.w.doc, a.WandToleranceDB
	if d == nil {
		return
	}
	start(a.w.Runner, d.ctx, &a.wand, func(ctx context.Context) (retouch.Shape, error) {
		return retouch.Wand(ctx, d.rec, at, channel, toleranceDB)
	}, func(shape retouch.Shape, err error) {
		switch {
		case err != nil:
			a.scope.Say(err.Error())
		case shape.Empty():
			a.scope.Say("Nothing stands out there. Click the brightest part of the sound.")
		default:
			a.Select(shape, channel, add)
			a.scope.Say("")
		}
	})
}

func (a *Easel) timeRange(span dsp.Span) retouch.Shape {
	r := project.RegionOf(span, a.w.doc.Rate)
	return retouch.TimeRange(r.Start, r.End)
}

// selected returns the selection as a shape, which is empty if there is none.
func (a *Easel) selected() (_ retouch.Shape, channel int) {
	sight := &a.w.Scene.sight
	if !sight.Sketch.Shape.Empty() {
		return sight.Sketch.Shape, sight.Selection.Channel
	}
	return a.timeRange(sight.Selection.Span), sight.Selection.Channel
}

// Chosen returns the chosen edit or proposal.
func (a *Easel) Chosen() (retouch.Edit, bool) { return a.Sketch().Edit(a.w.Scene.sight.Chosen) }

// Subject returns what a key would act on, as an edit: the selection, or else
// the chosen edit, or else a chosen place such as a dropout.
func (a *Easel) Subject() (retouch.Edit, bool) {
	if a.w.doc == nil {
		return retouch.Edit{}, false
	}
	shape, channel := a.selected()
	if e, ok := a.Chosen(); ok && shape.Empty() {
		return e, true
	}
	if m := a.scope.Chosen(); shape.Empty() && m.Kind != nil && m.Kind.Ribbon {
		shape, channel = a.timeRange(m.Span), m.Channel
	}
	e := retouch.NewEdit(retouch.Attenuate, shape)
	e.Channel = channel
	return e, !shape.Empty()
}

const drawFirst = "Select a sound in the spectrogram first."

// seen reports whether there is a subject and it is in view, and says so if not.
func (a *Easel) seen(e retouch.Edit, exists bool) bool {
	switch {
	case !exists:
		a.scope.Say(drawFirst)
	case !a.w.Scene.sight.Shows(a.markOf(e, 0, editOn, editOff)):
		a.scope.Say("That is out of view, so nothing was changed. Z shows it.")
	default:
		return true
	}
	return false
}

// Apply makes the selection an edit of a kind. With none, it gives the chosen edit that kind.
func (a *Easel) Apply(kind retouch.Kind) {
	if !a.open {
		a.scope.Open()
	}
	e, exists := a.Subject()
	if !a.seen(e, exists) {
		return
	}
	if _, chosen := a.Chosen(); chosen && a.w.Scene.sight.Selection.Empty() {
		a.Change("kind", true, func(e *retouch.Edit) { e.Kind = kind })
		return
	}
	if e.Kind = kind; a.add("Retouch: "+string(kind), e) {
		a.scope.Say("B plays it before, and A after. Ctrl+Z undoes it.")
	}
}

// add makes edits as one step, and chooses the last in place of the selection.
func (a *Easel) add(name string, edits ...retouch.Edit) bool {
	if !a.scope.Edit(name, func(e *Edit) { e.recipe, e.err = e.recipe.AddEdits(edits...) }) {
		return false
	}
	a.w.Scene.Drag(Selection{})
	a.w.Scene.measureSelection()
	a.w.Marks.Choose(a.editMark(len(a.edits) - 1))
	return true
}

// Change changes the chosen edit or proposal, after bringing it into view. what names the
// step of the history. The changes within one drag, until done, make one step.
func (a *Easel) Change(what string, done bool, change func(*retouch.Edit)) {
	m := a.w.Scene.sight.Chosen
	changed, ok := a.Chosen()
	if !ok {
		return
	}
	if !a.w.Scene.sight.Shows(m) {
		a.w.Marks.Visit(m)
	}
	if change(&changed); m.Proposed() {
		a.amend(m.item, changed)
		return
	}
	next, ok := try(a.w, a.scope, func(e *Edit) {
		if e.recipe, e.err = e.recipe.WithEdit(m.item, changed); !changed.Off {
			e.Switch(project.On)
		}
	})
	if ok {
		a.w.doc.step("Retouch: "+what, next, done)
		a.w.Marks.Choose(a.editMark(m.item))
	}
}

// Reshape moves or resizes the chosen edit.
func (a *Easel) Reshape(to retouch.Shape) {
	a.Change("move or resize", true, func(e *retouch.Edit) { e.Shape = to })
}

// Toggle switches the chosen edit off or on.
func (a *Easel) Toggle() {
	if a.seen(a.Chosen()) {
		a.Change("switch an edit", true, func(e *retouch.Edit) { e.Off = !e.Off })
	}
}

// HearAlone plays what the subject holds of the input, and nothing else.
func (a *Easel) HearAlone() {
	e, exists := a.Subject()
	if !exists {
		a.scope.Say(drawFirst)
		return
	}
	a.w.Playback.hearAlone(retouch.Alone(a.w.doc.rec, e.Shape, e.Channel), a.spanOf(e.Shape))
}

// OutlineAt returns the smallest outlined mark that holds a frequency at the pointer. One too
// thin to hit counts from slackHz away, and from the spot's own slack.
func (s Sight) OutlineAt(p Spot, hz, slackHz float64) (found Mark) {
	at, least := retouch.Point{S: p.Frame / float64(s.RateHz), Hz: hz}, math.Inf(1)
	p.marks(s.Layers, p.Slack, func(m Mark) {
		e, ok := s.Sketch.Edit(m)
		low, high := float64(m.LowHz), float64(m.HighHz)
		// The wand's shapes are mostly gaps, between harmonics.
		thin := float64(m.Len()) < 2*p.Slack || high-low < 2*slackHz || e.Shape.Tool() == retouch.WandTool
		if area := float64(m.Len()) * (high - low); ok && area <= least && (e.Shape.Contains(at) || thin && low-slackHz <= hz && hz <= high+slackHz) {
			found, least = m, area
		}
	})
	return found
}
