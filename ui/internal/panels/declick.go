package panels

import (
	"context"
	"errors"
	"fmt"
	"image/color"
	"slices"
	"strconv"
	"time"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	clicks "burnish/dsp/declick"
	"burnish/internal/drawing/paint"
	"burnish/project"
	"burnish/ui/internal/commands"
	"burnish/ui/internal/controls"
	"burnish/ui/internal/workspace"
)

const (
	markedKey   = "declick.add"
	droppedKey  = "declick.ignore"
	detectorKey = "declick.detector"
	noDetector  = "none"
)

// findClicks returns the detections by start and channel, dropped or not, and also while none of them is repaired.
func findClicks(ctx context.Context, in workspace.Input[[]clicks.Click]) (found []clicks.Click, err error) {
	recipe, err := in.Recipe.With(droppedKey, project.Value{})
	if err == nil && recipe.Get(detectorKey).Word == noDetector {
		recipe, err = recipe.With(detectorKey, recipe.Default(detectorKey))
	}
	frames, shownAt, wait := in.Recording.Frames(), time.Now(), time.Second
	for i := 0; err == nil && i < sections.Count(frames); i++ {
		// A long recording's list fills as it is read, less often as it grows costlier to show.
		if time.Since(shownAt) > wait && i > 0 {
			in.Publish(slices.Clip(found))
			shownAt, wait = time.Now(), time.Second+time.Duration(len(found))*50*time.Microsecond
		}
		var more []clicks.Click
		more, err = in.Recording.Clicks(ctx, recipe, sections.Core(i, frames))
		slices.SortStableFunc(more, func(a, b clicks.Click) int { return placeOf(a).Compare(placeOf(b)) })
		found = append(found, more...)
	}
	return found, err
}

// clickMarks are the three kinds of click, and the rows and layers that come of them.
type clickMarks struct {
	scope                     *workspace.Scope
	found                     *workspace.Derived[[]clicks.Click]
	detected, dropped, marked *workspace.Kind

	of     clickSources
	rows   []markRow
	layers [3]workspace.Layer // detected, dropped, marked
}

// clickSources are all that the rows depend on.
type clickSources struct {
	version         int
	marked, dropped project.Value
}

func newClickMarks(s *workspace.Scope) *clickMarks {
	c := &clickMarks{scope: s, found: workspace.Derive(s, workspace.WhileOn, findClicks, "declick", markedKey, droppedKey, "declick.fill", "declick.mix")}
	yellow := func(p *paint.Palette) color.NRGBA { return p.Click }
	c.marked = workspace.RegionKind("Marked click", markedKey, func(p *paint.Palette) color.NRGBA { return p.Marked })
	c.marked.Damage, c.marked.Removal, c.marked.Put = true, "Delete the marked click", c.mark
	c.detected = &workspace.Kind{Name: "Click", Ink: yellow, Damage: true, Removal: "Drop the click", Put: c.mark}
	c.detected.Remove = func(e *workspace.Edit, m workspace.Mark) workspace.Mark {
		m.Kind = c.dropped // remembered, so that it stays dropped when the settings change
		return e.Add(droppedKey, m)
	}
	c.dropped = &workspace.Kind{Name: "Dropped", Ink: func(p *paint.Palette) color.NRGBA { return p.Off }, Struck: true, Removal: "Take the click back"}
	c.dropped.Remove = func(e *workspace.Edit, m workspace.Mark) workspace.Mark {
		e.Remove(droppedKey, m.Touches)
		m.Kind = c.detected
		return m
	}
	return c
}

// mark has a click filled. While the module is off, that click alone is.
func (c *clickMarks) mark(e *workspace.Edit, m workspace.Mark) workspace.Mark {
	if c.scope.Source().Seconds(m.Len()) > 0.1 {
		e.Refuse(errors.New(workspace.Sentence("a click is at most 100 ms long. Zoom in, and select less")))
	}
	if e.Recipe().Switch("declick") == project.Off {
		e.Parse(detectorKey, noDetector)
	}
	e.Switch(project.On)
	m.Kind = c.marked
	return e.Add(markedKey, m)
}

func (c *clickMarks) detecting() bool {
	return c.scope.On() && c.scope.Recipe().Get(detectorKey).Word != noDetector
}

// recount says why the list is not as long as analysis counted, or is "".
func (c *clickMarks) recount() string {
	c.update()
	finding, _ := c.scope.Finding()
	listed := len(c.layers[0].Marks) + len(c.layers[1].Marks)
	if counted, err := strconv.Atoi(finding.Figure); err != nil || counted == listed || c.found.Pending() {
		return ""
	}
	return fmt.Sprintf("That is in the source. After the earlier repairs, these settings find %d.", listed)
}

// update makes the rows and layers again, if anything that they show has changed.
func (c *clickMarks) update() {
	s := c.scope
	now := clickSources{c.found.Version(), s.Recipe().Get(markedKey), s.Recipe().Get(droppedKey)}
	if c.rows != nil && now.version == c.of.version && now.marked.Equal(c.of.marked) && now.dropped.Equal(c.of.dropped) {
		return
	}
	ignored, marked := s.LayerOf(droppedKey, nil), s.LayerOf(markedKey, c.marked)
	touched := func(l workspace.Layer, m workspace.Mark) bool { return slices.ContainsFunc(l.Near(m.Span), m.Touches) }
	isDropped := func(click clicks.Click) bool { return touched(ignored, placeOf(click)) }
	kept, dropped := c.found.Get(), []clicks.Click(nil)
	if len(ignored.Marks) > 0 {
		for _, click := range kept {
			if isDropped(click) && !touched(marked, placeOf(click)) { // else it was resized, and lives on as that mark
				dropped = append(dropped, click)
			}
		}
		kept = slices.DeleteFunc(slices.Clone(kept), isDropped)
	}
	c.of, c.rows = now, make([]markRow, 0, len(kept)+len(dropped)+len(marked.Marks))
	c.layers = [...]workspace.Layer{c.join(kept, c.detected), c.join(dropped, c.dropped), marked}
	for i := range marked.Marks {
		c.rows = append(c.rows, markRow{Mark: &marked.Marks[i]})
	}
	if !slices.IsSortedFunc(c.rows, markRow.byTime) {
		slices.SortStableFunc(c.rows, markRow.byTime)
	}
}

func placeOf(c clicks.Click) workspace.Mark {
	return workspace.Mark{Span: c.Span, Channel: c.Channel + 1}
}

// join makes one mark of detections that overlap in every channel, and else one
// of each. It adds their rows, which point into the layer: a long disc has a million.
func (c *clickMarks) join(found []clicks.Click, kind *workspace.Kind) workspace.Layer {
	marks, everyChannel := make([]workspace.Mark, 0, len(found)), uint64(1)<<c.scope.Source().Channels-1
	add := func(click clicks.Click) {
		m := placeOf(click)
		m.Kind = kind
		marks = append(marks, m)
		c.rows = append(c.rows, markRow{&marks[len(marks)-1], string(click.Kind), click.Strength})
	}
	for len(found) > 0 {
		all, count, in := found[0], 0, uint64(0)
		for ; count < len(found) && (count == 0 || found[count].Start < all.End); count++ {
			click := found[count]
			all.End, all.Strength, in = max(all.End, click.End), max(all.Strength, click.Strength), in|1<<click.Channel
		}
		group := found[:count]
		if found = found[count:]; in == everyChannel {
			all.Channel = -1
			group = []clicks.Click{all}
		}
		for _, click := range group {
			add(click)
		}
	}
	return workspace.NewLayer(kind, marks)
}

func declick(s *workspace.Scope) declaration {
	c := newClickMarks(s)
	markSelection := func() { s.MarkSelection("Mark a click", c.marked) }
	list := newMarkList(s, func() []markRow { c.update(); return c.rows })
	byHand := container.NewBorder(nil, nil, nil, button(s, "Repair all", func() {
		s.Edit("Declick: detect", func(e *workspace.Edit) { e.Set(detectorKey, e.Recipe().Default(detectorKey)) })
	}), &widget.Label{Text: "Only the clicks marked by hand are repaired.", Importance: widget.WarningImportance})
	byHand.Hide()
	recount := controls.Faint("")
	recount.Hide()
	return declaration{
		Part: workspace.Part{
			Labels: workspace.LabelUse{Name: "Clicks", Key: markedKey},
			Layers: func() []workspace.Layer {
				c.update()
				layers := c.layers
				layers[0].Idle = !c.detecting()
				return layers[:]
			},
			// Once there is a list, the figure is its length.
			Figure: func() string {
				c.update()
				count := len(c.layers[2].Marks)
				if s.On() && !c.detecting() {
					return fmt.Sprint(count, " by hand")
				}
				switch count += len(c.layers[0].Marks); {
				case !c.found.Known() || c.found.Pending() && !s.On():
					return ""
				case c.found.Pending():
					return fmt.Sprint(count, " so far")
				}
				return workspace.Count(count, "click")
			},
		},
		notice: controls.Rows(byHand, recount),
		body:   list.object,
		tools:  append(list.tools, button(s, "Mark selection", markSelection)),
		show: func(change workspace.Change) {
			note := "No clicks at this threshold."
			if c.found.Pending() {
				note = "Looking for clicks…"
			}
			controls.SetText(recount, c.recount())
			controls.SetVisible(recount, recount.Text != "")
			controls.SetVisible(byHand, s.On() && !c.detecting())
			list.show(change, note, func(m workspace.Mark) bool {
				return m.Kind == c.marked && s.On() || m.Kind == c.detected && c.detecting()
			})
		},
		commands: []commands.Command{
			{
				Menu: "Edit", Label: "Mark Selection as Click", Key: "M", Run: markSelection,
				Offered: commands.When(func() bool { return !s.Selection().Empty() && s.Source().Seconds(s.Selection().Len()) <= 0.1 }, "Mark as a click"),
			},
			{
				Offered: commands.When(func() bool { return s.Chosen().Kind == c.detected && !c.detecting() }, "Repair this click alone"),
				Run:     func() { s.Edit("Mark a click", func(e *workspace.Edit) { c.mark(e, s.Chosen()) }) },
			},
		},
	}
}
