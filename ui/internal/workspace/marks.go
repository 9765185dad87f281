package workspace

import (
	"slices"
	"strings"

	"burnish/dsp"
	"burnish/project"
)

// Marks gathers the marks of the modules that are on or open, and applies gestures to them.
type Marks struct {
	w    *Workspace
	runs *Runs
}

func markOf(r project.Region, rateHz int, kind *Kind) Mark {
	return Mark{Span: r.Span(rateHz), Channel: r.Channel, LowHz: float32(r.LowHz), HighHz: float32(r.HighHz), GainDB: r.GainDB, Kind: kind}
}

func (m Mark) region(rateHz int) project.Region {
	r := project.RegionOf(m.Span, rateHz)
	r.Channel, r.LowHz, r.HighHz, r.GainDB = m.Channel, float64(m.LowHz), float64(m.HighHz), m.GainDB
	return r
}

// gather puts the marks on the input.
func (k *Marks) gather() {
	d, sight := k.w.doc, &k.w.Scene.sight
	sight.Layers, sight.Panes[Upper].Clipped, k.runs = d.loopLayers(), nil, nil
	k.w.Easel.follow()
	var written []string
	for _, s := range k.w.scopes {
		sight.Layers = append(sight.Layers, s.layers()...)
		if s.part.Written != nil && s.On() && s.part.Written() != "" {
			written = append(written, s.part.Written())
		}
		if s.part.Runs != nil && s.part.Runs() != nil {
			k.runs = s.part.Runs()
			sight.Panes[Upper].Clipped = k.runs.Flags
		}
	}
	sight.Written = strings.Join(written, ", ")
	sight.Strip = d.strip()
	if l, ok := k.layerOf(sight.Chosen.Kind); !ok || !slices.Contains(l.Near(sight.Chosen.Span), sight.Chosen) {
		sight.Chosen = Mark{}
	}
	k.w.changed(State | Picture)
	k.w.Scene.load()
}

func (k *Marks) layerOf(kind *Kind) (Layer, bool) {
	if kind == named {
		return k.w.Scene.sight.Strip.Layer, true
	}
	for _, l := range k.w.Scene.sight.Layers {
		if l.Kind == kind {
			return l, true
		}
	}
	return Layer{}, false
}

// Choose makes a mark, or none, the one that keys and buttons act on.
func (k *Marks) Choose(m Mark) {
	scene := k.w.Scene
	if m == scene.sight.Chosen {
		return
	}
	if scene.sight.Chosen = m; m.Kind != nil {
		scene.cursor = m.Start
	}
	k.w.changed(State | Picture)
}

// change edits the recipe for a mark, as one step, and chooses the mark that comes of it.
func (k *Marks) change(name string, owner *Scope, change func(*Edit) Mark) bool {
	var next Mark
	if !edit(k.w, owner, name, func(e *Edit) { next = change(e) }) {
		return false
	}
	if l, ok := k.layerOf(next.Kind); !ok || !slices.Contains(l.Near(next.Span), next) {
		next = Mark{}
	}
	k.Choose(next)
	return true
}

// Resize moves a mark's ends.
func (k *Marks) Resize(m Mark, to dsp.Span) {
	if l, ok := k.layerOf(m.Kind); ok && m.Kind.Put != nil {
		k.change("Resize: "+strings.ToLower(m.Kind.Name), l.scope, func(e *Edit) Mark {
			resized := m
			resized.Span = to
			m.Kind.Remove(e, m)
			return m.Kind.Put(e, resized)
		})
	}
}

// Remove does to a mark what its kind's Removal says. Nothing unseen is changed.
func (k *Marks) Remove(m Mark) {
	switch l, ok := k.layerOf(m.Kind); {
	case ok && m.Proposed():
		k.Choose(m)
		k.w.Easel.Toggle()
	case !ok || m.Kind.Remove == nil:
	case !k.w.Scene.sight.Shows(m):
		k.w.Status.Say("The chosen mark is out of view, so it stays. Z shows it.")
	case k.change(m.Kind.Removal, l.scope, func(e *Edit) Mark { return m.Kind.Remove(e, m) }):
		if m.Named() { // or a second Delete would take the audio that choosing it selected
			k.w.Scene.Select(Selection{})
		}
		k.w.Status.Say(m.Kind.Removal + ": done. Ctrl+Z undoes it.")
	}
}

// RemoveChosen removes the chosen mark, if there is one.
func (k *Marks) RemoveChosen() { k.Remove(k.w.Scene.sight.Chosen) }

// Delete removes the chosen mark. With none, it leaves the selection to the module that cuts.
func (k *Marks) Delete() {
	if k.w.Scene.sight.Chosen.Kind != nil {
		k.RemoveChosen()
		return
	}
	for _, s := range k.w.scopes {
		if s.part.Delete != nil {
			s.part.Delete()
		}
	}
}

// markSelection turns the selection into a mark.
func (k *Marks) markSelection(name string, owner *Scope, kind *Kind, text string) {
	selected := k.w.Scene.sight.Selection
	if selected.Empty() {
		k.w.Status.Say(selectFirst)
		return
	}
	k.put(name, owner, Mark{Span: selected.Span, Channel: selected.Channel, Kind: kind, Text: text})
}

// put adds marks as one step, and chooses the last in place of the selection.
func (k *Marks) put(name string, owner *Scope, marks ...Mark) bool {
	taken := k.change(name, owner, func(e *Edit) (last Mark) {
		for _, m := range marks {
			last = m.Kind.Put(e, m)
		}
		return last
	})
	if taken {
		k.w.Scene.Drag(Selection{})
		k.w.Scene.measureSelection()
		k.w.Status.Say("")
	}
	return taken
}

// Visit chooses a mark and zooms to it: to a click's very samples.
func (k *Marks) Visit(m Mark) {
	scene, playback := k.w.Scene, k.w.Playback
	scene.Drag(Selection{})
	scene.measureSelection()
	if playback.leads = false; !playback.player.Playing() {
		scene.Seek(m.Start)
	}
	if shown := int(scene.sight.Display.Show); shown > 0 && m.Channel != 0 && m.Channel != shown {
		scene.Adjust(func(d *Display) { d.Show = 0 })
	}
	aroundSeconds := 0.005
	if scene.revealBand(m); k.w.Easel.open {
		aroundSeconds = aroundEditSeconds
	}
	scene.Look(scene.sight.Viewport.Show(m.Widen(max(m.Len(), k.w.doc.FramesIn(aroundSeconds)))))
	if scene.cursor = m.Start; m.Kind == nil { // a run, which is no mark
		m = Mark{}
	}
	k.Choose(m)
}

// Step visits the next place (direction 1) or the previous (-1) from the playhead or the
// last one visited: among the open module's, or else the nearest damage.
func (k *Marks) Step(direction int) {
	open := k.w.open
	own := func(l Layer) bool {
		return l.scope == open && l.Kind != open.only && l.Kind != open.skip && len(l.Marks) > 0
	}
	switch {
	case open.part.Runs != nil:
		k.step(direction, func(Layer) bool { return false }, k.runs)
	case slices.ContainsFunc(k.w.Scene.sight.Layers, own):
		k.step(direction, own, nil)
	default:
		k.step(direction, func(l Layer) bool { return l.Kind.Damage }, k.runs)
	}
}

func (k *Marks) step(direction int, among func(Layer) bool, runs *Runs) {
	scene := k.w.Scene
	from := scene.sight.Chosen
	if from.Kind == nil || from.Start != scene.cursor {
		from = Mark{Span: dsp.Span{Start: scene.cursor}, Channel: -1} // before any mark that starts there
	}
	var candidates []Mark
	for _, l := range scene.sight.Layers {
		if m, ok := l.neighbour(from, direction); ok && among(l) {
			candidates = append(candidates, m)
		}
	}
	if runs != nil {
		if span, ok := runs.Flags.Next(scene.cursor, direction); ok {
			candidates = append(candidates, Mark{Span: span})
		}
	}
	if len(candidates) == 0 {
		k.w.Status.Say("There is nothing more in that direction.")
		return
	}
	k.Visit(slices.MinFunc(candidates, func(a, b Mark) int { return direction * a.Compare(b) }))
}
